"""The person, number and negation of a whole verb, and the warnings that point to them."""

import pytest

from tests.notation import sentence

TAGS = {
    "czytał": "czytać/praet:sg:m1:imperf",
    "wrócili": "wrócić/praet:pl:m1:perf",
    "siedzialem": "siedzieć/praet:sg:m1:pri:imperf",
    "czytam": "czytać/fin:sg:pri:imperf",
    "czytać": "czytać/inf:imperf",
    "musiał": "musieć/praet:sg:m1:imperf",
    "czytanie": "czytać/ger:sg:nom:n:imperf:aff",
    "+em": "być/aglt:sg:pri:imperf:wok",
    "+m": "być/aglt:sg:pri:imperf:nwok",
    "+ście": "być/aglt:pl:sec:imperf:nwok",
    "będę": "być/bedzie:sg:pri:imperf",
    "będziemy": "być/bedzie:pl:pri:imperf",
    "+by": "by/part",
    "nie": "nie/part",
    "żeby": "żeby/comp",
    "tu": "tu/adv",
    "i": "i/conj",
    ",": ",/interp",
}
VERBS = {
    "czytał": ["czytał ter sg aff"],
    "nie czytał +em": ["czytał pri sg neg"],
    "czytał +by +m": ["czytał pri sg aff"],
    "żeby +ście tu nie wrócili": ["wrócili sec pl neg"],
    "żeby +m czytał , i wrócili": ["czytał pri sg aff", "wrócili ter pl aff"],
    "czytał +em i wrócili": ["czytał pri sg aff", "wrócili ter pl aff"],
    "siedzialem tu": ["siedzialem pri sg aff"],
    "nie czytam": ["czytam pri sg neg"],
    "nie będę tu": ["będę pri sg neg"],
    "nie będę tu czytał": ["czytał pri sg neg"],
    "czytać będziemy": ["czytać pri pl aff"],
    "czytać będę musiał": ["czytać   aff", "musiał pri sg aff"],
    "nie czytanie": [],
}


@pytest.fixture(scope="module")
def corpus(make_corpus):
    words = (text.split() for text in VERBS)
    return make_corpus([sentence(*(f"{word} {TAGS[word]}" for word in own)) for own in words])


@pytest.mark.slow
def test_each_verb_counts_once_at_its_stem(corpus):
    table = corpus.query(
        '[verb.negation=".*"] group by orth, verb.person, verb.number, verb.negation'
    )
    found = [" ".join(row.values) for row in table for _ in range(row.hits)]
    assert sorted(found) == sorted(each for own in VERBS.values() for each in own)
    for row in table:
        tests = zip(table.headers, row.values, strict=False)
        asked = " & ".join(f"{k}={v}" if v else f'{k}!=".*"' for k, v in tests)
        assert corpus.query(f"[{asked}]").count() == row.hits
        assert corpus.query(table.row_query(row)).count() == row.hits


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("[pos=praet & person=pri]", 7),
        ("[base=czytać] [pos=conj] | [base=wrócić & person=sec]", 1),
        ("[pos=praet & negation=neg]", 3),
        ("[pos=fin & negation=neg] group by base", 1),
        ("[pos=praet] group by person", 11),
    ],
)
def test_a_warning_gives_the_query_for_the_whole_verb(corpus, text, count):
    [warning] = corpus.query(text).warnings()
    mended = corpus.query(warning.splitlines()[0].partition("; write ")[2])
    assert (mended.count(), mended.warnings()) == (count, [])


@pytest.mark.parametrize(
    "text",
    [
        "[person=pri]",
        "[pos=fin & person=pri]",
        "[base=czytać & pos=fin] group by person",
        "[pos=praet] [pos=aglt & person=pri]",
        '[pos="fin|aglt" & person=pri]',
        "[pos=ger & negation=aff]",
        "[pos=praet & number=pl]",
        "verb:[pos=aglt] :: verb.person=sec",
    ],
)
def test_no_false_alarm(corpus, text):
    assert corpus.query(text).count() and not corpus.query(text).warnings()


def test_a_syntactic_word_s_person_is_said_to_miss_the_past(corpus):
    def warned(text):
        return any("verb.person" in each for each in corpus.query(text).warnings())

    assert warned("[syntok=[pos=praet & person=pri]]")
    assert not warned("[syntok=[pos=fin & person=pri]]")
    assert not warned("[syntok=[pos=praet]]")
