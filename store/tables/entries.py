"""The dictionary of token states, through which a sentence becomes an array of integers."""

import hashlib
import json
from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import Connection, func, insert, select

from spejdb.engine.errors import LimitError
from spejdb.engine.regex.values import fold
from spejdb.engine.sentence import Interpretation, Interpretations, Segment
from spejdb.engine.tagset import POS
from spejdb.store.tables import schema
from spejdb.store.tables.arrays import array
from spejdb.store.tables.corpora import Corpus
from spejdb.store.tables.statements import statement

SEARCH_KEY_LENGTH = 100

_CACHED_ENTRIES = 120_000
_FIRST_CLASS = 0x100
_SURROGATES = range(0xD800, 0xE000)
_LAST_CLASS = 0x10FFFF
_TAG_LOCKS = 0x53504554

State = tuple[Segment, Interpretations, Interpretations]
"""A token as it began, all the interpretations it has had, and the live ones."""


def search_key(text: str) -> str:
    """Return what the indexes hold of a form or base: short, and the same in any case."""
    return fold(text)[:SEARCH_KEY_LENGTH]


def mask(interpretations: Interpretations, selected: Interpretations) -> str:
    return "".join(["1" if each in selected else "0" for each in interpretations])


def unmask(interpretations: Interpretations, bits: str) -> Interpretations:
    return tuple([each for each, bit in zip(interpretations, bits, strict=True) if bit == "1"])


class Code(NamedTuple):
    """How a state is written in a sentence's row."""

    entry_id: str
    all_class: str
    disambiguated_class: str


class Entry(NamedTuple):
    segment: Segment
    interpretations: Interpretations


class EntryReader:
    """Fetches entries by id, and remembers a bounded number of them."""

    def __init__(self, corpus: Corpus) -> None:
        self._corpus = corpus
        self._entries: dict[int, Entry] = {}
        self._tags: dict[int, str] = {}

    def fetch(self, connection: Connection, ids: set[int]) -> dict[int, Entry]:
        """Return a mapping that has at least these ids, valid until the next call."""
        if len(self._entries) > _CACHED_ENTRIES:
            self._entries = {}
        missing = ids.difference(self._entries)
        if not missing:
            return self._entries
        parameters = {"corpus": self._corpus.id, "ids": array(missing)}
        rows = connection.execute(statement("tables/read_entries"), parameters).all()
        if not all(tag in self._tags for row in rows for tag in row.tag_ids):
            tags = select(schema.tag.c.id, schema.tag.c.tag).filter_by(corpus_id=self._corpus.id)
            self._tags = dict(connection.execute(tags).all())
        tag_of = self._tags.__getitem__
        for id, orth, space, bases, tag_ids, original, chosen, gold in rows:
            interpretations = tuple(map(Interpretation, bases, map(tag_of, tag_ids)))
            segment = Segment(
                orth,
                interpretations[:original],
                space,
                unmask(interpretations, chosen) if "1" in chosen else (),
                tuple(Interpretation(*pair) for pair in gold) if gold else (),
            )
            self._entries[id] = Entry(segment, interpretations)
        return self._entries


