"""The longer SQL statements, which live in sql/."""

from functools import cache
from importlib.resources import files
from typing import Any

from sqlalchemy import Row, Select, TextClause, text

AnyRow = Row[*tuple[Any, ...]]
AnySelect = Select[*tuple[Any, ...]]


@cache
def statement(name: str) -> TextClause:
    """Return sql/NAME.sql, whose parameters are written `:name`."""
    return text((files("spejdb.store") / "sql" / f"{name}.sql").read_text(encoding="utf-8"))
