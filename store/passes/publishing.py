"""Making a run visible, all at once: the staged rows replace the current ones."""

import json
import time
from collections.abc import Sequence
from typing import Any

from sqlalchemy import (
    BigInteger,
    Connection,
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
    # Filling a GIN index from a long pending list is several times faster than row by row.
    connection.execute(text("SET LOCAL gin_pending_list_limit = '64MB'"))
    _retire_replaced(connection, corpus, run)
    _retire_documents(connection, corpus, run)
    written = _insert_staged(connection, corpus)
    connection.execute(statement("passes/publish_blocks"), parameters)
    connection.execute(statement("passes/publish_frequencies"), parameters)
    connection.execute(statement("passes/publish_causes"), parameters)
    connection.execute(statement("passes/publish_rules"), {**parameters, "rules": _as_json(rules)})
    record_words(connection, corpus)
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
    if written > _BULK_SHARE * sentences:
        vacuum_and_analyse(corpus)
    elif written:
        indexed = [partition(table, corpus.id) for table in (schema.sentence, schema.entry)]
        with corpus.database.autocommitting() as connection:
            connection.execute(statement("passes/flush_indexes"), {"tables": indexed})


def vacuum_and_analyse(corpus: Corpus) -> None:
    own = [f"{partition(table, corpus.id)} ({columns})" for table, columns in _SEARCHED.items()]
    # An index on an expression gets statistics only if no columns are named.
    own.append(partition(schema.entry, corpus.id))
    shared = [table.fullname for table in (schema.document, schema.tag, schema.tag_class)]
    # Cutting off a table's empty end would wait for its readers.
    with corpus.database.autocommitting() as connection:
        connection.execute(text(f"VACUUM (ANALYZE, TRUNCATE false) {', '.join(own)}"))
        connection.execute(
            text(f"VACUUM (ANALYZE, SKIP_LOCKED, TRUNCATE false) {', '.join(shared)}")
        )
    analyse_shared_tables(corpus)


def _retire_replaced(connection: Connection, corpus: Corpus, run: int) -> None:
    current, staged = schema.sentence.c, schema.staged_sentence.c
    replaced = delete(schema.sentence).where(
        current.corpus_id == corpus.id, staged.corpus_id == corpus.id, current.id == staged.id
    )
    _move_to_past(connection, replaced, run, [staged.cause, staged.knock_on])


def _retire_documents(connection: Connection, corpus: Corpus, run: int) -> None:
    leaving = select(schema.document.c.number).filter_by(corpus_id=corpus.id, until=run)
    current = schema.sentence.c
    for number in connection.scalars(leaving).all():
        first = number * schema.SENTENCES_PER_DOCUMENT
        rows = delete(schema.sentence).where(
            current.corpus_id == corpus.id,
            current.id.between(first, first + schema.SENTENCES_PER_DOCUMENT - 1),
        )
        _move_to_past(connection, rows, run, [])


def _move_to_past(connection: Connection, deletion: Any, run: int, why: Sequence[Any]) -> None:
    moved = deletion.returning(*(schema.sentence.c[name] for name in _COLUMNS), *why).cte()
    names = [*_COLUMNS, *(column.name for column in why), "until"]
    connection.execute(insert(schema.past_sentence).from_select(names, select(moved, literal(run))))


def _insert_staged(connection: Connection, corpus: Corpus) -> int:
    """Insert in the corpus's order. An import's workers could not know their documents' numbers."""
    staged, document, span = (
        schema.staged_sentence.c,
        schema.document.c,
        schema.SENTENCES_PER_DOCUMENT,
    )
    id = cast(document.number, BigInteger) * span + staged.id % span
    rows = (
        select(*(id if name == "id" else staged[name] for name in _COLUMNS))
        .join_from(schema.staged_sentence, schema.document, document.id == staged.document_id)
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
