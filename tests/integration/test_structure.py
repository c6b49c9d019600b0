"""Links and spans in the store: they go wherever the other effects go."""

import io

import pytest
from sqlalchemy import text

from spejdb import store
from spejdb.engine import Link, Span
from spejdb.engine.model.effects import KINDS
from spejdb.store.tables.rows import EffectFlag
from tests.migration.make_backup import TREES
from tests.samples import write
from tests.snapshots import rows, snapshot

HEAD = "from spejdb.engine import LINKS, Span, as_step\n"
CHAIN = """
@as_step(layers=[LINKS, "ne"])
def chain(sentence, rule, label="next"):
    for position in range(1, len(sentence.segments)):
        sentence.link(rule, 0, position, "first")
        sentence.link(rule, position - 1, position, label)
    sentence.mark(rule, Span("ne", "start", 0, 2, (("by", "chain"),)))
"""
UNDO = """
@as_step
def undo(sentence, rule):
    first = sentence.tokens[0]
    sentence.make_group(rule, 0, 1, "kept", first, first)
    sentence.ungroup(rule, sentence.make_group(rule, 0, 2, "gone", first, first))
    sentence.link(rule, 1, 0, "back")
    sentence.unlink(rule, len(sentence.segments) - 1)
    sentence.unmark(rule, sentence.spans[0])
"""
BY_GENRE = """
@as_step(layers=["genre"], reads=["genre"])
def by_genre(sentence, rule):
    document = sentence.origin.document
    assert set(document.metadata) <= {"genre"}
    sentence.mark(rule, Span("genre", document.metadata.get("genre", document.name), 0, 1))
"""
FIRST = 100000001
LINKS = "SELECT position, head_position, label, rule FROM links WHERE corpus = :corpus"
SOURCE = [(1, 2, "nsubj"), (2, 0, "root"), (3, 4, "amod"), (4, 2, "iobj")]


