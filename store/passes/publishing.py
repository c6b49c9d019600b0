"""Making a run visible, all at once: the staged rows replace the current ones."""

import json
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event
from typing import Any

from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Connection,
    Table,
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

from spejdb.store.passes.staging import clear_staging
from spejdb.store.tables import schema
from spejdb.store.tables.corpora import Corpus, partition
from spejdb.store.tables.names import analyse_shared_tables, record_rules, record_words
from spejdb.store.tables.rule_ids import RuleList
from spejdb.store.tables.statements import statement

_COLUMNS = ("corpus_id", *schema.ANNOTATION_COLUMNS)
# While so many rows are published, a second connection does what it can of the rest.
_MANY_ROWS = 2_000
_FLUSH_SECONDS = 1
# A run that rewrites less than this share of a corpus leaves the tidying to autovacuum.
_BULK_SHARE = 0.25
# Statistics of the other arrays would take seconds to gather and serve no plan.
_SEARCHED = {
    schema.sentence: "corpus_id, id, document_id, since, length, entries, matched_rules",
    schema.past_sentence: "corpus_id, id, since, until, cause",
    schema.frequency: "corpus_id, entry_id, all_class, disambiguated_class",
    schema.class_block: "corpus_id, id, document_id",
    schema.run_rule: "corpus_id, run, rule_id",
    schema.origin: "corpus_id, document_id, number",
}


def publish(
    connection: Connection, corpus: Corpus, run: int, rules: RuleList, started: float, **record: Any
) -> int:
    """Finish a run within the caller's transaction, and return how many rows it wrote.

    Documents whose `until` is this run leave the corpus. `record` goes into the run's row.
    """
    parameters = {"corpus": corpus.id, "run": run}
    with _second_connection(connection, corpus) as inserted:
        _retire_replaced(connection, corpus, run)
        _retire_documents(connection, corpus, run)
        written = _insert_staged(connection, corpus, run)
        inserted.set()
        connection.execute(statement("passes/publish_blocks"), parameters)
        connection.execute(statement("passes/publish_frequencies"), parameters)
        connection.execute(statement("passes/publish_causes"), parameters)
        listed = {**parameters, "rules": _as_json(rules)}
        connection.execute(statement("passes/publish_rules"), listed)
        record_rules(connection, corpus, run)
    document = schema.document.c
    sentences = select(func.coalesce(func.sum(document.sentences), 0)).where(
        document.corpus_id == corpus.id, document.until.is_(None)
    )
    finished = update(schema.run).filter_by(corpus_id=corpus.id, number=run)
    connection.execute(
        finished.values(
            finished=func.clock_timestamp(),
            seconds=time.perf_counter() - started,
            sentences=sentences.scalar_subquery(),
            **record,
        )
    )
    connection.execute(update(schema.corpus).filter_by(id=corpus.id).values(run=run))
    clear_staging(connection, corpus)
    return written


def tidy(corpus: Corpus, written: int, sentences: int) -> None:
    """Leave the indexes and the planner's statistics ready for the next query."""
    if written <= _BULK_SHARE * sentences:
        if written:
            _flush_indexes(corpus)
    elif written < _MANY_ROWS:
        vacuum_and_analyse(corpus)
    else:
        # The entries were tidied while the run was published.
        with _meanwhile(lambda: _tidy_shared_tables(corpus)):
            _tidy_partitions(corpus, list(_SEARCHED))


def vacuum_and_analyse(corpus: Corpus) -> None:
    _tidy_partitions(corpus, [*_SEARCHED, schema.entry])
    _tidy_shared_tables(corpus)


def _flush_indexes(corpus: Corpus) -> None:
    indexed = [partition(table, corpus.id) for table in (schema.sentence, schema.entry)]
    with corpus.database.autocommitting() as connection:
        connection.execute(statement("passes/flush_indexes"), {"tables": indexed})


def _tidy_partitions(corpus: Corpus, tables: Sequence[Table]) -> None:
    # The entries' index on an expression gets statistics only if no columns are named.
    names = [
        partition(table, corpus.id) + (f" ({_SEARCHED[table]})" if table in _SEARCHED else "")
        for table in tables
    ]
    # Cutting off a table's empty end would wait for its readers.
    with corpus.database.autocommitting() as connection:
        connection.execute(text(f"VACUUM (ANALYZE, TRUNCATE false) {', '.join(names)}"))


