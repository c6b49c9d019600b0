"""Runs that may change the segments' own interpretations: `analyse` and `revert`."""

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
from spejdb.store import schema
from spejdb.store.annotation import Assignment, RunReport, carry_out
from spejdb.store.annotation_worker import SegmentLookup
from spejdb.store.batches import sentences_of
from spejdb.store.candidates import sentences_where
from spejdb.store.changes import NO_EDIT
from spejdb.store.corpora import Corpus, exclusive, resolve_run
from spejdb.store.pipelines import stored_pipeline
from spejdb.store.runs import Progress, run_row
from spejdb.store.sentences import SentenceReader, StoredSentence, documents_at
from spejdb.store.workers import Workers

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
            analysed = _analysed_documents(connection, corpus, latest.number)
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
            analysed = _analysed_documents(connection, corpus, run)
        assignment = Assignment(
            "revert",
            stored_pipeline(corpus, run),
            segments=_EarlierSegments(corpus, run),
            revisit=sentences_where(corpus, schema.sentence.c.id.in_(reanalysed)).subquery(),
            analysed=analysed,
            record={"analyser": earlier.analyser, "note": f"to run {run}", "steps": earlier.steps},
        )
        return carry_out(corpus, assignment, Workers(jobs), progress, started)


def _analysed_documents(connection: Connection, corpus: Corpus, run: int) -> list[int]:
    return [row.id for row in connection.execute(documents_at(corpus, run)) if row.analyser]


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
