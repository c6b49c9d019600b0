"""Dividing a run's sentences into batches."""

from sqlalchemy import (
    Connection,
    FromClause,
    SelectBase,
    all_,
    any_,
    func,
    literal,
    select,
    true,
    union,
    union_all,
)
from sqlalchemy.dialects.postgresql import aggregate_order_by

from spejdb.engine.incremental.revision import Revision
from spejdb.store.passes.annotation_worker import AnnotationJob
from spejdb.store.passes.candidates import candidates, sentences_where
from spejdb.store.tables import schema
from spejdb.store.tables.arrays import integers
from spejdb.store.tables.corpora import Corpus, run_row
from spejdb.store.tables.statements import AnySelect

BATCH_SENTENCES = 500


def plan_batches(
    connection: Connection,
    job: AnnotationJob,
    revision: Revision,
    full: bool,
    revisit: FromClause | None = None,
) -> SelectBase:
    """Select each batch's sentence ids, and whether it needs the whole pipeline."""
    corpus = job.corpus
    if full:
        return _batched(sentences_where(corpus, true()).subquery(), whole=True)
    found: FromClause = candidates(
        connection, corpus, job.pipeline, revision, job.old.ids
    ).subquery()
    if revisit is not None:
        found = union(select(found), select(revisit)).subquery()
    # Under an empty pipeline a new document is as annotated as any other.
    backlog = run_row(connection, corpus, job.base).backlog if revision.old else []
    if not backlog:
        return _batched(found, whole=False)
    annotated = select(found).where(found.c.document_id != all_(integers(backlog))).subquery()
    return union_all(
        _batched(annotated, whole=False), _batched(sentences_of(corpus, backlog), whole=True)
    )


def sentences_of(corpus: Corpus, document_ids: list[int]) -> FromClause:
    """Select the current sentences of some documents, by their ranges of ids."""
    sentence, document = schema.sentence.c, schema.document.c
    first = document.number * literal(schema.SENTENCES_PER_DOCUMENT, sentence.id.type)
    within = sentence.id.between(first, first + document.sentences)
    return (
        sentences_where(corpus, within)
        .where(document.id == any_(integers(document_ids)), document.until.is_(None))
        .subquery()
    )


def _batched(sentences: FromClause, whole: bool) -> AnySelect:
    batch = (func.row_number().over(order_by=sentences.c.id) - 1) // BATCH_SENTENCES
    numbered = select(sentences.c.id, batch.label("batch")).subquery()
    ids = func.array_agg(aggregate_order_by(numbered.c.id, numbered.c.id))
    return select(ids.label("sentence_ids"), literal(whole).label("whole")).group_by(
        numbered.c.batch
    )
