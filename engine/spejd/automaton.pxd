cimport cython

cdef Py_ssize_t _SUCCESS

@cython.final
cdef class _State:
    cdef Py_ssize_t number, flag, reference, first, second, depth

@cython.final
cdef class Automaton:
    cdef readonly Py_ssize_t longest_input
    cdef _State _start
    cdef list[_State] _states, _tests, _last_tests, _forks
    cdef Py_ssize_t _width
    cdef bytearray _idle
    cdef object _specifications

    cpdef list matches(self, list items)
    @cython.locals(verdicts=bytearray, flags=bytes, test=_State)
    cdef bytearray _scan(self, list items)
    cdef _follow_forks(self, bytearray verdicts, Py_ssize_t row)
    cdef list _walk(self, bytearray verdicts, Py_ssize_t row)
