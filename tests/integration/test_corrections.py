"""A correction wins, is a gold mark, and lasts."""

import json
import re

import pytest

from spejdb import store
from spejdb.engine import Claim
from spejdb.store.query import query
from tests.samples import GRAMMAR, TEXT, write
from tests.snapshots import rows, snapshot

FIRST = 100_000_001
"""Stary kot śpi na ciepłym piecu."""
NO_NOMINATIVE = 'Rule "no nominative" Match: [orth~kot]; Eval: delete(case~nom, 1);'
NO_GENITIVE = 'Rule "no genitive" Match: [orth~kot]; Eval: delete(case~gen, 1);'


@pytest.fixture
def corpus(import_corpus, tmp_path):
    corpus = import_corpus(write(tmp_path, "text.txt", TEXT))
    store.annotate(corpus, [write(tmp_path, "g.sr", GRAMMAR)], jobs=1)
    return corpus


def shown(corpus, orth):
    return [hit.match[0].interpretations for hit in query(corpus, f'[orth="{orth}"]').hits()]


def reimport(corpus, folder, text):
    return store.import_files(
        corpus.database, corpus.name, [write(folder, "text.txt", text)], jobs=1
    )


def test_it_wins_everywhere_and_can_be_undone(cli, corpus, tmp_path):
    before = snapshot(corpus, ["interpretations", "groups"])
    cli("correct", corpus.name, FIRST, 2, "kocur", "subst:m2:sg:nom", "--note", "a tom")
    assert shown(corpus, "kot") == [(("kocur", "subst:sg:nom:m2"),)]
    assert query(corpus, "[base=kot]").count() == 0
    assert re.search(
        r"kocur/subst:sg:nom:m2  by a correction .* 20\d\d-.*: a tom",
        cli("why", corpus.name, "kot").stdout,
    )
    [explained] = json.loads(cli("why", corpus.name, "kot", "--json").stdout)
    assert [(each["position"], each["note"]) for each in explained["corrections"]] == [(2, "a tom")]
    assert "\tkot\tkocur\t" in cli("export", corpus.name, "--format", "conllu").stdout
    listed = (
        "SELECT sentence_id, position, orth, base, placed FROM corrections WHERE corpus = :corpus"
    )
    assert rows(corpus, listed) == [(FIRST, 2, "kot", "kocur", True)]
    assert store.verify(corpus).problems == []

    cli("correct", corpus.name, FIRST, 2, "kot", "subst:sg:nom:m2")
    [only] = json.loads(cli("corrections", corpus.name, "--json").stdout)
    assert only["base"] == "kot"
    cli("corrections", corpus.name, "--undo", only["id"])
    assert snapshot(corpus, ["interpretations", "groups"]) == before
    assert rows(corpus, "SELECT 1 FROM gold_interpretations WHERE corpus = :corpus") == []
    assert store.verify(corpus).problems == []


@pytest.mark.slow
def test_rules_are_judged_by_it_and_never_see_it(cli, corpus, tmp_path):
    store.correct(corpus, FIRST, 1, "kot", "subst:sg:nom:m2")
    store.annotate(corpus, [], jobs=1)
    harmful, helpful = write(tmp_path, "h.sr", NO_NOMINATIVE), write(tmp_path, "k.sr", NO_GENITIVE)
    runs = len(store.list_runs(corpus))
    for dry in ([], ["--dry-run"]):
        refused = cli("annotate", corpus.name, harmful, "--refuse-broken", *dry, status=1)
        assert "broken: kot, which should be kot/subst:sg:nom:m2" in refused.stdout
    assert len(store.list_runs(corpus)) == runs
    cli("annotate", corpus.name, helpful, "--refuse-broken")

    report = store.annotate(corpus, [harmful], jobs=1)
    assert (report.fixed, report.broken) == (0, 1)
    [rule] = store.list_rules(corpus)
    assert (rule.title, rule.deleted_gold) == ("no nominative", 1)
    assert store.evaluate(corpus).recall == 0
    assert shown(corpus, "kot") == [(("kot", "subst:sg:nom:m2"),)]
    mended = store.preview(corpus, [], jobs=1).diff
    assert (mended.fixed, mended.broken) == (1, 0)


def test_broken_sentences_are_shown_first(corpus, tmp_path):
    store.annotate(corpus, [], jobs=1)
    assert store.diff(corpus).broken is None
    store.correct(corpus, FIRST + 3, 3, "pod", "prep:inst:nwok")
    rules = write(tmp_path, "p.sr", 'Rule "p" Match: [pos~prep]; Eval: delete(pos~prep, 1);')
    tried = store.preview(corpus, [rules], examples=2, jobs=1).diff
    run = store.annotate(corpus, [rules], jobs=1).run
    store.annotate(corpus, [rules], jobs=1)
    for diff in (
        tried,
        store.diff(corpus, after=run, examples=2),
        store.diff(corpus, run - 1, examples=2),
    ):
        [group] = diff.groups
        assert (diff.broken, group.broken, group.sentences) == (1, 1, 4)
        assert [(e.sentence_id, list(e.broken)) for e in group.examples] == [
            (FIRST + 3, [3]),
            (FIRST, []),
        ]


def test_an_edit_keeps_its_changes_in_a_sentence_that_is_then_corrected(corpus, tmp_path):
    before = store.annotate(corpus, [], jobs=1).run
    store.annotate(corpus, [write(tmp_path, "h.sr", NO_NOMINATIVE)], jobs=1)
    after = store.correct(corpus, FIRST, 1, "kot", "subst:sg:nom:m2").run
    [group] = store.diff(corpus, before, after).groups
    assert (group.edit.title, group.broken) == ("no nominative", 1)
    assert {each.rule.title for each in group.examples[0].gained} == {"no nominative", "correction"}


