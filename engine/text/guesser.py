"""The a tergo guesser: interpretations of an unknown word from its ending."""

import gzip
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from sys import intern
from typing import NamedTuple

from spejdb.engine.model.rule import digest_of
from spejdb.engine.model.sentence import Interpretation, record

LONGEST_ENDING = 7
MOST_GUESSES = 24
"""Only the likeliest recipe may give more."""
NAME = "A"
"""The shape of a capitalised word. Other shapes are the inflectional prefixes, or empty."""
WORD_START = "^"

_PREFIXES = ("nie", "naj")


class Recipe(NamedTuple):
    """How a form of some lexeme gives its base, and all the tags that it has in that lexeme."""

    prefix: int
    """Letters to drop from the start."""
    cut: int
    """Letters to drop from the end."""
    ending: str
    tags: tuple[str, ...]


@dataclass(frozen=True)
class Guesser:
    recipes: Sequence[Recipe]
    endings: Mapping[str, Mapping[str, Sequence[int]]]
    """For each shape and ending, its recipes. The longest ending that is listed decides."""

    def guess(self, form: str) -> list[Interpretation]:
        """Return interpretations with sgjp tags, the likeliest first."""
        endings = self.endings.get(shape_of(form), {})
        key = ending_of(form)
        guesses: dict[str, str] = {}
        for start in range(len(key) + 1):
            for number in endings.get(key[start:], ()):
                prefix, cut, ending, tags = self.recipes[number]
                has_room = not guesses or len({*guesses, *tags}) <= MOST_GUESSES
                if has_room and prefix + cut < len(form):
                    base = form[prefix : len(form) - cut] + ending
                    for tag in tags:
                        guesses.setdefault(tag, base)
            if guesses:
                break
        return [record(Interpretation, (base, tag)) for tag, base in guesses.items()]

    def to_bytes(self) -> bytes:
        text = json.dumps([self.recipes, self.endings], ensure_ascii=False, separators=(",", ":"))
        return gzip.compress(text.encode(), mtime=0)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Guesser":
        recipes, endings = json.loads(gzip.decompress(data))
        listed = [record(Recipe, (*rest, tuple(map(intern, tags)))) for *rest, tags in recipes]
        return cls(listed, endings)


def shape_of(form: str) -> str:
    if form[:1].isupper():
        return NAME
    return form[:3] if form[:3] in _PREFIXES and len(form) > 5 else ""


def ending_of(form: str) -> str:
    return (WORD_START + form.lower().replace("'", "’"))[-LONGEST_ENDING:]


@cache
def shipped_digest() -> str:
    return digest_of(_shipped_data(), LONGEST_ENDING, MOST_GUESSES)


def _shipped_data() -> bytes:
    return (files("spejdb.engine") / "data" / "guesser.json.gz").read_bytes()


@cache
def shipped_guesser() -> Guesser:
    return Guesser.from_bytes(_shipped_data())
