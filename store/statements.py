"""The longer SQL statements, which live in sql/."""

from functools import cache
from importlib.resources import files

from sqlalchemy import TextClause, text


@cache
def statement(name: str) -> TextClause:
    """Return sql/NAME.sql, whose parameters are written `:name`."""
    return text((files("spejdb.store") / "sql" / f"{name}.sql").read_text(encoding="utf-8"))
