"""The parsed form of JOSKIPI. Its `repr` is free of layout and names, and so can be hashed."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

ORTH = "orth"
BASE = "base"
NONE = "none"

Mask = tuple[tuple[str, tuple[str, ...]], ...]
"""Attributes, each with the values that are asked for."""


class Position(NamedTuple):
    anchor: Literal["centre", "begin", "end"] | int
    """A number is a variable's."""
    offset: int = 0


@dataclass(frozen=True)
class Expression:
    source: str = field(default="", repr=False, compare=False, kw_only=True)


@dataclass(frozen=True)
class Constant(Expression):
    members: tuple[str | None, ...]
    """None stands for `none`."""


@dataclass(frozen=True)
class Access(Expression):
    attribute: str
    position: Position


@dataclass(frozen=True)
class Filter(Expression):
    position: Position
    interpretations: Mask
    values: Mask


@dataclass(frozen=True)
class Affix(Expression):
    operator: str
    value: "Values"
    length: int


@dataclass(frozen=True)
class Conditional(Expression):
    value: "Values"
    condition: "Condition"


@dataclass(frozen=True)
class Comparison(Expression):
    operator: str
    left: "Values"
    right: "Values"


@dataclass(frozen=True)
class Shape(Expression):
    operator: str
    value: "Values"


@dataclass(frozen=True)
class Logic(Expression):
    operator: str
    arguments: "tuple[Condition, ...]"


@dataclass(frozen=True)
class Agreement(Expression):
    operator: str
    first: Position
    last: Position
    mask: Mask
    count: int


@dataclass(frozen=True)
class Search(Expression):
    first: Position
    last: Position
    leftwards: bool
    variable: int
    condition: "Condition"
    count: int | None
    """How many tokens must meet the condition; None for all."""


Values = Constant | Access | Filter | Affix | Conditional
Condition = Comparison | Shape | Logic | Agreement | Search


@dataclass(frozen=True)
class DeleteRule:
    number: str
    test: Condition
    condition: Condition
    line: int
    text: str
    reach: int
    """How far to the right of the centre it can look."""


def walk(expression: Expression) -> Iterator[Expression]:
    yield expression
    for value in vars(expression).values():
        for part in value if type(value) is tuple else (value,):
            if isinstance(part, Expression):
                yield from walk(part)


def positions(expression: Expression) -> set[Position]:
    fields = (value for part in walk(expression) for value in vars(part).values())
    return {value for value in fields if isinstance(value, Position)}


def only_offset(expression: Expression) -> int | None:
    """Return the offset from the centre of the one token that it reads, if that is all it does."""
    read = positions(expression)
    if len(read) != 1 or any(isinstance(part, Search) for part in walk(expression)):
        return None
    anchor, offset = read.pop()
    return offset if anchor == "centre" else None


def conjuncts(condition: Condition) -> Iterator[Condition]:
    """Yield conditions that all hold just when this one does, in the order of evaluation."""
    if isinstance(condition, Logic) and condition.operator == "and":
        for argument in condition.arguments:
            yield from conjuncts(argument)
    elif isinstance(condition, Logic) and condition.operator == "not":
        for argument in condition.arguments:
            yield Logic("not", (argument,), source=f"not({argument.source})")
    else:
        yield condition
