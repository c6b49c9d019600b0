import subprocess
import sys

import pytest
from lxml import etree

COMMAND = [sys.executable, "-m", "spejdb.cli", "parse"]
GRAMMAR = 'Rule "pp" Match: [pos~prep] [pos~subst]; Eval: unify(case, 1, 2); group(PP, 1, 2);'


def parse(*arguments, text=b""):
    return subprocess.run([*COMMAND, *arguments], input=text, capture_output=True, check=False)


@pytest.fixture
def grammar(tmp_path):
    (tmp_path / "pp.sr").write_text(GRAMMAR)
    return tmp_path / "pp.sr"


@pytest.fixture
def corpus(tmp_path):
    folder = tmp_path / "corpus"
    folder.mkdir()
    for name, count in (("a", 900), ("b", 0), ("c", 300)):
        (folder / f"{name}.txt").write_text("".join(f"Kot {n} śpi w domu.\n" for n in range(count)))
    return folder


def test_it_is_a_filter_that_reads_its_own_output(grammar):
    first = parse("-", grammar, text="Kot śpi w domu.".encode())
    [group] = etree.fromstring(first.stdout).iter("group")
    assert (group.get("type"), group.get("rule")) == ("PP", "pp")
    assert {lex.get("deleted_by") for lex in group.iterfind(".//lex[@disamb_sh='0']")} == {"pp"}
    assert parse("-", text=first.stdout).stdout == first.stdout


def test_several_processes_give_the_same_output(corpus, grammar):
    alone, together = (parse(corpus, grammar, "--jobs", jobs).stdout for jobs in "12")
    assert alone == together
    lists = etree.fromstring(alone).iter("chunkList")
    assert [len(each.findall(".//group")) for each in lists] == [900, 0, 300]


def test_a_mistake_is_one_message(grammar):
    result = parse("-", grammar, text=b"<cesAna><chunkList>\n</cesAna>")
    assert result.returncode == 1
    assert result.stderr.startswith(b"Error: <stdin>:2:")
    assert result.stderr.count(b"\n") == 1


def test_a_closed_pipe_ends_quietly(corpus):
    with subprocess.Popen(
        [*COMMAND, corpus], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as run:
        run.stdout.readline()
        run.stdout.close()
        assert (run.stderr.read(), run.wait()) == (b"", 0)
