"""Importing files into a corpus, as one run."""

import time
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any
from uuid import UUID

from sqlalchemy import Connection, bindparam, func, insert, select, update

from spejdb.engine.errors import InputError, LimitError, Place
from spejdb.engine.formats.decoding import printable_name, read_bytes
from spejdb.engine.formats.inputs import Input, find_inputs, fingerprint
from spejdb.engine.formats.reading import ReadOptions, detect_tagset
from spejdb.engine.rule import digest_of
from spejdb.engine.tagset import Tagset, load_tagset
from spejdb.store.passes.import_worker import ImportJob, ImportTask
from spejdb.store.passes.publishing import publish, tidy
from spejdb.store.passes.staging import (
    Outcome,
    Progress,
    UnfinishedRun,
    begin_run,
    claim_run,
    discard_run,
)
from spejdb.store.passes.workers import Workers
from spejdb.store.server.database import Database
from spejdb.store.tables import schema
from spejdb.store.tables.corpora import (
    Corpus,
    create_corpus,
    drop_corpus,
    exclusive,
    find_corpus,
    run_row,
)
from spejdb.store.tables.rule_ids import load_rule_list
from spejdb.store.tables.statements import AnyRow


@dataclass(frozen=True)
class ImportReport:
    """What an import did. The counts are of what it read, not of the whole corpus."""

    corpus: str
    tagset: str
    run: int | None = None
    """None if there was nothing new."""
    documents: int = 0
    sentences: int = 0
    segments: int = 0
    words: int = 0
    """Segments other than punctuation."""
    unknown: int = 0
    unchanged: int = 0
    """Inputs that the corpus had already."""
    replaced: Sequence[str] = ()
    omitted: Mapping[str, int] = field(default_factory=dict)
    failures: Sequence[str] = ()
    seconds: float = 0.0


