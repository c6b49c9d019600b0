"""Making a run visible, all at once: the staged rows replace the current ones."""

import json
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from threading import Event
from typing import Any

import psycopg
from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Connection,
    Text,
    cast,
    delete,
    func,
    insert,
    literal,
    select,
    text,
    update,
)

from spejdb.store.passes import tidying
from spejdb.store.passes.staging import clear_staging
from spejdb.store.server.database import driver
from spejdb.store.tables import schema
from spejdb.store.tables.arrays import array
from spejdb.store.tables.corpora import Corpus
from spejdb.store.tables.names import record_group_types, record_titles, record_words
from spejdb.store.tables.rule_ids import RuleList
from spejdb.store.tables.statements import binary_rows, statement

_COLUMNS = ("corpus_id", *schema.ANNOTATION_COLUMNS)
_PAST_THE_LAST_ID = 2**63 - 1
_FLUSH_SECONDS = 1
_FREQUENCIES_HELD = 500_000


class Publication:
    """Swaps a run's rows in, from the lowest id up. Nobody sees them until the caller commits."""

    def __init__(self, connection: Connection, corpus: Corpus, run: int) -> None:
        self._connection = connection
        self._corpus = corpus
        self._run = run
        self._key = {"corpus": corpus.id, "run": run}
        self._swapped_up_to = 0
        self._written = 0
        self._frequencies: Counter[int] = Counter()
        self._counters: defaultdict[int, Counter[str]] = defaultdict(Counter)

    @contextmanager
    def following(self) -> Iterator[Callable[[bool], None]]:
        """Yield a function that has the finished batches swapped in, while workers do the rest.

        Its argument says whether they have nearly finished.
        """
        with ThreadPoolExecutor(1) as thread:
            swaps: list[Future[None]] = []

            def catch_up(nearly_done: bool) -> None:
                if swaps and swaps[0].done():
                    swaps.pop().result()
                if not swaps:
                    swaps.append(thread.submit(self._swap_finished_batches, nearly_done))

            try:
                yield catch_up
                for each in swaps:
                    each.result()
            finally:
                if swaps and not swaps[-1].done():
                    with suppress(psycopg.Error):
                        driver(self._connection).cancel_safe(timeout=_FLUSH_SECONDS)

    def finish(self, rules: RuleList, started: float, **record: Any) -> int:
        """Swap the rest in, and return how many rows the run wrote.

        Documents whose `until` is this run leave the corpus. `record` goes into the run's row.
        """
        connection, corpus, run = self._connection, self._corpus, self._run
        document = schema.document.c
        current = select(func.sum(document.sentences)).filter_by(corpus_id=corpus.id, until=None)
        sentences = connection.scalar(current) or 0
        with _second_connection(connection, corpus) as swapped:
            self._retire_documents()
            self._swap(_PAST_THE_LAST_ID)
            swapped.set()
            self._save_frequencies()
            connection.execute(statement("passes/publish_causes"), self._key)
            changes = json.dumps([{"rule_id": id, **each} for id, each in self._counters.items()])
            listed = {"rules": _as_json(rules), "changes": changes}
            connection.execute(statement("passes/publish_rules"), self._key | listed)
            record_titles(connection, corpus, run)
        finished = update(schema.run).filter_by(corpus_id=corpus.id, number=run)
        connection.execute(
            finished.values(
                finished=func.clock_timestamp(),
                seconds=time.perf_counter() - started,
                sentences=sentences,
                **record,
            )
        )
        connection.execute(update(schema.corpus).filter_by(id=corpus.id).values(run=run))
        clear_staging(connection, corpus)
        return self._written

    def _swap_finished_batches(self, nearly_done: bool) -> None:
        batch = schema.batch.c
        pending = select(func.min(batch.sentence_ids[1])).where(
            batch.corpus_id == self._corpus.id, batch.outcome.is_(None)
        )
        if stop := self._connection.scalar(pending):
            # Every query reads a GIN index's whole pending list, so it is kept short meanwhile.
            self._connection.execute(text("SET LOCAL gin_pending_list_limit = '8MB'"))
            self._swap(stop)
        if nearly_done or len(self._frequencies) > _FREQUENCIES_HELD:
            self._save_frequencies()

    def _swap(self, stop: int) -> None:
        """Swap in the staged rows whose ids are below `stop`, and count what came and went."""
        connection = self._connection
        first, last, self._swapped_up_to = self._swapped_up_to, stop - 1, stop
        current, staged = schema.sentence.c, schema.staged_sentence.c
        chosen = (staged.corpus_id == self._corpus.id) & staged.id.between(first, last)
        replaced = chosen & (current.id == staged.id) & current.id.between(first, last)
        self._move_to_past(replaced, [staged.cause, staged.knock_on])
        self._insert(chosen)
        parameters = {**self._key, "first": first, "last": last}
        connection.execute(statement("passes/publish_blocks"), parameters)
        connection.execute(statement("passes/publish_trees"), parameters)
        record_group_types(connection, self._corpus, first, last)
        for id, *changes in connection.execute(statement("passes/count_effects"), parameters):
            named = zip(schema.RULE_COUNTERS, changes, strict=True)
            self._counters[id].update({name: int(change) for name, change in named if change})
        self._frequencies.update(dict(binary_rows(connection, "passes/count_entries", parameters)))

    def _save_frequencies(self) -> None:
        """The same entries come and go all through a corpus, so their counts are written seldom."""
        changes = {id: change for id, change in sorted(self._frequencies.items()) if change}
        listed = {"ids": array(changes), "changes": array(changes.values())}
        self._connection.execute(statement("passes/publish_frequencies"), self._key | listed)
        self._frequencies.clear()

    def _retire_documents(self) -> None:
        document, size = schema.document.c, schema.SENTENCES_PER_DOCUMENT
        leaving = select(document.number).filter_by(corpus_id=self._corpus.id, until=self._run)
        for number in self._connection.scalars(leaving).all():
            first = number * size
            self._move_to_past(schema.sentence.c.id.between(first, first + size - 1), [])

    def _move_to_past(self, test: ColumnElement[bool], why: Sequence[Any]) -> None:
        """Two statements take two thirds of the time of one that inserts what it has deleted."""
        current = schema.sentence.c
        test &= current.corpus_id == self._corpus.id
        rows = select(*(current[name] for name in _COLUMNS), *why, literal(self._run)).where(test)
        names = [*_COLUMNS, *(column.name for column in why), "until"]
        self._connection.execute(insert(schema.past_sentence).from_select(names, rows))
        self._connection.execute(delete(schema.sentence).where(test))

    def _insert(self, chosen: ColumnElement[bool]) -> None:
        """Insert in the corpus's order. An import's workers could not know documents' numbers."""
        staged, document = schema.staged_sentence.c, schema.document.c
        # A join would be planned before the statistics know of the new documents, and be quadratic.
        numbers = select(func.jsonb_object_agg(document.id, document.number)).where(
            document.corpus_id == self._corpus.id, document.since == self._run
        )
        number = numbers.scalar_subquery().op("->>")(cast(staged.document_id, Text))
        id = func.coalesce(cast(number, BigInteger) * schema.SENTENCES_PER_DOCUMENT, 0) + staged.id
        rows = select(*(id if name == "id" else staged[name] for name in _COLUMNS)).where(chosen)
        insertion = insert(schema.sentence).from_select(_COLUMNS, rows.order_by(id))
        options = {"preserve_rowcount": True}
        self._written += self._connection.execute(insertion, execution_options=options).rowcount


