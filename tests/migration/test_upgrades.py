"""What an earlier release stored opens whole: a backup, a folder and a model."""

import io
import json
import subprocess
import zipfile
from uuid import uuid4

import pytest
from sqlalchemy import make_url, text

from spejdb import store
from spejdb.engine.formats.annotated.xces_tokens import OWN_CHOICE
from spejdb.engine.steps.interface import Settings
from spejdb.store.server.account import ServerAccount
from spejdb.store.server.database import reach
from spejdb.store.server.embedded import EmbeddedServer
from spejdb.store.server.programs import ENVIRONMENT, MAJOR, program
from spejdb.store.server.versions import REVISION
from spejdb.store.tables.binary import Fields
from spejdb.store.tables.corpora import exclusive, resolve_run
from spejdb.store.tables.sentences import SentenceReader
from spejdb.store.tables.trees import Tree
from spejdb.store.upkeep import backups
from tests.migration.make_backup import BACKUPS, CASES, MODEL, RECORD
from tests.samples import write
from tests.snapshots import rows, snapshot, whole_store

FIRST = BACKUPS / "0001-history.zip"
RECORDED = [each for each in sorted(BACKUPS.glob("*.zip")) if zipfile.Path(each, RECORD).exists()]


def leave_as_the_release_did(url, fixture=FIRST):
    """A real folder takes megabytes, so the release's schema is filled from its own backup."""
    with reach(url) as database, database.session() as connection, zipfile.ZipFile(fixture) as file:
        backups._fill_all(connection, file, json.loads(file.read("manifest.json")))
        connection.commit()
    return url


def execute(url, script):
    with reach(url) as database, database.writing() as connection:
        connection.execute(text(script))


def put_the_model_back(url, fixture, folder):
    """Since schema 0003 a run records where its model is, and keeps no copy."""
    (model := folder / MODEL).write_bytes(zipfile.Path(fixture, MODEL).read_bytes())
    steps = f"""replace(CAST(steps AS text), '"/{MODEL}"', '"{model}"')"""
    execute(url, f"UPDATE spejdb_core.run SET steps = CAST({steps} AS jsonb)")


def assert_shows_what_the_release_did(database, fixture=FIRST):
    seen = json.loads(zipfile.Path(fixture, RECORD).read_bytes())
    with database.reading() as connection:
        connection.execute(text("SET LOCAL TimeZone = UTC"))
        for name, expected in seen["relations"].items():
            found = connection.scalars(text(f"SELECT to_jsonb(v) FROM {name} v")).all()
            columns = list(expected[0]) if expected else []
            shown, released = (
                [[r[c] for c in columns] for r in each] for each in (found, expected)
            )
            assert sorted(shown, key=repr) == sorted(released, key=repr), name
    for key, expected in seen["exports"].items():
        name, run = key.split()
        corpus = store.get_corpus(database, name)
        store.export(corpus, written := io.BytesIO(), run=int(run))
        # Schemas 0001 and 0002 had exports that marked only the source's choice.
        unmarked = written.getvalue().decode().replace(OWN_CHOICE, "")
        assert unmarked == expected.replace(OWN_CHOICE, ""), key
        if diff := seen["diffs"].get(key):
            assert store.diff(corpus, int(run) - 1, int(run)).changed == diff["changed"], key
    for each in store.list_corpora(database):
        corpus = store.get_corpus(database, each.name)
        assert not store.verify(corpus).damaged
        assert_has_the_strings_that_a_run_writes(corpus)


def assert_has_the_strings_that_a_run_writes(corpus):
    listing = "SELECT id, trees FROM spejdb_core.tree_block WHERE corpus_id = :id"
    blocks = rows(corpus, listing, id=corpus.id)
    stored = {16 * id + n: tree for id, trees in blocks for n, tree in enumerate(trees.split(" "))}
    with corpus.database.reading() as connection:
        for page in SentenceReader(corpus, resolve_run(connection, corpus)).pages(connection):
            for each in page:
                Tree(each.trace.replay()).write(fields := Fields(), each.entries)
                assert stored.get(each.id, "") == fields.take()[4:].decode()


@pytest.mark.parametrize("fixture", RECORDED, ids=lambda path: path.stem)
def test_a_backup_opens_with_all_its_history(new_database_url, fixture, tmp_path):
    store.restore(url := new_database_url(), fixture)
    with store.connect(url) as database:
        assert_shows_what_the_release_did(database, fixture)
        if fixture.stem >= "0003":
            put_the_model_back(url, fixture, tmp_path)
        news = store.get_corpus(database, "news")
        assert store.lexicon.proposals(news)
        for run in (2, 5):
            store.revert(news, run, jobs=1)
            assert store.verify(news).problems == []
        store.prune(news, 2)
        assert store.verify(news).problems == []


@pytest.mark.slow
@pytest.mark.parametrize("fixture", RECORDED, ids=lambda path: path.stem)
def test_a_model_chooses_as_it_did(new_database_url, fixture, tmp_path):
    store.restore(url := new_database_url(), fixture)
    (model := tmp_path / MODEL).write_bytes(zipfile.Path(fixture, MODEL).read_bytes())
    with store.connect(url) as database:
        gold = store.get_corpus(database, "gold")
        before = snapshot(gold, ["interpretations"])
        assert rows(
            gold, "SELECT max(deleted) FROM rules WHERE corpus = :corpus AND file = :m", m=MODEL
        ) > [(0,)]
        steps = [write(tmp_path, "cases.rul", CASES), model]
        store.annotate(gold, steps, settings=Settings(threshold=0.6), full=True, jobs=1)
        assert snapshot(gold, ["interpretations"]) == before


