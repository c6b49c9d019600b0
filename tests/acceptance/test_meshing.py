"""A user's grammar after the built-in steps, and `spejdb test`."""

import pytest

from spejdb.engine import check, run_cases
from tests.samples import write

GROUPS = 'Rule "group"\nMatch: [pos~adj] [pos~subst];\nEval: group(NG, 2, 2);\n'
EXAMPLE = 'Example: "Widzę starego kota." gives [type=NG];\n'


@pytest.mark.slow
@pytest.mark.parametrize(
    ("earlier", "rule", "warning"),
    [
        ("tag", "[orth~piła]; Eval: word(fin:sg:ter:imperf, 1.base)", "'piła' of 'piła'"),
        ("tag", "[orth~Mam]; Eval: set(fin:sg:pri:perf, , 1)", "takes a lemma that was deleted"),
        ("tag", "[orth~Mam]; Eval: set(fin:sg:pri:perf, 1.lemma, 1)", None),
        ("tag", "[orth~kota]; Eval: leave(case~voc, 1)", "left 1 token with no interpretation"),
        ("polish", "[base~kot]; Eval: leave(case~acc, 1)", "`Level: segments;`"),
        ("polish", "[type=NomG]; Eval: group(VG, 1, 1)", "did you mean 'NumG' or 'NG'"),
        ("polish", '[type="NG|PG"]; Eval: group(VG, 1, 1)', "g.sr:2: warning: no step builds"),
    ],
)
def test_annotate_warns_once(import_corpus, tmp_path, earlier, rule, warning):
    corpus = import_corpus(write(tmp_path, "t.txt", "Ona będzie piła sok. Mam starego kota."))
    steps = [earlier, write(tmp_path, "g.sr", f'Rule "mine"\nMatch: {rule};\n')]
    warnings = corpus.annotate(steps).warnings
    if warning:
        assert len(warnings) == 1 and warning in warnings[0]
    else:
        assert not warnings and corpus.query("[base=mieć & aspect=perf]").count() == 1
    assert not corpus.annotate(steps).warnings


def test_a_grammar_is_checked_after_standard(tmp_path):
    rules = (
        'Match: [pos~fin] [type=NG]; Eval: group(VG, 1, 1); Example: "Widzę kota." gives [type=VG];'
        "\nMatch: [type=NomG]; Eval: word(ign, 1.base);"
    )
    report = check(["standard:without=relations", write(tmp_path, "g.sr", rules)])
    assert not report.errors
    assert [(each.place.line, each.cause[:14]) for each in report.warnings] == [
        (2, "no step builds"),
        (2, "the rule takes"),
    ]


def test_cases_are_accepted_and_then_guard_the_grammar(tmp_path, cli):
    write(tmp_path, "g.sr", GROUPS + EXAMPLE)
    write(tmp_path, "cat.txt", "Stary kot.")
    (tmp_path / "dog").mkdir()
    write(tmp_path / "dog", "input.txt", "Duży pies.")
    assert "cat.expected is missing" in cli("test", tmp_path, status=1).stdout
    assert len(run_cases(tmp_path, accept=True).accepted) == 2
    expected = tmp_path / "dog/expected.txt"
    expected.write_bytes(expected.read_bytes().replace(b"\n", b" \r\n"))
    assert cli("test", tmp_path).stdout == "1 example and 2 cases, 0 failures.\n"
    write(tmp_path, "g.sr", GROUPS.replace("NG", "NP") + EXAMPLE)
    printed = cli("test", tmp_path, status=1).stdout
    assert "-NG synh=kot semh=kot\n+NP synh=kot" in printed and "3 failures" in printed
    assert len(run_cases(tmp_path, accept=True).failures) == 1
    (tmp_path / "cat.txt").unlink()
    assert "no input goes with" in cli("test", tmp_path, status=1).stdout


def test_a_folder_with_nothing_to_test_fails(tmp_path, cli):
    write(tmp_path, "g.sr", GROUPS)
    assert "nothing to test" in cli("test", tmp_path, status=1).stderr
