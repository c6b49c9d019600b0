cimport cython

@cython.final
cdef class _Affixes:
    cdef bint _backwards
    cdef dict _bits
    cdef list _lengths
    cdef object _unknown

    @cython.locals(length=Py_ssize_t)
    cdef possible(self, str folded)

@cython.final
cdef class _Attribute:
    cdef _Affixes _beginnings, _endings
    cdef dict _exact, _folded
    cdef list _values, _uses, _expressions
    cdef object _everything, _costly, _allowed, _relevant

    cpdef allowed(self, text, among=*)

@cython.final
cdef class Masks:
    cdef readonly dict bits
    cdef _Attribute _forms
    cdef bint _tests_bases
    cdef object _tagset, _groups, _of_type, _width, _everything, _bare, _bases, _categories, _tags

    cpdef of_token(self, orth, live)
    cpdef of_group(self, kind, synh, semh, bint single_head)
