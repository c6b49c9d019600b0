"""A correction stays on its own segment or is reported, and comes back when its text does."""

import random
from itertools import count
from pathlib import Path

import pytest

from spejdb import store
from spejdb.engine.incremental.relocation import DocumentForms
from spejdb.store.passes.correcting.records import CorrectionRecord
from spejdb.store.query import query
from tests.samples import write

FIRST = 100_000_001
TWICE = "Pada deszcz. To mnie boli. Kot śpi. To mnie boli. Koniec.\n"
HOUSES = "Tam stoją te dwa stare domy.\n\nPada deszcz.\n\nWidzę stąd te dwa stare domy.\n"
DIALOGUE = "Kto idzie?\n\nTo mama.\n\nKto idzie?\n\nTo mama.\n\nKoniec.\n"
DOCUMENTS = 2_000
TAG = "subst:sg:nom:m2"


@pytest.fixture
def new(import_corpus, tmp_path):
    return lambda text: import_corpus(write(tmp_path, "a.txt", text))


@pytest.fixture
def rewrite(tmp_path):
    return lambda corpus, text: store.import_files(
        corpus.database, corpus.name, [write(tmp_path, "a.txt", text)], jobs=1
    )


@pytest.fixture
def merge(tmp_path):
    def merge(source, target):
        store.export_corrections(source, tmp_path / "theirs.jsonl")
        return store.import_corrections(target, tmp_path / "theirs.jsonl")

    return merge


def places(corpus):
    return {each.base: each.sentence_id for each in store.list_corrections(corpus)}


@pytest.mark.slow
def test_a_colleagues_correction_never_takes_the_place_of_yours(new, rewrite, merge):
    mine, theirs, copy = new(TWICE), new(TWICE), new(TWICE)
    store.correct(mine, FIRST + 2, 0, "mine", TAG)
    store.correct(theirs, FIRST + 2, 0, "theirs", TAG)
    merge(theirs, mine)
    merge(mine, copy)
    assert places(copy) == {"mine": FIRST + 2, "theirs": None}
    for text, place in ((f"{TWICE}Nowe zdanie.", FIRST + 2), ("Nic.", None), (TWICE, FIRST + 2)):
        rewrite(mine, text)
        assert places(mine) == {"mine": place, "theirs": None}


def test_a_file_brings_the_correction_of_another_copy(new, merge):
    mine, theirs = new(TWICE), new(TWICE)
    store.correct(mine, FIRST + 1, 1, "ja", TAG, note="first")
    store.correct(theirs, FIRST + 1, 1, "ja", TAG, note="also first")
    store.correct(theirs, FIRST + 3, 1, "ja", TAG, note="second")
    assert "another note on 1" in merge(theirs, mine).warnings[0]
    assert [(each.sentence_id, each.note) for each in store.list_corrections(mine)] == [
        (FIRST + 1, "first"),
        (FIRST + 3, "second"),
    ]


@pytest.mark.parametrize(
    ("text", "place", "edit"),
    [(HOUSES, (FIRST, 5), ("stare", "nowe")), (DIALOGUE, (FIRST + 1, 1), ("mama.", "mama!"))],
)
def test_it_does_not_jump_to_a_sentence_that_was_there_all_along(new, rewrite, text, place, edit):
    corpus = new(text)
    store.correct(corpus, *place, "mine", TAG)
    assert "no certain place" in rewrite(corpus, text.replace(*edit, 1)).warnings[0]
    assert places(corpus) == {"mine": None}
    rewrite(corpus, text)
    assert places(corpus) == {"mine": place[0]}


def test_a_hit_is_corrected_in_its_second_sentence(new):
    corpus = new("Kot śpi. Pies je.")
    hits = query(corpus, '[orth="\\."] ^ [orth=Pies] within p').hits()
    [made] = store.correct_hits(corpus, hits, "pies", TAG)
    assert (made.sentence_id, made.orth) == (FIRST + 1, "Pies")


def test_a_file_of_an_earlier_release_opens_whole(new):
    file = Path(__file__).parents[1] / "migration" / "corrections-0002.jsonl"
    report = store.import_corrections(new(f"Nowe zdanie. {TWICE}"), file)
    assert [(each.sentence_id, each.orth, each.note) for each in report] == [
        (FIRST + 4, "mnie", "second"),
        (FIRST + 3, "Kot", ""),
    ]


