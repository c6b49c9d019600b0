"""The small tables of a corpus, on which conditions are evaluated in place of its segments."""

from functools import cached_property

from spejdb.engine.formats.annotated.spans import NAME_LAYER
from spejdb.engine.regex.values import Value
from spejdb.engine.sentence import GROUP_LAYER
from spejdb.store.query.conditions import Some, Tag
from spejdb.store.query.emit.entries import entry_test
from spejdb.store.query.emit.literals import strings, table
from spejdb.store.query.logic import Condition, select
from spejdb.store.query.plans import InEntries, InRules, InTypes
from spejdb.store.query.session import Session
from spejdb.store.query.tag_index import TagIndex, tag_index
from spejdb.store.tables.corpora import Corpus

TYPED_LAYERS = (GROUP_LAYER, NAME_LAYER)
"""Headless groups and names: phrases with a type, which `[type=...]` finds too."""
MAX_LISTED_ENTRIES = 20_000
# A longer list slows the first hit down, but lets parallel workers share a whole search.
_IN_BULK = 5


class Dictionary:
    """Each table is read when it is first needed, in the snapshot of one session."""

    def __init__(self, session: Session, corpus: Corpus, run: int, in_bulk: bool = False) -> None:
        self._in_bulk = in_bulk
        self._session = session
        self._corpus = corpus
        self._run = run
        self._own = f"corpus_id = {corpus.id}"

    @property
    def tags(self) -> dict[int, str]:
        return self._index.tags(self._session)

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

    @cached_property
    def group_types(self) -> list[tuple[str, int]]:
        """Each type that a group has had at any run, with each rule that made one."""
        listing = f"SELECT type, rule_id FROM {table('group_type')} WHERE {self._own}"
        return self._session.rows(listing)

    @property
    def types(self) -> list[str]:
        """Those that `[type=...]` may find at this run."""
        rules = {id for id, _, _ in self._rules}
        return sorted(
            {*(type for type, rule in self.group_types if rule in rules), *self.headless_types}
        )

    def types_like(self, value: Value) -> InTypes:
        own = [(type, rule) for type, rule in self.group_types if value.matches(type)]
        rules = frozenset(rule for _, rule in own)
        sentences = sum(count for id, _, count in self._rules if id in rules)
        return InTypes(frozenset(type for type, _ in own), InRules("made", rules, sentences))

    @property
    def titles(self) -> list[str]:
        return [title for _, title, _ in self._rules]

    def tags_with(self, leaf: Condition) -> frozenset[int]:
        assert isinstance(leaf, Tag)
        return self._index.tags_with(self._session, leaf.attribute, leaf.value)

    def classes_where(self, condition: Condition) -> frozenset[int]:
        """Return the classes that satisfy a condition on some of their tags."""
        members = self._index.members(self._session)

        def having(leaf: Condition) -> frozenset[int]:
            assert isinstance(leaf, Some)
            self._session.check_time()
            return members.classes_with(select(leaf.test, frozenset(self.tags), self.tags_with))

        return self._index.satisfying(condition, lambda: select(condition, members.ids, having))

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
    def _index(self) -> TagIndex:
        return tag_index(self._session, self._corpus)

    @cached_property
    def _rules(self) -> list[tuple[int, str, int]]:
        return self._session.rows(
            f"SELECT rule_id, title, sentences FROM {table('run_rule')} "
            f"WHERE {self._own} AND run = {self._run}"
        )
