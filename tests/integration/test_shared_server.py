"""A store on a server that a group shares: the manual's roles, and an administrator's doings."""

import re
from pathlib import Path
from uuid import uuid4

import psycopg
import pytest
from sqlalchemy import make_url

from spejdb import store
from spejdb.store.query import query
from spejdb.store.server.database import reach
from spejdb.store.server.versions import migrate
from tests.migration.make_backup import BACKUPS
from tests.samples import GRAMMAR, TEXT, write
from tests.snapshots import whole_store

MANUAL = Path(__file__).parents[2] / "docs/how-to/operations.md"
OWNERS = """
    SELECT DISTINCT pg_get_userbyid(relowner) FROM pg_class
    WHERE CAST(CAST(relnamespace AS regnamespace) AS text) IN ('public', 'spejdb_core')
"""


def execute(url, script):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(script)
        return cursor.fetchall() if cursor.description else None


def role_from_the_manual(url, name):
    """Run the manual's SQL for a role under a name of its own, and return the role's URL."""
    blocks = re.findall(r"```sql\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    [script] = [each for each in blocks if f"CREATE ROLE {name} " in each]
    owner, role = make_url(url), f"{name}_{uuid4().hex}"
    administrator = owner if owner.password else owner.set(username="postgres")
    script = script.replace(name, role).replace("linguist", owner.username)
    execute(administrator.render_as_string(False), script)
    return owner.set(username=role, password="choose-one").render_as_string(False)


@pytest.fixture
def files(tmp_path):
    return write(tmp_path, "a.txt", TEXT), write(tmp_path, "g.sr", GRAMMAR)


@pytest.mark.slow
@pytest.mark.parametrize("first", ["owner", "member"])
def test_members_of_the_owners_role_share_all_that_they_make(new_database_url, cli, files, first):
    owner, (text, grammar) = new_database_url(), files
    anna, other = (role_from_the_manual(owner, "anna") for _ in range(2))
    cli("import", "first", text, "--db", owner if first == "owner" else other)
    cli("import", "c", text, "--db", anna)
    assert execute(owner, OWNERS) == [(make_url(owner).username,)]
    cli("annotate", "c", grammar, "--db", other)
    cli("db", "prune", "--keep", 1, "--db", owner)
    cli("remove", "c", "--yes", "--db", other)


def test_an_upgrade_hands_a_members_tables_to_the_owner(new_database_url):
    anna = role_from_the_manual(owner := new_database_url(), "anna")
    with reach(owner) as database, database.writing() as connection:
        migrate(connection, "0001")
    execute(
        anna, "CREATE TABLE spejdb_core.entry_7 PARTITION OF spejdb_core.entry FOR VALUES IN (7)"
    )
    with pytest.raises(store.StoreError, match=r"entry_7 belongs to anna_.*REASSIGN OWNED"):
        store.connect(owner)
    store.connect(anna).close()
    assert execute(owner, OWNERS) == [(make_url(owner).username,)]


def test_a_removal_that_fails_midway_says_that_the_corpus_is_gone(new_database_url, cli, files):
    cli("import", "c", files[0], "--db", owner := new_database_url())
    anna = role_from_the_manual(owner, "anna")
    execute(anna, "ALTER TABLE spejdb_core.entry_1 OWNER TO CURRENT_USER")
    assert "'c' is removed, but" in cli("remove", "c", "--yes", "--db", owner, status=1).stderr


def test_the_reader_and_the_archivist(new_database_url, cli, files, tmp_path):
    store.connect(owner := new_database_url()).close()
    reader, archivist = (role_from_the_manual(owner, each) for each in ("reader", "archivist"))
    cli("import", "later", files[0], "--db", owner)
    cli("annotate", "later", files[1], "--db", owner)
    for url in (reader, archivist):
        with store.connect(url) as database:
            later = store.get_corpus(database, "later")
            assert query(later, "[type=NG]").count() == 3
            with pytest.raises(store.StoreError, match="permission denied"):
                store.remove_corpus(later)
    refusal = cli("db", "backup", tmp_path / "b.zip", "--db", reader, status=1).stderr
    assert "GRANT SELECT ON ALL SEQUENCES" in refusal
    store.backup(archivist, tmp_path / "b.zip")
    store.restore(copy := new_database_url(), tmp_path / "b.zip")
    with store.connect(owner) as original, store.connect(copy) as restored:
        assert whole_store(restored) == whole_store(original)


@pytest.mark.slow
def test_a_published_store_can_be_changed(new_database_url, cli, files):
    store.restore(url := new_database_url(), BACKUPS / "0001-history.zip")
    cli("import", "c", files[0], "--db", url)
    unidentified = """
        SELECT relname FROM pg_class c
        WHERE relnamespace = CAST('spejdb_core' AS regnamespace) AND relkind IN ('r', 'p')
            AND relreplident <> 'f'
            AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indisprimary)
    """
    assert execute(url, unidentified) == []
    execute(url, "CREATE PUBLICATION p FOR TABLE spejdb_core.lemma, spejdb_core.group_type")
    for arguments in (["annotate", "c", files[1]], ["db", "prune", "c"], ["remove", "c", "--yes"]):
        cli(*arguments, "--db", url)
