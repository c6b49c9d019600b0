"""The life of a run before it is visible: begun, worked on in batches, resumed or discarded.

The caller holds the corpus's lock. Workers write only what no reader sees, each batch in one
transaction that also marks it done, so a batch can be repeated and a run can be carried on.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple
from uuid import UUID

from sqlalchemy import Connection, Table, delete, func, insert, select, text, update

from spejdb.engine.model.rule import Rule
from spejdb.engine.model.sentence import Sentence
from spejdb.store.errors import NotFoundError, StoreError
from spejdb.store.server.database import driver
from spejdb.store.tables import binary, schema
from spejdb.store.tables.corpora import Corpus, partition, run_row
from spejdb.store.tables.entries import Entry, EntryWriter
from spejdb.store.tables.rows import WRITTEN_COLUMNS, Row
from spejdb.store.tables.statements import AnyRow, statement

Progress = Callable[[int, int], None]
"""Called with the work done so far and the total."""
Outcome = dict[str, Any]

_TAKEN_OVER = "another command has taken over this corpus"
_INHERITED = (
    "steps", "git_commit", "settings", "analyser", "analysis", "software", "backlog",
    "last_rule_id",
)  # fmt: skip
_STAGED_COLUMNS = (
    "corpus_id", "since", "paragraph", "cause", "id", "knock_on", *WRITTEN_COLUMNS, "document_id",
)  # fmt: skip


class UnfinishedRun(NamedTuple):
    number: int
    purpose: str
    resumed: bool
    """Whether an interrupted command had begun this same work."""


class Staged(NamedTuple):
    """A sentence as the unfinished run will have it."""

    document_id: int
    id: int
    paragraph: int
    sentence: Sentence
    cause: int | None = None
    knock_on: Sequence[int] = ()
    entries: Sequence[Entry] = ()
    """Of the row that it replaces, if they are at hand."""


def begin_run(connection: Connection, corpus: Corpus, kind: str, purpose: str) -> UnfinishedRun:
    # The lock goes by the name, so it must still be this corpus's.
    own = select(schema.corpus.c.run).filter_by(id=corpus.id, name=corpus.name)
    if (latest := connection.scalar(own.with_for_update(read=True, key_share=True))) is None:
        raise StoreError(f"the corpus {corpus.name!r} has been removed or renamed")
    key = {"corpus_id": corpus.id, "number": latest + 1}
    unfinished = connection.scalar(select(schema.run.c.purpose).filter_by(**key))
    if unfinished == purpose:
        return UnfinishedRun(latest + 1, purpose, resumed=True)
    if unfinished is not None:
        discard_run(connection, corpus)
    row: dict[str, Any] = {"steps": [], "settings": {}, "backlog": [], "note": ""}
    row |= {"edits": [], "causes": []}
    row |= dict.fromkeys(("last_rule_id", "sentences", "evaluated", "changed", "seconds"), 0)
    if latest:
        previous = run_row(connection, corpus, latest)
        row |= {name: getattr(previous, name) for name in _INHERITED}
    connection.execute(insert(schema.run), {**row, **key, "kind": kind, "purpose": purpose})
    return UnfinishedRun(latest + 1, purpose, resumed=False)


def claim_run(connection: Connection, corpus: Corpus, run: UnfinishedRun) -> None:
    """Make sure that a run is still ours: a restart of the server releases the corpus's lock."""
    ours = {"corpus_id": corpus.id, "number": run.number, "purpose": run.purpose, "finished": None}
    if not connection.scalar(select(schema.run.c.number).filter_by(**ours).with_for_update()):
        raise StoreError(_TAKEN_OVER)


def discard_run(connection: Connection, corpus: Corpus) -> None:
    """Forget an unfinished run, if there is one."""
    clear_staging(connection, corpus)
    unfinished = select(schema.run.c.number).filter_by(corpus_id=corpus.id, finished=None)
    if run := connection.scalar(unfinished):
        connection.execute(statement("passes/discard_run"), {"corpus": corpus.id, "run": run})


