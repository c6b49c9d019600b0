"""Letting each stage of a stream work on several sentences in a row.

One sentence's way through a run touches more code and tables than the processor's cache holds. A
whole batch's sentences would not fit there either.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

_Item = TypeVar("_Item")

_TURN = 24


def turns(items: Iterable[_Item], size: int = _TURN) -> Iterator[list[_Item]]:
    remaining = iter(items)
    while turn := list(islice(remaining, size)):
        yield turn


def in_turns(items: Iterable[_Item]) -> Iterator[_Item]:
    """Yield the same items, but take them from their source a turn at a time."""
    return chain.from_iterable(turns(items))
