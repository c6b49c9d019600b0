cimport cython

@cython.final
@cython.no_gc
cdef class State:
    cdef readonly object segment, orth, norm, interpretations, live, chosen, gone
    cdef public object note
    cdef readonly bint alive, space

    cpdef State without(self, listed)
    cpdef State keeping(self, kept)
    cpdef State with_added(self, added)
    cpdef State choosing(self, chosen)
    cpdef State respelt(self, norm)

@cython.final
cdef class KnownSegments(list):
    cdef public list states

@cython.locals(segments=KnownSegments)
cpdef known_segments(list[State] states)
@cython.locals(known=list, state=State, n=Py_ssize_t)
cpdef list first_states(segments)
cpdef State first_state(segment)
@cython.locals(state=State)
cpdef _without(change)
@cython.locals(state=State)
cpdef _with_added(change)
