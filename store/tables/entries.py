"""The dictionary of token states, through which a sentence becomes an array of integers."""

import hashlib
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, select, text

from spejdb.engine.regex.values import fold
from spejdb.engine.sentence import (
    Interpretation,
    Interpretations,
    MakeWord,
    Segment,
    Sentence,
    Token,
    record,
)
from spejdb.store.tables import schema
from spejdb.store.tables.arrays import array
from spejdb.store.tables.binary import UUID, Fields
from spejdb.store.tables.corpora import Corpus
from spejdb.store.tables.statements import Encoded, binary_rows
from spejdb.store.tables.tag_classes import TagClasses

SEARCH_KEY_LENGTH = 100

_READ_ENTRIES_KEPT = 180_000
_WRITTEN_ENTRIES_KEPT = 150_000
_ZERO, _ONE = b"01"
_ENTRY_COLUMNS = len(schema.entry.columns)
_ROW_TYPE = text(f"SELECT CAST(CAST('{schema.entry.fullname}' AS regtype) AS oid)")


def search_key(word: str) -> str:
    """Return what the indexes hold of a form or base: short, and the same in any case."""
    return fold(word)[:SEARCH_KEY_LENGTH]


def mask(interpretations: Interpretations, selected: Interpretations) -> str:
    if selected is interpretations or not selected:
        return ("1" if selected else "0") * len(interpretations)
    # Nearly always they are the very objects and in the same order, so nothing need be compared.
    bits, found = bytearray(), 0
    for each in interpretations:
        is_next = found < len(selected) and each is selected[found]
        bits.append(_ONE if is_next else _ZERO)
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
    """A token in one state: as it began, all the interpretations it has had, and the live ones."""

    __slots__ = ("all_class", "disambiguated_class", "id", "interpretations", "live", "segment")

    def __init__(
        self, segment: Segment, interpretations: Interpretations, live: Interpretations
    ) -> None:
        self.segment = segment
        self.interpretations = interpretations
        self.live = live
        # Until the store has given it numbers.
        self.id = self.all_class = self.disambiguated_class = 0

    def disambiguated(self) -> Interpretations:
        chosen = self.segment.chosen
        return (chosen and tuple([each for each in chosen if each in self.live])) or self.live

    def digest(self) -> bytes:
        segment = self.segment
        parts = [
            segment.orth,
            f"{segment.space:d} {len(segment.interpretations)}",
            mask(self.interpretations, self.live),
            mask(self.interpretations, segment.chosen),
        ]
        for interpretation in self.interpretations + segment.gold:
            parts += interpretation
        return hashlib.blake2b("\0".join(parts).encode(), digest_size=16).digest()


class EntryReader:
    """Fetches entries by id, and remembers a bounded number of them."""

    def __init__(self, corpus: Corpus) -> None:
        self._corpus = corpus
        self._entries: dict[int, Entry] = {}
        self._tags: dict[int, str] = {}

    def fetch(self, connection: Connection, ids: set[int]) -> dict[int, Entry]:
        """Return a mapping that has at least these ids, valid until the next call."""
        if len(self._entries) > _READ_ENTRIES_KEPT:
            self._entries = {}
        if missing := ids.difference(self._entries):
            parameters = {"corpus": self._corpus.id, "ids": array(sorted(missing))}
            for row in binary_rows(connection, "tables/read_entries", parameters):
                entry = self._decode(connection, row)
                self._entries[entry.id] = entry
        return self._entries

    def _decode(self, connection: Connection, row: tuple[Any, ...]) -> Entry:
        id, all_class, own_class, orth, space, bases, tag_ids, original, live, chosen, gold = row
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
        entry = Entry(segment, interpretations, unmask(interpretations, live))
        entry.id, entry.all_class, entry.disambiguated_class = id, all_class, own_class
        return entry

    def _read_tags(self, connection: Connection) -> None:
        tags = select(schema.tag.c.id, schema.tag.c.tag).filter_by(corpus_id=self._corpus.id)
        self._tags = dict(connection.execute(tags).all())


