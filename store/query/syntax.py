"""A query as it was written. Offsets point into its text, for errors."""

from dataclasses import dataclass

from spejdb.engine.errors import InputError, Place
from spejdb.store.query.logic import Condition
from spejdb.store.query.patterns import Pattern


@dataclass(frozen=True)
class Name:
    text: str
    offset: int


@dataclass(frozen=True)
class Variable(Name):
    pass


@dataclass(frozen=True)
class Text(Pattern):
    """A value. Standing alone, it is the form of a segment."""

    content: str
    quoted: bool
    flags: str
    offset: int


@dataclass(frozen=True)
class Bracket(Pattern):
    condition: Condition
    offset: int


@dataclass(frozen=True)
class Comparison(Condition):
    attribute: Name
    operator: Name
    operand: Text | Variable | tuple[Bracket, ...]


@dataclass(frozen=True)
class Same(Condition):
    """Conditions joined by `&&`."""

    parts: tuple[Condition, ...]


@dataclass(frozen=True)
class GroupBy:
    first: tuple[Name, ...]
    second: tuple[Name, ...] | None
    order: Name | None
    minimum: Name | None
    limit: Name | None


@dataclass(frozen=True)
class ParsedQuery:
    text: str
    pattern: Pattern
    aligned: Pattern | None
    """What follows `^`."""
    within: Name | Bracket | None
    meta: Condition | None
    group_by: GroupBy | None


def place(text: str, offset: int) -> Place:
    return Place.at("query", text, offset)


def mistake(text: str, offset: int, cause: str) -> InputError:
    return InputError(cause, place(text, offset))
