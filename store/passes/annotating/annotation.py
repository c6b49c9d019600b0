"""Annotation runs: bringing a corpus to a pipeline with the least work."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field, replace
from itertools import count
from os import PathLike
from textwrap import shorten
from typing import Any
from uuid import UUID

from sqlalchemy import Connection, FromClause, func, insert, literal, select, update

from spejdb.engine.errors import InputError, LimitError, Notice, Place, counted
from spejdb.engine.incremental.revision import Revision
from spejdb.engine.model.rule import digest_of
from spejdb.engine.runtime.processes import collecting_seldom
from spejdb.engine.runtime.tabular import Summary
from spejdb.engine.scoring.structure import STRUCTURES
from spejdb.engine.steps.interface import Settings
from spejdb.engine.steps.pipeline import Pipeline, StepName, load_pipeline
from spejdb.store.errors import RegressionError
from spejdb.store.passes.annotating.batches import batched, plan_work
from spejdb.store.passes.annotating.cautions import run_cautions, type_cautions
from spejdb.store.passes.annotating.worker import AnnotationJob, SegmentSource
from spejdb.store.passes.changes import BROKEN_KEPT, Balance, ChangeTally, check_unbroken
from spejdb.store.passes.correcting.placing import overruled_warnings, place_corrections
from spejdb.store.passes.missing_phrases import fill_phrases
from spejdb.store.passes.publishing import publish_prepared
from spejdb.store.passes.staging import (
    Outcome,
    Progress,
    UnfinishedRun,
    batch_outcomes,
    begin_run,
    claim_run,
    discard_run,
)
from spejdb.store.passes.tidying import tidy
from spejdb.store.passes.transition import Transition
from spejdb.store.passes.workers import Workers
from spejdb.store.tables import schema
from spejdb.store.tables.corpora import Corpus, exclusive, resolve_run, run_row
from spejdb.store.tables.gold import gold_structures, has_gold, no_gold
from spejdb.store.tables.pipelines import last_step_paths, save_steps
from spejdb.store.tables.rule_ids import (
    RuleEdit,
)
from spejdb.store.tables.sentences import among
from spejdb.store.tables.software import software_after
from spejdb.store.tables.statements import statement

Steps = Pipeline | PathLike[str] | Iterable[StepName] | None


@dataclass(frozen=True)
class RunReport(Summary):
    run: int
    sentences: int
    """In the corpus."""
    evaluated: int
    """Sentences on which this command matched any rule again."""
    changed: int
    seconds: float
    edits: Sequence[RuleEdit]
    warnings: Sequence[str]
    """About the rules that were added or edited."""
    resumed: int = 0
    """Sentences that an interrupted command had evaluated already."""
    resegmented: Mapping[str, int] = field(default_factory=dict)
    """After `analyse`: the words that the dictionary would segment differently, and how often."""
    fixed: int | None = None
    broken: int | None = None
    """Segments that came closer to their gold mark, and went further. None without gold marks."""
    upgrades: Sequence[str] = ()
    """Why steps ran again although nobody edited them."""
    structure: Mapping[str, Balance] = field(default_factory=dict)
    """For those of `groups`, `links` and `spans` that have gold."""


@dataclass(frozen=True)
class Assignment:
    """What a run is to do."""

    kind: str
    pipeline: Pipeline
    full: bool = False
    segments: SegmentSource | None = None
    revisit: FromClause | None = None
    """The sentences that `segments` may change, with their `id` and `document_id`."""
    labels: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """The documents that will have each dictionary's analyses."""
    record: Mapping[str, Any] = field(default_factory=dict)
    """Values for the run's row."""
    refuse_broken: bool = False
    software: dict[str, Any] = field(default_factory=dict)
    """What `run.software` is to say of the analyses."""


