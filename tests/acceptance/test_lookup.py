import json

import pytest
from click.testing import CliRunner

from spejdb.cli.main import spejdb


def lookup(*arguments):
    return CliRunner().invoke(spejdb, ["lookup", *arguments])


def test_the_graph_shows_every_path_and_marks_the_chosen_one():
    rows = json.loads(lookup("Miałem kota. Śpi.", "--json").stdout)
    edges = list(dict.fromkeys((r["start"], r["end"], r["orth"], r["chosen"]) for r in rows))
    assert edges[:3] == [(0, 1, "Miał", True), (0, 2, "Miałem", False), (1, 2, "em", True)]
    assert edges[-1] == (5, 6, ".", True)


def test_the_table_uses_the_tagset():
    assert lookup("się", "--tagset", "nkjp").stdout.split()[6:] == [
        "0",
        "1",
        "*",
        "się",
        "się",
        "qub",
    ]


def test_generation():
    rows = [line.split() for line in lookup("żółw", "--generate").stdout.splitlines()]
    assert ("żółwiom", "subst:pl:dat:m2") in [(row[0], row[2]) for row in rows]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["kotem", "--generate"], "it is a form of 'kot'"),
        ([" "], "no text"),
        (["\udcff"], "not valid UTF-8"),
        (["kot", "--dictionary", "absent"], "absent: no such dictionary"),
    ],
)
def test_a_mistake_gets_a_message(arguments, message):
    result = lookup(*arguments)
    assert (result.exit_code, message in result.stderr) == (1, True)
