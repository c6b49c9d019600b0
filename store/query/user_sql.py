"""Running a user's own SQL, read-only."""

import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import chain, islice
from typing import Any, NamedTuple, cast

import psycopg

from spejdb.engine.errors import InputError, Place
from spejdb.store.server.database import Database, driver

_READING = re.compile(
    r"(?:[\s(]|--[^\n\r]*+|/\*(?:(?!/\*|\*/).)*+\*/)*+(?:select|with|values|table|explain|show)\b",
    re.IGNORECASE | re.DOTALL,
)


class Rows(NamedTuple):
    columns: Sequence[str]
    rows: Iterator[Sequence[Any]]


@contextmanager
def read_sql(database: Database, statement: str) -> Iterator[Rows]:
    """Stream the result of one statement, in a read-only transaction that is never committed."""
    if "\0" in statement or not _READING.match(statement):
        raise InputError(
            "the store is read-only here: give one statement that begins with "
            "SELECT, WITH, VALUES, TABLE, EXPLAIN or SHOW"
        )
    encoded = statement.encode(errors="replace")
    with database.reading() as connection:
        # Once a transaction has read anything, it can no longer be made writable.
        connection.exec_driver_sql("SELECT 1")
        cursor = driver(connection).cursor()
        try:
            columns = _columns(driver(connection), encoded)
            # Streaming uses the extended protocol, in which the server refuses a second statement.
            with closing(cast(Generator[Any, None, None], cursor.stream(encoded))) as rows:
                first = list(islice(rows, 1))
                yield Rows(columns, chain(first, rows))
        except psycopg.Error as error:
            if not error.diag.message_primary:
                raise
            raise _mistake(error, statement) from None
        finally:
            # The statement may have taken locks or changed settings that outlive a transaction.
            connection.invalidate()


def _columns(connection: psycopg.Connection[Any], statement: bytes) -> list[str]:
    """Ask for the columns' names, which a stream of no rows would not give."""
    prepared = connection.pgconn.prepare(b"", statement)
    if prepared.status != psycopg.pq.ExecStatus.COMMAND_OK:
        raise psycopg.errors.error_from_result(prepared)
    described = connection.pgconn.describe_prepared(b"")
    return [(described.fname(n) or b"").decode() for n in range(described.nfields)]


def _mistake(error: psycopg.Error, statement: str) -> InputError:
    diagnosis = error.diag
    cause = "; ".join(filter(None, (diagnosis.message_primary, diagnosis.message_hint)))
    if "multiple commands" in cause:
        return InputError("give one statement at a time")
    position = diagnosis.statement_position
    return InputError(cause, Place.at("SQL", statement, int(position) - 1) if position else None)
