"""The small tables of a corpus, on which conditions are evaluated in place of its segments."""

from collections import defaultdict
from functools import cached_property
from typing import TYPE_CHECKING

from spejdb.engine.formats.annotated.spans import NAME_LAYER
from spejdb.engine.regex.values import Value
from spejdb.engine.sentence import GROUP_LAYER
from spejdb.engine.tagset import Tagset
from spejdb.store.query.emit.entries import entry_test
from spejdb.store.query.emit.literals import strings, table
from spejdb.store.query.logic import Condition
from spejdb.store.query.plans import InEntries
from spejdb.store.query.session import Session

if TYPE_CHECKING:
    from spejdb.store.query.class_members import ClassMembers

TYPED_LAYERS = (GROUP_LAYER, NAME_LAYER)
"""Headless groups and names: phrases with a type, which `[type=...]` finds too."""
MAX_LISTED_ENTRIES = 20_000
# A longer list slows the first hit down, but lets parallel workers share a whole search.
_IN_BULK = 5


class Dictionary:
    """Each table is read when it is first needed, in the snapshot of one session."""

    def __init__(
        self, session: Session, corpus: int, tagset: Tagset, run: int, in_bulk: bool = False
    ) -> None:
        self._in_bulk = in_bulk
        self._session = session
        self._corpus = corpus
        self._tagset = tagset
        self._run = run
        self._own = f"corpus_id = {corpus}"
        self._by_value: dict[str, dict[str, list[int]]] = {}

    @cached_property
    def tags(self) -> dict[int, str]:
        return dict(self._session.rows(f"SELECT id, tag FROM {table('tag')} WHERE {self._own}"))

    @cached_property
    def classes(self) -> frozenset[int]:
        return frozenset(self._members.ids)

    @cached_property
    def sentences(self) -> int:
        [(total,)] = self._session.rows(
            f"SELECT coalesce(sum(sentences), 0) FROM {table('document')} "
            f"WHERE {self._own} AND until IS NULL"
        )
        return int(total)

    @cached_property
    def headless_types(self) -> list[str]:
        """The types of the spans that `[type=...]` finds as if they were groups."""
        listing = f"SELECT DISTINCT type FROM {table('span')} WHERE {self._own}"
        rows = self._session.rows(f"{listing} AND layer = ANY({strings(TYPED_LAYERS)})")
        return [type for (type,) in rows]

    @property
    def titles(self) -> list[str]:
        return [title for _, title, _ in self._rules]

    def tags_with(self, attribute: str, value: Value) -> frozenset[int]:
        if attribute not in self._by_value:
            index = self._by_value[attribute] = defaultdict(list)
            for id, tag in self.tags.items():
                own = tag if attribute == "tag" else self._tagset.values(tag).get(attribute)
                if own is not None:
                    index[own].append(id)
        found = self._by_value[attribute].items()
        return frozenset(id for own, ids in found if value.matches(own) for id in ids)

    def classes_with(self, tags: frozenset[int]) -> frozenset[int]:
        """Return the classes that have any of the tags."""
        self._session.check_time()
        return self._members.classes_with(tags)

    def rules_titled(self, title: Value) -> dict[int, int]:
        """Return the rules with such a title, and how many sentences each matched."""
        return {id: sentences for id, own, sentences in self._rules if title.matches(own)}

    def entries(self, test: Condition) -> InEntries:
        most = MAX_LISTED_ENTRIES * (_IN_BULK if self._in_bulk else 1)
        [(ids, segments)] = self._session.rows(
            f"SELECT array_agg(e.id), sum(f.segments) FROM ("
            f"SELECT id FROM {table('entry')} e WHERE {self._own} AND {entry_test(test)} "
            f"LIMIT {most + 1}"
            f") e LEFT JOIN {table('frequency')} f ON f.{self._own} AND f.entry_id = e.id"
        )
        listed = frozenset(ids or ())
        return InEntries(test, listed if len(listed) <= most else None, int(segments or 0))

    @cached_property
    def _members(self) -> "ClassMembers":
        # NumPy takes a tenth of a second to load, which a query for a word need not pay.
        from spejdb.store.query.class_members import ClassMembers

        return ClassMembers(self._session, self._corpus)

    @cached_property
    def _rules(self) -> list[tuple[int, str, int]]:
        return self._session.rows(
            f"SELECT rule_id, title, sentences FROM {table('run_rule')} "
            f"WHERE {self._own} AND run = {self._run}"
        )
