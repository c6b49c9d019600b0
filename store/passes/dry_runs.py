"""Dry runs: what a pipeline would change, with nothing stored."""

import itertools
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass

from sqlalchemy import Connection, func, select

from spejdb.engine.incremental.revision import Revision, placed_rules
from spejdb.engine.sentence import Trace
from spejdb.engine.step import Settings
from spejdb.store.passes.annotation import Steps, build_pipeline, warnings_about
from spejdb.store.passes.annotation_worker import AnnotationJob, Annotator, PreviewJob
from spejdb.store.passes.batches import plan_batches
from spejdb.store.passes.changes import ChangedSentence, Diff, Tally, titles_of
from spejdb.store.passes.staging import Progress
from spejdb.store.passes.workers import Workers
from spejdb.store.tables.corpora import Corpus, resolve_run, run_row
from spejdb.store.tables.rule_ids import RuleList, describe_edits, inherit_ids, load_rule_list
from spejdb.store.tables.sentences import document_names


@dataclass(frozen=True)
class Preview:
    sentences: int
    evaluated: int
    seconds: float
    diff: Diff
    """Added rules, which are not stored, have negative ids in it."""
    warnings: Sequence[str]


def preview(
    corpus: Corpus,
    steps: Steps = None,
    *,
    settings: Settings | None = None,
    full: bool = False,
    examples: int | None = 5,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Preview:
    """Work out what `annotate` would change, with so many examples for each edit."""
    started = time.perf_counter()
    pipeline = build_pipeline(corpus, steps, settings)
    tally, evaluated = Tally(examples), 0
    with corpus.database.reading() as connection:
        base = resolve_run(connection, corpus)
        old = load_rule_list(connection, corpus, base)
        revision = Revision(old.placed, placed_rules(pipeline))
        ids = inherit_ids(revision, old.ids, itertools.count(-1, -1))
        job = AnnotationJob(corpus, base, pipeline, old, ids)
        plan = plan_batches(connection, job, revision, full).subquery()
        counted = select(plan.c.sentence_ids, plan.c.whole, func.count().over())
        rows = connection.execute(counted.execution_options(yield_per=50))
        total = 0

        def batches() -> Iterator[tuple[Sequence[int], bool]]:
            nonlocal total
            for sentence_ids, whole, count in rows:
                total = count
                yield sentence_ids, whole

        with rows, closing(Workers(jobs, scheduler).run(PreviewJob(job), batches())) as results:
            for done, (count, changes) in enumerate(results, 1):
                evaluated += count
                tally.add(changes)
                if progress:
                    progress(done, total)
        shown = _examples(connection, job, tally.example_ids)
        sentences = run_row(connection, corpus, base).sentences
    edits = describe_edits(revision, old.ids, ids)
    groups = tally.groups(edits, titles_of(old, RuleList(revision.new, ids)), shown)
    diff = Diff(base, None, tally.sentences.total(), edits, groups)
    warnings = warnings_about(pipeline, revision)
    return Preview(sentences, evaluated, round(time.perf_counter() - started, 3), diff, warnings)


def _examples(
    connection: Connection, job: AnnotationJob, ids: Sequence[int]
) -> dict[int, ChangedSentence]:
    annotator = Annotator(job)
    results = list(annotator.rework(connection, ids, True, Counter()))
    names = document_names(connection, {each.stored.document_id for each in results})
    return {
        stored.id: ChangedSentence(
            stored.id, names[stored.document_id], stored.trace.replay(), after, *difference[:2]
        )
        for stored, after, _, _ in results
        if after and (difference := annotator.comparer.compare(stored.trace, Trace.of(after)))
    }