def clear_staging(connection: Connection, corpus: Corpus) -> None:
    # Batches first: this waits for any worker that is still writing, and stops those yet to start.
    connection.execute(delete(schema.batch).filter_by(corpus_id=corpus.id))
    staged = [partition(table, corpus.id) for table in schema.STAGED]
    if connection.scalar(select(func.to_regclass(staged[0]))) is None:
        raise NotFoundError(f"the corpus {corpus.name!r} has been removed")
    connection.execute(text(f"TRUNCATE {', '.join(staged)}"))


def batch_outcomes(connection: Connection, corpus: Corpus) -> dict[UUID, Outcome | None]:
    """Return the unfinished run's batches in the corpus's order, with None for those not done."""
    batch = schema.batch.c
    listing = select(batch.id, batch.outcome).filter_by(corpus_id=corpus.id)
    return dict(connection.execute(listing.order_by(batch.sentence_ids[1])).all())


def do_batch(corpus: Corpus, id: UUID, work: Callable[[Connection, AnyRow], Outcome]) -> Outcome:
    """Do a batch's work exactly once, however often it is asked for."""
    key = {"corpus_id": corpus.id, "id": id}
    with corpus.database.writing() as connection:
        batch = connection.execute(select(schema.batch).filter_by(**key).with_for_update()).first()
        if batch is None:
            raise StoreError(_TAKEN_OVER)
        outcome: Outcome | None = batch.outcome
        if outcome is None:
            outcome = work(connection, batch)
            connection.execute(update(schema.batch).filter_by(**key).values(outcome=outcome))
    return outcome


class Stager:
    """Encodes each sentence as it comes, while it is still in the processor's cache."""

    def __init__(self, entries: EntryWriter, run: int, rule_ids: Mapping[Rule, int]) -> None:
        self._entries = entries
        self._run = run
        self._rule_ids = rule_ids
        self._fields = binary.Fields()
        self._rows: list[Row] = []

    def add(self, staged: Staged) -> None:
        _, id, paragraph, sentence, cause, knock_on, before = staged
        fields = self._fields
        fields.begin(len(_STAGED_COLUMNS))
        for number in (self._entries.corpus.id, self._run, paragraph, cause):
            fields.integer(number)
        fields.bigint(id)
        fields.integers(list(knock_on) or None)
        entries = self._entries.entries_of(sentence, before)
        self._rows.append(Row(fields, sentence, entries, self._rule_ids))

    def flush(self, connection: Connection, document_ids: Iterable[int]) -> None:
        """Write the rows, given each one's document, which an import learns last."""
        if not self._rows:
            return
        self._entries.save()
        for row, document_id in zip(self._rows, document_ids, strict=True):
            row.write(self._fields)
            self._fields.integer(document_id)
        written, self._rows = self._fields.take(), []
        corpus_id = self._entries.corpus.id
        copy_rows(connection, schema.staged_sentence, corpus_id, _STAGED_COLUMNS, written)


def stage(
    connection: Connection,
    entries: EntryWriter,
    run: int,
    sentences: Iterable[Staged],
    rule_ids: Mapping[Rule, int],
) -> list[int]:
    """Return the sentences' ids."""
    stager, ids, document_ids = Stager(entries, run, rule_ids), [], []
    for each in sentences:
        stager.add(each)
        ids.append(each.id)
        document_ids.append(each.document_id)
    stager.flush(connection, document_ids)
    return ids


def copy_rows(
    connection: Connection, table: Table, corpus_id: int, columns: Sequence[str], rows: bytearray
) -> None:
    """Add rows that `binary.Fields` has written to a corpus's partition."""
    command = f"COPY {partition(table, corpus_id)} ({', '.join(columns)}) FROM STDIN"
    with driver(connection).cursor() as cursor, cursor.copy(f"{command} (FORMAT binary)") as copy:
        for piece in (binary.HEADER, rows, binary.TRAILER):
            copy.write(piece)
