"""A query on a corpus: the stages put together, and the ways to read the result."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from sqlalchemy import BigInteger, Float, Integer, Subquery, Text, column, text as sql_text

from spejdb.engine.errors import InputError, suggestion
from spejdb.store.query.concordance import Concordance, Hit, Span, check_context
from spejdb.store.query.conditions import Grouping, Search
from spejdb.store.query.dictionary import Dictionary
from spejdb.store.query.emit import frequencies, listings, matches
from spejdb.store.query.emit.listings import Page, Sort
from spejdb.store.query.emit.scopes import NAME_FIELD
from spejdb.store.query.parser import parse
from spejdb.store.query.patterns import items, width
from spejdb.store.query.planner import Choices, Planner
from spejdb.store.query.plans import CountingPlan, IndexWalk, Plan, Scope, Tally
from spejdb.store.query.resolver import resolve
from spejdb.store.query.rewrites import rewrite
from spejdb.store.query.session import TIME_LIMIT, Session, open_session
from spejdb.store.query.vocabulary import Vocabulary
from spejdb.store.tables.corpora import Corpus, resolve_run

_HIT_COLUMNS: dict[str, Any] = {
    "document": Text,
    "sentence_id": BigInteger,
    "first_position": Integer,
    "last_sentence_id": BigInteger,
    "last_position": Integer,
    "match": Text,
}


class Frequency(NamedTuple):
    values: tuple[str, ...]
    """One for each key of `group by`."""
    hits: int
    score: float | None = None
    """The association measure, if the query sorts by one."""


class _Snapshot(NamedTuple):
    session: Session
    scope: Scope
    dictionary: Dictionary
    planner: Planner


def query(
    corpus: Corpus, text: str, *, run: int | None = None, timeout: float | None = TIME_LIMIT
) -> "Query":
    """Check a query, raising an InputError with a place if it is wrong. Nothing is searched yet."""

    def stored_tags() -> list[str]:
        with open_session(corpus.database, timeout) as session:
            return list(Dictionary(session, corpus.id, corpus.tagset, 0).tags.values())

    search = rewrite(resolve(parse(text), Vocabulary(corpus.tagset, stored_tags)))
    if search.fields:
        with open_session(corpus.database, timeout) as session:
            known = [*Dictionary(session, corpus.id, corpus.tagset, 0).fields(), NAME_FIELD]
        for field, place in search.fields.items():
            if field not in known:
                hint = suggestion(field, known) or f"; the fields are {', '.join(known)}"
                raise InputError(f"no document has the field {field!r}{hint}", place)
    return Query(corpus, search, run, timeout)


def _prepare(session: Session, plan: CountingPlan) -> None:
    if not isinstance(plan, Tally | IndexWalk) and plan.scope.requirement is None:
        session.plan_for_a_whole_scan()


class Query:
    """Each method plans and searches afresh, in one snapshot of the store."""

    def __init__(
        self, corpus: Corpus, search: Search, run: int | None, timeout: float | None
    ) -> None:
        self._corpus = corpus
        self._search = search
        self._run = run
        self._timeout = timeout
        self._choices = Choices()

    @property
    def grouped(self) -> bool:
        """Whether it has `group by`."""
        return self._search.grouping is not None

    @property
    def headers(self) -> list[str]:
        """The names of the keys of `group by`, then `count`, then any measure."""
        return frequencies.column_names(self._grouping)

    def count(self) -> int:
        """Count the hits, whether or not they are grouped."""
        with self._snapshot(in_bulk=True) as (session, _, _, planner):
            plan = planner.counting()
            _prepare(session, plan)
            [(total,)] = session.rows(matches.count(plan))
        return int(total)

    def hits(
        self,
        limit: int | None = None,
        offset: int = 0,
        context: int = 5,
        sort: Sort | None = None,
        sample: int | None = None,
        seed: int = 0,
    ) -> Iterator[Hit]:
        """Stream the hits. A sample is drawn first, then sorted, then cut to the page."""
        check_context(context)
        return self._hits(Page(limit, offset, sort, sample, seed), context)

    def frequencies(self, limit: int | None = None, offset: int = 0) -> Iterator[Frequency]:
        """Stream the rows of `group by`."""
        return self._frequencies(self._grouping, Page(limit, offset))

    @property
    def sql(self) -> str:
        """One statement with a row for each hit, or for each frequency if it is grouped.

        It names the run, so it gives the same rows after later runs.
        """
        return self.statement()

    def statement(
        self,
        limit: int | None = None,
        offset: int = 0,
        sort: Sort | None = None,
        sample: int | None = None,
        seed: int = 0,
    ) -> str:
        """Return `sql` for one page of the result."""
        return self._statement(Page(limit, offset, sort, sample, seed))

    def selectable(self) -> Subquery:
        """Return the rows of `sql`, in no order, for joining with other tables."""
        kinds = _HIT_COLUMNS
        if self._search.grouping:
            grouped = [Text] * len(self._search.grouping.keys) + [BigInteger, Float]
            kinds = dict(zip(self.headers, grouped, strict=False))
        columns = [column(name, kind) for name, kind in kinds.items()]
        return sql_text(self._statement(None)).columns(*columns).subquery()

    @property
    def _grouping(self) -> Grouping:
        if self._search.grouping is None:
            raise InputError("the query has no `group by`")
        return self._search.grouping

    def _hits(self, page: Page, context: int) -> Iterator[Hit]:
        with self._snapshot() as (session, scope, dictionary, planner):
            statement = listings.spans(planner.matching(page.wanted), page)
            concordance = Concordance(session, scope, dictionary, context)
            for rows in session.batches(
                statement, page.sample if page.limit is None else page.limit
            ):
                yield from concordance.hits(list(map(Span._make, rows)))

    def _frequencies(self, grouping: Grouping, page: Page) -> Iterator[Frequency]:
        keys = len(grouping.keys)
        with self._snapshot(in_bulk=True) as (session, _, _, planner):
            plan, statement = self._grouped(planner, page)
            _prepare(session, plan)
            for rows in session.batches(
                statement, grouping.limit if page.limit is None else page.limit
            ):
                yield from (Frequency(row[:keys], *row[keys:]) for row in rows)

    def _statement(self, page: Page | None) -> str:
        with self._snapshot(lasting=True) as (_, _, _, planner):
            if self.grouped:
                return self._grouped(planner, page or Page())[1]
            return listings.readable(planner.matching(page.wanted if page else None), page)

    def _grouped(self, planner: Planner, page: Page) -> tuple[Plan, str]:
        grouping, pattern = self._grouping, self._search.pattern
        plan = (planner.tally() if frequencies.can_tally(grouping) else None) or planner.matching(
            in_bulk=True
        )
        spans = [planner.binder.item(item) for item in items(pattern) if item.kind != "segment"]
        return plan, frequencies.frequencies(plan, grouping, width(pattern), spans, page)

    @contextmanager
    def _snapshot(self, lasting: bool = False, in_bulk: bool = False) -> Iterator[_Snapshot]:
        """`lasting` plans for a statement that may be run after the corpus has changed."""
        corpus, search = self._corpus, self._search
        with open_session(corpus.database, self._timeout) as session:
            latest = resolve_run(session.connection, corpus)
            run = (
                latest if self._run is None else resolve_run(session.connection, corpus, self._run)
            )
            scope = Scope(
                corpus.id, run, run == latest and not lasting, search.paragraphs, search.meta
            )
            dictionary = Dictionary(session, corpus.id, corpus.tagset, run, in_bulk)
            yield _Snapshot(
                session, scope, dictionary, Planner(search, scope, dictionary, self._choices)
            )
