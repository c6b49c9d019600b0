cimport cython

from spejdb.engine.model.sentence cimport Sentence
from spejdb.engine.model.states cimport State

cdef class Describer:
    cdef readonly object proposer, start
    cdef object _usage, _feature, _trait, _nkjp, _initial_words, _inner_words, _word
    cdef object _tags, _sources, _uses, _ambiguities, _endings, _looks, _none

    @cython.locals(state=State, n=Py_ssize_t)
    cpdef list words(self, Sentence sentence)
    cpdef _describe_state(self, initial, State state)
    @cython.locals(candidates=list, lower=str)
    cpdef tuple _describe(self, str form, live, unknown, initial, space)
    @cython.locals(source=str, tag=str)
    cdef tuple _traits(self, list candidates, dict notes, counts, lower)

cdef dict _notes(list entries)
cdef bytes _packed(numbers, Py_ssize_t count=*)
