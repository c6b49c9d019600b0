"""An edition stays as it was, whatever happens to its corpus."""

from io import BytesIO

import pytest
from sqlalchemy import text

from spejdb import store
from spejdb.engine import InputError
from spejdb.store import (
    NotFoundError,
    copy_corpus,
    drop_edition,
    freeze,
    list_editions,
    rename_corpus,
)
from tests.samples import GRAMMAR, NEGATION, NOUN_GROUP, PREPOSITION, TEXT, write
from tests.snapshots import rows, snapshot

RELATIONS = ("interpretations", "groups", "links", "spans", "documents")
TREE = "1\tAla\tAla\t_\tsubst:sg:nom:f\t_\t0\troot\t_\tNER=B-persName\n\n"


@pytest.fixture
def build(import_corpus, tmp_path):
    def make():
        texts = {"a.txt": TEXT, "b.txt": "Duży pies siedzi w starym domu.", "t.conllu": TREE}
        files = [write(tmp_path, name, content) for name, content in texts.items()]
        corpus = import_corpus(*files, tagset="sgjp", metadata={"genre": "tale"})
        corpus.annotate(write(tmp_path, "g.sr", GRAMMAR), jobs=1)
        corpus.correct(100000001, 1, "kot", "subst:sg:nom:m1", note="a person")
        return corpus

    return make


def seen(corpus, run=None):
    exported = BytesIO()
    corpus.export(exported, format="tei", run=run)
    queries = ["[base=pies]", "[type=NG] meta genre=tale", "[pos=subst] group by meta.genre"]
    found = [store.to_json(corpus.query(each, run=run)) for each in queries]
    return exported.getvalue(), found, corpus.fields(run), corpus.field_values(run)


def in_sql(corpus, run=None):
    source = "{0}_at(:corpus, :run)" if run else "{0} WHERE corpus = :corpus"
    return [
        sorted(rows(corpus, f"SELECT * FROM {source.format(name)}", run=run), key=repr)
        for name in RELATIONS
    ]


@pytest.mark.slow
def test_an_edition_stays_through_everything(build, tmp_path, database_url, new_database_url):
    corpus = build()
    before, relations, digest = seen(corpus), in_sql(corpus), freeze(corpus, "v1").digest
    assert all(relations)
    assert in_sql(corpus, 3) == relations
    edited = GRAMMAR.replace(PREPOSITION, "").replace("noun group", "retitled")
    for change in (
        lambda: corpus.set_metadata({"genre": None, "year": "1900"}),
        lambda: corpus.annotate(write(tmp_path, "g.sr", edited), jobs=1),
        lambda: corpus.undo_corrections([corpus.corrections()[0].id]),
        lambda: corpus.database.import_files(corpus.name, [write(tmp_path, "a.txt", "Pada.")]),
        lambda: corpus.analyse(patterns=write(tmp_path, "patterns", "tsym \\p{L}+\n"), jobs=1),
        lambda: corpus.remove_documents(["b", "t"]),
        lambda: corpus.prune(1),
        lambda: corpus.revert("v1", jobs=1),
    ):
        change()
        assert seen(corpus, "v1") == before
        assert in_sql(corpus, "v1") == relations
    assert in_sql(corpus) != relations
    assert corpus.verify().problems == []
    assert corpus.warnings("v1") == []
    assert corpus.diff("v1").removed_documents == ["a", "b", "t"]
    with pytest.raises(NotFoundError, match=r"there is no run 4: .* pruned"):
        corpus.rules(4)

    store.backup(database_url, tmp_path / "one.zip", corpus=corpus.name)
    with store.connect(url := new_database_url()) as other:
        other.import_files("neighbour", [tmp_path / "b.txt"], jobs=1)
        store.restore(url, tmp_path / "one.zip")
        with pytest.raises(InputError, match="already a corpus"):
            store.restore(url, tmp_path / "one.zip")
        restored = other[corpus.name]
        other.import_files(restored.name, [write(tmp_path, "c.txt", "Nowe słowa.")], jobs=1)
        assert seen(restored, "v1") == before
        assert [each.digest for each in list_editions(restored)] == [digest]
        assert [each.verify().problems for each in other] == [[], []]


@pytest.mark.slow
def test_the_digest_follows_the_contents_and_not_the_ids(build, tmp_path):
    first, second = build(), build()
    second.annotate(write(tmp_path, "other.sr", NOUN_GROUP.replace("noun", "a")), jobs=1)
    other = freeze(second, "other").digest
    second.annotate(tmp_path / "g.sr", jobs=1)
    assert freeze(first, "v1").digest == freeze(second, "v1").digest != other
    first.set_metadata({"genre": "news"}, ["b"])
    assert freeze(first, "v2").digest != list_editions(first)[0].digest
    assert [first.query("[] meta genre=news", run=run).count() for run in ("v1", "v2")] == [0, 7]
    with second.database.writing() as connection:
        damage = "UPDATE spejdb_core.entry SET space = NOT space WHERE corpus_id = :id"
        connection.execute(text(f"{damage} AND orth = 'pies'"), {"id": second.id})
    assert "the edition v1 differs from its digest" in second.verify().problems


