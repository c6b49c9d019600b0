"""A run's rows go in beside the current ones, batch by batch, and are unseen until its end."""

from io import BytesIO

import pytest

from spejdb.store import backup, connect, restore
from spejdb.store.passes.annotating import batches
from tests.samples import GRAMMAR, NEGATION, NOUN_GROUP, TEXT, write
from tests.snapshots import rows, snapshot

LINKING = """Rule "linking"
Match: [pos~adj] [pos~subst];
Eval:  link(amod, 2, 1); span(zoo, beast, 1, 2);
"""
QUERIES = ("kot", "[pos=adj] [pos=subst]", "[type=NG]", "[deprel=amod]", "[] [] within p")
STAGED = "SELECT count(*) FROM spejdb_core.sentence WHERE corpus_id = :id AND since = 4"


def interrupt(done, total):
    if done == total - 1:
        raise KeyboardInterrupt


@pytest.fixture
def start(make_corpus, tmp_path, monkeypatch):
    """Return a corpus with three runs, and a function that leaves a fourth unfinished."""
    monkeypatch.setattr(batches, "BATCH_SENTENCES", 3)
    corpus = make_corpus(TEXT * 8)
    for grammar in (LINKING + NOUN_GROUP + NEGATION, LINKING + NOUN_GROUP):
        corpus.annotate([write(tmp_path, "g.sr", grammar)], jobs=1)

    def leave_unfinished():
        write(tmp_path, "g.sr", LINKING.replace("beast", "pet") + GRAMMAR)
        with pytest.raises(KeyboardInterrupt):
            corpus.annotate(jobs=1, progress=interrupt)
        assert rows(corpus, STAGED, id=corpus.id) > [(16,)]

    return corpus, leave_unfinished


def all_that_is_seen(corpus, runs=(None, 2)):
    views = "SELECT table_name FROM information_schema.columns WHERE table_schema = 'public' "
    names = [name for (name,) in rows(corpus, views + "AND column_name = 'corpus'")]
    names += [f"{name}_at(:corpus, 3)" for name in ("interpretations", "groups", "links", "spans")]
    seen = {
        name: sorted(rows(corpus, f"SELECT * FROM {name} WHERE corpus = :corpus"), key=repr)
        for name in names
    }
    for run in runs:
        corpus.export(written := BytesIO(), run=run)
        seen[run] = written.getvalue(), [len(list(corpus.query(q, run=run))) for q in QUERIES]
    return seen


@pytest.mark.slow
def test_no_reader_sees_an_unfinished_run(start, tmp_path):
    corpus, leave_unfinished = start
    other = [write(tmp_path, "other.sr", NEGATION)]
    before, changes = all_that_is_seen(corpus), corpus.preview(other).evaluated
    leave_unfinished()
    assert all_that_is_seen(corpus) == before
    assert corpus.preview(other).evaluated == changes
    assert corpus.verify().problems == []
    copy = corpus.copy(f"{corpus.name}-copy")
    assert (snapshot(copy), copy.verify().problems) == (snapshot(corpus), [])


def test_views_read_sentences_only_through_those_that_pass_over_unfinished_runs(database):
    direct = database.sql(
        "SELECT DISTINCT view_name FROM information_schema.view_table_usage "
        "WHERE table_name IN ('sentence', 'past_sentence') ORDER BY 1"
    )
    assert [name for (name,) in direct] == [
        "effect_history", "published_sentence", "sentence_changes",
    ]  # fmt: skip


def test_an_edition_made_meanwhile_keeps_its_rows(start):
    corpus, leave_unfinished = start
    leave_unfinished()
    corpus.freeze("v1")
    hits = [corpus.query(text).count() for text in QUERIES]
    assert corpus.annotate(jobs=2).resumed
    assert [corpus.query(text, run="v1").count() for text in QUERIES] == hits
    assert corpus.verify().problems == []


@pytest.mark.slow
def test_an_unfinished_run_is_dropped_by_another_and_by_restoring(
    start, tmp_path, database_url, new_database_url
):
    corpus, leave_unfinished = start
    before = snapshot(corpus)
    leave_unfinished()
    backup(database_url, tmp_path / "saved.zip", corpus=corpus.name)
    restore(url := new_database_url(), tmp_path / "saved.zip")
    with connect(url) as database:
        for each in (corpus, database[corpus.name]):
            each.annotate([write(tmp_path, "g.sr", LINKING + NOUN_GROUP)], jobs=1)
            assert (snapshot(each), each.verify().problems) == (before, [])
