cimport cython

from spejdb.engine.sentence cimport Sentence

@cython.locals(position=Py_ssize_t)
cpdef list items_of(Sentence sentence)
