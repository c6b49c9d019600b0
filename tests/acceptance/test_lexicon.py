import json

import pytest

from spejdb.engine.text.abbreviations import Abbreviations
from spejdb.store import lexicon
from tests.notation import sentence

TEXT = (
    "Przyszła frumelka. Nie ma frumelki. Widzę frumelkę. Mówię o frumelce. Idę z frumelką. "
    "Stoi tu nowa lampa. Kobieta ma dom i książkę."
)


@pytest.fixture
def corpus(make_corpus):
    return make_corpus(TEXT)


def lines(result):
    return [line.split("\t") for line in result.stdout.splitlines()]


def test_extract_writes_the_known_words_as_a_step(cli, corpus, tmp_path):
    found = lines(cli("lexicon", "extract", corpus.name))
    assert ["lampa", "lampa", "subst:sg:nom:f", "1"] in found
    assert [".", ".", "interp", "7"] in found
    assert not any("frumel" in form for form, *_ in found)
    cli("lexicon", "extract", corpus.name, "-o", tmp_path / "all.lex")
    cli("check", tmp_path / "all.lex", "--tagset", "sgjp")


def test_extract_follows_the_latest_run_or_the_source(cli, make_corpus, tmp_path):
    corpus = make_corpus([sentence("a *a/conj a/part", "b b/part", "# #/interp")])
    (tmp_path / "my.lex").write_text("b b interj replace")
    cli("annotate", corpus.name, tmp_path / "my.lex", "--jobs", 1)
    assert [line[2] for line in lines(cli("lexicon", "extract", corpus.name))] == [
        "interp", "conj", "part", "interj",
    ]  # fmt: skip
    chosen = lines(cli("lexicon", "extract", corpus.name, "--disambiguated"))
    assert [line[:3] for line in chosen][:2] == [[r"\#", r"\#", "interp"], ["a", "a", "conj"]]
    assert len(chosen) == 3


def test_capitals_are_restored_by_their_share(cli, make_corpus):
    words = ["Żary żary", "Łódź łódź", "Łódź łódź", "łódź łódź", "Noc noc", "noc noc"]
    segments = [f"{word}/subst:sg:nom:f" for word in words]
    corpus = make_corpus([sentence(*segments, "Ach ach/qub")], "ipi")
    found = lines(cli("lexicon", "extract", corpus.name, "--restore-capitals"))
    assert {f"{form} {base}" for form, base, *_ in found} == {
        "Żary Żary", "Łódź Łódź", "Łódź łódź", "łódź łódź", "Noc noc", "noc noc", "Ach ach",
    }  # fmt: skip


def test_accepting_a_lemma_reannotates_only_its_sentences(cli, corpus, tmp_path):
    table, step = tmp_path / "proposals.tsv", tmp_path / "accepted.lex"
    cli("lexicon", "acquire", corpus.name, "--tsv", table, "-o", step)
    cli("annotate", corpus.name, step, "--jobs", 1)
    header, row = table.read_text().splitlines()
    assert row.startswith("\tfrumelka\tsubst-f\t")
    table.write_text(f"{header}\ny{row}\n")
    cli("lexicon", "acquire", corpus.name, "--decisions", table, "-o", step)
    run = json.loads(cli("annotate", corpus.name, step, "--json", "--jobs", 1).stdout)
    assert (run["sentences"], run["evaluated"], run["changed"]) == (7, 5, 5)
    assert cli("query", corpus.name, "[base=frumelka]", "--count").stdout == "5\n"
    assert [(p.lemma, p.rank, p.accepted) for p in lexicon.proposals(corpus)] == [
        ("frumelka", None, True)
    ]


def test_a_decision_feeds_the_next_round_and_can_be_taken_back(cli, corpus):
    def best():
        first = json.loads(cli("lexicon", "acquire", corpus.name, "--json").stdout)[0]
        return first["lemma"], first["inflection_class"]

    reviewed = cli("lexicon", "acquire", corpus.name, "--review", input="what\nn\n")
    assert "frumelkę" in reviewed.stdout
    assert best() != ("frumelka", "subst-f")
    lexicon.decide(corpus, "frumelka", "subst-f", None)
    assert best() == ("frumelka", "subst-f")


