"""The schema's version: checking it, and moving a store to this release's."""

from importlib.resources import files

from sqlalchemy import Connection, exc, text

from spejdb.store.errors import StoreError

SCHEMA = "spejdb_core"
REVISION = "0001"
"""The last migration. Revisions are numbered, so a later release's can be told from an earlier."""

_OLDEST_SERVER = (15,)
_MIGRATION_LOCK = 0x5350454A


def stored_revision(connection: Connection) -> str | None:
    """Return the store's revision, or None for a database that has no schema yet."""
    table = f"{SCHEMA}.alembic_version"
    # Unlike to_regclass, this sees a table that was committed while we waited for the lock.
    exists = text("SELECT 1 FROM pg_tables WHERE schemaname || '.' || tablename = :table")
    if not connection.scalar(exists, {"table": table}):
        return None
    revision: str | None = connection.scalar(text(f"SELECT version_num FROM {table}"))
    return revision


def require_current_schema(connection: Connection) -> None:
    revision = stored_revision(connection)
    if revision is None:
        migrate(connection)
    elif revision != REVISION:
        refuse_newer(revision)
        raise StoreError(
            f"the store has schema {revision} and this release needs {REVISION}: "
            "make a backup, then run `spejdb db upgrade`"
        )


def refuse_newer(revision: str) -> None:
    if revision > REVISION:
        raise StoreError(
            f"the store has schema {revision}, from a newer release of spejdb; "
            f"this one knows schemas up to {REVISION}. Install the newer release"
        )


def migrate(connection: Connection, target: str = REVISION) -> None:
    """Bring the schema up to a revision, within the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    _check_server(connection)
    connection.execute(text(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})"))
    refuse_newer(stored_revision(connection) or "")
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(files("spejdb.migrations")).replace("%", "%%"))
    try:
        connection.execute(text(f"CREATE SCHEMA IF NOT EXISTS {SCHEMA}"))
        command.upgrade(config, target)
    except exc.ProgrammingError as error:
        raise StoreError(f"cannot set up the schema: {str(error.orig).splitlines()[0]}") from None


def _check_server(connection: Connection) -> None:
    if (connection.dialect.server_version_info or ()) < _OLDEST_SERVER:
        raise StoreError(f"spejdb needs PostgreSQL {_OLDEST_SERVER[0]} or later")
    encoding = connection.scalar(text("SHOW server_encoding"))
    if encoding != "UTF8":
        raise StoreError(
            f"the database's encoding is {encoding}; create one with "
            "`createdb --encoding=UTF8 --template=template0`"
        )
