"""Analysing the words of a corpus again, with another dictionary."""

import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, select

from spejdb.engine.errors import InputError
from spejdb.engine.formats.decoding import printable_name
from spejdb.engine.sentence import Segment
from spejdb.engine.tagset import Tagset
from spejdb.store.passes.annotation import Assignment, RunReport, carry_out
from spejdb.store.passes.annotation_worker import SegmentLookup
from spejdb.store.passes.batches import sentences_of
from spejdb.store.passes.staging import Progress
from spejdb.store.passes.workers import Workers
from spejdb.store.tables import schema
from spejdb.store.tables.corpora import Corpus, exclusive, resolve_run, run_row
from spejdb.store.tables.pipelines import stored_pipeline
from spejdb.store.tables.sentences import (
    StoredSentence,
    analysed_documents,
)

if TYPE_CHECKING:
    from spejdb.engine.text.analyser import Analyser


def analyse(
    corpus: Corpus,
    dictionary: str | PathLike[str] | None = None,
    *,
    patterns: str | PathLike[str] | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> RunReport:
    """Analyse the words again with another dictionary, keeping the segmentation.

    The pipeline runs again only on the sentences whose interpretations change.
    """
    started = time.perf_counter()
    source = _Analysis(corpus.tagset, *(Path(p) if p else None for p in (dictionary, patterns)))
    version = source.analyser().version
    with exclusive(corpus.database, corpus.name):
        with corpus.database.reading() as connection:
            latest = run_row(connection, corpus, resolve_run(connection, corpus))
            analysed = analysed_documents(connection, corpus, latest.number)
        if not analysed:
            raise InputError(
                f"the interpretations of {corpus.name!r} came with its files, not from the "
                "analyser: import the files with --analyse"
            )
        record = {
            "analyser": version,
            "note": printable_name(dictionary or version),
            "steps": latest.steps,
        }
        revisit = sentences_of(corpus, analysed)
        assignment = Assignment(
            "analyse",
            stored_pipeline(corpus),
            segments=source,
            revisit=revisit,
            analysed=analysed,
            record=record,
        )
        return carry_out(corpus, assignment, Workers(jobs), progress, started)


@dataclass(frozen=True)
class _Analysis:
    tagset: Tagset
    dictionary: Path | None
    patterns: Path | None

    def analyser(self) -> "Analyser":
        from spejdb.engine.text.analyser import Analyser

        return Analyser(self.tagset, self.dictionary, self.patterns)

    def start(self) -> SegmentLookup:
        analyser = self.analyser()

        def look_up(
            connection: Connection, page: Sequence[StoredSentence], resegmented: Counter[str]
        ) -> Mapping[int, Sequence[Segment]]:
            document = schema.document.c
            # A batch may also hold sentences of other documents, that await their first run.
            analysed = select(document.id).where(
                document.id.in_({each.document_id for each in page}), document.analyser.is_not(None)
            )
            documents, segments = set(connection.scalars(analysed)), {}
            for each in page:
                if each.document_id in documents:
                    result = analyser.reanalyse(each.trace.segments)
                    segments[each.id] = result.segments
                    resegmented.update(result.resegmented)
            return segments

        return look_up
