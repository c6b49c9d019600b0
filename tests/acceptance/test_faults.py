"""Whatever dies, nothing committed is lost, and the same command then finishes the job."""

import json
import os
import resource
import signal
import stat
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest
from sqlalchemy import text

from spejdb.store.passes.annotating.annotation import annotate
from spejdb.store.passes.importing.imports import import_files
from spejdb.store.server import embedded
from spejdb.store.server.database import connect
from spejdb.store.server.embedded import EmbeddedServer
from spejdb.store.tables.corpora import get_corpus
from spejdb.store.upkeep.verification import verify
from tests.samples import GRAMMAR, NEVER, TEXT, write
from tests.snapshots import rows
from tests.waiting import wait_for

COPIES = 600
GROUPS = "SELECT count(*) FROM groups WHERE corpus = :corpus"


def finish(process, status=0):
    output, errors = process.communicate(timeout=180)
    assert process.returncode == status, errors
    assert "Traceback" not in errors, errors
    return output if status == 0 else errors


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """An embedded server of these tests' own, which they may kill."""
    server = EmbeddedServer(tmp_path_factory.mktemp("faults"))
    yield server
    server.stop()


@pytest.fixture
def corpus(server, corpus_name, tmp_path):
    with connect(server.folder) as database:
        import_files(database, corpus_name, [write(tmp_path, "a.txt", TEXT * COPIES)])
        corpus = get_corpus(database, corpus_name)
        annotate(corpus, [write(tmp_path, "g.sr", NEVER)])
        write(tmp_path, "g.sr", GRAMMAR)
        yield corpus


@contextmanager
def caught_in_mid_run(corpus, start):
    """Start a run, and hold it where some batches are done and a worker is inside another."""
    batches = "FROM spejdb_core.batch WHERE corpus_id = :id"
    hold = """
        CREATE OR REPLACE FUNCTION spejdb_core.hold() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            IF (SELECT count(outcome) FROM spejdb_core.batch WHERE corpus_id = NEW.corpus_id) > 0
            THEN PERFORM pg_advisory_xact_lock_shared(1);
            END IF;
            RETURN NEW;
        END $$;
        CREATE OR REPLACE TRIGGER hold BEFORE UPDATE ON spejdb_core.batch
        FOR EACH ROW EXECUTE FUNCTION spejdb_core.hold()
    """
    with corpus.database.writing() as connection:
        connection.execute(text(hold))
    holder = corpus.database.engine.connect()
    try:
        holder.execute(text("SELECT pg_advisory_xact_lock(1)"))
        process = start()
        done = f"SELECT count(outcome) > 0 {batches}"
        waiting = "SELECT count(*) > 1 FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
        held = f"SELECT ({done}) AND ({waiting})"
        wait_for(lambda: process.poll() is not None or rows(corpus, held, id=corpus.id)[0][0])
        assert process.poll() is None, process.communicate()
        yield process
    finally:
        holder.invalidate()
        holder.close()


def kill_command(process, server):
    workers = psutil.Process(process.pid).children()
    process.kill()
    wait_for(lambda: not any(map(alive, workers)))


def kill_worker(process, server):
    children = psutil.Process(process.pid).children()
    next(each for each in children if "resource_tracker" not in str(each.cmdline())).kill()


def kill_server(process, server):
    postmaster = psutil.Process(server.pid)
    for each in [postmaster, *postmaster.children()]:
        each.kill()


