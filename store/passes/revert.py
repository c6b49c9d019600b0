"""Restoring an earlier run's pipeline and analyses."""

import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, select

from spejdb.engine.sentence import Segment
from spejdb.store.passes.annotation import Assignment, RunReport, carry_out
from spejdb.store.passes.annotation_worker import SegmentLookup
from spejdb.store.passes.candidates import sentences_where
from spejdb.store.passes.changes import NO_EDIT
from spejdb.store.passes.staging import Progress
from spejdb.store.passes.workers import Workers
from spejdb.store.tables import schema
from spejdb.store.tables.corpora import Corpus, exclusive, resolve_run, run_row
from spejdb.store.tables.pipelines import stored_pipeline
from spejdb.store.tables.sentences import (
    SentenceReader,
    StoredSentence,
    analysed_documents,
)


def revert(
    corpus: Corpus, run: int, *, jobs: int | None = None, progress: Progress | None = None
) -> RunReport:
    """Restore an earlier run's pipeline and analyses, as a new run.

    Documents imported since then stay, and get that pipeline too.
    """
    started = time.perf_counter()
    past = schema.past_sentence.c
    reanalysed = select(past.id).where(
        past.corpus_id == corpus.id, past.until > run, past.cause == NO_EDIT
    )
    with exclusive(corpus.database, corpus.name):
        with corpus.database.reading() as connection:
            earlier = run_row(connection, corpus, resolve_run(connection, corpus, run))
            analysed = analysed_documents(connection, corpus, run)
        assignment = Assignment(
            "revert",
            stored_pipeline(corpus, run),
            segments=_EarlierSegments(corpus, run),
            revisit=sentences_where(corpus, schema.sentence.c.id.in_(reanalysed)).subquery(),
            analysed=analysed,
            record={"analyser": earlier.analyser, "note": f"to run {run}", "steps": earlier.steps},
        )
        return carry_out(corpus, assignment, Workers(jobs), progress, started)


@dataclass(frozen=True)
class _EarlierSegments:
    corpus: Corpus
    run: int

    def start(self) -> SegmentLookup:
        reader = SentenceReader(self.corpus, self.run)

        def look_up(
            connection: Connection, page: Sequence[StoredSentence], _: Counter[str]
        ) -> Mapping[int, Sequence[Segment]]:
            rewritten = {each.id: each.document_id for each in page if each.run > self.run}
            return {
                each.id: each.trace.segments
                for each in reader.stored(connection, rewritten)
                if each.document_id == rewritten[each.id]
            }

        return look_up