STOCK = [
    "Tak .",
    "Kto idzie ?",
    "Tam stoją te dwa stare domy .",
    "Widzę stąd te dwa stare domy .",
    "Tam stoją te dwa stare domy i płot .",
]


def edited(sentences, chance, ids):
    """Sentences are lists of segments, each a form with an identity that no edit changes."""
    sentences, at = list(sentences), chance.randrange(len(sentences))
    forms = chance.choice([*STOCK, f"Dziś jest dzień numer {next(ids)} w roku ."]).split()
    match chance.choice(["insert", "insert", "delete", "move", "reword", "reword"]):
        case "insert":
            sentences.insert(at, [(form, next(ids)) for form in forms])
        case "delete" if len(sentences) > 2:
            del sentences[at]
        case "move":
            sentences.insert(chance.randrange(len(sentences)), sentences.pop(at))
        case _:
            n, old = chance.randrange(1, len(sentences[at])), sentences[at]
            rest = old[min(n + 1, len(old) - 1) :]
            sentences[at] = [*old[:n], (chance.choice(["nowe", "tu"]), next(ids)), *rest]
    return sentences


def text_of(sentences):
    return "\n\n".join(" ".join(form for form, _ in each) for each in sentences)


def setting(sentences, number):
    """Where this is the same, no reader could tell one copy from another."""
    padded = [[], *sentences, []]
    return [text_of([each]) for each in padded[number : number + 3]]


def drawn(chance, ids):
    return [[(form, next(ids)) for form in chance.choice(STOCK).split()] for _ in range(9)]


def forms_of(sentences):
    return DocumentForms([tuple(form for form, _ in each) for each in sentences])


def test_any_edits():
    """As the next test, but without a store, and so for many more documents."""
    placed = strays = 0
    for seed in range(DOCUMENTS):
        chance, ids = random.Random(seed), count()
        sentences = first = drawn(chance, ids)
        start = number = chance.randrange(9)
        position = chance.randrange(len(first[number]))
        record = CorrectionRecord(("a", TAG), forms_of(first).anchor(number, (position,)))
        own = first[number][position][1], setting(first, number)
        found = True
        for _ in range(5):
            before, sentences = sentences, edited(sentences, chance, ids)
            # After a move or several edits, another history may explain the text just as well.
            decidable = found and sorted(before) != sorted(sentences)
            if found := record.find(text := forms_of(sentences)):
                record, placed = record.moved_to(text.anchor(*found)), placed + 1
                now = sentences[found[0]][record.position][1], setting(sentences, found[0])
                strayed = now[0] != own[0] and now[1] != own[1]
                assert not (strayed and decidable), seed
                own, strays = now, strays + strayed
        assert record.find(forms_of(first)) == (start, (position,)), seed
    assert placed > 2.5 * DOCUMENTS
    assert strays < placed / 300


@pytest.mark.slow
def test_any_edits_and_merged_files(new, rewrite, merge):
    chance, ids = random.Random(1), count()
    first = drawn(chance, ids)
    mine, theirs, own = new(text_of(first)), new(text_of(first)), {}
    for corpus, who in ((mine, "mine"), (theirs, "theirs")):
        for number in chance.sample(range(9), 5):
            position = chance.choice([0, len(first[number]) - 2])
            store.correct(corpus, FIRST + number, position, f"{who}{number}", TAG)
            own[f"{who}{number}"] = first[number][position][1], setting(first, number)
    merge(theirs, mine)
    at_first, sentences = places(mine), first
    for _ in range(3):
        sentences = edited(sentences, chance, ids)
        report = rewrite(mine, text_of(sentences))
        assert merge(theirs, mine).corrections == []
        for each in store.list_corrections(mine):
            if not each.placed:
                assert report.run is None or "no certain place" in report.warnings[-1]
                continue
            assert at_first[each.base]
            number = each.sentence_id - FIRST
            now = sentences[number][each.position][1], setting(sentences, number)
            assert now[0] == own[each.base][0] or now[1] == own[each.base][1], each
            own[each.base] = now
    rewrite(mine, text_of(first))
    assert places(mine) == at_first
