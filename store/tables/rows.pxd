cimport cython

from spejdb.engine.sentence cimport Sentence, Token
from spejdb.store.tables.binary cimport ArrayType
from spejdb.store.tables.entries cimport Entry

cdef ArrayType BOOLEANS, INTEGERS, MASKS, REALS, SMALLINTS, TEXTS

@cython.locals(tokens=list[Entry], kinds=list, at=Py_ssize_t, length=Py_ssize_t)
cpdef read_row(row, entries, rules)
cpdef bytes write_tokens(list[Entry] entries, Py_ssize_t length)
cpdef bytes write_annotation(Sentence sentence, list[Entry] entries, rule_ids)
@cython.locals(word=Token)
cdef list _tree_fields(Sentence sentence, rule_ids)
cdef list _effect_fields(Sentence sentence, list[Entry] entries, rule_ids)
cdef list _match_fields(Sentence sentence, rule_ids)
cpdef dict effect_flags(Sentence sentence)
