cimport cython

cdef list _facts(trace)
@cython.locals(first=Py_ssize_t, old_end=Py_ssize_t, new_end=Py_ssize_t)
cdef tuple _surpluses(list before, list after, list old, list new)
cdef list _surplus(list effects, list facts, list others)
