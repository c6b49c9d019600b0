cimport cython

cpdef bytes integer(value)
cpdef bytes text(str value)
cdef bytes _sized(bytes content)

@cython.final
cdef class ArrayType:
    cdef bytes _empty
    cdef object _oid, _elements, _heads

    cpdef bytes of(self, list values)
