"""Dry runs: what a pipeline would change, with nothing stored."""

import itertools
import time
from collections import Counter
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass

from sqlalchemy import Connection, FromClause, func, select

from spejdb.engine.errors import InputError
from spejdb.engine.model.sentence import Trace
from spejdb.engine.runtime.processes import collecting_seldom
from spejdb.engine.runtime.tabular import Grid, Tabular
from spejdb.engine.steps.interface import Settings
from spejdb.store.passes.annotating.annotation import Steps, build_pipeline, warnings_about
from spejdb.store.passes.annotating.batches import BATCH_SENTENCES, batched, plan_work
from spejdb.store.passes.annotating.sampling import Estimate, Sample, SentenceIds, draw
from spejdb.store.passes.annotating.worker import AnnotationJob, Annotator, PreviewJob
from spejdb.store.passes.changes import (
    ChangedSentence,
    ChangeGroup,
    ChangeTally,
    Diff,
    changed_sentence,
)
from spejdb.store.passes.staging import Progress
from spejdb.store.passes.transition import Transition
from spejdb.store.passes.workers import Workers
from spejdb.store.tables.corpora import Corpus, resolve_run, run_row
from spejdb.store.tables.gold import gold_structures, has_gold, no_gold
from spejdb.store.tables.sentences import among, document_names


@dataclass(frozen=True)
class Preview(Tabular):
    """Iterating gives the groups of its diff."""

    sentences: int
    evaluated: int
    seconds: float
    diff: Diff
    """Added rules, which are not stored, have negative ids in it."""
    warnings: Sequence[str]
    estimate: Estimate | None = None
    """Set if a sample was asked for. The diff is then that of the sample alone."""

    def __iter__(self) -> Iterator[ChangeGroup]:
        return iter(self.diff)

    def _grid(self, limit: int | None) -> Grid:
        grid = self.diff._grid(limit)
        notes = [*grid.notes, *self.warnings]
        if guess := self.estimate:
            notes.append(
                f"These are of a sample of {guess.sampled:,} sentences. In the whole corpus about "
                f"{guess.changed:,} would change ({guess.low:,} to {guess.high:,})."
            )
        return grid._replace(notes=notes)


def preview(
    corpus: Corpus,
    steps: Steps = None,
    *,
    settings: Settings | None = None,
    full: bool = False,
    needs_gold: bool = False,
    examples: int | None = 5,
    sample: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Preview:
    """Work out what `annotate` would change, with so many examples for each edit.

    With `sample`, try only so many of the sentences that could change, and estimate the rest.
    With `needs_gold`, a corpus that has no gold marks to break is an error.
    """
    started = time.perf_counter()
    if sample is not None and sample < 1:
        raise InputError("a sample has at least one sentence")
    tally, evaluated = ChangeTally(examples), 0
    with collecting_seldom(), corpus.database.reading() as connection:
        pipeline = build_pipeline(corpus, steps, settings)
        layers = (layer for step in pipeline.steps for layer in step.layers)
        judged = has_gold(connection, corpus), gold_structures(connection, corpus, layers)
        if needs_gold and not any(judged):
            raise no_gold(corpus, "to break")
        base = resolve_run(connection, corpus)
        transition = Transition.to(connection, corpus, base, pipeline, itertools.count(-1, -1))
        job = AnnotationJob(corpus, base, pipeline, transition.old, transition.new.ids)
        work = plan_work(connection, job, transition.revision, full)
        drawn = None
        if sample:
            drawn = draw(connection, SentenceIds(connection, corpus, base), work, sample, seed)
        workers = Workers(jobs, scheduler)
        batches = _Batches(connection, batched(work, workers.expected).subquery(), drawn)
        with (
            closing(iter(batches)) as tasks,
            closing(workers.run(PreviewJob(job), tasks)) as results,
        ):
            for done, (count, changes) in enumerate(results, 1):
                evaluated += count
                tally.add(changes)
                if progress:
                    progress(done, batches.total)
        shown = _examples(connection, job, work, tally.example_ids)
        diff = tally.diff(base, None, transition, shown, *judged)
        sentences = run_row(connection, corpus, base).sentences
    warnings = warnings_about(corpus, pipeline, transition.revision)
    estimate = drawn.estimate(diff.changed) if drawn else None
    seconds = round(time.perf_counter() - started, 3)
    return Preview(sentences, evaluated, seconds, diff, warnings, estimate)


class _Batches:
    """Those of a sample, or else of all the work. How many there are is known after the first."""

    def __init__(self, connection: Connection, plan: FromClause, sample: Sample | None) -> None:
        self._connection, self._plan, self._sample = connection, plan, sample
        self.total = 0

    def __iter__(self) -> Generator[tuple[Sequence[int], bool], None, None]:
        if self._sample:
            batches = _in_batches(self._sample.whole)
            self.total = len(batches)
            yield from batches
            return
        counted = select(self._plan, func.count().over())
        with self._connection.execute(counted.execution_options(yield_per=50)) as rows:
            for sentence_ids, whole, total in rows:
                self.total = total
                yield sentence_ids, whole


def _in_batches(sentences: Mapping[int, bool]) -> list[tuple[Sequence[int], bool]]:
    batches: list[tuple[Sequence[int], bool]] = []
    for whole in (False, True):
        ids = sorted(id for id in sentences if sentences[id] == whole)
        starts = range(0, len(ids), BATCH_SENTENCES)
        batches += [(ids[start : start + BATCH_SENTENCES], whole) for start in starts]
    return batches


def _examples(
    connection: Connection, job: AnnotationJob, work: FromClause, ids: Sequence[int]
) -> dict[int, ChangedSentence]:
    if not ids:
        return {}
    annotator = Annotator(job)
    planned: dict[int, bool] = dict(
        connection.execute(select(work).where(among(work.c.id, ids))).all()
    )
    results = [
        each
        for batch in _in_batches(planned)
        for each in annotator.rework(connection, *batch, Counter())
    ]
    names = document_names(connection, {each.stored.document_id for each in results})
    return {
        stored.id: changed_sentence(
            stored.id, names[stored.document_id], stored.trace, Trace.of(after), difference
        )
        for stored, after, _, _ in results
        if after and (difference := annotator.comparer.compare(stored.trace, Trace.of(after)))
    }
