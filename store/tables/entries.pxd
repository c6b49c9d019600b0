cimport cython

from spejdb.engine.model.sentence cimport Sentence
from spejdb.engine.model.states cimport State
from spejdb.store.tables.binary cimport Fields

cdef unsigned char _ZERO, _ONE

@cython.locals(bits=bytearray, found=Py_ssize_t, is_next=bint)
cpdef str mask(interpretations, selected)
cpdef unmask(interpretations, str bits)

@cython.final
@cython.no_gc
cdef class Entry:
    cdef readonly State state, first
    cdef public Py_ssize_t id, all_class, disambiguated_class
    cdef object _listed
    cdef str _mask

    cpdef str mask_of(self, listed)
    cpdef disambiguated(self)
    cdef tuple tag_sets(self)
    @cython.locals(parts=list)
    cpdef bytes digest(self)

@cython.final
cdef class EntryReader:
    cdef dict _entries, _tags
    cdef object _corpus, _resets

    @cython.locals(bases=list, tag_ids=list, first=State, state=State)
    cdef _decode(self, connection, tuple row, Entry entry)
    @cython.locals(entry=Entry)
    cdef _entry(self, id, dict missing)

@cython.final
cdef class EntryWriter:
    cdef readonly object corpus
    cdef dict _unnumbered
    cdef object _known, _numbers, _row_type

    @cython.locals(entry=Entry, state=State, n=Py_ssize_t)
    cpdef list entries_of(self, Sentence sentence, before)
    @cython.locals(entries=list[Entry], entry=Entry, fields=Fields)
    cdef _insert(self, connection, dict pending)
    @cython.locals(entry=Entry)
    cdef _number(self, connection, name, listed, dict pending)

cdef _write(Fields fields, bytes digest, Entry entry, dict tag_ids)
cdef bint _describes(Entry entry, State state) except -1
cdef bint _same(first, second) except -1
cdef frozenset _tags_of(interpretations)
