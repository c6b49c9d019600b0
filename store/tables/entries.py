"""The dictionary of token states, through which a sentence becomes an array of integers."""

import hashlib
from collections.abc import Sequence
from functools import partial
from sys import intern
from typing import Any

from sqlalchemy import Connection, select, text

from spejdb.engine.model.sentence import (
    Interpretation,
    Interpretations,
    Segment,
    Sentence,
    record,
)
from spejdb.engine.model.states import State, first_state
from spejdb.engine.regex.values import fold
from spejdb.engine.runtime.memo import VOCABULARY, Memo
from spejdb.store.errors import StoreError
from spejdb.store.tables import schema
from spejdb.store.tables.arrays import array
from spejdb.store.tables.binary import UUID, Fields
from spejdb.store.tables.corpora import Corpus
from spejdb.store.tables.statements import Encoded, binary_rows
from spejdb.store.tables.tag_classes import TagClasses

SEARCH_KEY_LENGTH = 100

_ENTRY_SIZE = 200
_ZERO, _ONE = b"01"
_ENTRY_COLUMNS = len(schema.entry.columns)
_ROW_TYPE = text(f"SELECT CAST(CAST('{schema.entry.fullname}' AS regtype) AS oid)")

_Pending = dict[bytes, "list[Entry]"]
"""By digest. One state can be reached in several ways."""


def search_key(word: str) -> str:
    """Return what the indexes hold of a form or base: short, and the same in any case."""
    return fold(word)[:SEARCH_KEY_LENGTH]


def mask(interpretations: Interpretations, selected: Interpretations) -> str:
    if selected is interpretations or not selected:
        return ("1" if selected else "0") * len(interpretations)
    # Nearly always they are the very objects and in the same order, so nothing need be compared.
    bits, found = bytearray(len(interpretations)), 0
    for n in range(len(bits)):
        is_next = found < len(selected) and interpretations[n] is selected[found]
        bits[n] = _ONE if is_next else _ZERO
        found += is_next
    if found == len(selected):
        return bits.decode()
    listed = set(selected)
    return "".join(["1" if each in listed else "0" for each in interpretations])


def unmask(interpretations: Interpretations, bits: str) -> Interpretations:
    if "0" not in bits:
        return interpretations
    return tuple([interpretations[n] for n in range(len(bits)) if bits[n] == "1"])


class Entry:
    """A state as the store has it."""

    __slots__ = ("_listed", "_mask", "all_class", "disambiguated_class", "first", "id", "state")

    def __init__(self, state: State) -> None:
        # `first` is the state that its token began in, but only if the entry was read.
        self.state = self.first = state
        # Until the store has given it numbers.
        self.id = self.all_class = self.disambiguated_class = 0
        self._listed: Interpretations | None = None

    def mask_of(self, listed: Interpretations) -> str:
        """Most tokens with this entry came to it by the same deletion."""
        if listed is not self._listed:
            self._listed, self._mask = listed, mask(self.state.interpretations, listed)
        return self._mask

    def disambiguated(self) -> Interpretations:
        chosen, live = self.state.segment.chosen, self.state.live
        return (chosen and tuple([each for each in chosen if each in live])) or live

    def tag_sets(self) -> tuple[frozenset[str], frozenset[str]]:
        """Return all its tags, and those of its disambiguated interpretations."""
        interpretations, own = self.state.interpretations, self.disambiguated()
        tags = _tags_of(interpretations)
        return tags, tags if own is interpretations else _tags_of(own)

    def digest(self) -> bytes:
        segment, interpretations = self.state.segment, self.state.interpretations
        parts = [
            segment.orth,
            ("1 " if segment.space else "0 ") + str(len(segment.interpretations)),
            mask(interpretations, self.state.live),
            mask(interpretations, segment.chosen),
        ]
        for each in interpretations + segment.gold:
            parts.append(each[0])
            parts.append(each[1])
        if self.state.norm != segment.orth:
            parts.append(self.state.norm)
        return hashlib.blake2b("\0".join(parts).encode(), digest_size=16).digest()


class EntryReader:
    """Fetches entries by id, and remembers a bounded number of them."""

    def __init__(self, corpus: Corpus) -> None:
        self._corpus = corpus
        self._entries: dict[int, Entry] = {}
        self._tags: dict[int, str] = {}
        self._resets = VOCABULARY.resets

    def fetch(self, connection: Connection, ids: list[list[int]]) -> "list[list[Entry]]":
        """Return the entries of each of some sentences."""
        if self._resets != VOCABULARY.resets:
            self._entries, self._resets = {}, VOCABULARY.resets
        missing: dict[int, Entry] = {}
        found = [[self._entry(id, missing) for id in own] for own in ids]
        if missing:
            VOCABULARY.spend(len(missing) * _ENTRY_SIZE)
            parameters = {"corpus": self._corpus.id, "ids": array(sorted(missing))}
            rows = binary_rows(connection, "tables/read_entries", parameters)
            if len(rows) < len(missing):
                raise StoreError(f"{self._corpus.name!r} is damaged; see `spejdb db verify`")
            for row in rows:
                self._decode(connection, row, missing[row[0]])
            self._entries.update(missing)
        return found

    def _entry(self, id: int, missing: dict[int, Entry]) -> Entry:
        """Return the entry, or a blank one that is to be filled in."""
        entry = self._entries.get(id)
        if entry is None:
            entry = missing.get(id)
        if entry is None:
            entry = missing[id] = Entry.__new__(Entry)
            entry._listed = None
        return entry

    def _decode(self, connection: Connection, row: tuple[Any, ...], entry: Entry) -> None:
        (
            id, all_class, own_class, orth, space, bases, tag_ids, original, live, chosen, gold,
            norm,
        ) = row  # fmt: skip
        listed, base = [], orth
        for n in range(len(bases)):
            if tag_ids[n] not in self._tags:
                self._read_tags(connection)
            # One string for equal bases takes less memory, and is hashed once.
            if bases[n] != base:
                base = bases[n]
            listed.append(record(Interpretation, (base, self._tags[tag_ids[n]])))
        interpretations = tuple(listed)
        chosen = unmask(interpretations, chosen) if "1" in chosen else ()
        gold = tuple([Interpretation(*pair) for pair in gold]) if gold else ()
        segment = record(Segment, (orth, interpretations[:original], space, chosen, gold))
        state = first = first_state(segment)
        if norm or "0" in live or original < len(interpretations):
            # Sharing the very objects spares comparing them.
            interpretations = first.interpretations + interpretations[original:]
            alive = unmask(interpretations, live)
            state = State(first.segment, interpretations, alive, first.chosen, (), norm)
        entry.state, entry.first = state, first
        entry.id, entry.all_class, entry.disambiguated_class = id, all_class, own_class

    def _read_tags(self, connection: Connection) -> None:
        tags = select(schema.tag.c.id, schema.tag.c.tag).filter_by(corpus_id=self._corpus.id)
        self._tags = {id: intern(tag) for id, tag in connection.execute(tags)}


