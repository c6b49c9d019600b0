cimport cython

from spejdb.engine.sentence cimport Group, Sentence, Token
from spejdb.store.tables.binary cimport Fields
from spejdb.store.tables.entries cimport Entry

@cython.locals(kinds=list, at=Py_ssize_t, length=Py_ssize_t)
cpdef read_row(tuple row, list[Entry] tokens, rules)
cpdef write_tokens(Fields fields, list[Entry] entries, Py_ssize_t length, tree)
cdef str _characters(list codes)
cpdef write_annotation(Fields fields, Sentence sentence, list[Entry] entries, rule_ids)
@cython.locals(word=Token, group=Group)
cdef _write_tree(Fields fields, Sentence sentence, rule_ids)
cdef _write_effects(Fields fields, Sentence sentence, list[Entry] entries, rule_ids)
cdef _write_matches(Fields fields, Sentence sentence, rule_ids)
cpdef dict effect_flags(Sentence sentence)
