"""A session depends on none of the server's defaults, and on nothing between it and the server."""

import json
import os
import re
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path
from uuid import uuid4

import pytest
from sqlalchemy import make_url, text

from spejdb import store
from spejdb.engine.errors import InputError
from spejdb.store.query import query
from spejdb.store.server.account import ServerAccount
from spejdb.store.server.database import reach
from tests.samples import GRAMMAR, PAGE, TEXT, write
from tests.snapshots import rows
from tests.waiting import wait_for

MODES = ("session", "transaction", "statement")
HOSTILE = {
    "default_transaction_isolation": "repeatable read",
    "DateStyle": "SQL, DMY",
    "IntervalStyle": "iso_8601",
    "statement_timeout": "1h",
    "idle_session_timeout": "1h",
    "idle_in_transaction_session_timeout": "1h",
    "standard_conforming_strings": "off",
    "array_nulls": "off",
    "gin_fuzzy_search_limit": "1",
    "search_path": "nowhere",
}


def administer(url, statement):
    with reach(url) as database, database.autocommitting() as connection:
        connection.execute(text(statement.format(make_url(url).database)))


def test_the_servers_defaults_change_nothing(new_database_url, tmp_path, monkeypatch, cli):
    url = new_database_url()
    monkeypatch.setenv("PGDATESTYLE", "German")
    administer(url, ";".join(f"ALTER DATABASE {{0}} SET {n} = '{v}'" for n, v in HOSTILE.items()))
    paths = [write(tmp_path, f"{n}.txt", PAGE + TEXT * 20) for n in range(2)]
    with store.connect(url) as database:
        store.import_files(database, "texts", paths, jobs=2)
        corpus = store.get_corpus(database, "texts")
        assert query(corpus, "[orth=blorpek]").count() == 40
        assert rows(corpus, "SELECT started FROM runs")[0][0].year > 2000
        timeouts = (
            "SELECT setting FROM pg_settings WHERE name ~ '^(statement|idle.*session)_timeout'"
        )
        assert set(rows(corpus, timeouts)) == {("0",)}
    assert "1:00:00" in cli("sql", "SELECT interval '1h' FROM corpora", "--db", url).stdout


def test_jobs_are_limited_to_the_connections_there_are(new_database_url, tmp_path, caplog):
    administer(url := new_database_url(), "ALTER DATABASE {} CONNECTION LIMIT 17")
    paths = [write(tmp_path, f"{n}.txt", f"Kot numer {n}.") for n in range(40)]
    with store.connect(url) as database:
        assert store.import_files(database, "texts", paths, jobs=40).documents == 40
    assert re.search(r"connections for 2 of \d+ jobs", caplog.text)


def test_a_writer_that_has_lost_its_lock_stops(make_corpus, tmp_path):
    def end_the_locks_session(done, total):
        holder = (
            "SELECT pg_terminate_backend(pid, 60000) FROM pg_locks WHERE locktype = 'advisory' "
            "AND objsubid = 2 AND objid = CAST(hashtext(:corpus) AS oid)"
        )
        assert rows(corpus, holder) == [(True,)]

    corpus, steps = make_corpus(TEXT), [write(tmp_path, "g.sr", GRAMMAR)]
    with pytest.raises(store.StoreError, match=r"lock on .* was lost"):
        store.annotate(corpus, steps, jobs=1, progress=end_the_locks_session)
    assert len(store.list_runs(corpus)) == 1
    assert store.annotate(corpus, steps, jobs=1).resumed > 0


def test_a_database_that_has_one_of_our_names_is_left_alone(new_database_url):
    administer(url := new_database_url(), "CREATE TABLE documents (title text)")
    with pytest.raises(store.StoreError, match=r'"documents" already exists.*`createdb'):
        store.connect(url)
    assert store.status(url).schema is None


@pytest.fixture
def pooler(database_url):
    """A function that gives the URL of PgBouncer in a mode, before the tests' own store."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
    if not program:
        pytest.skip("PgBouncer is not installed")
    url = make_url(database_url)
    target = {"host": url.host, "port": url.port, **url.query}
    target |= {"user": url.username, "password": url.password, "dbname": url.database}
    address = " ".join(f"{name}={value}" for name, value in target.items() if value)
    with tempfile.TemporaryDirectory() as folder:
        configuration = write(
            Path(folder),
            "pgbouncer.ini",
            "[databases]\n"
            + "".join(f"{mode} = {address} pool_mode={mode}\n" for mode in MODES)
            + f"[pgbouncer]\nunix_socket_dir = {folder}\nlisten_port = 6432\nauth_type = any\n",
        )
        account = ServerAccount.choose()
        account.own(Path(folder))
        process = account.start([program, str(configuration)], stderr=subprocess.DEVNULL)
        try:
            wait_for(Path(folder, ".s.PGSQL.6432").exists)
            yield lambda mode: f"postgresql://{url.username}@/{mode}?host={folder}&port=6432"
        finally:
            process.kill()
            process.wait()


def test_pgbouncer_works_in_session_mode_and_is_refused_in_the_others(
    pooler, corpus_name, tmp_path
):
    for mode in MODES[1:]:
        with pytest.raises(store.StoreError, match="PgBouncer"):
            store.connect(pooler(mode))
    with store.connect(pooler("session")) as database:
        for name in ("a.txt", "b.txt"):
            store.import_files(database, corpus_name, [write(tmp_path, name, TEXT)])
        assert query(store.get_corpus(database, corpus_name), "kot").count() == 2


def test_sql_prints_what_python_has_no_value_for(cli):
    values = ["'infinity'::date", "'0044-03-15 BC'::date", "ARRAY['-infinity'::timestamptz]"]
    values += ["'24:00'::time", "'2024-02-29'::date", "ARRAY['NaN'::real]", "1e5000"]
    [row] = json.loads(cli("sql", f"SELECT {', '.join(values)}", "--json").stdout)
    assert list(row.values()) == [
        *("infinity", "0044-03-15 BC", ["-infinity"], "24:00:00", "2024-02-29", ["nan"]),
        "1" + "0" * 5000,
    ]
    assert "infinity" in cli("sql", "SELECT daterange('2024-01-01', 'infinity')").stdout


@pytest.mark.parametrize(
    "call",
    [
        "pg_terminate_backend({})",
        'pg_catalog."pg_cancel_backend"({})',
        "({}).PG_TERMINATE_BACKEND",
        'U&"pg_terminate_backen\\0064"({})',
        "query_to_xml('SELECT pg_ter' || 'minate_backend({})', true, true, '')",
    ],
)
def test_sql_cannot_end_another_session(database, call):
    with database.reading() as other:
        statement = "SELECT " + call.format(other.scalar(text("SELECT pg_backend_pid()")))
        with pytest.raises(InputError, match="read-only"), store.read_sql(database, statement):
            pass
        assert other.scalar(text("SELECT 1"))


@pytest.mark.slow
def test_ctrl_c_ends_sql_that_waits_for_a_lock(database, spawn):
    table = f"public.locked_{uuid4().hex}"
    with database.session() as holder:
        holder.execute(text(f"CREATE TABLE {table} ()"))
        holder.commit()
        holder.execute(text(f"DROP TABLE {table}"))
        process = spawn("sql", f"TABLE {table}")
        assert process.stderr.readline().startswith("Waiting for a lock")
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=60)[1], process.returncode) == ("Interrupted.\n", 130)
        holder.commit()
