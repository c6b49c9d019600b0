"""Backups: a zip file with a manifest and each table in COPY's text format.

Unlike pg_dump's, the file does not depend on the server's version, on roles, or on any program
being installed. It names its schema's revision, so a later release restores and then migrates it.
"""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import psycopg
from psycopg import sql
from sqlalchemy import Connection, select, text

from spejdb.engine.errors import InputError, Place
from spejdb.engine.formats.atomic_files import whole_or_absent
from spejdb.engine.tagset import Tagset
from spejdb.store.errors import StoreError
from spejdb.store.passes.publishing import vacuum_and_analyse
from spejdb.store.passes.staging import discard_run
from spejdb.store.server.database import Database, Location, driver, reach
from spejdb.store.server.versions import SCHEMA, migrate, refuse_newer, stored_revision
from spejdb.store.tables import schema
from spejdb.store.tables.corpora import Corpus, create_partitions
from spejdb.store.tables.statements import statement

_FORMAT = 1
_MANIFEST = "manifest.json"
_CORPUS = "corpus"
# An unfinished run's work is left out: emptying the staging table is not hidden by a snapshot.
_LEFT_OUT = ("alembic_version", "batch", "staged_sentence")
_BLOCK = 1 << 20
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, TypeError, NotImplementedError,
    psycopg.DataError, psycopg.IntegrityError, psycopg.ProgrammingError,
)  # fmt: skip


def backup(location: Location, path: str | PathLike[str]) -> None:
    """Write one consistent state of the whole store, of whatever revision, while it is in use."""
    with reach(location) as database, database.reading() as connection:
        revision = stored_revision(connection)
        if revision is None:
            raise StoreError("there is no store in this database to back up")
        refuse_newer(revision)
        tables = _tables(connection)
        connection.execute(text("SET LOCAL DateStyle = ISO"))
        sequences = _sequences(connection)
        manifest = {
            "format": _FORMAT,
            "revision": revision,
            "tables": tables,
            "sequences": sequences,
        }
        with (
            whole_or_absent(Path(path)) as draft,
            zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        ):
            for table, columns in tables.items():
                _save(connection, archive, table, columns)
            archive.writestr(_MANIFEST, json.dumps(manifest))


def restore(location: Location, path: str | PathLike[str]) -> None:
    """Fill an empty store from a backup, wholly or not at all."""
    place = Place(str(path))
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = json.loads(archive.read(_MANIFEST))
            if manifest["format"] > _FORMAT:
                raise InputError("the backup is from a newer release of spejdb", place)
            refuse_newer(manifest["revision"])
            with reach(location) as database:
                _load(database, archive, manifest)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", place) from None
    except _DAMAGE as error:
        raise InputError(f"not a backup, or a damaged one ({error})", place) from None


def _tables(connection: Connection) -> dict[str, list[str]]:
    rows = connection.execute(statement("upkeep/list_tables"))
    return {table: columns for table, columns in rows if table not in _LEFT_OUT}


def _sequences(connection: Connection) -> dict[str, int]:
    """Read each sequence itself: the catalogue hides the values from a role that may not."""
    listing = text("SELECT sequencename FROM pg_sequences WHERE schemaname = :schema")
    return {
        name: connection.scalar(text(f"SELECT last_value FROM {SCHEMA}.{name}"))
        for name in connection.scalars(listing, {"schema": SCHEMA}).all()
    }


def _save(connection: Connection, archive: zipfile.ZipFile, table: str, columns: list[str]) -> None:
    command = sql.SQL("COPY (SELECT {1} FROM {0}) TO STDOUT").format(*_identifiers(table, columns))
    with (
        archive.open(f"{table}.copy", "w", force_zip64=True) as member,
        io.BufferedWriter(member, _BLOCK) as buffered,
        driver(connection).cursor().copy(command) as copy,
    ):
        for block in copy:
            buffered.write(block)


def _load(database: Database, archive: zipfile.ZipFile, manifest: Mapping[str, Any]) -> None:
    with database.writing() as connection:
        _make_room(connection, manifest["revision"])
        migrate(connection, manifest["revision"])
        if _tables(connection) != manifest["tables"]:
            raise ValueError("its tables are not those of its revision")
        connection.execute(text("SET LOCAL gin_pending_list_limit = '64MB'"))
        for table in sorted(manifest["tables"], key=lambda name: name != _CORPUS):
            _fill(connection, archive, table, manifest["tables"][table])
            if table == _CORPUS:
                for corpus_id in connection.scalars(select(schema.corpus.c.id)).all():
                    create_partitions(connection, corpus_id)
        for name, value in manifest["sequences"].items():
            sequence = {"name": f"{SCHEMA}.{name}", "value": value}
            connection.execute(text("SELECT setval(CAST(:name AS regclass), :value)"), sequence)
        migrate(connection)
        corpora = [
            Corpus(database, row.id, row.name, Tagset(row.tagset_name, row.tagset))
            for row in connection.execute(select(schema.corpus))
        ]
        for corpus in corpora:
            discard_run(connection, corpus)
    for corpus in corpora:
        vacuum_and_analyse(corpus)


def _make_room(connection: Connection, revision: str) -> None:
    found = stored_revision(connection)
    if found is None:
        return
    refuse_newer(found)
    connection.execute(text(f"LOCK TABLE {schema.corpus.fullname} IN EXCLUSIVE MODE"))
    if connection.scalar(select(schema.corpus.c.id).limit(1)) is not None:
        raise StoreError("this store has corpora; restore into a new folder or an empty database")
    if found > revision:
        connection.execute(text(f"DROP SCHEMA {SCHEMA} CASCADE"))


def _fill(connection: Connection, archive: zipfile.ZipFile, table: str, columns: list[str]) -> None:
    command = sql.SQL("COPY {0} ({1}) FROM STDIN").format(*_identifiers(table, columns))
    with archive.open(f"{table}.copy") as member, driver(connection).cursor().copy(command) as copy:
        while block := member.read(_BLOCK):
            copy.write(block)


def _identifiers(table: str, columns: list[str]) -> tuple[sql.Composable, sql.Composable]:
    return sql.Identifier(SCHEMA, table), sql.SQL(", ").join(map(sql.Identifier, columns))
