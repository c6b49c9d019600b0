"""A connection that trusts none of the server's defaults, and says what it is waiting for."""

import logging
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from typing import Any, Self, cast

import psycopg
from psycopg.abc import RV, PQGen

from spejdb.store.errors import StoreError

PATIENCE_SECONDS = 120
"""How long a statement waits for a lock, or for a server that has stopped answering."""

_SILENCE_SECONDS = 2.0
_GIVE_WAY_SECONDS = 0.2
_SETTINGS = {
    "jit": "off",
    "work_mem": "64MB",
    # How values and statements are read and written.
    "standard_conforming_strings": "on",
    "array_nulls": "on",
    "transform_null_equals": "off",
    "quote_all_identifiers": "off",
    "DateStyle": "ISO",
    "IntervalStyle": "postgres",
    "extra_float_digits": "1",
    # Above 0, an index returns a random part of what matches.
    "gin_fuzzy_search_limit": "0",
    # A plan that is not pruned locks every corpus's partitions.
    "enable_partition_pruning": "on",
    "plan_cache_mode": "auto",
    # Parallel writers must see one another's entries.
    "default_transaction_isolation": "read committed",
    # A writer's lock is held by an idle session, and a worker computes inside a transaction.
    "statement_timeout": "0",
    "transaction_timeout": "0",
    "idle_session_timeout": "0",
    "idle_in_transaction_session_timeout": "0",
    # The locks of a client whose machine has vanished are let go in a minute.
    "tcp_keepalives_idle": "30",
    "tcp_keepalives_interval": "10",
    "tcp_keepalives_count": "3",
}
_CONFIGURE = """
    SELECT set_config(name, value, false)
    FROM unnest(CAST(%s AS text[]), CAST(%s AS text[])) setting (name, value)
    WHERE current_setting(name, true) IS NOT NULL
    UNION ALL
    SELECT set_config('search_path', concat_ws(', ', nullif(path, ''), 'public'), false)
    FROM current_setting('search_path') path WHERE 'public' <> ALL (current_schemas(false))
"""
_BLOCKERS = """
    SELECT string_agg(pid || coalesce(' (' || nullif(application_name, '') || ')', ''), ', ')
    FROM pg_stat_activity WHERE pid = ANY (pg_blocking_pids(%s))
"""
_BLOCKING = "SELECT count(*) FROM pg_locks WHERE NOT granted AND %s = ANY (pg_blocking_pids(pid))"

_logger = logging.getLogger(__name__)


class Session(psycopg.Connection[Any]):
    """While the server is silent, a second connection asks it why."""

    _parameters: Mapping[str, Any] | None = None
    _pid = 0
    _giving_way = False

    @classmethod
    def open(cls, parameters: Mapping[str, Any]) -> Self:
        session = cls.connect(**parameters, autocommit=True)
        try:
            session._set_up(parameters)
        except BaseException:
            session.close()
            raise
        return session

    def wait(self, gen: PQGen[RV], *arguments: Any, **options: Any) -> RV:
        # Most rows of a stream have arrived already, and need no watching.
        try:
            first = next(gen)
        except StopIteration as finished:
            return cast(RV, finished.value)
        watched = cast(PQGen[RV], _Watched(gen, first, self._watcher))
        return super().wait(watched, *arguments, **options)

    @contextmanager
    def giving_way(self) -> Iterator[None]:
        """Cancel the running statement as soon as another session waits for it."""
        self._giving_way = True
        try:
            yield
        finally:
            self._giving_way = False

    def _set_up(self, parameters: Mapping[str, Any]) -> None:
        self._pid = _backend(self)
        # A pooler makes up the id that a client is greeted with.
        if self._pid != self.info.backend_pid:
            self._refuse_shared_backends(parameters)
        settings = {**_SETTINGS, "lock_timeout": f"{PATIENCE_SECONDS}s"}
        self.execute(_CONFIGURE, [list(settings), list(settings.values())])
        # A killed command's statement ends, and with it its locks. A server on Windows cannot.
        with suppress(psycopg.errors.InvalidParameterValue):
            self.execute("SET client_connection_check_interval = '1s'")
        self.autocommit = False
        self._parameters = parameters

    def _refuse_shared_backends(self, parameters: Mapping[str, Any]) -> None:
        with closing(psycopg.connect(**parameters, autocommit=True)) as other:
            theirs, ours = {_backend(other), _backend(other)}, {self._pid, _backend(self)}
        if len(theirs) > 1 or len(ours) > 1 or theirs == ours:
            raise StoreError(
                "the database's URL leads to a pooler, such as PgBouncer, in transaction or "
                "statement mode, where a corpus's lock would not hold. Connect to PostgreSQL "
                "itself, or set pool_mode = session"
            )

    def _watcher(self) -> Iterator[None]:
        """Advanced several times a second, for as long as one statement goes unanswered."""
        asked = answered = time.monotonic()
        said = None
        while True:
            yield
            interval = _GIVE_WAY_SECONDS if self._giving_way else _SILENCE_SECONDS
            if time.monotonic() - asked < interval:
                continue
            try:
                notice, answered = self._look_into_wait(), time.monotonic()
            except psycopg.errors.ConnectionTimeout:
                if time.monotonic() - answered > PATIENCE_SECONDS:
                    self.pgconn.finish()
                    raise
                notice = "Waiting for the database's server, which does not answer."
            except psycopg.OperationalError:
                notice = None
            if notice and notice != said:
                _logger.warning(said := notice)
            asked = time.monotonic()

    def _look_into_wait(self) -> str | None:
        if self._parameters is None:
            return None
        with closing(psycopg.connect(**self._parameters, autocommit=True)) as other:
            question = _BLOCKING if self._giving_way else _BLOCKERS
            [(found,)] = other.execute(question, [self._pid])
        if found and self._giving_way:
            self.cancel_safe()
        elif found:
            return f"Waiting for a lock that is held by the database's process {found}."
        return None


class _Watched:
    """One of psycopg's generators. A generator around it would be ended by Ctrl-C, too early."""

    def __init__(self, gen: PQGen[Any], first: Any, watch: Callable[[], Iterator[None]]) -> None:
        self._gen = gen
        self._state = first
        self._watcher = watch()

    def __next__(self) -> Any:
        return self._state

    def send(self, ready: Any) -> Any:
        if not ready:
            next(self._watcher, None)
        self._state = self._gen.send(ready)
        return self._state


def _backend(connection: psycopg.Connection[Any]) -> int:
    [(pid,)] = connection.execute("SELECT pg_backend_pid()")
    return int(pid)