def import_files(
    database: Database,
    name: str,
    paths: Iterable[str | PathLike[str]],
    *,
    tagset: Tagset | str | PathLike[str] | None = None,
    options: ReadOptions | None = None,
    metadata: Mapping[str, str] | None = None,
    keep_going: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> ImportReport:
    """Add files and folders to a corpus, creating it if need be.

    A document takes the place of one of the same name, and a file that has not changed is
    skipped. Bad input leaves the store as it was, unless `keep_going` lets the other files in.
    """
    started = time.perf_counter()
    options, metadata = options or ReadOptions(), dict(metadata or {})
    # A cluster's workers have working folders of their own.
    inputs = find_inputs(Path(path).absolute() if scheduler else path for path in paths)
    wanted = tagset if tagset is None or isinstance(tagset, Tagset) else load_tagset(tagset)
    with exclusive(database, name):
        corpus = _corpus_for(database, name, wanted, inputs, options)
        try:
            tasks, failures = _plan(corpus, inputs, _reading_digest(options, metadata), keep_going)
            unchanged = len(inputs) - len(tasks) - len(failures)
            report = ImportReport(name, corpus.tagset.name, unchanged=unchanged)
            if tasks:
                run = _begin(corpus, tasks)
                job = ImportJob(corpus, run.number, options, metadata, keep_going)
                outcomes = _read_all(job, tasks, Workers(jobs, scheduler), progress)
                failures += [each["failure"] for each in outcomes.values() if "failure" in each]
            if len(failures) == len(inputs):
                raise InputError("\n".join(failures))
            if len(failures) + unchanged < len(inputs):
                read = [(task, outcomes[task.batch]) for task in tasks]
                report = _finish(corpus, run, read, report, started)
            else:
                _abandon(corpus)
        except (InputError, LimitError):
            _abandon(corpus)
            raise
    return replace(report, failures=failures, seconds=round(time.perf_counter() - started, 3))


def _corpus_for(
    database: Database, name: str, wanted: Tagset | None, inputs: list[Input], options: ReadOptions
) -> Corpus:
    if corpus := find_corpus(database, name):
        if wanted is not None and wanted != corpus.tagset:
            raise InputError(
                f"the corpus {name!r} has another tagset, {corpus.tagset.name}", Place(wanted.name)
            )
        return corpus
    tagset = wanted or detect_tagset(inputs, options)
    if interrupted := find_corpus(database, name, unfinished=True):
        if interrupted.tagset == tagset:
            return interrupted
        drop_corpus(interrupted)
    return create_corpus(database, name, tagset)


def _reading_digest(options: ReadOptions, metadata: Mapping[str, str]) -> str:
    """Hash whatever, beside a file's content, can change what is read from it."""
    lists = [path and read_bytes(Path(path)) for path in (options.patterns, options.abbreviations)]
    how = (options.format, options.encoding, options.analyse, options.dictionary)
    return digest_of(how, lists, sorted(metadata.items()))


def _plan(
    corpus: Corpus, inputs: list[Input], reading: str, keep_going: bool
) -> tuple[list[ImportTask], list[str]]:
    """Return a task for each input that is new or has changed, and the inputs that failed."""
    with corpus.database.reading() as connection:
        documents = _current_documents(connection, corpus)
    known = {(key, each.fingerprint) for each in documents for key in (each.name, each.path)}
    tasks, failures = [], []
    for input in inputs:
        try:
            content = digest_of(fingerprint(input), reading)
        except InputError as error:
            if not keep_going:
                raise
            failures.append(str(error))
            continue
        path = printable_name(input.path.resolve())
        if known.isdisjoint({(input.name, content), (path, content)}):
            tasks.append(ImportTask(UUID(digest_of(path, content)), input, path, content))
    return tasks, failures


def _begin(corpus: Corpus, tasks: Sequence[ImportTask]) -> UnfinishedRun:
    purpose = digest_of("import", [(task.batch.hex, task.input.name) for task in tasks])
    with corpus.database.writing() as connection:
        run = begin_run(connection, corpus, "import", purpose)
        if not run.resumed:
            batch = insert(schema.batch).values(corpus_id=corpus.id, sentence_ids=[], whole=True)
            connection.execute(batch, [{"id": task.batch} for task in tasks])
    return run


def _read_all(
    job: ImportJob, tasks: Sequence[ImportTask], workers: Workers, progress: Progress | None
) -> dict[UUID, Outcome]:
    outcomes = {}
    with closing(workers.run(job, tasks)) as results:
        for batch, outcome in results:
            outcomes[batch] = outcome
            if progress:
                progress(len(outcomes), len(tasks))
    return outcomes


def _finish(
    corpus: Corpus,
    unfinished: UnfinishedRun,
    outcomes: Sequence[tuple[ImportTask, Outcome]],
    report: ImportReport,
    started: float,
) -> ImportReport:
    counts: Counter[str] = Counter()
    omitted: Counter[str] = Counter()
    run, documents = unfinished.number, []
    for task, outcome in outcomes:
        counts.update(outcome.get("counts", {}))
        omitted.update(outcome.get("omitted", {}))
        documents += [{**each, "path": task.path} for each in outcome.get("documents", ())]
    with corpus.database.writing() as connection:
        claim_run(connection, corpus, unfinished)
        replaced = _place_documents(connection, corpus, run, documents)
        inherited = run_row(connection, corpus, run)
        analysers = [each["analyser"] for each in documents if each["analyser"]]
        publish(
            connection,
            corpus,
            run,
            load_rule_list(connection, corpus, run - 1),
            started,
            note=f"{len(documents):,} added"
            + (f", {len(replaced):,} replaced" if replaced else ""),
            backlog=inherited.backlog + [each["id"] for each in documents],
            analyser=analysers[-1] if analysers else inherited.analyser,
        )
        total = run_row(connection, corpus, run).sentences
    tidy(corpus, counts["sentences"], total)
    sizes: dict[str, Any] = {"documents": len(documents), **counts}
    return replace(report, run=run, replaced=replaced, omitted=dict(omitted), **sizes)


def _place_documents(
    connection: Connection, corpus: Corpus, run: int, documents: Sequence[Mapping[str, Any]]
) -> list[str]:
    """Number the new documents, retire those they supersede, and return the latter's names."""
    paths: dict[str, str] = {}
    for each in documents:
        if each["name"] in paths:
            cause = f"a document named {each['name']!r} is also in {paths[each['name']]}"
            raise InputError(cause, Place(each["path"]))
        paths[each["name"]] = each["path"]
    reread = set(paths.values())
    superseded = [
        each
        for each in _current_documents(connection, corpus)
        if each.name in paths or each.path in reread
    ]
    numbers = {each.name: each.number for each in superseded}
    document = schema.document.c
    last = connection.scalar(select(func.max(document.number)).filter_by(corpus_id=corpus.id)) or 0
    fresh = [name for name in paths if name not in numbers]
    numbers |= {name: number for number, name in enumerate(fresh, last + 1)}
    by_id = update(schema.document).where(document.id == bindparam("document"))
    for changes in (
        [{"document": each.id, "until": run} for each in superseded],
        [{"document": each["id"], "number": numbers[each["name"]]} for each in documents],
    ):
        if changes:
            connection.execute(by_id, changes)
    return [each.name for each in superseded]


def _current_documents(connection: Connection, corpus: Corpus) -> Sequence[AnyRow]:
    document = schema.document.c
    listing = select(
        document.id, document.number, document.name, document.path, document.fingerprint
    )
    return connection.execute(
        listing.where(
            document.corpus_id == corpus.id, document.number.is_not(None), document.until.is_(None)
        )
    ).all()


def _abandon(corpus: Corpus) -> None:
    if find_corpus(corpus.database, corpus.name) is None:
        drop_corpus(corpus)
        return
    with corpus.database.writing() as connection:
        unfinished = select(schema.run.c.kind).filter_by(corpus_id=corpus.id, finished=None)
        if connection.scalar(unfinished) == "import":
            discard_run(connection, corpus)
