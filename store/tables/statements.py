"""The longer SQL statements, which live in each folder's sql/."""

from functools import cache
from importlib.resources import files
from typing import Any

from sqlalchemy import Row, Select, TextClause, text

AnyRow = Row[*tuple[Any, ...]]
AnySelect = Select[*tuple[Any, ...]]


@cache
def statement(name: str) -> TextClause:
    """Return FOLDER/sql/NAME.sql for "FOLDER/NAME". Its parameters are written `:name`."""
    folder, _, stem = name.rpartition("/")
    file = files("spejdb.store") / folder / "sql" / f"{stem}.sql"
    return text(file.read_text(encoding="utf-8"))