def restart_server(process, server):
    server.stop()
    server.start()


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("fault", [kill_command, kill_worker, kill_server, restart_server])
def test_a_run_is_carried_on_after_a_fault(spawn, server, corpus, fault):
    def start():
        return spawn("annotate", corpus.name, "--full", "--jobs", 2, "--json", db=server.folder)

    with caught_in_mid_run(corpus, start) as process:
        assert rows(corpus, GROUPS) == [(0,)]
        fault(process, server)
        errors = finish(process, -signal.SIGKILL if fault is kill_command else 1)
    assert errors.count("Error: ") == (fault is not kill_command)
    assert "run 2: sound" in finish(spawn("db", "verify", corpus.name, db=server.folder))
    report = json.loads(finish(start()))
    assert (report["run"], report["resumed"] + report["evaluated"]) == (3, 5 * COPIES)
    assert report["resumed"] > 0
    assert rows(corpus, GROUPS) == [(4 * COPIES,)]
    assert verify(corpus).problems == []


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, started as docker-compose.yml starts them."""
    file = tmp_path / "scheduler.json"
    common = ["--scheduler-file", file, "--host", "127.0.0.1", "--no-dashboard"]
    common += ["--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *command, *common], stderr=subprocess.DEVNULL, cwd="/"
        )
        for command in (["scheduler", "--port", "0"], worker, worker)
    ]
    try:
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        yield json.loads(file.read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_imports_and_annotates_and_survives_a_lost_worker(
    spawn, server, corpus, cluster, tmp_path
):
    address, workers = cluster
    remote = {"db": server.folder, "cwd": tmp_path}

    def start():
        return spawn("annotate", corpus.name, "--full", "--scheduler", address, "--json", **remote)

    with caught_in_mid_run(corpus, start) as process:
        workers[0].kill()
    assert json.loads(finish(process))["evaluated"] == 5 * COPIES
    assert rows(corpus, GROUPS) == [(4 * COPIES,)]
    write(tmp_path, "b.txt", TEXT)
    write(tmp_path, "c.xml", "<cesAna><chunkList>")
    arguments = ("import", corpus.name, "--scheduler", address, "b.txt")
    assert "c.xml" in finish(spawn(*arguments, "c.xml", **remote), 1)
    assert "imported 1 document" in finish(spawn(*arguments, **remote))
    assert verify(corpus).problems == []


@pytest.mark.slow
def test_an_import_is_finished_after_the_disk_was_full(
    spawn, server, corpus, tmp_path, monkeypatch
):
    """The server's files are kept from growing, which it meets as it would a full disk."""
    # Unable to write, the server would never finish an orderly stop.
    monkeypatch.setattr(embedded, "_ORDERLY_STOP_SECONDS", 0)
    path = write(tmp_path, "b.txt", TEXT * COPIES * 5)
    corpus.database.close()
    postmaster = psutil.Process(server.pid)
    unlimited = postmaster.rlimit(resource.RLIMIT_FSIZE)
    postmaster.rlimit(resource.RLIMIT_FSIZE, (1 << 20, unlimited[1]))
    try:
        errors = finish(spawn("import", corpus.name, path, db=server.folder), 1)
    finally:
        server.stop()
    assert errors.startswith("Error: database")
    assert "run 2: sound" in finish(spawn("db", "verify", corpus.name, db=server.folder))
    assert "Run 3: imported 1" in finish(spawn("import", corpus.name, path, db=server.folder))
    assert verify(corpus).problems == []


@pytest.mark.slow
def test_two_first_starts_at_once_in_a_deep_folder(spawn, tmp_path):
    folder = tmp_path / ("zażółć, 'gęślą' $jaźń " * 5)
    server, modes = EmbeddedServer(folder), [path.stat().st_mode for path in tmp_path.parents]
    path = write(tmp_path, "a.txt", TEXT)
    try:
        for process in [spawn("import", name, path, db=folder) for name in "ab"]:
            finish(process)
        status = json.loads(finish(spawn("db", "status", "--json", db=folder)))
        assert (status["running"], status["pid"]) == (True, server.pid)
        assert len(json.loads(finish(spawn("corpora", "--json", db=folder)))) == 2
        sockets = server.url.query["host"]
        assert stat.S_IMODE(os.lstat(sockets).st_mode) == 0o700
        assert psutil.Process(server.pid).net_connections("inet") == []
        # Only a server that has an account of its own needs a way through.
        passage = stat.S_IXOTH * ((folder / "postgres").stat().st_uid != os.geteuid())
        assert [path.stat().st_mode for path in tmp_path.parents] == [m | passage for m in modes]
    finally:
        server.stop()
    assert "running:         no" in finish(spawn("db", "status", db=folder))
