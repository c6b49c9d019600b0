from spejdb.engine.lexicon.acquisition import MAX_WORD_LENGTH, propose_lemmas
from spejdb.engine.lexicon.description_xml import load_description
from spejdb.engine.lexicon.lex_file import LexiconForm
from spejdb.engine.lexicon.validation import validate_entries

POLISH = load_description()
KNOWN = [
    entry._replace(frequency=3)
    for pair in ("nowy adj", "kobieta subst-f", "sklep subst-m3", "aktor subst-m1")
    for entry in POLISH.inflect(*pair.split())
]
BLOGERKA = {"blogerka": 9, "blogerki": 7, "blogerce": 2, "blogerkę": 3, "blogerek": 2}


def proposed(unknown, known=KNOWN, **options):
    found = propose_lemmas(POLISH, unknown, known, **options)
    return [(each.lemma, each.inflection_class) for each in found]


def test_the_forms_of_a_lemma_come_together_as_its_evidence():
    [found] = propose_lemmas(POLISH, BLOGERKA | {"Blogerka": 1}, KNOWN)
    assert (found.lemma, found.inflection_class, found.occurrences) == ("blogerka", "subst-f", 24)
    assert found.evidence[0] == ("blogerka", 10, ("subst:sg:nom:f",))
    assert "blogerką" in found.missing


def test_a_lemma_need_not_be_attested_and_more_evidence_ranks_higher():
    unknown = {"fejkowa": 3, "fejkowego": 4, "fejkowych": 4, "fejkowej": 2, "grr": 50}
    assert proposed(unknown)[0] == ("fejkowy", "adj")


def test_variants_and_capitals_come_from_the_forms():
    unknown = {"Zbrozel": 20, "Zbrozla": 12, "Zbrozlowi": 3, "Zbrozlem": 3, "Zbrozlowie": 2}
    assert proposed(unknown) == [("Zbrozel", "subst-m1+PNowie+e")]


def test_a_rejected_lemma_gives_way_and_a_known_one_takes_its_forms():
    others = proposed(BLOGERKA, rejected=[("blogerka", "subst-f+stable")])
    assert others
    assert ("blogerka", "subst-f") not in others
    assert proposed(BLOGERKA, KNOWN + POLISH.inflect("blogerka", "subst-f")) == []


def test_what_is_no_word_gets_no_lemma():
    assert proposed({"1234": 9, "=suma": 9, "-ami": 9, "a" * (MAX_WORD_LENGTH + 1): 9}) == []


def test_suspects_are_grouped_and_a_repeated_error_comes_first():
    lines = [
        "aptekarzu aptekarz subst:sg:gen:m1",
        "laiku laik subst:sg:gen:m1",
        "kotem kot subst:sg:dat:m2",
        "kotx kot subst:sg:dat:m2",
        "kot kot subst:sg:nom:n",
        "Psa pies subst:sg:gen:m2",
        "Warszawie warszawa subst:sg:loc:f",
        "oknem okno subst:sg:inst:n2",
        "lepsi dobry adj:pl:nom:m1:comp",
        "idzie iść fin:sg:ter:imperf",
    ]
    result = validate_entries([LexiconForm(*line.split(), 2) for line in lines], POLISH)
    assert result.entries == 9
    assert [(p.kind, p.form_ending, p.lemmas, p.occurrences) for p in result.patterns] == [
        ("wrong tag", "u", 2, 4),
        ("wrong tag", "em", 1, 2),
        ("wrong form", "x", 1, 2),
        ("undescribed lemma", "", 1, 2),
    ]
