"""Numbering a corpus's tags, and the sets of them that class strings are made of."""

import json

from sqlalchemy import Connection, func, select

from spejdb.engine.errors import LimitError
from spejdb.engine.tagset import POS
from spejdb.store.tables import schema
from spejdb.store.tables.corpora import Corpus
from spejdb.store.tables.statements import statement

_FIRST_CLASS = 0x100
_SURROGATES = range(0xD800, 0xE000)
_LAST_CLASS = 0x10FFFF
_TAG_LOCKS = 0x53504554


class TagClasses:
    """The numbers that this writer knows of so far."""

    def __init__(self, corpus: Corpus) -> None:
        self._corpus = corpus
        self.tags: dict[str, int] = {}
        self.classes: dict[frozenset[str], int] = {}

    def define(self, wanted: set[frozenset[str]]) -> None:
        """Give new tags and sets of tags the next free numbers, one writer at a time."""
        if wanted <= self.classes.keys():
            return
        tags, classes = dict(self.tags), dict(self.classes)
        with self._corpus.database.writing() as connection:
            connection.execute(select(func.pg_advisory_xact_lock(_TAG_LOCKS, self._corpus.id)))
            self._catch_up(connection, tags, classes)
            new = wanted.difference(classes)
            self._insert_tags(connection, tags, set().union(*new).difference(tags))
            self._insert_classes(connection, tags, classes, new)
        self.tags, self.classes = tags, classes

    def _catch_up(
        self, connection: Connection, tags: dict[str, int], classes: dict[frozenset[str], int]
    ) -> None:
        tag, tag_class, corpus_id = schema.tag.c, schema.tag_class.c, self._corpus.id
        new_tags = select(tag.tag, tag.id).where(tag.corpus_id == corpus_id, tag.id > len(tags))
        tags.update(connection.execute(new_tags).all())
        names = {id: name for name, id in tags.items()}
        new_classes = select(tag_class.id, tag_class.tag_ids).where(
            tag_class.corpus_id == corpus_id, tag_class.id > max(classes.values(), default=0)
        )
        for id, tag_ids in connection.execute(new_classes):
            classes[frozenset(names[each] for each in tag_ids)] = id

    def _insert_tags(self, connection: Connection, tags: dict[str, int], new: set[str]) -> None:
        rows: list[dict[str, object]] = []
        for name in sorted(new):
            tags[name] = len(tags) + 1
            categories = dict(self._corpus.tagset.values(name))
            pos = categories.pop(POS)
            rows.append({"id": tags[name], "tag": name, "pos": pos, "categories": categories})
        self._insert(connection, "tables/insert_tags", rows)

    def _insert_classes(
        self,
        connection: Connection,
        tags: dict[str, int],
        classes: dict[frozenset[str], int],
        new: set[frozenset[str]],
    ) -> None:
        rows: list[dict[str, object]] = []
        id = max(classes.values(), default=_FIRST_CLASS - 1)
        for members in sorted(new, key=sorted):
            id = _SURROGATES.stop if id + 1 in _SURROGATES else id + 1
            if id > _LAST_CLASS:
                raise LimitError(f"a corpus can have at most {len(classes):,} distinct tag sets")
            classes[members] = id
            rows.append({"id": id, "tag_ids": sorted(tags[name] for name in members)})
        self._insert(connection, "tables/insert_classes", rows)

    def _insert(self, connection: Connection, name: str, rows: list[dict[str, object]]) -> None:
        if rows:
            connection.execute(
                statement(name), {"corpus": self._corpus.id, "rows": json.dumps(rows)}
            )
