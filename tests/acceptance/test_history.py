"""Who and why, reports, blame, and editions under commands that are killed."""

import doctest
import json
import os
import re
import subprocess
import sys
from io import BytesIO
from pathlib import Path

import pytest
from markdown_it import MarkdownIt
from sqlalchemy import text

from spejdb.store import signed, to_report
from tests.samples import GRAMMAR, NOUN_GROUP, PREPOSITION, TEXT, write
from tests.snapshots import rows
from tests.waiting import wait_for

HOW_TO = Path(__file__).parents[2] / "docs/how-to/history.md"


@pytest.mark.slow
def test_the_how_to(new_database_url, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "SPEJDB_DB": new_database_url(), "PATH": path}
    for role in ("AUTHOR", "COMMITTER"):
        environment |= {f"GIT_{role}_NAME": "tests", f"GIT_{role}_EMAIL": "tests@example.org"}
    page = HOW_TO.read_text(encoding="utf-8")
    found = re.findall(r"^```sh\n(.*?)^```\n\n```text\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert len(found) == page.count("```sh") == 6
    for script, shown in found:
        output = subprocess.check_output(
            ["sh", "-ec", script], cwd=tmp_path, env=environment, encoding="utf-8"
        )
        options = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        checker = doctest.OutputChecker()
        assert checker.check_output(f"...{shown.strip()}...", output, options), output


@pytest.mark.slow
def test_runs_and_edits_of_metadata_are_signed(make_corpus, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("SPEJDB_AUTHOR", "anna")
    corpus = make_corpus(TEXT)
    cli("annotate", corpus.name, write(tmp_path, "g.sr", GRAMMAR), "-m", "first")
    cli("meta", corpus.name, "--set", "year=1900", "-m", "from the cover")
    with signed("second", author="bob"):
        corpus.annotate(write(tmp_path, "g.sr", GRAMMAR.replace(NOUN_GROUP, "")), jobs=1)
    corpus.set_metadata({"year": None})
    signatures = [(run.author, run.message, run.git_commit) for run in corpus.runs()]
    assert signatures == [("anna", None, None), ("anna", "first", None), ("bob", "second", None)]
    changes = "SELECT field, old_value, new_value, author, message FROM metadata_changes"
    assert rows(corpus, f"{changes} WHERE corpus = :corpus ORDER BY made") == [
        ("year", None, "1900", "anna", "from the cover"),
        ("year", "1900", None, "anna", None),
    ]
    [hit] = json.loads(cli("why", corpus.name, "[orth=kot]", "--history", "--json").stdout)
    history = [(each["run"], each["author"], each["edit"]["kind"]) for each in hit["history"]]
    assert history == [(2, "anna", "added"), (3, "bob", "removed")]
    assert [each.run for each in corpus.why("[orth=szczeka]", history=True)[0].history] == [2]


@pytest.mark.slow
def test_a_diff_counts_apart_what_only_another_rule_does(make_corpus, tmp_path):
    corpus, other = make_corpus(TEXT), make_corpus(TEXT)
    other.annotate(write(tmp_path, "g.sr", NOUN_GROUP), jobs=1)
    corpus.annotate(tmp_path / "g.sr", jobs=1)
    rewritten = NOUN_GROUP.replace("noun group", "two words").replace("]+", "]")
    write(tmp_path, "g.sr", rewritten + PREPOSITION.replace("[pos~prep]", "[orth~w]"))
    expected = corpus.preview(tmp_path / "g.sr", jobs=1).diff
    corpus.annotate(tmp_path / "g.sr", jobs=1)
    other.database.import_files(other.name, [write(tmp_path, "more.txt", "Pada.")], jobs=1)
    across = corpus.diff(against=other)
    assert 0 < expected.reattributed < expected.changed
    for found in (corpus.diff(), across):
        assert (found.changed, found.reattributed) == (expected.changed, expected.reattributed)
    assert (across.added_documents, across.removed_documents) == ([], ["more"])
    assert corpus.diff(against=make_corpus(TEXT.replace("Pada", "Wieje"))).changed == 0


def test_users_text_stays_text_in_a_report(make_corpus, tmp_path):
    title = "<img src=x> *a* [b](c) `d` | e & ```"
    corpus = make_corpus("Stary kot <script> ``` śpi.")
    corpus.annotate(write(tmp_path, "g.sr", NOUN_GROUP.replace("noun group", title)), jobs=1)
    from_markdown = MarkdownIt().enable("table").render(to_report(corpus.diff(), "markdown"))
    own = {"h1", "h2", "h3", "p", "pre", "code", "table", "thead", "tbody", "tr", "th", "td"}
    for page in (from_markdown, to_report(corpus.diff(), "html")):
        assert set(re.findall(r"<(\w+)", page)) <= own | {"meta", "title", "style"}
        assert "<td>&lt;img src=x&gt; *a* [b](c) `d` | e &amp; ```</td>" in page
        assert "group(NG, 2, 2)" in page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "table"),
    [
        ("remove {} --document text --purge --yes", "metadata_change"),
        ("copy {} {}-copy", "metadata_change"),
        ("db prune {} --keep 1", "step_file"),
    ],
)
def test_a_killed_command_leaves_an_edition_as_it_was(make_corpus, spawn, tmp_path, command, table):
    def state():
        corpus.export(exported := BytesIO(), run="v1")
        return exported.getvalue(), corpus.editions(), corpus.runs(), corpus.verify(0).problems

    corpus = make_corpus(TEXT)
    corpus.freeze("v1")
    for grammar in (GRAMMAR, NOUN_GROUP):
        corpus.annotate(write(tmp_path, "g.sr", grammar), jobs=1)
    before = state()
    waiting = f"SELECT 1 FROM pg_locks WHERE relation = 'spejdb_core.{table}'::regclass"
    with corpus.database.writing() as holder:
        # The command writes this table when it has done part of its work.
        holder.execute(text(f"LOCK spejdb_core.{table} IN SHARE MODE"))
        process = spawn(*command.replace("{}", corpus.name).split())
        wait_for(lambda: rows(corpus, f"{waiting} AND NOT granted"))
        process.kill()
        process.wait()
    assert state() == before
    assert f"{corpus.name}-copy" not in corpus.database