def test_a_digest_that_was_cited_never_changes(import_corpus, tmp_path):
    corpus = import_corpus(write(tmp_path, "t.conllu", TREE), tagset="sgjp")
    corpus.annotate(write(tmp_path, "g.sr", NOUN_GROUP.replace("]+", "]*")), jobs=1)
    digest = "f7210fdeba76bbc20320a1a91b74d69570e8602d3162fcf1f9bf2b039fdc4479"
    assert corpus.freeze("v1").digest == digest


def test_a_purge_alters_an_edition_and_dropping_one_erases_what_only_it_had(build, caplog):
    corpus = build()
    frozen = freeze(corpus, "v1")
    corpus.remove_documents(["a", "b"])
    assert "Still in these editions: v1" in caplog.text
    with pytest.raises(NotFoundError, match="--purge"):
        corpus.remove_document("a")
    corpus.remove_document("a", purge=True)
    [altered] = list_editions(corpus)
    assert altered.altered and altered.original_digest == frozen.digest != altered.digest
    assert "v1 was altered" in corpus.query("[]", run="v1").warnings()[0]
    assert [each.name for each in corpus.documents("v1")] == ["b", "t"]
    assert (corpus.corrections(), corpus.verify().problems) == ([], [])
    with pytest.raises(InputError, match=r"editions .*\(v1\)"):
        corpus.remove()
    drop_edition(corpus, "v1")
    assert [each.name for each in corpus.documents(frozen.run)] == ["t"]
    assert "run 2 has since lost 2 documents (a, b)" in corpus.warnings(2)[0]
    assert corpus.diff(3, 4).removed_documents == ["a", "b"]


def test_names_that_are_taken_or_wrong_change_nothing(build):
    corpus, other = build(), build()
    freeze(corpus, "v1")
    for name, cause in (("v1", "already has"), ("2026", "digits alone"), ("a b", "cannot name")):
        with pytest.raises(InputError, match=cause):
            freeze(corpus, name)
    for act in (copy_corpus, rename_corpus):
        for name in (corpus.name, other.name):
            with pytest.raises(InputError, match="already a corpus"):
                act(corpus, name)
    with pytest.raises(NotFoundError, match="no edition 'v2'"):
        corpus.query("[]", run="v2").count()
    with pytest.raises(InputError, match="no run or edition 'v2'"):
        list(corpus.database.sql(f"SELECT * FROM groups_at('{corpus.name}', 'v2')"))
    assert [each.name for each in list_editions(corpus)] == ["v1"]


@pytest.mark.slow
@pytest.mark.parametrize("run", [None, 3, "v1"])
def test_a_copy_goes_on_from_where_it_was_taken(build, tmp_path, corpus_name, run):
    corpus = build()
    freeze(corpus, "v1")
    expected, before = snapshot(corpus), seen(corpus)
    if run:
        corpus.annotate(write(tmp_path, "other.sr", NOUN_GROUP), jobs=1)
        corpus.correct(100000002, 0, "pies", "subst:sg:nom:m1")
        corpus.database.import_files(corpus.name, [write(tmp_path, "b.txt", "Pada.")], jobs=1)
    if run == "v1":
        corpus.undo_corrections([corpus.corrections()[0].id])
        corpus.set_metadata({"genre": "news"})
    copy = rename_corpus(copy_corpus(corpus, f"{corpus_name}-draft", run=run), corpus_name)
    corpus.remove(purge=True)
    assert snapshot(copy) == expected
    assert seen(copy) == seen(copy, "v1") == before
    assert [(each.note, each.placed) for each in copy.corrections()] == [("a person", True)]
    assert copy.verify().problems == []
    report = copy.annotate(write(tmp_path, "g.sr", GRAMMAR.replace(NEGATION, "")))
    assert (report.run, report.changed) == (4, 1) and report.evaluated <= 1
    assert copy.verify().problems == []


def test_a_rule_that_returns_has_its_old_id(build, tmp_path):
    corpus = build()
    ids = {rule.title: rule.rule_id for rule in corpus.rules()}
    for grammar in (NOUN_GROUP, GRAMMAR):
        corpus.annotate(write(tmp_path, "g.sr", grammar), jobs=1)
    assert {rule.title: rule.rule_id for rule in corpus.rules()} == ids