@pytest.fixture
def step(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    return lambda name, code: str(write(tmp_path, f"{name}.py", HEAD + code))


@pytest.fixture
def trees(import_corpus, tmp_path):
    return import_corpus(write(tmp_path, "t.conllu", TREES), write(tmp_path, "u.txt", "Nic to."))


def links(corpus, id=FIRST):
    return sorted(rows(corpus, f"{LINKS} AND sentence_id = {id}"))


def gold(corpus, id=FIRST):
    own = f"WHERE corpus = :corpus AND sentence_id = {id}"
    return (
        sorted(rows(corpus, f"SELECT position, head_position, label FROM gold_links {own}")),
        sorted(rows(corpus, f"SELECT layer, type, text FROM gold_spans {own}")),
    )


def test_the_database_names_kinds_and_flags_as_the_code_does(trees):
    kinds = rows(trees, "SELECT code, name, counter FROM spejdb_core.effect_kind")
    assert kinds == [(kind.code, kind.name, kind.counter) for kind in KINDS]
    flags = rows(trees, "SELECT flag, counter FROM spejdb_core.effect_flag")
    assert flags == [(flag.value, flag.name.lower()) for flag in EffectFlag]


def test_a_sources_links_and_spans_are_live_and_gold_after_an_import(trees):
    assert links(trees) == [(*each, None) for each in SOURCE]
    assert gold(trees) == (SOURCE, [("ne", "persName", "Ala")])
    assert links(trees, FIRST + 1) == [(1, 2, "case", None)]
    assert (links(trees, FIRST + 2), store.list_rules(trees)) == ([], [])
    store.export(trees, written := io.BytesIO(), format="conllu")
    exported = [line for line in written.getvalue().decode().splitlines() if line[:1] != "#"]
    for found, given in zip(exported[:10], TREES.splitlines()[:10], strict=True):
        assert found.split("\t")[6:] == given.split("\t")[6:]


@pytest.mark.slow
def test_a_step_replaces_the_sources_unless_it_keeps_them(trees, step):
    chain = step("chain", CHAIN)
    store.annotate(trees, [chain])
    assert links(trees) == [(n + 1, n, "next", "chain") for n in (1, 2, 3)]
    assert gold(trees) == (SOURCE, [("ne", "persName", "Ala")])
    shown = "SELECT type, text, attributes, rule FROM spans WHERE corpus = :corpus"
    shown += f" AND sentence_id = {FIRST}"
    assert rows(trees, shown) == [("start", "Ala ma", {"by": "chain"}, "chain")]
    replaced = snapshot(trees)

    store.annotate(trees, [f"{chain}:source=keep"])
    assert links(trees) == [(*each, None) for each in SOURCE]
    assert links(trees, FIRST + 2) == []
    assert [each[2] for each in links(trees, 200000001)] == ["next", "next"]
    (found,) = store.why(trees, "[orth=Ala]", rule="chain")
    assert "passes over" in found.verdicts[0].findings[0].text

    store.revert(trees, 2)
    assert snapshot(trees) == replaced
    assert store.verify(trees).problems == []


def test_what_is_withdrawn_stays_in_the_history_and_leaves_the_live_state(make_corpus, step):
    corpus = make_corpus("Ala ma kota")
    report = store.annotate(corpus, [step("chain", CHAIN), step("undo", UNDO)])
    assert links(corpus) == [(2, 1, "next", "chain")]
    assert rows(corpus, "SELECT type FROM groups WHERE corpus = :corpus") == [("kept",)]
    assert rows(corpus, "SELECT * FROM spans WHERE corpus = :corpus") == []
    for relation in ("rule_effects", "effect_history"):
        listed = f"SELECT kind, details FROM {relation} WHERE corpus = :corpus ORDER BY number"
        effects = rows(corpus, listed)
        assert " ".join(kind for kind, _ in effects) == (
            "link link link link span group group ungroup cycle unlink unspan"
        )
        assert [details for _, details in effects[:2]] == [
            {"position": 2, "head_position": 1, "label": label} for label in ("first", "next")
        ]
        assert effects[7][1] == {"type": "gone", "first_position": 1, "last_position": 2}
    counted = [
        (r.links, r.spans, r.groups, r.withdrawn, r.cycles) for r in store.list_rules(corpus)
    ]
    assert counted[2:] == [(4, 1, 0, 0, 0), (0, 0, 2, 3, 1)]
    (warning,) = report.warnings
    assert "undo" in warning and "cycle" in warning and f"{FIRST}: Ala ma kota" in warning
    assert store.verify(corpus).problems == []


@pytest.mark.slow
def test_a_diff_shows_the_links_that_an_edit_changed_and_a_backup_keeps_both_runs(
    make_corpus, step, new_database_url, tmp_path
):
    url, chain = new_database_url(), step("chain", CHAIN)
    with store.connect(url) as database:
        store.import_files(database, "c", [write(tmp_path, "c.txt", "Ala śpi")], jobs=1)
        corpus = store.get_corpus(database, "c")
        store.annotate(corpus, [chain])
        store.annotate(corpus, [f"{chain}:label=after"])
    store.backup(url, tmp_path / "store.zip")
    store.restore(copy := new_database_url(), tmp_path / "store.zip")
    with store.connect(copy) as database:
        corpus = store.get_corpus(database, "c")
        (changed,) = store.diff(corpus).groups[0].examples
        assert [each.label for each in (*changed.lost, *changed.gained)] == ["next", "after"]
        earlier = store.get_sentence(corpus, FIRST, run=2)
        assert earlier.links == {1: Link(1, 0, "next")}
        assert earlier.spans == [Span("ne", "start", 0, 2, (("by", "chain"),))]


def test_a_change_to_a_field_that_a_step_reads_makes_its_document_due(trees, step):
    store.annotate(trees, [step("genre", BY_GENRE)])
    store.set_metadata(trees, {"year": "1900"})
    assert store.annotate(trees).evaluated == 0
    store.set_metadata(trees, {"genre": "verse"}, ["u"])
    assert "not yet annotated" in " ".join(map(str, store.query.query(trees, "[]").warnings()))
    assert store.annotate(trees).evaluated == 1
    types = "SELECT DISTINCT type FROM spans WHERE corpus = :corpus AND layer = 'genre'"
    assert sorted(rows(trees, types)) == [("t",), ("verse",)]


def test_an_effect_of_an_unknown_kind_is_rejected(make_corpus, step):
    corpus = make_corpus("Ala śpi")
    store.annotate(corpus, [step("chain", CHAIN)])
    with corpus.database.writing() as connection:
        damage = "UPDATE spejdb_core.sentence SET effect_kinds[1] = 99 WHERE corpus_id = :id"
        connection.execute(text(damage), {"id": corpus.id})
    assert "effects of an unknown kind: 1" in store.verify(corpus).problems
    with pytest.raises(store.StoreError, match="unknown kind 99"):
        store.get_sentence(corpus, FIRST)
