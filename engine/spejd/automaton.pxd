cimport cython

cdef Py_ssize_t _ACCEPT, _SUCCESS

cdef class Symbol:
    cdef readonly object mask
    cdef bytearray letters

@cython.final
cdef class _Row:
    cdef bint opens
    cdef bytes verdicts
    cdef list before

@cython.final
cdef class _State:
    cdef Py_ssize_t number, reference, first, second, depth
    cdef object bit

@cython.final
cdef class Automaton:
    cdef readonly Py_ssize_t longest_input
    cdef _State _start
    cdef list[_State] _states, _tests, _forks
    cdef Py_ssize_t _place
    cdef bytes _idle
    cdef dict _letters
    cdef object _specifications, _bits, _tested, _passed, _rows

    @cython.locals(rows=list[_Row])
    cpdef list matches(self, list items)
    @cython.locals(row=_Row, known=_Row, item=Symbol, letter=Py_ssize_t)
    cdef list _scan(self, list items)
    @cython.locals(row=_Row, test=_State, letter=Py_ssize_t, verdicts=bytearray)
    cdef _Row _before(self, _Row later, Symbol item)
    cdef bytes _through_forks(self, bytearray verdicts)
    cdef list _walk(self, list[_Row] rows, Py_ssize_t left)
