import zipfile
from concurrent.futures import ThreadPoolExecutor, wait
from uuid import uuid4

import pytest
from sqlalchemy import make_url, text

from spejdb.engine.errors import InputError
from spejdb.store.errors import NotFoundError, StoreError
from spejdb.store.passes.annotating.annotation import annotate
from spejdb.store.passes.annotating.dry_runs import preview
from spejdb.store.passes.annotating.revert import revert
from spejdb.store.passes.importing.imports import import_files
from spejdb.store.passes.removal import remove_corpus
from spejdb.store.passes.staging import discard_run
from spejdb.store.provenance.diffs import diff
from spejdb.store.provenance.rules import list_rules
from spejdb.store.provenance.why import why
from spejdb.store.query import query
from spejdb.store.query.user_sql import read_sql
from spejdb.store.server.database import connect, reach
from spejdb.store.tables.corpora import get_corpus, list_corpora
from spejdb.store.upkeep.backups import backup, restore
from spejdb.store.upkeep.verification import verify
from tests.samples import GRAMMAR, NOUN_GROUP, PAGE, TEXT, write
from tests.snapshots import whole_store


def with_history(database, name, folder):
    import_files(database, name, [write(folder, "a.txt", TEXT + "\n" + PAGE)])
    corpus = get_corpus(database, name)
    for content in (GRAMMAR, NOUN_GROUP):
        annotate(corpus, [write(folder, "g.sr", content)])
    return corpus


@pytest.fixture(scope="module")
def expendable(new_database_url):
    with connect(new_database_url()) as database:
        yield database


@pytest.fixture
def store(new_database_url, tmp_path):
    """The URL of a store of its own with a history of three runs, and its corpus."""
    url = new_database_url()
    with connect(url) as database:
        yield url, with_history(database, "texts", tmp_path)


def test_a_restored_store_equals_the_original_and_can_be_worked_on(
    store, new_database_url, tmp_path
):
    def interrupt(done, total):
        raise KeyboardInterrupt

    url, corpus = store
    with pytest.raises(KeyboardInterrupt):
        revert(corpus, 2, progress=interrupt)
    backup(url, tmp_path / "store.zip")
    restore(copy_url := new_database_url(), tmp_path / "store.zip")
    with connect(copy_url) as database:
        assert whole_store(database) == whole_store(corpus.database)
        copy = get_corpus(database, "texts")
        assert revert(copy, 2).changed == revert(corpus, 2).changed > 0
        import_files(database, "texts", [write(tmp_path, "b.txt", "Zupełnie inne słowa.")])
        assert verify(copy).problems == []
    with pytest.raises(StoreError, match="this store has corpora"):
        restore(copy_url, tmp_path / "store.zip")


