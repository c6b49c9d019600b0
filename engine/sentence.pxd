cimport cython

@cython.no_gc
cdef class Token:
    cdef public Py_ssize_t number, start, end, depth
    cdef public object orth, interpretations, live, chosen, parts, rule

cdef class Sentence:
    cdef public list[Token] tokens
    cdef public list top, groups, effects
    cdef public bint has_outside_heads
    cdef public object segments, origin, matches

    cpdef text(self, start=*, end=*)
    cpdef top_at(self, position)
    cpdef count_match(self, rule, completed=*)
    cpdef bint delete(self, rule, Token token, interpretations, confidence=*) except -1
    cpdef Token make_word(self, rule, start, end, interpretations, chosen=*)
    cpdef make_group(self, rule, start, end, object type, Token synh, Token semh, single_head=*)
    cpdef apply(self, effect)
    cdef _apply_group(self, effect)
    cdef Py_ssize_t _top_index(self, position) except? -1
    cdef slice _top_slice(self, start, end)

@cython.locals(token=Token)
cdef Token _token_of(segment, Py_ssize_t position)
@cython.locals(depth=Py_ssize_t)
cdef Py_ssize_t _depth_above(parts) except -1
cdef _rounded(confidence)
cdef tuple _parted(live, listed)
