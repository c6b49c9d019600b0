"""The longer SQL statements, which live in each folder's sql/."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from psycopg.adapt import Dumper
from psycopg.pq import Format
from sqlalchemy import Connection, Row, Select, TextClause, text

from spejdb.store.server.database import driver

AnyRow = Row[*tuple[Any, ...]]
AnySelect = Select[*tuple[Any, ...]]


@cache
def statement(name: str) -> TextClause:
    """Return FOLDER/sql/NAME.sql for "FOLDER/NAME". Its parameters are written `:name`."""
    folder, _, stem = name.rpartition("/")
    file = files("spejdb.store") / folder / "sql" / f"{stem}.sql"
    return text(file.read_text(encoding="utf-8"))


class Encoded(bytes):
    """A parameter in binary, of whatever type its statement casts it to."""


class _AsItIs(Dumper):
    format = Format.BINARY

    def dump(self, value: Encoded) -> bytes:
        return value


def binary_rows(
    connection: Connection, name: str, parameters: Mapping[str, object]
) -> list[tuple[Any, ...]]:
    """Run a statement of many rows past SQLAlchemy. Its parameters are written `%(name)s`."""
    # A transaction that the driver began alone would not be SQLAlchemy's to end.
    if not connection.in_transaction():
        connection.begin()
    with driver(connection).cursor(binary=True) as cursor:
        cursor.adapters.register_dumper(Encoded, _AsItIs)
        return cursor.execute(statement(name).text.encode(), parameters).fetchall()
