cimport cython

@cython.locals(character=Py_UCS4)
cdef bint _is_folded(str text) except -1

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
    cdef dict _of_bit, _exact, _folded
    cdef list _uses, _expressions
    cdef object _everything, _costly, _allowed, _relevant

    cpdef allowed(self, str text, among=*)

@cython.final
cdef class Masks:
    cdef readonly dict bits
    cdef _Attribute _forms
    cdef bint _tests_bases
    cdef object _tagset, _groups, _of_type, _width, _everything, _bare, _bases, _categories, _tags

    @cython.locals(n=Py_ssize_t)
    cpdef of_token(self, orth, live)
    cpdef of_group(self, kind, synh, semh, bint single_head)
