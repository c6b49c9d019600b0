"""Corpora: finding one, creating its partitions, and locking it for a change."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from sqlalchemy import Connection, Table, delete, exc, func, insert, select, text

from spejdb.engine.errors import InputError, suggestion
from spejdb.engine.tagset import Tagset
from spejdb.store.errors import BusyError, NotFoundError
from spejdb.store.server.database import Database
from spejdb.store.server.versions import SCHEMA
from spejdb.store.tables import schema
from spejdb.store.tables.statements import AnyRow

MAX_NAME_LENGTH = 200

_CORPUS_LOCKS = 0x53504542
# Long enough for the server to notice that a killed command is gone.
_LOCK_PATIENCE = "3s"


@dataclass(frozen=True)
class Corpus:
    """A handle on one corpus of a store."""

    database: Database = field(repr=False, compare=False)
    id: int = field(repr=False)
    name: str
    tagset: Tagset = field(repr=False)


@dataclass(frozen=True)
class CorpusSummary:
    name: str
    tagset: str
    run: int
    documents: int
    sentences: int
    segments: int


def list_corpora(database: Database) -> list[CorpusSummary]:
    listing = text(
        "SELECT name, tagset, run, documents, sentences, segments FROM public.corpora ORDER BY name"
    )
    with database.reading() as connection:
        return [CorpusSummary(*row) for row in connection.execute(listing)]


def get_corpus(database: Database, name: str) -> Corpus:
    corpus = find_corpus(database, name)
    if corpus is None:
        names = [each.name for each in list_corpora(database)]
        hint = suggestion(name, names) or "; `spejdb corpora` lists those there are"
        raise NotFoundError(f"there is no corpus {name!r}{hint}")
    return corpus


def find_corpus(database: Database, name: str, *, unfinished: bool = False) -> Corpus | None:
    """Look a corpus up. One whose first import has not finished counts only if asked for."""
    _check_name(name)
    with database.reading() as connection:
        row = connection.execute(select(schema.corpus).filter_by(name=name)).one_or_none()
    if row is None or not (row.run or unfinished):
        return None
    return Corpus(database, row.id, name, Tagset(row.tagset_name, row.tagset))


def create_corpus(database: Database, name: str, tagset: Tagset) -> Corpus:
    row = {"name": name, "tagset_name": tagset.name, "tagset": tagset.text, "run": 0}
    with database.writing() as connection:
        created = connection.execute(insert(schema.corpus).returning(schema.corpus.c.id), row)
        corpus = Corpus(database, created.scalar_one(), name, tagset)
        create_partitions(connection, corpus.id)
    return corpus


def create_partitions(connection: Connection, corpus_id: int) -> None:
    """Ask the server which tables are partitioned, as a restored schema may be an older one."""
    parents = text(
        "SELECT relname FROM pg_class WHERE relkind = 'p' AND NOT relispartition "
        "AND relnamespace = CAST(:schema AS regnamespace) ORDER BY relname"
    )
    for name in connection.scalars(parents, {"schema": SCHEMA}).all():
        parent = f"{SCHEMA}.{name}"
        child = f"{parent}_{corpus_id:d}"
        transient = " WITH (autovacuum_enabled = off)" * (name == schema.staged_sentence.name)
        # Attaching, unlike CREATE ... PARTITION OF, does not wait for other corpora's readers.
        connection.exec_driver_sql(
            f"CREATE TABLE {child} (LIKE {parent} INCLUDING DEFAULTS){transient};"
            f"ALTER TABLE {parent} ATTACH PARTITION {child} FOR VALUES IN ({corpus_id:d})"
        )


def drop_corpus(corpus: Corpus) -> None:
    names = ", ".join(partition(table, corpus.id) for table in schema.PARTITIONED)
    with corpus.database.writing() as connection:
        connection.execute(delete(schema.corpus).filter_by(id=corpus.id))
        connection.execute(text(f"DROP TABLE {names}"))


def partition(table: Table, corpus_id: int) -> str:
    return f"{table.fullname}_{corpus_id:d}"


def resolve_run(connection: Connection, corpus: Corpus, run: int | None = None) -> int:
    """Return the number of the latest run, or check that an earlier one is still there."""
    finished = select(func.min(schema.run.c.number), func.max(schema.run.c.number)).where(
        schema.run.c.corpus_id == corpus.id, schema.run.c.finished.is_not(None)
    )
    first, last = connection.execute(finished).one()
    if last is None:
        raise NotFoundError(f"there is no corpus {corpus.name!r} any more")
    if run is not None and not first <= run <= last:
        kept = f"runs {first} to {last}" if first < last else f"only run {last}"
        raise NotFoundError(f"there is no run {run}: {corpus.name!r} has {kept}")
    return int(last) if run is None else run


@contextmanager
def exclusive(database: Database, name: str) -> Iterator[None]:
    """Keep other writers off the corpus of this name. The lock dies with its holder."""
    _check_name(name)
    lock = select(func.pg_advisory_lock(_CORPUS_LOCKS, func.hashtext(name)))
    with database.autocommitting() as connection:
        try:
            connection.execute(text(f"SET lock_timeout = '{_LOCK_PATIENCE}'"))
            try:
                connection.execute(lock)
            except exc.OperationalError as error:
                if error.connection_invalidated:
                    raise
                raise BusyError(
                    f"another command is changing {name!r}; try again when it has finished"
                ) from None
            yield
        finally:
            connection.invalidate()


def _check_name(name: str) -> None:
    if not (name.strip() and name.isprintable() and len(name) <= MAX_NAME_LENGTH):
        raise InputError(f"a corpus's name is 1 to {MAX_NAME_LENGTH} printable characters")


def run_row(connection: Connection, corpus: Corpus, number: int) -> AnyRow:
    columns = [column for column in schema.run.c if column.name not in ("edits", "causes")]
    return connection.execute(select(*columns).filter_by(corpus_id=corpus.id, number=number)).one()


def vacuum(corpus: Corpus, command: str) -> None:
    tables = ", ".join(partition(table, corpus.id) for table in schema.PARTITIONED)
    with corpus.database.autocommitting() as connection:
        connection.execute(text(f"{command} {tables}"))
