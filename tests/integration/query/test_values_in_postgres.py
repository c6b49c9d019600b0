"""A value matches the same strings in Python and on a server with the C locale."""

import pytest
from hypothesis import example, given, settings, strategies as st

from spejdb.engine.regex.values import Value
from spejdb.store.query.emit.literals import string
from tests.expressions import patterns, texts

AWKWARD = ["Ł", "ł", "İ", "ς", "Σ", "a\nb", "'", "\\", "%s", ":a", "😀", "٣", "\xa0", "„", ""]


@pytest.fixture(scope="module")
def connection(database):
    with database.reading() as connection:
        yield connection


@settings(max_examples=150)
@given(pattern=patterns, ignore_case=st.booleans(), partial=st.booleans(), samples=texts)
@example(pattern=r"i|σ|ł", ignore_case=True, partial=False, samples=[])
@example(pattern=r"\p{Lu}|[[:punct:]]|\s|\d", ignore_case=False, partial=False, samples=[])
@example(pattern=r"[^\d\D]|a$|^b|😀|\\|%s|:a|'", ignore_case=False, partial=True, samples=[])
def test_agreement(connection, pattern, ignore_case, partial, samples):
    value, samples = Value(pattern, ignore_case, partial), samples + AWKWARD
    tests = ", ".join(f"{string(text)} ~ {string(value.postgres)}" for text in samples)
    assert list(connection.exec_driver_sql(f"SELECT {tests}").one()) == [
        value.matches(text) for text in samples
    ]
