"""The manual's examples are run as they are written."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from spejdb.migrations.comments import described_relations, manual_table
from spejdb.store import Corpus, Database
from spejdb.store.query.user_sql import read_sql
from spejdb.store.server.database import connect
from tests.samples import GRAMMAR, TEXT, write

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def blocks(text):
    return re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def test_the_tutorial(new_database_url, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "SPEJDB_DB": new_database_url(), "PATH": path}
    found = blocks(page("tutorials/editing-a-grammar.md"))
    assert [language for language, _ in found] == ["sh", "text"] * 13
    for (_, script), (_, shown) in zip(found[::2], found[1::2], strict=True):
        output = subprocess.check_output(
            ["sh", "-ec", script], cwd=tmp_path, env=environment, encoding="utf-8"
        )
        options = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert doctest.OutputChecker().check_output(f"...{shown.strip()}...", output, options), (
            output
        )
    # The query page's program uses the tutorial's corpus.
    (program,) = [
        body for language, body in blocks(page("reference/queries.md")) if language == "python"
    ]
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert "[('tale', " in printed


@pytest.mark.slow
def test_the_sql_recipes_and_the_listed_columns(cli, new_database_url):
    cli("demo", "--db", url := new_database_url())
    assert manual_table() in page("reference/schema.md"), "python -m spejdb.migrations.comments"
    views = (
        "SELECT relname::text, obj_description(c.oid), "
        "json_object_agg(attname, col_description(c.oid, attnum)) "
        "FROM pg_class c JOIN pg_attribute ON attrelid = c.oid "
        "WHERE relnamespace = 'public'::regnamespace AND relkind = 'v' GROUP BY c.oid, 1"
    )
    with connect(url) as database:
        with read_sql(database, views) as result:
            comments = {name: (row[:-1], columns) for name, row, columns in result.rows}
        assert comments == described_relations()
        recipes = [
            body for language, body in blocks(page("reference/schema.md")) if language == "sql"
        ]
        assert len(recipes) > 3
        for recipe in recipes:
            with read_sql(database, recipe) as result:
                assert list(result.rows), recipe


@pytest.mark.parametrize("name", ["reference/python.md", "tutorials/notebook.md"])
def test_the_python_examples(name, new_database_url, tmp_path, monkeypatch):
    monkeypatch.setenv("SPEJDB_DB", new_database_url())
    monkeypatch.chdir(tmp_path)
    write(tmp_path, "cats.txt", TEXT)
    write(tmp_path, "cats.sr", GRAMMAR)
    source = "\n".join(body for language, body in blocks(page(name)) if language == "pycon")
    examples = doctest.DocTestParser().get_doctest(source, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert failed == 0 < attempted


@pytest.mark.parametrize("package", ["spejdb.engine", "spejdb.store"])
def test_every_public_name_exists_and_is_documented(package):
    module = __import__(package, fromlist=["__all__"])
    for name in module.__all__:
        getattr(module, name)
        assert re.search(rf"`{name}\b", page("reference/python.md")), name


def test_every_method_is_documented():
    methods = [name for kind in (Corpus, Database) for name in vars(kind.__base__)]
    listed = re.findall(r"`(\w+)", page("reference/python.md"))
    assert [name for name in methods if name[0] != "_" and name not in listed] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(ROOT)))
def test_links_lead_somewhere(path):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = path.parent / file if file else path
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-").lower() for h in headings]
