cimport cython

@cython.final
cdef class PlainTokens:
    cdef readonly dict runs
    cdef dict _following, _bodies, _bases, _tags
    cdef Py_ssize_t _cached
    cdef object _source, _numbers

    cdef str _condensed(self, str piece)
    cdef str _stand_in(self, run, list covered)
    cdef tuple _token(self, str part)
    @cython.locals(text=str)
    cdef _segment(self, str body)
