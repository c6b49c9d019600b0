"""Keep: an edit becomes a run and is saved, unless that would overwrite something."""

import stat

import pytest

from spejdb.engine import LimitError
from spejdb.store import annotate, correct, import_files, list_runs
from spejdb.store.passes.annotating.saved_edits import ConflictError, save_edit
from spejdb.store.query import query
from tests.samples import NEVER, write

OLD = 'Rule "zażółć gęślą jaźń"\nMatch: [orth~śpi];\nEval: group(VG, 1, 1);\n'
NEW = OLD.replace("VG", "Verb")


@pytest.fixture
def grammar(tmp_path):
    return write(tmp_path, "verbs.sr", OLD)


@pytest.fixture
def corpus(make_corpus, grammar):
    corpus = make_corpus("Kot śpi. Pies je.")
    annotate(corpus, [grammar], jobs=1)
    return corpus


def keep(web, corpus, step, **changes):
    arguments = {"corpus": corpus.name, "run": 2, "step": str(step), "text": NEW, **changes}
    return web.post("/api/keep", **arguments)


def state(corpus, grammar):
    return len(list_runs(corpus)), grammar.read_text(encoding="utf-8")


def test_a_kept_edit_is_saved_where_the_step_was_run_from(
    writable, make_corpus, grammar, monkeypatch
):
    corpus = make_corpus("Kot śpi.")
    grammar.chmod(0o640)
    with monkeypatch.context() as patch:
        patch.chdir(grammar.parent)
        annotate(corpus, [grammar.name], jobs=1)
    kept = keep(writable, corpus, grammar.name).json
    assert (kept["run"], kept["changed"], kept["edits"][0]["kind"]) == (3, 1, "edited")
    assert state(corpus, grammar) == (3, NEW)
    assert stat.S_IMODE(grammar.stat().st_mode) == 0o640
    assert query(corpus, "[type=Verb]").count() == 1
    # The run knows where the file is, and has just what it holds.
    assert annotate(corpus, jobs=1).edits == []


def test_an_included_file_is_edited_and_saved_by_itself(writable, corpus, grammar, tmp_path):
    main = write(tmp_path, "main.sr", f'Include "{grammar.name}";')
    annotate(corpus, [main], jobs=1)
    assert "group(VG" in writable.get("/try", corpus=corpus.name, step=str(grammar)).text
    kept = keep(writable, corpus, grammar, run=3).json
    assert (kept["changed"], kept["edits"][0]["file"]) == (1, str(grammar))
    assert (grammar.read_text(encoding="utf-8"), main.read_text()) == (NEW, 'Include "verbs.sr";')
    assert annotate(corpus, jobs=1).edits == []


def test_nothing_but_a_file_of_the_pipeline_is_written(web, writable, corpus, grammar, tmp_path):
    other = write(tmp_path, "other.sr", OLD)
    refused = keep(web, corpus, grammar)
    assert (refused.status, "--write" in refused.json["error"]) == (403, True)
    assert keep(writable, corpus, other).status == 404
    assert keep(writable, corpus, "").status == 400
    assert keep(writable, corpus, grammar, run=None).status == 400
    assert keep(writable, corpus, grammar, text="Rule oops").json["line"] == 1
    assert (state(corpus, grammar), other.read_text(encoding="utf-8")) == ((2, OLD), OLD)

    annotate(corpus, ["entities"], jobs=1)
    assert "built in" in keep(writable, corpus, "entities", run=3).json["error"]


def test_a_file_that_changed_or_went_is_a_conflict(writable, corpus, grammar):
    grammar.write_text(OLD + "# mine\n", encoding="utf-8")
    refused = keep(writable, corpus, grammar)
    assert (refused.status, refused.json["conflict"]) == (409, "file")
    assert refused.json["changes"][-1] == "+# mine"
    assert state(corpus, grammar) == (2, OLD + "# mine\n")

    grammar.unlink()
    assert keep(writable, corpus, grammar).json["conflict"] == "file"
    assert not grammar.exists()


def test_a_corpus_that_changed_is_a_conflict(corpus, grammar, tmp_path):
    import_files(corpus.database, corpus.name, [write(tmp_path, "more.txt", "Ptak śpi.")], jobs=1)
    with pytest.raises(ConflictError, match=r"run 3 \(import\) came after") as raised:
        save_edit(corpus, 2, str(grammar), NEW)
    assert (raised.value.subject, raised.value.changes) == ("corpus", [])

    grammar.write_text(NEVER, encoding="utf-8")
    annotate(corpus, jobs=1)
    with pytest.raises(ConflictError) as raised:
        save_edit(corpus, 3, str(grammar), NEW)
    assert '+Rule "never"' in raised.value.changes
    assert state(corpus, grammar) == (4, NEVER)


def test_a_correction_is_no_conflict(corpus, grammar):
    correct(corpus, 100_000_001, 0, "kot", "subst:sg:nom:m2")
    assert save_edit(corpus, 2, str(grammar), NEW).run == 4


def test_the_grammar_of_a_spejd_project_is_kept(corpus, tmp_path, monkeypatch):
    (project := tmp_path / "project").mkdir()
    write(project, "tags.cfg", corpus.tagset.text)
    rules = write(project, "rules", OLD)
    write(project, "config.ini", "tagset = tags.cfg\nprocessingChain = spejd\nrules = rules\n")
    with monkeypatch.context() as patch:
        patch.chdir(tmp_path)
        annotate(corpus, ["project/config.ini"], jobs=1)
    assert save_edit(corpus, 3, "project/rules", NEW).changed == 1
    assert state(corpus, rules) == (4, NEW)
    assert annotate(corpus, jobs=1).edits == []


def test_the_file_is_put_back_if_the_run_fails(corpus, grammar):
    with pytest.raises(LimitError):
        save_edit(corpus, 2, str(grammar), "Match: []; Eval: word(xxx, a);" * 101)
    assert state(corpus, grammar) == (2, OLD)


@pytest.mark.slow
def test_a_file_keeps_its_encoding_and_line_ends_where_it_can(corpus, grammar):
    def kept(before, text):
        grammar.write_bytes(before)
        save_edit(corpus, annotate(corpus, jobs=1).run, str(grammar), text)
        return grammar.read_bytes()

    for encoding, end in [("cp1250", "\r\n"), ("iso-8859-2", "\n"), ("utf-8-sig", "\r\n")]:
        old, new = (each.replace("\n", end).encode(encoding) for each in (OLD, NEW))
        assert kept(old, NEW) == new
    assert kept(OLD.encode("cp1250"), f"{NEW}# кот") == f"{NEW}# кот".encode()
