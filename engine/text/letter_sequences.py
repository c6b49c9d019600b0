"""The runs of four letters that Polish words have, which spare the dictionary most look-ups."""

import gzip
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

_LENGTH = 4
_START = "^" * (_LENGTH - 1)
_END = "$"


def is_plausible(word: str) -> bool:
    """Say whether each run of letters in a lower-case word occurs in some Polish word."""
    return _known().issuperset(_sequences(word))


def letters_after(beginning: str) -> str:
    return _continuations().get((_START + beginning)[1 - _LENGTH :], "")


def collect(words: Iterable[str]) -> bytes:
    """Return the content of the data file for a word list."""
    found: set[str] = set()
    for word in filter(str.isalpha, words):
        found.update(_sequences(word.lower()))
    return gzip.compress("\n".join(sorted(found)).encode(), mtime=0)


def shipped_data() -> bytes:
    return (files("spejdb.engine") / "data" / "letter-sequences.txt.gz").read_bytes()


def _sequences(word: str) -> Iterable[str]:
    padded = _START + word + _END
    return (padded[at : at + _LENGTH] for at in range(len(word) + 1))


@cache
def _known() -> frozenset[str]:
    return frozenset(gzip.decompress(shipped_data()).decode().split("\n"))


@cache
def _continuations() -> dict[str, str]:
    letters: dict[str, str] = {}
    for sequence in sorted(_known()):
        if sequence[-1] != _END:
            letters[sequence[:-1]] = letters.get(sequence[:-1], "") + sequence[-1]
    return letters
