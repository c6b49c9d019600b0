"""What would fail only on an interpreter other than this one."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_no_expression_repeats_a_group_possessively():
    """Python before 3.11.5, as in Debian 12, matches those wrongly. An atomic group works."""
    folders = ("cli", "engine", "store", "web")
    sources = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    assert sources
    possessive = re.compile(r"\)[*+?]\+")
    assert [path.name for path in sources if possessive.search(path.read_text("utf-8"))] == []
