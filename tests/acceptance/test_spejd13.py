"""`parse` with a Spejd 1.3 project, and what it says of warnings."""

import shlex

import pytest
from click.testing import CliRunner

from spejdb.cli.main import spejdb
from tests.unit.spejd13.projects import project


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(spejdb, shlex.split(line), catch_exceptions=False)


def test_printing_and_writing_beside_agree(run, tmp_path):
    config = project(tmp_path, {"a.txt": "kot śpi.", "b.txt": "x" * 3000})
    printed = run("parse a.txt config.ini").stdout
    config.rename("settings")
    result = run("parse -c settings b.txt a.txt --jobs 1")
    assert result.exit_code == 1
    assert "Error: b.txt:1" in result.stderr and "for 2 inputs; 1 failed" in result.stderr
    assert (tmp_path / "aSh.xml").read_text(encoding="utf-8") == printed
    assert 'type="S"' in printed


def test_parse_gives_the_command_that_lists_its_warnings(run, tmp_path):
    (tmp_path / "a.txt").write_text("Ala")
    (tmp_path / "my rules.sr").write_text('Match: []; Eval: word(qub, "x");')
    command = run("parse a.txt 'my rules.sr'").stderr.split("`")[1]
    assert "does not allow qub" in run(command.removeprefix("spejdb ")).stderr


def test_no_warning_of_a_class_that_the_input_s_words_have(run, tmp_path):
    body = "<orth>kot</orth><lex><base>kot</base><ctag>{}:sg:nom:m2</ctag></lex>"
    word = f"<syntok>{body.format('Noun')}<tok>{body.format('subst')}</tok></syntok>"
    (tmp_path / "a.xml").write_text(f'<chunkList><chunk type="s">{word}</chunk></chunkList>')
    (tmp_path / "a.sr").write_text('Match: [pos~"Noun|Nuon"]; Eval: group(N, 1, 1);')
    warnings = run("parse a.xml a.sr --tagset nkjp").stderr
    assert "'Nuon' is not a value" in warnings and "'Noun' is not" not in warnings


@pytest.mark.parametrize(
    ("rule", "name"),
    [
        ("Match: A[pos~noun]; Eval: group(N, A, A);", "a label on a specification"),
        ("Match: [pos~noun]; Eval: alter(1, nom);", "the predicate alter"),
        ("Match: [pos~noun]; Eval: group(N, 1, 1, 1.base);", "a base for a group"),
        ("Match: [score>0]; Eval: group(N, 1, 1);", "a comparison of numbers"),
        ("Variable x = a b;", "a variable"),
    ],
)
def test_later_syntax_is_refused_by_name(run, tmp_path, rule, name):
    project(tmp_path, {"rules": rule})
    assert f"({name} is not supported)" in run("check config.ini").stderr
