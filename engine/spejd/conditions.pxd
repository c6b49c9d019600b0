from spejdb.engine.sentence cimport Sentence

cpdef list items_of(Sentence sentence)