@pytest.mark.slow
def test_it_outlasts_every_kind_of_run(corpus, new_database_url, tmp_path):
    right = (("blorpek", "subst:sg:nom:m3"),)
    undone = store.correct(corpus, FIRST, 1, "kocur", "subst:sg:nom:m2")
    store.undo_corrections(corpus, [undone.corrections[0].id])
    store.correct(corpus, FIRST + 3, 1, *right[0])
    for change in (
        lambda: store.annotate(corpus, ["guess"], full=True, jobs=1),
        lambda: store.analyse(corpus, jobs=1),
        lambda: store.revert(corpus, undone.run, jobs=1),
        lambda: store.revert(corpus, 1, jobs=1),
        lambda: store.prune(corpus, 1),
    ):
        change()
        assert shown(corpus, "blorpek") == [right]
        gold = "SELECT orth FROM gold_interpretations WHERE corpus = :corpus"
        assert rows(corpus, gold) == [("blorpek",)]
        assert store.verify(corpus).problems == []


@pytest.mark.slow
def test_it_survives_a_backup(new_database_url, tmp_path):
    source, target = new_database_url(), new_database_url()
    with store.connect(source) as database:
        store.import_files(database, "c", [write(tmp_path, "text.txt", TEXT)], jobs=1)
        database["c"].correct(FIRST, 1, "kocur", "subst:sg:nom:m2")
        database["c"].correct_structure(FIRST, Claim("group", 0, 2, "NG", head=1))
        made = database["c"].corrections()
    store.backup(source, tmp_path / "b.zip")
    store.restore(target, tmp_path / "b.zip")
    with store.connect(target) as database:
        corpus = store.get_corpus(database, "c")
        assert store.list_corrections(corpus) == made
        store.correct(corpus, FIRST, 0, "stary", "adj:sg:nom:m2:pos")
        assert query(corpus, "[base=stary] [base=kocur]").count() == 1
        assert query(corpus, "[type=NG]").count() == 1


def test_it_follows_its_sentence_into_a_new_version(cli, corpus, tmp_path):
    store.correct(corpus, FIRST, 1, "kocur", "subst:sg:nom:m2")
    store.correct(corpus, FIRST + 3, 1, "blorpek", "subst:sg:nom:m3")
    report = reimport(corpus, tmp_path, "Inny kot je. " + TEXT.replace("Ten blorpek leży", "Stoi"))
    assert [each.sentence_id for each in store.list_corrections(corpus)] == [FIRST + 1, None]
    assert [len(each) > 1 for each in shown(corpus, "kot")] == [True, False]
    assert "1 correction has no certain place" in str(report)
    assert "[blorpek]" in cli("corrections", corpus.name, "--unplaced").stdout

    store.remove_document(corpus, "text")
    assert [each.placed for each in store.list_corrections(corpus)] == [False, False]
    reimport(corpus, tmp_path, TEXT.replace("piecu", "piecyku"))
    store.annotate(corpus, jobs=1)
    assert [each.sentence_id for each in store.list_corrections(corpus)] == [FIRST, FIRST + 3]
    assert shown(corpus, "kot") == [(("kocur", "subst:sg:nom:m2"),)]
    assert store.verify(corpus).problems == []


def test_hits_are_corrected_after_a_preview_and_carried_by_a_file(
    cli, corpus, import_corpus, tmp_path
):
    arguments = (
        "correct",
        corpus.name,
        "--query",
        "[pos~prep] ^ [orth~nocy]",
        "noc",
        "subst:sg:loc:f",
    )
    assert "1 segment would become noc/subst:sg:loc:f" in cli(*arguments).stderr
    assert store.list_corrections(corpus) == []
    assert "put ^" in cli(*arguments[:3], "w nocy", *arguments[4:], "--yes", status=2).stderr
    cli(*arguments, "--yes")
    cli("correct", corpus.name, "--query", '"\\."', ".", "interp", "--yes")
    cli("corrections", corpus.name, "--export", file := tmp_path / "corrections.jsonl")

    other = import_corpus(write(tmp_path, "text.txt", "Nowe zdanie. " + TEXT.replace(" Pada.", "")))
    report = store.import_corrections(other, file)
    assert sorted(each.placed for each in report.corrections) == [False] + [True] * 5
    assert shown(other, "nocy") == [(("noc", "subst:sg:loc:f"),)]
    assert store.import_corrections(other, file).corrections == []


def test_bad_input_is_refused_whole(cli, corpus, tmp_path):
    for arguments, cause in [
        ((FIRST, 99, "kot", "interp"), "only 7 segments"),
        ((5, 1, "kot", "interp"), "no sentence 5"),
        ((10**30, 1, "kot", "interp"), "no sentence"),
        ((FIRST, 1, "kot", "subst:sg"), "needs a value of case"),
        ((FIRST, 1, " ", "interp"), "a lemma is"),
    ]:
        assert cause in cli("correct", corpus.name, *arguments, status=1).stderr
    assert "no correction 0" in cli("corrections", corpus.name, "--undo", 0, status=1).stderr
    good = {"document": "text", "forms": ["Pada", "."], "position": 1, "base": "x", "tag": "part"}
    for bad in ("{", "[]", json.dumps(good | {"position": 3}), json.dumps(good | {"tag": "x"})):
        file = write(tmp_path, "bad.jsonl", f"{json.dumps(good)}\n{bad}\n")
        assert "bad.jsonl:2" in cli("corrections", corpus.name, "--import", file, status=1).stderr
    assert store.list_corrections(corpus) == []
