"""Regular expressions over segments, syntactic words and groups."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from spejdb.store.query.logic import Condition


@dataclass(frozen=True)
class Pattern:
    """Something that matches runs of segments."""


@dataclass(frozen=True)
class Item(Pattern):
    """One segment, or all the segments of one syntactic word or group."""

    kind: Literal["segment", "word", "group"]
    condition: Condition


@dataclass(frozen=True)
class Series(Pattern):
    parts: tuple[Pattern, ...]


@dataclass(frozen=True)
class Choice(Pattern):
    parts: tuple[Pattern, ...]


@dataclass(frozen=True)
class Repeat(Pattern):
    part: Pattern
    least: int
    most: int | None


EMPTY = Series(())


def in_series(pattern: Pattern) -> tuple[Pattern, ...]:
    return pattern.parts if isinstance(pattern, Series) else (pattern,)


def series(parts: Iterable[Pattern]) -> Pattern:
    flat = tuple(each for part in parts for each in in_series(part))
    return flat[0] if len(flat) == 1 else Series(flat)


def transform(pattern: Pattern, change: Callable[[Pattern], Pattern]) -> Pattern:
    """Apply a change to every node, the innermost first."""
    match pattern:
        case Series(parts):
            pattern = series(transform(part, change) for part in parts)
        case Choice(parts):
            pattern = Choice(tuple(transform(part, change) for part in parts))
        case Repeat(part):
            pattern = replace(pattern, part=transform(part, change))
    return change(pattern)


def items(pattern: Pattern) -> Iterator[Item]:
    match pattern:
        case Item():
            yield pattern
        case Series(parts) | Choice(parts):
            for part in parts:
                yield from items(part)
        case Repeat(part):
            yield from items(part)


def expanded_size(pattern: Pattern) -> int:
    """Count its items, with every counted repetition written out."""
    match pattern:
        case Series(parts) | Choice(parts):
            return sum(map(expanded_size, parts))
        case Repeat(part, least, most):
            return expanded_size(part) * max(1, least, most or 0)
    return 1


def can_be_empty(pattern: Pattern) -> bool:
    match pattern:
        case Series(parts):
            return all(map(can_be_empty, parts))
        case Choice(parts):
            return any(map(can_be_empty, parts))
        case Repeat(part, least):
            return least == 0 or can_be_empty(part)
    return False


def width(pattern: Pattern) -> int | None:
    """Return how many segments every match has, or None if that varies."""
    match pattern:
        case Item("segment"):
            return 1
        case Series(parts):
            widths = [width(part) for part in parts]
            return None if None in widths else sum(each or 0 for each in widths)
        case Choice(parts):
            first, *others = {width(part) for part in parts}
            return None if others else first
        case Repeat(part, least, most) if least == most:
            once = width(part)
            return None if once is None else once * least
    return None
