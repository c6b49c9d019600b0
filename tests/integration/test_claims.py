"""Corrections of links, spans and groups, and labels, go the way of those of tags."""

import json

import pytest

from spejdb import store
from spejdb.engine import Claim
from spejdb.store.query import query
from tests.samples import write
from tests.snapshots import rows, snapshot

FIRST = 100_000_001
TEXT = "Stary kot śpi po prostu na ciepłym piecu w kuchni. Kot je. Tam stoi zamek."
RULES = """
Rule "word" Match: [orth~po] [orth~prostu]; Eval: word(part, "po prostu");
Rule "group" Match: [orth~kot] [orth~śpi]; Eval: group(NG, 1, 1); link(amod, 1, 2);
Rule "name" Match: [orth~kuchni]; Eval: span(ne, placeName, 1, 1);
"""


@pytest.fixture
def corpus(import_corpus, tmp_path):
    corpus = import_corpus(write(tmp_path, "text.txt", TEXT))
    store.annotate(corpus, [write(tmp_path, "g.sr", RULES)], jobs=1)
    return corpus


def found(corpus, text):
    return [hit.text for hit in query(corpus, text).hits()]


@pytest.mark.slow
def test_they_win_are_gold_and_last(cli, corpus, import_corpus, tmp_path):
    before = snapshot(corpus, ["groups", "links", "spans"])
    for arguments in (
        "1-2 --group NG --head 2",
        "2 --link nsubj --head 3",
        "10 --no-span ne placeName",
        "7-8 --span ne facility --note warm",
    ):
        cli("correct", corpus.name, FIRST, *arguments.split())

    def assert_in_force(corpus):
        assert found(corpus, "[type=NG & head=[orth=kot]]") == ["Stary kot"]
        assert found(corpus, '[deprel=".*"]') == ["kot"]
        assert found(corpus, "<ne/>") == ["ciepłym piecu"]
        gold = "SELECT position, head_position, label FROM gold_links WHERE corpus = :corpus"
        assert rows(corpus, gold) == [(2, 3, "nsubj")]
        assert store.verify(corpus).problems == []

    assert_in_force(corpus)
    assert "link nsubj (head: śpi)" in cli("corrections", corpus.name).stdout
    listed = json.loads(cli("corrections", corpus.name, "--json").stdout)
    assert [(c["kind"], c["last_position"], c["head_position"]) for c in listed[:2]] == [
        ("group", 2, 2),
        ("link", 2, 3),
    ]
    store.revert(corpus, 1, jobs=1)
    assert_in_force(corpus)

    store.export_corrections(corpus, file := tmp_path / "c.jsonl")
    other = import_corpus(write(tmp_path, "text.txt", f"Nowe zdanie. {TEXT}"))
    assert len(store.import_corrections(other, file).corrections) == 4
    assert store.import_corrections(other, file).corrections == []
    assert_in_force(other)
    edited = write(tmp_path, "text.txt", TEXT.replace("kuchni", "starej kuchni"))
    store.import_files(other.database, other.name, [edited], jobs=1)
    assert [each.placed for each in store.list_corrections(other)] == [True, True, False, False]

    store.annotate(corpus, [tmp_path / "g.sr"], jobs=1)
    store.undo_corrections(corpus, [each["id"] for each in listed])
    assert snapshot(corpus, ["groups", "links", "spans"]) == before


def test_what_cannot_win_is_refused_or_reported(cli, corpus, tmp_path):
    store.correct_structure(corpus, FIRST, Claim("link", 1, 2, "nsubj", head=2))
    store.correct_structure(corpus, FIRST, Claim("group", 6, 8, "NG", head=7))
    for arguments, cause in [
        ("3 --link obj --head 2", "a cycle with other corrections"),
        ("8-9 --group XG --head 8", "cross the corrected group NG [ciepłym piecu]"),
        ("5-6 --group XG --head 5", "cut the syntactic word [po prostu]"),
        ("9-10 --group PG", "which segment of [w kuchni] is the group's head"),
        ("9-99 --span ne x", "only 11 segments"),
    ]:
        assert cause in cli("correct", corpus.name, FIRST, *arguments.split(), status=1).stderr
    rule = 'Rule "w" Match: [orth~piecu] [orth~w]; Eval: word(part, "x");'
    [warning] = store.annotate(corpus, [write(tmp_path, "w.sr", rule)], jobs=1).warnings
    assert "is not in force: it would cut the syntactic word [piecu w]" in warning
    store.annotate(corpus, [], jobs=1)
    assert found(corpus, "[type=NG]") == ["ciepłym piecu"]


def test_a_step_misses_a_corrected_span_but_never_a_label(corpus):
    store.correct_structure(corpus, FIRST, Claim("span", 9, 10, "placeName", "ne"))
    store.label_hits(corpus, query(corpus, "zamek").hits(), "ne", "mine")
    assert store.to_json(store.evaluate(corpus))["spans"]["recall"] == 1
    store.correct_structure(corpus, FIRST, Claim("span", 7, 8, "placeName", "ne"))
    assert store.to_json(store.evaluate(corpus))["spans"]["recall"] == 0.5


def test_labels_are_found_counted_and_replaced(cli, corpus):
    cli("label", corpus.name, '[orth="kot|zamek"/i]', "sense", "thing")
    assert "Replaced label sense thing" in cli("label", corpus.name, "kot/i", "sense", "cat").stderr
    assert found(corpus, '<sense="cat"/>') == ["kot", "Kot"]
    counted = cli("query", corpus.name, "<sense/> group by type", "--format", "csv").stdout
    assert [line.split(",")[:2] for line in counted.splitlines()[1:]] == [
        ["cat", "2"],
        ["thing", "1"],
    ]
    cli("label", corpus.name, "Kot", "sense", "--remove")
    assert found(corpus, "<sense/>") == ["kot", "zamek"]
    across = '"\\." Kot within p'
    assert "leaves its sentence" in cli("label", corpus.name, across, "a", "b", status=1).stderr
    assert "could not name" in cli("label", corpus.name, "kot", "s", "b", status=1).stderr
