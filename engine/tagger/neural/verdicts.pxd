cimport cython

from spejdb.engine.model.sentence cimport Sentence, Token
from spejdb.engine.model.states cimport State

@cython.locals(
    token=Token, n=Py_ssize_t, start=Py_ssize_t, stop=Py_ssize_t, top=Py_ssize_t, place=Py_ssize_t,
    at=Py_ssize_t, confidence=double, left=State, outcomes=list
)
cpdef apply_verdicts(Sentence sentence, list words, const float[::1] weights, double threshold, adding, choosing)
cdef bint _differ_in_tags(tuple candidates) except -1
cdef State _leaving_only(State state, tuple candidates, Py_ssize_t place)
cpdef bint has_choice(live, candidates) except -1
@cython.locals(n=Py_ssize_t)
cpdef dict summed(tuple candidates, list weights)
