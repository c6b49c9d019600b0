"""Array literals, written many times faster than the driver adapts a list."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import ColumnElement, Integer, cast, literal
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.types import NullType


def array(values: Iterable[object]) -> str:
    """Write an array of values that need no quotes."""
    return f"{{{','.join(map(str, values))}}}"


def integers(numbers: Iterable[int], kind: type[Integer] = Integer) -> ColumnElement[Any]:
    # An untyped parameter becomes a constant, which PostgreSQL can hash and estimate.
    return cast(literal(array(numbers), NullType()), ARRAY(kind))
