"""Poliqarp's query language, compiled to SQL.

A query goes through `parser`, `resolver`, `rewrites`, `planner` and `emit`, in that order.
"""

from spejdb.store.query.concordance import Hit, HitSegment, text_of
from spejdb.store.query.queries import Frequency, Query, query
from spejdb.store.query.session import TIME_LIMIT

__all__ = ["TIME_LIMIT", "Frequency", "Hit", "HitSegment", "Query", "query", "text_of"]
