"""Dividing a run's sentences into batches."""

from sqlalchemy import (
    Connection,
    FromClause,
    Integer,
    all_,
    any_,
    case,
    false,
    func,
    literal,
    select,
    true,
    union,
    union_all,
)
from sqlalchemy.dialects.postgresql import aggregate_order_by

from spejdb.engine.incremental.revision import Revision
from spejdb.store.passes.annotating.candidates import candidates, sentences_where
from spejdb.store.passes.annotating.worker import AnnotationJob
from spejdb.store.tables import schema
from spejdb.store.tables.arrays import integers
from spejdb.store.tables.corpora import Corpus, run_row
from spejdb.store.tables.statements import AnySelect

BATCH_SENTENCES = 500

# Each batch costs some twenty statements, so all but a run's last ones are larger.
_TIMES_LARGER = 4


def plan_work(
    connection: Connection,
    job: AnnotationJob,
    revision: Revision,
    full: bool,
    revisit: FromClause | None = None,
) -> FromClause:
    """Select the `id` of each sentence that may change, and whether it needs the `whole` run."""
    corpus = job.corpus
    if full:
        return _work(sentences_where(corpus, true()).subquery(), whole=True).subquery()
    found: FromClause = candidates(
        connection, corpus, job.pipeline, revision, job.old.ids
    ).subquery()
    if revisit is not None:
        found = union(select(found), select(revisit)).subquery()
    # Under an empty pipeline a new document is as annotated as any other.
    backlog = run_row(connection, corpus, job.base).backlog if revision.old else []
    if not backlog:
        return _work(found, whole=False).subquery()
    annotated = _work(found, whole=False).where(found.c.document_id != all_(integers(backlog)))
    return union_all(annotated, _work(sentences_of(corpus, backlog), whole=True)).subquery()


def batched(work: FromClause, workers: int) -> AnySelect:
    """Select each batch's `sentence_ids`, and whether it needs the `whole` pipeline.

    The last batches are small, so that the workers finish together.
    """
    # The sentences of a block share a rank, so one worker writes each block.
    block = work.c.id // schema.SENTENCES_PER_BLOCK
    later = func.rank(type_=Integer).over(partition_by=work.c.whole, order_by=block.desc()) - 1
    small = later // BATCH_SENTENCES
    batch = case((small < workers * _TIMES_LARGER, small), else_=small - small % _TIMES_LARGER)
    numbered = select(work, batch.label("batch")).subquery().c
    ids = func.array_agg(aggregate_order_by(numbered.id, numbered.id))
    return select(ids.label("sentence_ids"), numbered.whole).group_by(
        numbered.whole, numbered.batch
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


def _work(sentences: FromClause, whole: bool) -> AnySelect:
    return select(sentences.c.id, (true() if whole else false()).label("whole"))
