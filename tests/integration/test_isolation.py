"""Work on one corpus holds up no other, and no wait is silent or endless."""

import io
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import text

from spejdb import store
from spejdb.engine.errors import InputError
from spejdb.store.passes.removal import remove_abandoned
from spejdb.store.query import query
from spejdb.store.server import sessions
from spejdb.store.tables import schema
from spejdb.store.tables.corpora import partition, partitions
from spejdb.store.tables.space import leftovers
from spejdb.store.upkeep import backups
from tests.samples import GRAMMAR, NOUN_GROUP, TEXT, write
from tests.snapshots import rows, whole_store
from tests.waiting import wait_for


@pytest.fixture(scope="module")
def url(new_database_url):
    return new_database_url()


@pytest.fixture
def database(url, monkeypatch):
    """A wait that should not be is an error before long."""
    monkeypatch.setattr(sessions, "PATIENCE_SECONDS", 20)
    with store.connect(url) as database:
        yield database
        for each in store.list_corpora(database):
            store.remove_corpus(store.get_corpus(database, each.name))


@pytest.fixture
def new_corpus(database, tmp_path):
    def make(name):
        paths = [write(tmp_path, file, TEXT) for file in ("a.txt", "b.txt")]
        store.import_files(database, name, paths, jobs=1)
        return store.get_corpus(database, name)

    return make


def sizes_left(database):
    with database.reading() as connection:
        return [size for _, size in leftovers(connection).values()]


def work_through_a_life(database, new_corpus, tmp_path):
    corpus = new_corpus("mine")
    for grammar in (GRAMMAR, NOUN_GROUP):
        store.annotate(corpus, [write(tmp_path, "g.sr", grammar)], jobs=1)
    for pattern in ("[type=NG]", "[base=kot]", "[pos=adj] [pos=subst]"):
        assert query(corpus, pattern).count() > 0
    store.export(corpus, io.BytesIO())
    assert store.diff(corpus).changed and store.why(corpus, "kot") and store.list_rules(corpus)
    store.analyse(corpus, jobs=1)
    store.revert(corpus, 2, jobs=1)
    store.remove_document(corpus, rows(corpus, "SELECT name FROM documents")[0][0])
    store.prune(corpus, 1)
    assert store.verify(corpus).problems == []
    store.remove_corpus(corpus)
    with pytest.raises(InputError):
        store.import_files(database, "bad", [write(tmp_path, "c.xml", "<cesAna>")], tagset="sgjp")
    assert [each.name for each in store.list_corpora(database)] == ["theirs"]


@pytest.mark.slow
def test_nothing_waits_for_a_reader_of_the_documented_relations(database, new_corpus, tmp_path):
    new_corpus("theirs")
    with database.reading() as reader:
        for view in reader.scalars(
            text("SELECT viewname FROM pg_views WHERE schemaname = 'public'")
        ):
            reader.execute(text(f"SELECT * FROM {view} LIMIT 1"))
        work_through_a_life(database, new_corpus, tmp_path)
        assert sizes_left(database) == [0, 0]


@pytest.mark.slow
def test_nothing_needs_the_partitions_of_another_corpus(database, new_corpus, tmp_path):
    with database.writing() as other:
        other.execute(text(f"LOCK TABLE {', '.join(partitions(new_corpus('theirs')))}"))
        work_through_a_life(database, new_corpus, tmp_path)
    assert sizes_left(database) == []


def test_an_export_outlives_its_corpus(database, new_corpus, caplog):
    corpus = new_corpus("mine")
    with closing(store.read_corpus(corpus)) as documents:
        first = next(documents)
        store.remove_corpus(corpus)
        assert [len(list(first.sentences)), *(len(list(d.sentences)) for d in documents)] == [5, 5]
    assert "`spejdb db prune` will give their space back" in caplog.text
    remove_abandoned(database)
    assert sizes_left(database) == []


