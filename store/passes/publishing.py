"""Making a run visible, all at once: the rows that it replaces go, and its counts take effect."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event
from typing import Any

from sqlalchemy import Connection, delete, func, literal, select, text, update

from spejdb.store.passes import tidying
from spejdb.store.passes.preparing import Preparation
from spejdb.store.passes.staging import clear_staging
from spejdb.store.tables import schema
from spejdb.store.tables.authorship import git_commit, signature
from spejdb.store.tables.corpora import Corpus
from spejdb.store.tables.names import record_titles, record_words
from spejdb.store.tables.rule_ids import RuleList
from spejdb.store.tables.statements import statement

_FLUSH_SECONDS = 1


def publish(
    connection: Connection, corpus: Corpus, run: int, rules: RuleList, started: float, **record: Any
) -> None:
    """Publish, within the caller's transaction, a run whose rows are only staged."""
    preparation, inserted = Preparation.of_all(connection, corpus, run), Event()

    def stage_and_flush() -> None:
        with corpus.database.writing() as other:
            # An attempt that failed may have got this far.
            for table in (schema.staged_block, schema.staged_count):
                other.execute(delete(table).filter_by(corpus_id=corpus.id))
            preparation.stage_changes(other)
        while not inserted.wait(_FLUSH_SECONDS):
            tidying.flush_indexes(corpus)

    # Only an import's staged rows are committed, and so can be seen by another connection.
    if preparation.is_import and _has_many_rows(connection, corpus):
        # Filling a GIN index from a long pending list is several times faster than row by row.
        connection.execute(text("SET LOCAL gin_pending_list_limit = '64MB'"))
        with tidying.in_background(stage_and_flush):
            try:
                preparation.insert_rows(connection)
            finally:
                inserted.set()
    else:
        preparation.stage_changes(connection)
        preparation.insert_rows(connection)
    publish_prepared(connection, corpus, run, rules, started, **record)


def publish_prepared(
    connection: Connection, corpus: Corpus, run: int, rules: RuleList, started: float, **record: Any
) -> int:
    """Return how many rows the run replaced. `record` goes into the run's row."""
    key = {"corpus": corpus.id, "run": run}
    with _recording_words(connection, corpus):
        replaced = connection.execute(statement("passes/withdraw_replaced"), key).rowcount
        # Staged rows have no statistics, so the server expects a few, and would sort to group them.
        connection.execute(text("SET LOCAL enable_sort = off"))
        publish_frequencies(connection, corpus)
        for name in ("blocks", "labels", "causes"):
            connection.execute(statement(f"passes/publish_{name}"), key)
        changes = connection.scalar(statement("passes/sum_counters"), key)
        counters = {"rules": _as_json(rules), "changes": changes}
        connection.execute(statement("passes/publish_rules"), key | counters)
        connection.execute(text("SET LOCAL enable_sort TO DEFAULT"))
    record_titles(connection, corpus, run)
    if "steps" in record and "git_commit" not in record:
        record["git_commit"] = git_commit(record["steps"])
    current = select(func.sum(schema.document.c.sentences)).filter_by(
        corpus_id=corpus.id, until=None
    )
    finished = update(schema.run).filter_by(corpus_id=corpus.id, number=run)
    connection.execute(
        finished.values(
            finished=func.clock_timestamp(),
            seconds=time.perf_counter() - started,
            sentences=connection.scalar(current) or 0,
            role=func.current_user(),
            **signature(),
            **record,
        )
    )
    connection.execute(update(schema.corpus).filter_by(id=corpus.id).values(run=run))
    clear_staging(connection, corpus)
    return replaced


def publish_frequencies(connection: Connection, corpus: Corpus) -> None:
    """Add the staged changes to the counts of segments and of syntactic words."""
    connection.execute(statement("passes/publish_frequencies"), {"corpus": corpus.id})
    if connection.execute(statement("passes/publish_words"), {"corpus": corpus.id}).rowcount:
        connection.execute(delete(schema.word_frequency).filter_by(corpus_id=corpus.id, words=0))


@contextmanager
def _recording_words(connection: Connection, corpus: Corpus) -> Iterator[None]:
    """They need not be in the run's transaction, so many are recorded beside it."""

    def record() -> None:
        with corpus.database.writing() as other:
            record_words(other, corpus)

    if _has_many_rows(connection, corpus):
        with tidying.in_background(record):
            yield
    else:
        record_words(connection, corpus)
        yield


def _has_many_rows(connection: Connection, corpus: Corpus) -> bool:
    staged = select(literal(1)).where(schema.staged_sentence.c.corpus_id == corpus.id)
    return bool(connection.scalar(staged.offset(tidying.MANY_ROWS - 1).limit(1)))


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
