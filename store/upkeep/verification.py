"""Checking a corpus: the store's invariants, and a sample of sentences computed afresh."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, all_, func, select

from spejdb.engine.incremental.replay import Reannotator
from spejdb.engine.incremental.revision import Revision, placed_rules
from spejdb.store.tables import schema
from spejdb.store.tables.arrays import integers
from spejdb.store.tables.corpora import Corpus, resolve_run, run_row
from spejdb.store.tables.pipelines import stored_pipeline
from spejdb.store.tables.rule_ids import load_rule_list
from spejdb.store.tables.sentences import SentenceReader
from spejdb.store.tables.statements import statement

_PAGE = 1_000


@dataclass(frozen=True)
class Verification:
    corpus: str
    run: int
    recomputed: int
    problems: Sequence[str]


def verify(corpus: Corpus, sample: int = 1_000) -> Verification:
    """Check the invariants on all of a corpus, and run its pipeline on so many random sentences."""
    with corpus.database.reading() as connection:
        run = resolve_run(connection, corpus)
        faults = connection.execute(statement("upkeep/verify"), {"corpus": corpus.id, "run": run})
        if problems := [f"{what}: {count:,}" for what, count in faults if count]:
            # Rows that break the invariants cannot be trusted to decode.
            return Verification(corpus.name, run, 0, problems)
        sentence, backlog = schema.sentence.c, run_row(connection, corpus, run).backlog
        annotated = select(sentence.id).where(
            sentence.corpus_id == corpus.id, sentence.document_id != all_(integers(backlog))
        )
        ids = connection.scalars(annotated.order_by(func.random()).limit(sample)).all()
        return Verification(
            corpus.name, run, len(ids), list(_recompute(connection, corpus, run, ids))
        )


def _recompute(
    connection: Connection, corpus: Corpus, run: int, ids: Sequence[int]
) -> Iterator[str]:
    pipeline, stored = stored_pipeline(corpus, run), load_rule_list(connection, corpus, run)
    revision = Revision(stored.placed, placed_rules(pipeline))
    if revision.gaps:
        yield "this release reads the pipeline differently; `spejdb annotate` brings it up to date"
        return
    reannotator = Reannotator(pipeline, revision)
    reader = SentenceReader(corpus, run, dict(zip(stored.ids, revision.old_rules, strict=True)))
    for start in range(0, len(ids), _PAGE):
        for each in reader.stored(connection, ids[start : start + _PAGE]):
            if reannotator.from_scratch(each.trace).sentence is not None:
                yield f"sentence {each.id} differs from what the pipeline makes of it"