class EntryWriter:
    """Finds the entry of each token, adding those that are new.

    It commits by itself, so that parallel writers share entries and never wait long for one
    another. An entry that no sentence comes to use is harmless.
    """

    def __init__(self, corpus: Corpus) -> None:
        self.corpus = corpus
        self._numbers = TagClasses(corpus)
        self._known: dict[object, Entry] = {}
        self._unnumbered: list[Entry] = []
        self._row_type = 0

    def entries_of(self, sentence: Sentence, before: Sequence[Entry]) -> list[Entry]:
        """Return the tokens' entries, of which some have no numbers until `save` is called.

        `before` has the entries of the row that it replaces, most of which will serve again.
        """
        began = list(sentence.segments)
        for effect in sentence.effects:
            if type(effect) is MakeWord:
                orth, space = sentence.tokens[len(began)].orth, began[effect.start].space
                word = (orth, effect.interpretations, space, effect.chosen, ())
                began.append(record(Segment, word))
        entries = []
        for n in range(len(began)):
            token, segment = sentence.tokens[n], began[n]
            if n < len(before) and _describes(before[n], segment, token):
                entries.append(before[n])
            else:
                entries.append(self._entry(segment, token))
        return entries

    def save(self) -> None:
        """Number the entries that this writer has not met before."""
        # Two may have one digest, if they list the source's choice in different orders.
        while self._unnumbered:
            self._intern({entry.digest(): entry for entry in self._unnumbered})
            self._unnumbered = [entry for entry in self._unnumbered if not entry.id]
        if len(self._known) > _WRITTEN_ENTRIES_KEPT:
            self._known = {}

    def _entry(self, segment: Segment, token: Token) -> Entry:
        # What the segment says already is left out of the key, so as not to be hashed again.
        key: object = segment
        if not _same(token.interpretations, segment.interpretations):
            key = (segment, token.live, token.interpretations)
        elif not _same(token.live, segment.interpretations):
            key = (segment, token.live)
        entry = self._known.get(key)
        if entry is None:
            entry = self._known[key] = Entry(segment, token.interpretations, token.live)
            self._unnumbered.append(entry)
        return entry

    def _intern(self, pending: dict[bytes, Entry]) -> None:
        with self.corpus.database.autocommitting() as connection:
            self._find(connection, pending)
            if pending:
                self._insert(connection, pending)
            # What is left, another writer inserted first.
            if pending:
                self._find(connection, pending)

    def _find(self, connection: Connection, pending: dict[bytes, Entry]) -> None:
        self._number(connection, "find_entries", Fields().parameter(UUID, list(pending)), pending)

    def _insert(self, connection: Connection, pending: dict[bytes, Entry]) -> None:
        self._row_type = self._row_type or connection.execute(_ROW_TYPE).scalar_one()
        sets = [
            (_tags_of(entry.interpretations), _tags_of(entry.disambiguated()))
            for entry in pending.values()
        ]
        self._numbers.define({each for pair in sets for each in pair})
        fields, classes, rows = Fields(True), self._numbers.classes, []
        for (digest, entry), (all_tags, own_tags) in zip(pending.items(), sets, strict=True):
            entry.all_class, entry.disambiguated_class = classes[all_tags], classes[own_tags]
            _write(fields, digest, entry, self._numbers.tags)
            rows.append(fields.take())
        self._number(connection, "insert_entries", fields.parameter(self._row_type, rows), pending)

    def _number(
        self, connection: Connection, name: str, listed: bytes, pending: dict[bytes, Entry]
    ) -> None:
        parameters = {"corpus": self.corpus.id, "listed": Encoded(listed)}
        for row in binary_rows(connection, f"tables/{name}", parameters):
            entry = pending.pop(row[0])
            _, entry.id, entry.all_class, entry.disambiguated_class = row


def _write(fields: Fields, digest: bytes, entry: Entry, tag_ids: dict[str, int]) -> None:
    """Write a record of the type `schema.entry`, without its corpus and id."""
    segment, interpretations = entry.segment, entry.interpretations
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
    for selected in (entry.live, segment.chosen, entry.disambiguated()):
        fields.bits(mask(interpretations, selected))
    fields.jsonb(segment.gold or None)
    fields.text(search_key(segment.orth))
    fields.text(search_key(segment.orth[::-1]))
    fields.texts(sorted({search_key(base) for base in set(bases)}))


def _describes(entry: Entry, segment: Segment, token: Token) -> bool:
    return (
        _same(entry.live, token.live)
        and _same(entry.segment, segment)
        and _same(entry.interpretations, token.interpretations)
    )


def _same(first: object, second: object) -> bool:
    return first is second or first == second


def _tags_of(interpretations: Interpretations) -> frozenset[str]:
    return frozenset([each.tag for each in interpretations])
