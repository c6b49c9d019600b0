"""JOSKIPI, the tagger and evaluation, from the command line."""

import json

import pytest
from scipy.io import mmread

from tests.tiny_treebank import conllu

AFTER_PREPOSITION = "delete(not(in(cas[0],cas[-1]))) # 1 :- inter(flex[-1],{prep})\n"
HARMFUL = 'delete(equal(cas[0],{nom})) # 2 :- equal(orth[0],{"Most"})\n'


@pytest.fixture
def treebank(tmp_path):
    (tmp_path / "gold.conllu").write_text(conllu(), encoding="utf-8")
    return tmp_path / "gold.conllu"


@pytest.fixture
def analysed(cli, corpus_name, treebank):
    cli("import", corpus_name, treebank, "--analyse")
    return corpus_name


def evaluation(cli, *arguments):
    return json.loads(cli("evaluate", *arguments, "--json").stdout)


def test_train_annotate_and_evaluate(cli, analysed, tmp_path):
    model = tmp_path / "m.tagger"
    before = evaluation(cli, analysed)
    assert (before["segments"], before["recall"], before["change"]) == (29, 1, None)
    assert before["accuracy"] < 0.5
    cli("tagger", "train", analysed, "-o", model)
    cli("annotate", analysed, model, "--jobs", 1)
    after = evaluation(cli, analysed)
    assert (after["accuracy"], after["readings_per_segment"]) == (1, 1)
    assert after["change"]["fixed"] == round(29 * (1 - before["accuracy"]))
    assert evaluation(cli, analysed, "--run", 1) == before
    assert "Since run 1: accuracy +" in cli("evaluate", analysed).stdout

    first = model.read_bytes()
    cli("tagger", "train", analysed, "-o", model)
    assert model.read_bytes() == first


def test_a_treebank_with_gold_tags_alone_trains_the_same_model(cli, analysed, treebank, tmp_path):
    plain = f"{analysed}-plain"
    cli("import", plain, treebank)
    for name in (analysed, plain):
        cli("tagger", "train", name, "-o", tmp_path / f"{name}.tagger")
    assert len({path.read_bytes() for path in tmp_path.glob("*.tagger")}) == 1
    assert "import the corpus with --analyse" in cli("evaluate", plain).stderr


def test_a_corpus_without_gold_marks_is_refused(cli, make_corpus, tmp_path):
    name = make_corpus("Ala ma kota.").name
    assert "has no gold marks" in cli("evaluate", name, status=1).stderr
    refused = cli("tagger", "train", name, "-o", tmp_path / "m.tagger", status=1)
    assert "has no gold marks" in refused.stderr
    assert not (tmp_path / "m.tagger").exists()
    assert "end in .tagger" in cli("tagger", "train", name, "-o", "m.bin", status=2).stderr


def test_each_rule_answers_for_its_errors(cli, analysed, tmp_path):
    (tmp_path / "a.rul").write_text(AFTER_PREPOSITION + HARMFUL, encoding="utf-8")
    cli("annotate", analysed, tmp_path / "a.rul", "--jobs", 1)
    result = evaluation(cli, analysed)
    assert [(rule["title"], rule["deleted_gold"]) for rule in result["rules"]] == [
        ("2", 1),
        ("1", 0),
    ]
    assert result["change"]["recall"] == pytest.approx(-1 / 29)


@pytest.mark.slow
def test_edits_to_a_mixed_pipeline_end_as_one_fresh_run_does(cli, analysed, treebank, tmp_path):
    rules, grammar, model = tmp_path / "a.rul", tmp_path / "a.sr", tmp_path / "m.tagger"
    cli("tagger", "train", analysed, "-o", model)
    grammar.write_text(
        'Rule "NG"\nMatch: [pos~"adj"] [pos~"subst"];\nEval: unify(case,1,2); group(NG,2,2);\n'
    )
    steps = ("guess", grammar, rules, model, "--threshold", 0.6, "--jobs", 1)
    for number, text in enumerate((AFTER_PREPOSITION, HARMFUL + AFTER_PREPOSITION, HARMFUL)):
        rules.write_text(text, encoding="utf-8")
        report = json.loads(cli("annotate", analysed, *steps, "--json").stdout)
        assert number != 1 or report["evaluated"] == 1
        fresh = f"{analysed}-{number}"
        cli("import", fresh, treebank, "--analyse")
        cli("annotate", fresh, *steps)
        assert cli("export", analysed).stdout == cli("export", fresh).stdout
        assert evaluation(cli, analysed)["rules"] == evaluation(cli, fresh)["rules"]


def test_a_constraint_finds_what_the_same_query_finds(cli, analysed):
    constraint = ("--joskipi", "inter(flex[0],{prep})")
    assert cli("query", analysed, *constraint, "--count").stdout == "5\n"
    options = ("--format", "csv", "--context", 0)
    expected = cli("query", analysed, "[pos=prep]", *options).stdout.splitlines()
    found = cli("query", analysed, *constraint, *options[:2], "--limit", 3).stdout.splitlines()
    assert [line.split(",")[:4] for line in found] == [line.split(",")[:4] for line in expected[:4]]
    assert "constraint:1:1" in cli("query", analysed, "--joskipi", "oops(1)", status=1).stderr


def test_values_per_lemma_as_a_matrix(cli, corpus_name, treebank, tmp_path):
    cli("import", corpus_name, treebank)
    constraint = "base[-1] ? equal(flex[-1],{adj})"
    cli("query", corpus_name, "--joskipi", constraint, "--matrix", tmp_path / "m.mtx")
    rows, columns = (
        (tmp_path / f"m.mtx.{axis}").read_text(encoding="utf-8").splitlines()
        for axis in ("rows", "columns")
    )
    matrix = mmread(tmp_path / "m.mtx").toarray()
    assert rows == ["dom", "kuchnia", "ogród", "sala"]
    assert dict(zip(columns, matrix[0], strict=True)) == {
        "duży": 0,
        "mały": 0,
        "nowy": 1,
        "stary": 1,
    }
    assert matrix.sum() == 5


def test_takipi_rules_are_audited_against_the_press_sample(cli, corpus_name, reference_data):
    cli("import", corpus_name, reference_data / "spejd/inputs/press.xml.gz", "--tagset", "ipi")
    cli("annotate", corpus_name, reference_data / "joskipi/takipi.rul", "--jobs", 1)
    result = evaluation(cli, corpus_name)
    lost = result["segments"] * (1 - result["levels"]["interpretation"]["recall"])
    assert sum(rule["deleted_gold"] for rule in result["rules"]) == round(lost) > 0
    assert result["change"]["readings_per_segment"] < -0.3
    cli("annotate", corpus_name, "source-choice", "--jobs", 1)
    assert "copies the very marks" in cli("evaluate", corpus_name).stderr