def annotate(
    corpus: Corpus,
    steps: Steps = None,
    *,
    settings: Settings | None = None,
    full: bool = False,
    refuse_broken: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> RunReport:
    """Give the corpus this whole pipeline, as a new run. No steps means the last ones, reread.

    With `refuse_broken`, a run that the gold shows to break anything is a `RegressionError`.
    """
    started = time.perf_counter()
    with collecting_seldom():
        pipeline = build_pipeline(corpus, steps, settings)
        assignment = Assignment("annotate", pipeline, full, refuse_broken=refuse_broken)
        with exclusive(corpus.database, corpus.name):
            # An import that was interrupted at its very end has left this undone.
            placing = place_corrections(corpus)
            report = execute_run(corpus, assignment, Workers(jobs, scheduler), progress, started)
            fill_phrases(corpus)
    return replace(report, warnings=[*placing, *report.warnings])


def build_pipeline(corpus: Corpus, steps: Steps, settings: Settings | None) -> Pipeline:
    if isinstance(steps, Pipeline):
        if steps.tagset != corpus.tagset or settings not in (None, steps.settings):
            raise InputError("the pipeline was loaded with another tagset or other settings")
        return steps
    if steps is None:
        steps, last_settings = last_step_paths(corpus)
        settings = settings or last_settings
    return load_pipeline(
        [steps] if isinstance(steps, str | PathLike) else steps, corpus.tagset, settings
    )


def execute_run(
    corpus: Corpus,
    assignment: Assignment,
    workers: Workers,
    progress: Progress | None,
    started: float,
) -> RunReport:
    """Do a run from beginning to end. The caller holds the corpus's lock."""
    with corpus.database.writing() as connection:
        judged = has_gold(connection, corpus)
        layers = (layer for step in assignment.pipeline.steps for layer in step.layers)
        structures = gold_structures(connection, corpus, layers)
        if assignment.refuse_broken and not (judged or structures):
            raise no_gold(corpus, "to break")
        unfinished, job, transition = _begin(connection, corpus, assignment, workers)
        job = replace(job, has_gold=judged)
        batches = batch_outcomes(connection, corpus)
    earlier = [outcome for outcome in batches.values() if outcome]
    run, edits, gold = job.base + 1, transition.edits, ChangeTally(BROKEN_KEPT)
    with _discarding_if_hopeless(corpus):
        outcomes = _do_batches(job, batches, workers, progress)
        for outcome in earlier + outcomes:
            gold.add_gold(outcome["gold"])
        if assignment.refuse_broken:
            check_unbroken(gold.broken.total(), gold.structure(structures))
    with _discarding_if_hopeless(corpus), corpus.database.writing() as connection:
        evaluated, resumed = (sum(e["evaluated"] for e in part) for part in (outcomes, earlier))
        changed = sum(each["changed"] for each in earlier + outcomes)
        claim_run(connection, corpus, unfinished)
        record = {
            "steps": save_steps(connection, corpus, job.pipeline),
            "settings": asdict(job.pipeline.settings),
            "software": software_after(connection, corpus, job.base, job.pipeline.rules)
            | assignment.software,
            "backlog": [],
            "last_rule_id": func.greatest(schema.run.c.last_rule_id, max(job.new_ids, default=0)),
            "edits": [asdict(edit) for edit in edits],
            "evaluated": evaluated + resumed,
            "changed": changed,
            "reattributed": sum(each.get("reattributed", 0) for each in earlier + outcomes),
            "gold_changes": gold.gold_summary(),
            **assignment.record,
        }
        written = publish_prepared(connection, corpus, run, transition.new, started, **record)
        for label, ids in assignment.labels.items():
            labelled = update(schema.document).where(among(schema.document.c.id, ids))
            connection.execute(labelled.values(analyser=label))
        sentences = run_row(connection, corpus, run).sentences
        found = [*_cycle_warnings(connection, corpus, run), *_rule_warnings(connection, job)]
        found += overruled_warnings(connection, corpus, run)
        found += run_cautions(connection, corpus, run, job.pipeline, transition)
        if assignment.refuse_broken:
            found += _unchecked(connection, corpus, run, structures + ["tags"] * judged)
    tidy(corpus, written, sentences)
    resegmented: Counter[str] = Counter()
    for outcome in earlier + outcomes:
        resegmented.update(outcome["resegmented"])
    return RunReport(
        run,
        sentences,
        evaluated,
        changed,
        round(time.perf_counter() - started, 3),
        edits,
        [*found, *warnings_about(corpus, job.pipeline, transition.revision)],
        resumed,
        dict(resegmented.most_common()),
        gold.fixed.total() if judged else None,
        gold.broken.total() if judged else None,
        list(transition.upgrades.values()),
        gold.structure(structures),
    )


@contextmanager
def _discarding_if_hopeless(corpus: Corpus) -> Iterator[None]:
    """A run that would only fail again is not kept for resuming."""
    try:
        yield
    except (InputError, LimitError, RegressionError):
        with corpus.database.writing() as connection:
            discard_run(connection, corpus)
        raise


def _do_batches(
    job: AnnotationJob,
    batches: Mapping[UUID, Outcome | None],
    workers: Workers,
    progress: Progress | None,
) -> list[Outcome]:
    """Return the outcomes of the batches that had none."""
    pending = [id for id, outcome in batches.items() if not outcome]
    outcomes: list[Outcome] = []
    with closing(workers.run(job, pending)) as results:
        for outcome in results:
            outcomes.append(outcome)
            if progress:
                progress(len(batches) - len(pending) + len(outcomes), len(batches))
    return outcomes


def warnings_about(corpus: Corpus, pipeline: Pipeline, revision: Revision) -> list[str]:
    """Return the warnings about added and edited rules. The user has seen the others."""
    fresh = [each.rule for n, each in enumerate(revision.new) if n not in revision.carried]
    files = {rule.step for rule in fresh}
    lines = {
        (rule.step, rule.line + n)
        for rule in fresh
        if rule.line
        for n in range(rule.text.count("\n") + 1)
    }
    # A step without rules, such as a config.ini, speaks of the pipeline as a whole.
    notices = [
        notice
        for step in pipeline.steps
        if not step.rules or any(rule.step in files for rule in step.rules)
        for notice in (step.notices_at(lines) if step.rules else step.notices)
    ]
    notices += type_cautions(corpus, pipeline, set(fresh))
    if not notices:
        return []
    from spejdb.engine.spejd.language.notices import unless_present

    with corpus.database.reading() as connection:
        classes = set(connection.scalars(select(schema.tag.c.pos).filter_by(corpus_id=corpus.id)))
    return [str(notice) for notice in unless_present(notices, classes)]


def _cycle_warnings(connection: Connection, corpus: Corpus, run: int) -> Iterator[str]:
    found = connection.execute(statement("passes/new_cycles"), {"corpus": corpus.id, "run": run})
    for title, file, line, cycles, sentence_id, text in found:
        cause = (
            f"{counted(cycles, 'link')} of the rule {title!r} would make a cycle, and so cannot be "
            f"made; the first is in sentence {sentence_id}: {shorten(text, 200)}"
        )
        yield str(Notice(cause, Place(file, line)))


def _unchecked(connection: Connection, corpus: Corpus, run: int, judged: list[str]) -> list[str]:
    """Name what the pipeline makes and the gold cannot guard."""
    rule = schema.run_rule.c
    made = {"tags": rule.deleted + rule.added} | {name: rule[name] for name in STRUCTURES}
    totals = select(*map(func.sum, made.values())).filter_by(corpus_id=corpus.id, run=run)
    counts = connection.execute(totals.where(rule.position > 0)).one()
    return [
        f"{corpus.name!r} has no gold for {name}, so any change to them was not checked"
        for name, count in zip(made, counts, strict=True)
        if count and name not in judged
    ]


def _rule_warnings(connection: Connection, job: AnnotationJob) -> Iterator[str]:
    """Report each warning rule that matches in more sentences than in the run before."""
    counters = schema.run_rule.c
    for rule in (rule for step in job.pipeline.steps for rule in step.warning_rules):
        matched = select(counters.run, counters.sentences).filter_by(
            corpus_id=job.corpus.id, rule_id=job.new_ids[job.pipeline.rules.index(rule)]
        )
        sentences = dict(connection.execute(matched.where(counters.run >= job.base)).all())
        if (now := sentences[job.base + 1]) > sentences.get(job.base, 0):
            yield f"{rule.title}, in {counted(now, 'sentence')}: {rule.text}"


def _count_edits(connection: Connection, corpus: Corpus, fields: Sequence[str]) -> int:
    """Work that was staged before a change to these fields cannot be carried on after it."""
    edit = schema.metadata_change.c
    counting = select(func.count()).where(edit.corpus_id == corpus.id, edit.field.in_(fields))
    return connection.execute(counting).scalar_one()


def _begin(
    connection: Connection, corpus: Corpus, assignment: Assignment, workers: Workers
) -> tuple[UnfinishedRun, AnnotationJob, Transition]:
    base, pipeline = resolve_run(connection, corpus), assignment.pipeline
    unused_ids = count(run_row(connection, corpus, base).last_rule_id + 1)
    transition = Transition.to(connection, corpus, base, pipeline, unused_ids)
    placed, ids = transition.new
    layout = [(each.step_number, each.rule.digest, each.trigger) for each in placed]
    about = [assignment.record.get(key) for key in ("note", "analyser", "analysis")]
    about.append(_count_edits(connection, corpus, pipeline.reads))
    purpose = digest_of(assignment.kind, assignment.full, ids, layout, about)
    run = begin_run(connection, corpus, assignment.kind, purpose)
    job = AnnotationJob(corpus, base, pipeline, transition.old, ids, assignment.segments)
    if not run.resumed:
        work = plan_work(connection, job, transition.revision, assignment.full, assignment.revisit)
        plan = batched(work, workers.expected).subquery()
        rows = select(literal(corpus.id), func.gen_random_uuid(), *plan.c)
        columns = ["corpus_id", "id", "sentence_ids", "whole"]
        connection.execute(insert(schema.batch).from_select(columns, rows))
    return run, job, transition