def _tidy_shared_tables(corpus: Corpus) -> None:
    names = ", ".join(table.fullname for table in (schema.document, schema.tag, schema.tag_class))
    with corpus.database.autocommitting() as connection:
        connection.execute(text(f"VACUUM (ANALYZE, SKIP_LOCKED, TRUNCATE false) {names}"))
    analyse_shared_tables(corpus)


@contextmanager
def _meanwhile(work: Callable[[], object]) -> Iterator[None]:
    """Do some work in another thread, and wait for it at the end."""
    with ThreadPoolExecutor(1) as thread:
        done = thread.submit(work)
        yield
        done.result()


@contextmanager
def _second_connection(connection: Connection, corpus: Corpus) -> Iterator[Event]:
    """Do meanwhile what need not be in the run's transaction, if there is much of it.

    The caller sets the event once it has inserted its rows.
    """
    inserted = Event()
    staged = select(literal(1)).where(schema.staged_sentence.c.corpus_id == corpus.id)
    if not connection.scalar(staged.offset(_MANY_ROWS - 1).limit(1)):
        yield inserted
        record_words(connection, corpus)
        return

    def work() -> None:
        with corpus.database.writing() as other:
            record_words(other, corpus)
        _tidy_partitions(corpus, [schema.entry])
        while not inserted.wait(_FLUSH_SECONDS):
            _flush_indexes(corpus)
        _flush_indexes(corpus)

    # Filling a GIN index from a long pending list is several times faster than row by row.
    connection.execute(text("SET LOCAL gin_pending_list_limit = '64MB'"))
    with _meanwhile(work):
        try:
            yield inserted
        finally:
            inserted.set()


def _retire_replaced(connection: Connection, corpus: Corpus, run: int) -> None:
    current, staged = schema.sentence.c, schema.staged_sentence.c
    replaced = (current.id == staged.id) & (staged.corpus_id == corpus.id)
    _move_to_past(connection, corpus, replaced, run, [staged.cause, staged.knock_on])


def _retire_documents(connection: Connection, corpus: Corpus, run: int) -> None:
    leaving = select(schema.document.c.number).filter_by(corpus_id=corpus.id, until=run)
    for number in connection.scalars(leaving).all():
        first = number * schema.SENTENCES_PER_DOCUMENT
        within = schema.sentence.c.id.between(first, first + schema.SENTENCES_PER_DOCUMENT - 1)
        _move_to_past(connection, corpus, within, run, [])


def _move_to_past(
    connection: Connection, corpus: Corpus, test: ColumnElement[bool], run: int, why: Sequence[Any]
) -> None:
    """Two statements take two thirds of the time of one that inserts what it has deleted."""
    current = schema.sentence.c
    test &= current.corpus_id == corpus.id
    rows = select(*(current[name] for name in _COLUMNS), *why, literal(run)).where(test)
    names = [*_COLUMNS, *(column.name for column in why), "until"]
    connection.execute(insert(schema.past_sentence).from_select(names, rows))
    connection.execute(delete(schema.sentence).where(test))


def _insert_staged(connection: Connection, corpus: Corpus, run: int) -> int:
    """Insert in the corpus's order. An import's workers could not know their documents' numbers."""
    staged, document = schema.staged_sentence.c, schema.document.c
    # A join would be planned before the statistics know of the new documents, and be quadratic.
    numbers = select(func.jsonb_object_agg(document.id, document.number)).where(
        document.corpus_id == corpus.id, document.since == run
    )
    number = cast(numbers.scalar_subquery().op("->>")(cast(staged.document_id, Text)), BigInteger)
    id = func.coalesce(number * schema.SENTENCES_PER_DOCUMENT, 0) + staged.id
    rows = (
        select(*(id if name == "id" else staged[name] for name in _COLUMNS))
        .where(staged.corpus_id == corpus.id)
        .order_by(id)
    )
    insertion = insert(schema.sentence).from_select(_COLUMNS, rows)
    return connection.execute(insertion, execution_options={"preserve_rowcount": True}).rowcount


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