@pytest.mark.slow
def test_a_backup_outlives_a_corpus_and_leaves_out_those_removed(
    database, url, new_corpus, new_database_url, tmp_path, monkeypatch
):
    def remove_and_save(*arguments):
        store.remove_corpus(later)
        save(*arguments)

    earlier, later, save = new_corpus("earlier"), new_corpus("later"), backups._save
    with closing(store.read_corpus(earlier)) as documents:
        next(documents)
        store.remove_corpus(earlier)
    before = whole_store(database)
    monkeypatch.setattr(backups, "_save", remove_and_save)
    store.backup(url, tmp_path / "store.zip")
    store.restore(copy := new_database_url(), tmp_path / "store.zip")
    with store.connect(copy) as restored:
        assert whole_store(restored) == before


def test_a_backup_that_lost_its_locks_is_not_kept(database, url, new_corpus, tmp_path, monkeypatch):
    def unlock_remove_and_save(*arguments):
        monkeypatch.setattr(backups, "_save", save)
        with database.writing() as connection:
            connection.exec_driver_sql(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
                "WHERE datname = current_database() AND query ~ '^SELECT pg_advisory_lock_shared'"
            )
        store.remove_corpus(corpus)
        save(*arguments)

    corpus, save = new_corpus("mine"), backups._save
    monkeypatch.setattr(backups, "_save", unlock_remove_and_save)
    with pytest.raises(store.StoreError):
        store.backup(url, tmp_path / "store.zip")
    assert not (tmp_path / "store.zip").exists()


def test_compacting_gives_way_to_a_reader(database, new_corpus, caplog):
    """An index that is slow to build stands in for a big table."""
    corpus, other = new_corpus("mine"), new_corpus("theirs")
    table = partition(schema.sentence, corpus.id)
    with database.writing() as connection:
        connection.exec_driver_sql(
            "CREATE FUNCTION slow(id bigint) RETURNS bigint IMMUTABLE LANGUAGE sql "
            "AS 'SELECT id FROM pg_advisory_xact_lock_shared(7)';"
            f"CREATE INDEX ON {table} (public.slow(id))"
        )
    with ThreadPoolExecutor() as threads, database.writing() as holder:
        holder.execute(text("SELECT pg_advisory_xact_lock(7)"))
        pruning = threads.submit(store.prune, corpus)
        while not pruning.done():
            assert rows(other, "SELECT count(*) FROM sentences WHERE corpus = :corpus") == [(10,)]
        pruning.result()
    assert "prune it again later" in caplog.text


def test_a_wait_is_told_and_ends(url, new_corpus, monkeypatch, caplog):
    corpus = new_corpus("mine")
    monkeypatch.setattr(sessions, "_SILENCE_SECONDS", 0.1)
    with ThreadPoolExecutor() as threads, corpus.database.writing() as holder:
        holder.execute(text("SET LOCAL application_name = 'psql'; LOCK TABLE spejdb_core.run"))
        pid = holder.scalar(text("SELECT pg_backend_pid()"))
        with monkeypatch.context() as patch:
            patch.setattr(sessions, "PATIENCE_SECONDS", 0.1)
            with (
                store.connect(url) as hasty,
                pytest.raises(store.StoreError, match="kept its lock"),
            ):
                store.list_runs(store.get_corpus(hasty, "mine"))
        runs = threads.submit(store.list_runs, corpus)
        wait_for(lambda: f"held by the database's process {pid} (psql)" in caplog.text)
    assert len(runs.result()) == 1


def test_many_corpora_are_restored_in_steps_but_appear_at_once(
    database, url, new_corpus, new_database_url, tmp_path, monkeypatch
):
    def fill_or_die(connection, archive, table, columns):
        held = connection.scalar(text("SELECT count(*) FROM pg_locks WHERE pid = pg_backend_pid()"))
        locks.append(held)
        if table == "run":
            raise KeyboardInterrupt
        fill(connection, archive, table, columns)

    fill, locks, copy = backups._fill, [], new_database_url()
    for name in ("one", "two"):
        new_corpus(name)
    store.backup(url, tmp_path / "store.zip")
    monkeypatch.setattr(backups, "_CORPORA_IN_ONE_TRANSACTION", 1)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(backups, "_fill", fill_or_die)
        store.restore(copy, tmp_path / "store.zip")
    assert max(locks) < 64
    with store.connect(copy) as restored:
        assert not any(whole_store(restored).values())
        store.restore(copy, tmp_path / "store.zip")
        assert whole_store(restored) == whole_store(database)