class EntryWriter:
    """Finds the entry of each token, adding those that are new.

    It commits by itself, so that parallel writers share entries and never wait long for one
    another. An entry that no sentence comes to use is harmless.
    """

    def __init__(self, corpus: Corpus) -> None:
        self.corpus = corpus
        self._numbers = TagClasses(corpus)
        self._unnumbered: _Pending = {}
        self._known = Memo(partial(_new_entry, self._unnumbered), VOCABULARY, _ENTRY_SIZE)
        self._row_type = 0

    def entries_of(self, sentence: Sentence, before: Sequence[Entry]) -> list[Entry]:
        """Return the tokens' entries, of which some have no numbers until `save` is called.

        `before` has the entries of the row that it replaces, most of which will serve again.
        """
        entries = []
        for n, state in enumerate(sentence.states()):
            entry = before[n] if n < len(before) else None
            if entry is None or not _describes(entry, state):
                entry = self._known[state]
            entries.append(entry)
        return entries

    def save(self) -> None:
        """Number the entries that this writer has not met before."""
        pending = self._unnumbered
        if not pending:
            return
        with self.corpus.database.autocommitting() as connection:
            self._find(connection, pending)
            if pending:
                self._insert(connection, pending)
            # What is left, another writer inserted first.
            if pending:
                self._find(connection, pending)

    def _find(self, connection: Connection, pending: _Pending) -> None:
        self._number(connection, "find_entries", Fields().parameter(UUID, list(pending)), pending)

    def _insert(self, connection: Connection, pending: _Pending) -> None:
        self._row_type = self._row_type or connection.execute(_ROW_TYPE).scalar_one()
        entries = [alike[0] for alike in pending.values()]
        sets = [entry.tag_sets() for entry in entries]
        self._numbers.define({each for pair in sets for each in pair})
        fields, classes, rows = Fields(True), self._numbers.classes, []
        for digest, entry, (all_tags, own_tags) in zip(pending, entries, sets, strict=True):
            entry.all_class, entry.disambiguated_class = classes[all_tags], classes[own_tags]
            _write(fields, digest, entry, self._numbers.tags)
            rows.append(bytes(fields.take()))
        self._number(connection, "insert_entries", fields.parameter(self._row_type, rows), pending)

    def _number(self, connection: Connection, name: str, listed: bytes, pending: _Pending) -> None:
        parameters = {"corpus": self.corpus.id, "listed": Encoded(listed)}
        for row in binary_rows(connection, f"tables/{name}", parameters):
            for entry in pending.pop(row[0]):
                _, entry.id, entry.all_class, entry.disambiguated_class = row


def _write(fields: Fields, digest: bytes, entry: Entry, tag_ids: dict[str, int]) -> None:
    """Write a record of the type `schema.entry`, without its corpus and id."""
    segment, interpretations = entry.state.segment, entry.state.interpretations
    bases = [each.base for each in interpretations]
    fields.begin(_ENTRY_COLUMNS)
    for number in (None, None, entry.all_class, entry.disambiguated_class):
        fields.integer(number)
    fields.integer(len(segment.interpretations))
    fields.uuid(digest)
    fields.boolean(segment.space)
    fields.text(segment.orth)
    fields.texts(bases)
    fields.integers([tag_ids[each.tag] for each in interpretations])
    for selected in (entry.state.live, segment.chosen, entry.disambiguated()):
        fields.bits(mask(interpretations, selected))
    fields.jsonb(segment.gold or None)
    # Folding goes character by character.
    folded = fold(segment.orth)
    fields.text(folded[:SEARCH_KEY_LENGTH])
    fields.text(folded[::-1][:SEARCH_KEY_LENGTH])
    fields.texts(sorted({search_key(base) for base in set(bases)}))
    fields.text(None if entry.state.norm == segment.orth else entry.state.norm)


def _new_entry(unnumbered: _Pending, state: State) -> Entry:
    entry = Entry(state)
    unnumbered.setdefault(entry.digest(), []).append(entry)
    return entry


def _describes(entry: Entry, state: State) -> bool:
    own = entry.state
    return own is state or (
        _same(own.live, state.live)
        and _same(own.norm, state.norm)
        and _same(own.segment, state.segment)
        and _same(own.interpretations, state.interpretations)
    )


def _same(first: object, second: object) -> bool:
    return first is second or first == second


def _tags_of(interpretations: Interpretations) -> frozenset[str]:
    return frozenset([each.tag for each in interpretations])
