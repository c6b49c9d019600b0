import json

import pytest
from click.testing import CliRunner

from spejdb.cli.main import spejdb

RULE = 'Rule "PG"\nMatch: [pos~prep] [pos~subst];\nEval: unify(case,1,2); group(PG,1,2);\n'


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(files, *options):
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return CliRunner().invoke(spejdb, ["check", *files, *options], catch_exceptions=False)

    return run


def test_examples_that_hold_pass(check):
    examples = 'Example: "Idę od domu." gives [type=PG] ns [];\nCounterexample: "Idę od dom.";'
    result = check({"g.sr": RULE + examples}, "--tagset", "sgjp")
    assert result.exit_code == 0
    assert result.output == "1 rule, 2 examples, 0 errors, 0 warnings, with the tagset sgjp\n"


@pytest.mark.parametrize(
    ("example", "cause"),
    [
        ('Example: "Idę.";', "does not match its example"),
        ('Example: "od dom";', "matches its example but changes nothing"),
        (
            'Example: "od domu" gives [type=NG];',
            'does not give [type="NG"], leaving [PG od/prep:gen',
        ),
        ('Counterexample: "od domu";', "changes its counterexample"),
    ],
)
def test_an_example_that_fails_is_an_error(check, example, cause):
    result = check({"g.sr": RULE + example})
    assert result.exit_code == 1
    assert f"g.sr:4:1: the rule 'PG' {cause}" in result.stderr


def test_examples_go_through_the_earlier_steps(check):
    later = 'Match: [type=PG]; Eval: group(Outer,1,1); Example: "od domu";'
    assert check({"b.sr": later}).exit_code == 1
    assert check({"a.sr": RULE, "b.sr": later}).exit_code == 0


def test_each_file_is_checked_whatever_its_kind(check):
    files = {"a.sr": "Match: [", "b.rul": "delete(", "c.sr": "\nDefine spare = [];"}
    result = check(files, "absent.sr", "--json")
    report = json.loads(result.stdout)
    assert result.exit_code == 1
    assert [each["file"] for each in report["errors"]] == ["a.sr", "b.rul", "absent.sr"]
    assert report["warnings"] == [
        {"file": "c.sr", "line": 2, "column": 8, "message": "the macro 'spare' is never used"}
    ]


def test_the_tagset_that_fits_best_is_chosen_and_named(check):
    result = check({"g.sr": "Match: [pos~qub && degree~comp]; Eval: ;"})
    assert result.exit_code == 0
    assert "0 warnings, with the tagset ipi (the built-in one that fits best)" in result.stdout
