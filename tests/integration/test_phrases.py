"""Phrases in the store: the views show them, and a corpus of an older schema gets them."""

import pytest
from sqlalchemy import text

from spejdb import store
from spejdb.engine import InputError
from spejdb.store.tables.phrases import require_phrases
from tests.samples import write
from tests.snapshots import rows, snapshot

TERMS = "ministrem\tB-term\nspraw\tI-term\nzagranicznych\tI-term\n\nNowej\tB-name\nWsi\tI-name\n\n"
TEXT = "Jadę do Nowej Wsi. Stary dom stoi. W starych domach mieszkałem."


def phrases(corpus, relation):
    return [
        each for (each,) in rows(corpus, f"SELECT phrase FROM {relation} WHERE corpus = :corpus")
    ]


def test_a_sources_spans_get_phrases_once_the_text_is_tagged(import_corpus, tmp_path):
    corpus = import_corpus(write(tmp_path, "terms.iob", TERMS))
    assert phrases(corpus, "spans") == [None, None]
    store.annotate(corpus, ["guess", "tag"], jobs=1)
    assert sorted(phrases(corpus, "spans")) == ["Nowa Wieś", "minister spraw zagranicznych"]
    store.annotate(corpus, [], jobs=1)
    assert phrases(corpus, "spans") == [None, None]


@pytest.fixture
def tagged(import_corpus, tmp_path):
    corpus = import_corpus(write(tmp_path, "text.txt", TEXT))
    store.annotate(corpus, ["guess", "tag", "entities", "polish"], jobs=1)
    return corpus


def test_groups_and_words_have_them(tagged):
    assert sorted(phrases(tagged, "syntactic_words")) == ["Nowa Wieś", "mieszkać"]
    assert sorted(phrases(tagged, "groups")) == [
        "Nowa Wieś", "do Nowej Wsi", "stary dom", "stary dom", "w starych domach",
    ]  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("remedy", ["annotate", "upgrade"])
def test_an_upgraded_corpus_is_refused_until_it_has_them(tagged, remedy, database_url):
    whole = snapshot(tagged)
    with tagged.database.writing() as connection:
        for change in (
            "sentence SET group_phrases = NULL, word_phrases = NULL WHERE corpus_id = :id",
            "corpus SET phrases_since = NULL WHERE id = :id",
        ):
            connection.execute(text(f"UPDATE spejdb_core.{change}"), {"id": tagged.id})
    with tagged.database.reading() as connection, pytest.raises(InputError, match="db upgrade"):
        require_phrases(connection, tagged)
    if remedy == "annotate":
        store.annotate(tagged, jobs=1)
    else:
        store.upgrade(database_url)
    assert snapshot(tagged) == whole
    with tagged.database.reading() as connection:
        require_phrases(connection, tagged)
        with pytest.raises(InputError, match="the first run that has them"):
            require_phrases(connection, tagged, 1)


def test_names_are_counted_by_their_dictionary_forms(import_corpus, tmp_path):
    told = "Znam Jana Kowalskiego. Tam mieszka Jan Kowalski. Jadę do Nowej Wsi."
    corpus = import_corpus(write(tmp_path, "names.txt", told))
    assert store.annotate(corpus, ["standard"], jobs=1).warnings == []
    counted = "SELECT type, phrase, count(*) FROM spans WHERE corpus = :corpus GROUP BY 1, 2"
    assert {("persName", "Jan Kowalski", 2), ("placeName", "Nowa Wieś", 1)} < set(
        rows(corpus, counted)
    )
    lemmas = corpus.query('[rule="entities: .*"] group by syntok.base').frequencies()
    assert [each.cells[:2] for each in lemmas] == [("Jan Kowalski", 2), ("Nowa Wieś", 1)]


def test_names_says_once_that_the_text_is_not_tagged(import_corpus, tmp_path):
    corpus = import_corpus(write(tmp_path, "text.txt", "Nowej Wsi nie zna stary sołtys."))
    (warning,) = store.annotate(corpus, ["names"], jobs=1).warnings
    assert "in 1 sentence" in warning
    assert "put `guess tag` before it" in warning
    assert store.annotate(corpus, jobs=1).warnings == []