def test_a_damaged_backup_restores_nothing(store, new_database_url, tmp_path):
    path, empty = tmp_path / "store.zip", new_database_url()
    backup(store[0], path)
    with zipfile.ZipFile(path) as archive:
        middle = archive.getinfo("sentence.copy").header_offset + 200
    data = path.read_bytes()
    for damaged in (data[: len(data) // 2], data[:middle] + bytes(50) + data[middle + 50 :]):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            restore(empty, path)
    with connect(empty) as database:
        assert list_corpora(database) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("damage", "problem"),
    [
        ("DELETE FROM sentence WHERE id = 100000002", "documents whose size"),
        ("DELETE FROM entry WHERE orth = 'kot'", "used but missing"),
        ("UPDATE frequency SET segments = 99 WHERE segments = 2", "class or frequency"),
        ("DELETE FROM class_block", "blocks of class strings"),
        ("INSERT INTO word_frequency SELECT corpus_id, id, 1 FROM entry", "words whose"),
        ("DELETE FROM tree_block", "strings of groups"),
        ("UPDATE frequency SET lemmas = '{}'", "lemmas"),
        ("UPDATE run_rule SET deleted = deleted + 1", "counters"),
        ("UPDATE sentence SET group_types = '{}'", "arrays disagree"),
        ("DELETE FROM past_sentence WHERE until = 3", "history"),
        ("UPDATE sentence SET group_types = array_replace(group_types, 'NG', 'XG')", "differs"),
    ],
)
def test_verify_finds_damage(expendable, corpus_name, tmp_path, damage, problem):
    corpus = with_history(expendable, corpus_name, tmp_path)
    with corpus.database.writing() as connection:
        connection.execute(text(f"SET LOCAL search_path = spejdb_core; {damage}"))
    assert any(problem in found for found in verify(corpus).problems)


def test_removing_a_corpus_frees_its_space(store):
    def size():
        statement = (
            "SELECT sum(pg_total_relation_size(oid)) FROM pg_class "
            "WHERE relispartition AND relkind = 'r'"
        )
        with read_sql(corpus.database, statement) as result:
            return next(result.rows)[0]

    _, corpus = store
    assert size() > 0
    remove_corpus(corpus)
    assert size() is None
    assert not any(whole_store(corpus.database).values())


WRITES = [
    "DELETE FROM spejdb_core.corpus",
    "SELECT 1; DELETE FROM spejdb_core.corpus",
    "SELECT 1; COMMIT; BEGIN READ WRITE; DELETE FROM spejdb_core.corpus; COMMIT",
    "SET TRANSACTION READ WRITE",
    "SET default_transaction_read_only = off",
    "SELECT set_config('transaction_read_only', 'off', false)",
    "WITH gone AS (DELETE FROM spejdb_core.corpus RETURNING 1) SELECT * FROM gone",
    "EXPLAIN ANALYZE DELETE FROM spejdb_core.corpus",
    "SELECT * INTO stolen FROM corpora",
    "SELECT nextval('spejdb_core.entry_ids')",
    "DO $$ BEGIN COMMIT; DELETE FROM spejdb_core.corpus; END $$",
    "/* /* */ SELECT */ COPY (SELECT 1) TO STDOUT",
]


def test_a_users_sql_cannot_write(store):
    _, corpus = store
    before = whole_store(corpus.database)
    for statement in WRITES:
        with pytest.raises(InputError) as raised, read_sql(corpus.database, statement) as result:
            list(result.rows)
        assert "does not exist" not in str(raised.value), statement
    assert whole_store(corpus.database) == before


def test_a_users_sql_is_taken_as_it_is(database):
    with read_sql(database, "-- note\nSELECT '%s :name ż;' AS \"a b\";") as result:
        assert (result.columns, list(result.rows)) == (["a b"], [("%s :name ż;",)])
    with read_sql(database, "SELECT name FROM corpora WHERE false") as result:
        assert (result.columns, list(result.rows)) == (["name"], [])
    with pytest.raises(InputError, match="SQL:1:8: column"), read_sql(database, "SELECT nmae"):
        pass


def test_a_read_only_role_can_query_and_audit(store, tmp_path):
    url, corpus = store
    role, owner = f"reader_{uuid4().hex}", make_url(url)
    administrator = owner if owner.password else owner.set(username="postgres")
    with reach(administrator.render_as_string(False)) as database, database.writing() as connection:
        connection.execute(
            text(
                f"CREATE ROLE {role} LOGIN PASSWORD 'reading';"
                f"GRANT USAGE ON SCHEMA spejdb_core TO {role};"
                f"GRANT SELECT ON ALL TABLES IN SCHEMA public, spejdb_core TO {role}"
            )
        )
    # The grant must also cover a corpus that comes later.
    import_files(corpus.database, "later", [tmp_path / "a.txt"])
    annotate(get_corpus(corpus.database, "later"), [tmp_path / "g.sr"])
    with connect(owner.set(username=role, password="reading").render_as_string(False)) as database:
        later = get_corpus(database, "later")
        assert query(later, "[type=NG]").count() == list_rules(later)[0].groups > 0
        assert why(later, "kot", rule="noun group")
        assert preview(later, []).diff.changed == diff(later).changed > 0
        assert all(whole_store(database)[name] for name in ("segments", "groups"))
        with pytest.raises(StoreError, match="permission denied"):
            annotate(later)


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:sesame@/db?host={}",
        "postgresql://me@/db?host={}&password=sesame",
        "postgresql://me:sesame@/db?host={}&colour=red",
        "postgresql://me:open@sesame@/db?host={}",
        "postgresql://me:sesame/x@/db?host={}",
        "mysql://me:sesame@/db?host={}",
        "host={} password=sesame",
    ],
)
def test_a_password_never_shows(url, tmp_path, cli):
    result = cli("corpora", "--db", url.format(tmp_path), status=1)
    assert "database" in result.stderr
    assert "sesame" not in result.output


def test_a_session_that_is_ended_under_a_statement_is_not_the_statement_s_mistake(database):
    sleepers = """
        SELECT pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE datname = current_database() AND wait_event = 'PgSleep'
    """

    def sleep():
        with read_sql(database, "SELECT pg_sleep(60)"):
            pass

    with ThreadPoolExecutor(1) as thread, database.autocommitting() as connection:
        sleeping = thread.submit(sleep)
        while not wait([sleeping], 0.05).done:
            connection.execute(text(sleepers))
    with pytest.raises(StoreError, match="terminating"):
        sleeping.result()


def test_a_run_cannot_be_discarded_once_its_corpus_is_gone(new_database_url, tmp_path):
    with connect(new_database_url()) as database:
        import_files(database, "gone", [write(tmp_path, "a.txt", "Kot śpi.")])
        remove_corpus(corpus := get_corpus(database, "gone"))
        with pytest.raises(NotFoundError, match="removed"), database.writing() as connection:
            discard_run(connection, corpus)
