cimport cython

from spejdb.engine.sentence cimport Sentence, Token
from spejdb.store.tables.binary cimport Fields

cdef unsigned char _ZERO, _ONE

@cython.locals(bits=bytearray, found=Py_ssize_t, is_next=bint)
cpdef str mask(interpretations, selected)
cpdef unmask(interpretations, str bits)

@cython.final
@cython.no_gc
cdef class Entry:
    cdef readonly object segment, interpretations, live
    cdef public Py_ssize_t id, all_class, disambiguated_class

    cpdef disambiguated(self)

@cython.final
cdef class EntryReader:
    cdef dict _entries, _tags
    cdef object _corpus

    @cython.locals(bases=list, tag_ids=list)
    cdef Entry _decode(self, connection, tuple row)

@cython.final
cdef class EntryWriter:
    cdef readonly object corpus
    cdef dict _known
    cdef list[Entry] _unnumbered
    cdef object _numbers, _row_type

    @cython.locals(began=list)
    cpdef list entries_of(self, Sentence sentence, before)
    cdef Entry _entry(self, segment, Token token)
    @cython.locals(entry=Entry, fields=Fields)
    cdef _insert(self, connection, dict pending)
    @cython.locals(entry=Entry)
    cdef _number(self, connection, name, listed, dict pending)

cdef _write(Fields fields, bytes digest, Entry entry, dict tag_ids)
cdef bint _describes(Entry entry, segment, Token token) except -1
cdef bint _same(first, second) except -1
cdef frozenset _tags_of(interpretations)
