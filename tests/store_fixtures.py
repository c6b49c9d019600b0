"""Fixtures with a real PostgreSQL: an embedded one, or the server at SPEJDB_TEST_URL."""

import os
import subprocess
import sys
from uuid import uuid4

import pytest
from click.testing import CliRunner
from sqlalchemy import make_url, text

from spejdb.cli.main import spejdb as command
from spejdb.engine.exporting import write_documents
from spejdb.engine.model.sentence import Document
from spejdb.engine.model.tagset import load_tagset
from spejdb.store.passes.importing.imports import import_files
from spejdb.store.server.database import connect, reach
from spejdb.store.server.embedded import EmbeddedServer
from spejdb.store.tables.corpora import get_corpus


@pytest.fixture(scope="session")
def new_database_url(tmp_path_factory):
    """A function that creates an empty database, owned by an ordinary role, and gives its URL."""
    external = os.environ.get("SPEJDB_TEST_URL")
    server = None if external else EmbeddedServer(tmp_path_factory.mktemp("server"))
    if server:
        server.start()
    url = make_url(external) if external else server.url
    administrator = url if external else url.set(username="postgres")
    created = []

    def administer(statement):
        with reach(administrator.render_as_string(False)) as db, db.autocommitting() as connection:
            connection.execute(text(statement))

    def create():
        created.append(f"spejdb_test_{uuid4().hex}")
        # The C locale knows no Polish letters, so nothing may depend on the server for them.
        administer(
            f"CREATE DATABASE {created[-1]} OWNER {url.username} TEMPLATE template0 "
            "ENCODING 'UTF8' LOCALE 'C' LOCALE_PROVIDER libc"
        )
        return url.set(database=created[-1]).render_as_string(False)

    if server:
        # Syncing the files of hundreds of small corpora would take most of the suite's time.
        administer("ALTER SYSTEM SET fsync = off")
        administer("SELECT pg_reload_conf()")
    yield create
    if server:
        server.stop()
    else:
        for name in created:
            # FORCE is refused while autovacuum, which has no role, is at work in the database.
            administer(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
                f"WHERE datname = '{name}' AND usename IS NOT NULL"
            )
            administer(f"DROP DATABASE {name}")


@pytest.fixture(scope="session")
def database_url(new_database_url):
    return new_database_url()


@pytest.fixture(scope="session")
def database(database_url):
    """One store for the whole session. Tests keep apart by using corpora of their own."""
    with connect(database_url) as database:
        yield database


@pytest.fixture
def corpus_name():
    return f"corpus-{uuid4().hex[:12]}"


@pytest.fixture(scope="session")
def import_corpus(database):
    """A function that imports files into a new corpus; it takes `import_files`'s options."""

    def run(*paths, **options):
        name = f"corpus-{uuid4().hex[:12]}"
        import_files(database, name, paths, **{"jobs": 1, **options})
        return get_corpus(database, name)

    return run


@pytest.fixture(scope="session")
def make_corpus(import_corpus, tmp_path_factory):
    """A function that makes a corpus of raw text, of Sentences or of Documents."""

    def make(content, tagset="sgjp"):
        folder = tmp_path_factory.mktemp("corpus")
        if isinstance(content, str):
            (folder / "text.txt").write_text(content, encoding="utf-8")
            return import_corpus(folder / "text.txt", tagset=tagset)
        documents = content if isinstance(content[0], Document) else [Document("text", content)]
        with (folder / "corpus.xml").open("wb") as file:
            write_documents(documents, "xces", load_tagset(tagset), file)
        return import_corpus(folder / "corpus.xml", tagset=tagset)

    return make


@pytest.fixture(scope="session")
def cli(database, database_url):
    """A function that runs a command in this process, and checks its exit status."""

    def run(*arguments, status=0, input=None):
        result = CliRunner().invoke(
            command,
            [str(each) for each in arguments],
            input=input,
            env={"SPEJDB_DB": database_url},
            catch_exceptions=False,
        )
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture
def spawn(database_url):
    """A function that starts a command as a process of its own, which ends with the test."""
    started = []

    def start(*arguments, db=database_url, **options):
        piped = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        command_line = [sys.executable, "-m", "spejdb.cli", *map(str, arguments)]
        environment = {**os.environ, "SPEJDB_DB": str(db), **options.pop("env", {})}
        started.append(subprocess.Popen(command_line, env=environment, **piped | options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()