class EntryWriter:
    """Finds the entry of each state, adding those that are new.

    It commits by itself, so that parallel writers share entries and never wait long for one
    another. An entry that no sentence comes to use is harmless.
    """

    def __init__(self, corpus: Corpus) -> None:
        self.corpus = corpus
        self._codes: dict[State, Code] = {}
        self._tags: dict[str, int] = {}
        self._classes: dict[frozenset[str], int] = {}

    def encode(self, states: list[State]) -> list[Code]:
        if len(self._codes) > _CACHED_ENTRIES:
            self._codes = {}
        known = self._codes
        codes = [known.get(state) for state in states]
        new = {state for state, code in zip(states, codes, strict=True) if code is None}
        if new:
            self._intern({_digest(state): state for state in new})
        return [code or known[state] for state, code in zip(states, codes, strict=True)]

    def _intern(self, pending: dict[str, State]) -> None:
        with self.corpus.database.autocommitting() as connection:
            self._collect(connection, "tables/find_entries", json.dumps(list(pending)), pending)
            if pending:
                self._define_classes(pending.values())
                rows = [self._row(digest, state) for digest, state in pending.items()]
                payload = json.dumps(rows, ensure_ascii=False)
                self._collect(connection, "tables/insert_entries", payload, pending)
            # What is left, another writer inserted first.
            if pending:
                self._collect(connection, "tables/find_entries", json.dumps(list(pending)), pending)

    def _collect(
        self, connection: Connection, name: str, payload: str, pending: dict[str, State]
    ) -> None:
        found = connection.execute(statement(name), {"corpus": self.corpus.id, "rows": payload})
        for digest, id, all_class, disambiguated_class in found.all():
            self._codes[pending.pop(digest)] = Code(id, chr(all_class), chr(disambiguated_class))

    def _row(self, digest: str, state: State) -> dict[str, object]:
        segment, interpretations, live = state
        disambiguated = _disambiguated(state)
        bases = [base for base, _ in interpretations]
        return {
            "digest": digest,
            "all_class": self._classes[_tags_of(interpretations)],
            "disambiguated_class": self._classes[_tags_of(disambiguated)],
            "original": len(segment.interpretations),
            "space": segment.space,
            "orth": segment.orth,
            "bases": bases,
            "tag_ids": [self._tags[tag] for _, tag in interpretations],
            "live": mask(interpretations, live),
            "chosen": mask(interpretations, segment.chosen),
            "disambiguated": mask(interpretations, disambiguated),
            "gold": segment.gold or None,
            "orth_key": search_key(segment.orth),
            "ending_key": search_key(segment.orth[::-1]),
            "base_keys": sorted({search_key(base) for base in set(bases)}),
        }

    def _define_classes(self, states: Iterable[State]) -> None:
        """Give new tags and sets of tags the next free numbers, one writer at a time."""
        wanted = {_tags_of(each) for state in states for each in (state[1], _disambiguated(state))}
        if wanted <= self._classes.keys():
            return
        tags, classes = dict(self._tags), dict(self._classes)
        with self.corpus.database.writing() as connection:
            connection.execute(select(func.pg_advisory_xact_lock(_TAG_LOCKS, self.corpus.id)))
            self._catch_up(connection, tags, classes)
            self._insert_tags(connection, tags, set().union(*wanted) - tags.keys())
            self._insert_classes(connection, tags, classes, wanted - classes.keys())
        self._tags, self._classes = tags, classes

    def _catch_up(
        self, connection: Connection, tags: dict[str, int], classes: dict[frozenset[str], int]
    ) -> None:
        tag, tag_class, corpus_id = schema.tag.c, schema.tag_class.c, self.corpus.id
        new_tags = select(tag.tag, tag.id).where(tag.corpus_id == corpus_id, tag.id > len(tags))
        tags.update(connection.execute(new_tags).all())
        names = {id: name for name, id in tags.items()}
        new_classes = select(tag_class.id, tag_class.tag_ids).where(
            tag_class.corpus_id == corpus_id, tag_class.id > max(classes.values(), default=0)
        )
        for id, tag_ids in connection.execute(new_classes):
            classes[frozenset(names[each] for each in tag_ids)] = id

    def _insert_tags(self, connection: Connection, tags: dict[str, int], new: set[str]) -> None:
        rows = []
        for name in sorted(new):
            tags[name] = len(tags) + 1
            categories = dict(self.corpus.tagset.values(name))
            pos = categories.pop(POS)
            rows.append({"id": tags[name], "tag": name, "pos": pos, "categories": categories})
        if rows:
            connection.execute(insert(schema.tag).values(corpus_id=self.corpus.id), rows)

    def _insert_classes(
        self,
        connection: Connection,
        tags: dict[str, int],
        classes: dict[frozenset[str], int],
        new: set[frozenset[str]],
    ) -> None:
        rows = []
        id = max(classes.values(), default=_FIRST_CLASS - 1)
        for members in sorted(new, key=sorted):
            id = _SURROGATES.stop if id + 1 in _SURROGATES else id + 1
            if id > _LAST_CLASS:
                raise LimitError(f"a corpus can have at most {len(classes):,} distinct tag sets")
            classes[members] = id
            rows.append({"id": id, "tag_ids": sorted(tags[name] for name in members)})
        if rows:
            connection.execute(insert(schema.tag_class).values(corpus_id=self.corpus.id), rows)


def _disambiguated(state: State) -> Interpretations:
    segment, _, live = state
    return tuple([each for each in segment.chosen if each in live]) or live


def _tags_of(interpretations: Interpretations) -> frozenset[str]:
    return frozenset([tag for _, tag in interpretations])


def _digest(state: State) -> str:
    segment, interpretations, live = state
    parts = [
        segment.orth,
        f"{segment.space:d} {len(segment.interpretations)}",
        mask(interpretations, live),
        mask(interpretations, segment.chosen),
        *[text for pair in interpretations + segment.gold for text in pair],
    ]
    return hashlib.blake2b("\0".join(parts).encode(), digest_size=16).hexdigest()
