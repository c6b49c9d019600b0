"""What a query means, in terms that no longer depend on how it was written."""

from collections.abc import Iterator, Mapping
from dataclasses import field, replace
from enum import Enum
from typing import Literal, NamedTuple

from spejdb.engine.errors import Place
from spejdb.engine.regex.values import Value
from spejdb.store.query.logic import Condition, leaves, map_leaves
from spejdb.store.query.nodes import Node
from spejdb.store.query.patterns import Filter, Pattern, series

Role = Literal["synh", "semh", "word"]

# Of one interpretation.


class Base(Condition):
    value: Value


class Tag(Condition):
    attribute: str
    """`tag` for the whole of it, `pos`, or a category."""
    value: Value


class Agrees(Condition):
    attribute: str
    variable: str


class State(Condition):
    name: Literal["live", "disambiguated", "original"]


LIVE = State("live")
DISAMBIGUATED = State("disambiguated")
ORIGINAL = State("original")
"""The source or the analyser gave it, and no rule."""

# Of a token.


class Form(Condition):
    value: Value


class Glued(Condition):
    """No white space stands before it."""


class Column(Condition):
    """Its cell in a column of CoNLL-U that is no part of its interpretations."""

    name: str
    value: Value


class Some(Condition):
    """One of its interpretations, live or deleted, passes the test."""

    test: Condition


class ByRule(Condition):
    """A rule with such a title deleted or added an interpretation, or made the word or group."""

    deed: Literal["deleted", "added", "made"]
    title: Value


# Of a syntactic word, a group or a span.


class Type(Condition):
    value: Value


class Layer(Condition):
    name: str


class SpanAttribute(Condition):
    name: str
    value: Value


class SingleHead(Condition):
    pass


class OfToken(Condition):
    """A condition on a group's head, or on a syntactic word itself."""

    role: Role
    condition: Condition


# Of a document.


class FieldMatches(Condition):
    field: str
    value: Value


class FieldCompares(Condition):
    field: str
    operator: str
    bound: str


class Order(Enum):
    FREQUENCY = "by freq"
    CP = "by cp"
    SCP = "by scp"
    MAXCP = "by maxcp"
    DICE = "by dice"
    A_FRONTE = "a fronte"
    A_TERGO = "a tergo"
    FIELD = "by meta"

    @property
    def measure(self) -> str | None:
        """The name of the association measure, if it is one."""
        plain = (Order.FREQUENCY, Order.A_FRONTE, Order.A_TERGO, Order.FIELD)
        return None if self in plain else self.name.lower()


class Key(Node):
    name: str
    source: Literal["entry", "column", "effect", "span", "document"]
    attribute: str
    index: int | None
    """From 1 at the start of the hit or -1 at its end; None for the whole hit."""
    head: Role | None = None
    """If set, the key is of that head of the hit's group."""


class Grouping(Node):
    keys: tuple[Key, ...]
    split: int
    """How many of the keys stand before the semicolon."""
    order: Order
    minimum: int
    limit: int | None

    @property
    def fields(self) -> list[Key]:
        return [key for key in self.keys if key.source == "document"]


class Mention(NamedTuple):
    """A value that the query looks for, and that the corpus may turn out to lack."""

    attribute: str
    """As in brackets, or `<LAYER>` for the type of a span."""
    value: Value
    written: str
    place: Place
    of_segment: bool
    """Whether only a segment can have it, and no syntactic word."""


class Search(Node):
    """A whole query."""

    left: Pattern
    """What stands before `^`; empty if there is none."""
    right: Pattern
    paragraphs: bool
    filters: tuple[Filter, ...]
    having: tuple[tuple[Key, Value], ...]
    meta: Condition
    variables: Mapping[str, tuple[str, ...]]
    """The values that each may take."""
    grouping: Grouping | None
    mentions: tuple[Mention, ...] = field(default=(), compare=False)
    overlap: bool = False

    @property
    def pattern(self) -> Pattern:
        return series([self.left, self.right])


def atoms(condition: Condition) -> Iterator[Condition]:
    """Yield the leaves of a condition, and the leaves inside those."""
    for leaf in leaves(condition):
        yield leaf
        if isinstance(leaf, Some | OfToken):
            yield from atoms(leaf.test if isinstance(leaf, Some) else leaf.condition)


def variables_of(condition: Condition) -> list[str]:
    return sorted({atom.variable for atom in atoms(condition) if isinstance(atom, Agrees)})


def instantiated(condition: Condition, values: Mapping[str, str]) -> Condition:
    def change(leaf: Condition) -> Condition:
        match leaf:
            case Agrees(attribute, variable):
                return Tag(attribute, Value.exactly(values[variable]))
            case Some(test):
                return Some(map_leaves(test, change))
            case OfToken(_, inner):
                return replace(leaf, condition=map_leaves(inner, change))
        return leaf

    return map_leaves(condition, change)