def publish(
    connection: Connection, corpus: Corpus, run: int, rules: RuleList, started: float, **record: Any
) -> int:
    """Publish, within the caller's transaction, a run that is all staged."""
    return Publication(connection, corpus, run).finish(rules, started, **record)


@contextmanager
def _second_connection(connection: Connection, corpus: Corpus) -> Iterator[Event]:
    """Do meanwhile what need not be in the run's transaction, if there is much of it.

    The caller sets the event once it has inserted its rows.
    """
    inserted = Event()
    staged = select(literal(1)).where(schema.staged_sentence.c.corpus_id == corpus.id)
    if not connection.scalar(staged.offset(tidying.MANY_ROWS - 1).limit(1)):
        yield inserted
        record_words(connection, corpus)
        return

    def work() -> None:
        with corpus.database.writing() as other:
            record_words(other, corpus)
        while not inserted.wait(_FLUSH_SECONDS):
            tidying.flush_indexes(corpus)

    # Filling a GIN index from a long pending list is several times faster than row by row.
    connection.execute(text("SET LOCAL gin_pending_list_limit = '64MB'"))
    with tidying.meanwhile(work):
        try:
            yield inserted
        finally:
            inserted.set()


def _as_json(rules: RuleList) -> str:
    rows = [
        {
            "rule_id": id,
            "digest": rule.digest,
            "position": position,
            "step_number": step_number,
            "divisible": divisible,
            "trigger": trigger,
            "step": rule.step,
            "title": rule.title,
            "line": rule.line,
            "text": rule.text,
        }
        for position, ((rule, step_number, divisible, trigger), id) in enumerate(
            zip(rules.placed, rules.ids, strict=True), 1
        )
    ]
    return json.dumps(rows, ensure_ascii=False)