@pytest.mark.slow
def test_a_store_is_upgraded_on_opening_and_keeps_what_its_users_added(new_database_url, caplog):
    url, role = leave_as_the_release_did(new_database_url()), f"reader_{uuid4().hex}"
    owner = make_url(url)
    execute(
        url if owner.password else owner.set(username="postgres").render_as_string(False),
        f"CREATE ROLE {role} LOGIN PASSWORD 'reading';"
        f"GRANT USAGE ON SCHEMA spejdb_core TO {role};"
        f"GRANT SELECT ON ALL TABLES IN SCHEMA public, spejdb_core TO {role}",
    )
    views = json.loads(zipfile.Path(FIRST, RECORD).read_bytes())["relations"]
    execute(
        url, "CREATE SCHEMA mine;" + "".join(f"CREATE VIEW mine.{v} AS TABLE {v};" for v in views)
    )
    reader = owner.set(username=role, password="reading").render_as_string(False)
    with pytest.raises(store.StoreError, match="its owner must run `spejdb db upgrade`"):
        store.connect(reader)
    with reach(url) as older, exclusive(older, "news"), pytest.raises(store.BusyError):
        store.connect(url)
    assert store.status(url).schema == "0001"
    store.connect(url).close()
    assert f"Upgrading the store from schema 0001 to {REVISION}" in caplog.text
    with store.connect(reader) as database:
        assert_shows_what_the_release_did(database)
        assert len(whole_store(database)) > len(views)


def test_an_upgrade_leaves_no_rows_waiting_to_be_indexed(new_database_url):
    url = leave_as_the_release_did(new_database_url(), BACKUPS / "0002-structure.zip")
    waiting = """
        SELECT sum(gin_clean_pending_list(c.oid)) FROM pg_class c JOIN pg_am am ON am.oid = relam
        WHERE amname = 'gin' AND relkind = 'i'
    """
    with store.connect(url) as database, database.writing() as connection:
        assert connection.scalar(text(waiting)) == 0


def test_an_upgrade_that_fails_changes_nothing(new_database_url):
    url = leave_as_the_release_did(new_database_url())
    execute(url, "CREATE TABLE spans (mine text)")
    with pytest.raises(store.StoreError, match=r'nothing was changed.*"spans"'):
        store.connect(url)
    assert store.status(url).schema == "0001"
    execute(url, "ALTER TABLE spans RENAME TO my_spans")
    assert store.upgrade(url) == "0001"


def make_folder(folder, major):
    """Make a data folder as spejdb would have with that version of PostgreSQL."""
    try:
        initdb = program("initdb", major)
    except store.StoreError:
        pytest.skip(f"PostgreSQL {major} is not installed")
    account, data = ServerAccount.choose(), folder / "postgres"
    data.mkdir(mode=0o700, parents=True)
    account.admit(folder, initdb.parent)
    account.own(data)
    options = {"env": {**ENVIRONMENT, "PGDATA": str(data)}, "stdout": subprocess.DEVNULL}
    creation = [initdb, "--no-sync", "--encoding=UTF8", "--username=postgres", "--auth=trust"]
    assert account.start(creation, **options).wait() == 0
    script = b"CREATE ROLE spejdb LOGIN\nCREATE DATABASE spejdb OWNER spejdb\n"
    single = [program("postgres", major), "--single", "postgres"]
    account.start(single, stdin=subprocess.PIPE, **options).communicate(script)
    server = EmbeddedServer(folder)
    server.start(older=True)
    url = leave_as_the_release_did(f"{server.url}&options=--default_transaction_read_only%3Doff")
    execute(url, "CREATE TABLE notes AS SELECT 'mine' AS note")
    server.stop()


@pytest.fixture
def folder(tmp_path):
    yield tmp_path / "my store"
    store.stop(tmp_path / "my store")


def test_a_folder_of_the_first_release_opens_whole(folder):
    make_folder(folder, MAJOR)
    (folder / "postgres" / "spejdb.lock").unlink()
    with store.connect(folder) as database:
        assert_shows_what_the_release_did(database)


@pytest.mark.slow
@pytest.mark.parametrize("major", [15, 16])
def test_a_folder_of_an_older_postgresql_has_a_way_forward(folder, major, tmp_path, cli):
    make_folder(folder, major)
    assert "`spejdb db upgrade`" in cli("corpora", "--db", folder, status=1).stderr
    cli("db", "backup", tmp_path / "old.zip", "--db", folder)
    assert zipfile.Path(tmp_path / "old.zip", "past_sentence.copy").read_bytes()
    cli("db", "upgrade", "--db", folder)
    assert (folder / f"postgres-{major}" / "PG_VERSION").read_text() == f"{major}\n"
    assert store.status(folder).server_version.startswith(str(MAJOR))
    assert "mine" in cli("sql", "TABLE notes", "--db", folder).stdout
    with store.connect(folder) as database:
        assert_shows_what_the_release_did(database)


@pytest.mark.parametrize(("major", "advice"), [(9, "postgresql-9.*PATH"), (99, "newer spejdb")])
def test_a_folder_that_no_installed_postgresql_reads_says_what_to_install(folder, major, advice):
    (folder / "postgres").mkdir(parents=True)
    write(folder / "postgres", "PG_VERSION", f"{major}\n")
    with pytest.raises(store.StoreError, match=advice):
        store.upgrade(folder)