def test_a_review_takes_a_correction(cli, corpus):
    answers = "frumelka subst-x\nfrumelka subst-m1-a\n"
    reviewed = cli("lexicon", "acquire", corpus.name, "--review", "-o", "-", input=answers)
    assert "there is no class 'subst-x'" in reviewed.stderr
    assert "frumelków\tfrumelka\tsubst:pl:gen:m1" in reviewed.stdout


def test_a_word_in_the_pipelines_lexicon_is_not_proposed(cli, corpus, tmp_path):
    cli("annotate", corpus.name, "guess", "--jobs", 1)
    assert lexicon.acquire(corpus)
    cli("lexicon", "inflect", "-", "-o", tmp_path / "my.lex", input="frumelka subst-f\n")
    cli("annotate", corpus.name, tmp_path / "my.lex", "--jobs", 1)
    assert lexicon.acquire(corpus) == []


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("maybe\tkot\tsubst-m2", "a decision is"),
        ("y\tkot\tadj", "'kot' cannot be a lemma"),
        (f"y\t{'t' * lexicon.MAX_LEMMA_LENGTH}\tsubst-m2", "a lemma with its class is"),
    ],
)
def test_a_bad_row_stores_no_decision(cli, corpus, tmp_path, row, cause):
    table = tmp_path / "bad.tsv"
    table.write_text(f"decision\tlemma\tclass\ny\tblog\tsubst-m3\n{row}\n")
    failed = cli("lexicon", "acquire", corpus.name, "--decisions", table, status=1)
    assert f"bad.tsv:3: {cause}" in failed.stderr
    assert lexicon.proposals(corpus) == []


@pytest.mark.parametrize("tagset", ["nkjp", "ipi"])
def test_other_tagsets_get_their_own_tags(cli, make_corpus, tagset):
    forms = ["frumidło", "frumidła", "frumidle", "frumidłem", "frumidłami"]
    known = ["okno okno/subst:sg:nom:n", "oknem okno/subst:sg:gen:n"]
    corpus = make_corpus([sentence(*known, *(f"{form} {form}/ign" for form in forms))], tagset)
    [proposal] = lexicon.acquire(corpus)
    lexicon.decide(corpus, proposal.lemma, proposal.inflection_class, True)
    assert ("frumidłu", "frumidło", "subst:sg:dat:n", None) in lexicon.accepted_entries(corpus)
    [pattern] = json.loads(cli("lexicon", "validate", corpus.name, "--json").stdout)["patterns"]
    assert [suspect["form"] for suspect in pattern["suspects"]] == ["oknem"]
    assert "oknem (okno)" in cli("lexicon", "validate", corpus.name).stdout


def test_abbreviations_nearly_always_have_a_dot(cli, make_corpus, tmp_path):
    def uses(word, *after):
        return sentence(f"{word} x/ign", *(f"{each} x/interp" for each in after))

    corpus = make_corpus(
        [uses("żyw", "+.", "!")] * 9
        + [uses("Żyw", "+."), uses("żyw")]
        + [uses("dom", "+.")] * 9
        + [uses("dom")]
        + [uses("ech", "+.", "+."), uses("och", "."), uses("12", "+.")] * 3
    )
    file = tmp_path / "abbreviations.txt"
    cli("lexicon", "abbreviations", corpus.name, "-o", file)
    assert file.read_text().splitlines()[1:] == ["żyw\t10\t1\t9"]
    assert Abbreviations(file).never_ends("żyw")


def test_inflect_and_lemmatise_need_no_corpus(cli):
    inflected = lines(cli("lexicon", "inflect", "wóz", "subst-m3+ó"))
    assert ["wozie", "wóz", "subst:sg:loc:m3"] in inflected
    analyses = json.loads(cli("lexicon", "lemmatise", "wozie", "--json").stdout)
    assert {"lemma": "wóz", "class": "subst-m3+ó", "tags": ["subst:sg:loc:m3"]} in analyses
