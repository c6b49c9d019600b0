"""Search: a concordance, frequencies, the compiled SQL and a download."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain, islice
from typing import Any, get_args

from starlette.responses import Response, StreamingResponse
from starlette.types import Receive, Scope, Send

from spejdb.engine import SpejdbError
from spejdb.store.query import Frequency, Hit, Query, query
from spejdb.store.query.emit.listings import Sort
from spejdb.store.query.reports import HIT_HEADERS, hit_json, hit_row
from spejdb.store.query.spreadsheet import lines
from spejdb.web.errors import status_of
from spejdb.web.visit import Visit

MAX_ROWS = 10_000
"""Hits or frequencies in one JSON answer. A download has no limit."""
MAX_CONTEXT = 50
"""Segments on each side of a hit."""

_PAGE = 50
_PAGE_CONTEXT = 12
_LINES_PER_CHUNK = 500
_KEYS = ("orth", "base", "tag", "pos", "rule", "deleted_by", "meta.document")
_EXAMPLES = {
    "[base=być]": "every form of a lemma",
    '[orth=".*ość"/i]': "forms by a regular expression, in any case",
    "[pos=prep] [pos=adj]* [case=loc]": "a sequence, with repetition",
    "[pos=adj & case=$1] ^ [pos=subst & case=$1]": "agreement, aligned at the noun",
    "[pos~subst & pos!=subst]": "segments that could have been nouns, and are not",
    "[deleted=[case=voc]]": "segments from which a rule deleted a vocative",
    '[type=".*" & synh=[pos=prep]]': "groups headed by a preposition",
    '[type=".*"] group by type': "how many groups there are of each type",
    "[pos=adj] [pos=subst] group by 1.base; 2.base sort by dice min 3": "collocations",
}


def search_page(visit: Visit) -> Response:
    text = visit.arguments.text("q")
    context: dict[str, object] = {"text": text, "examples": _EXAMPLES, "error": None, "view": None}
    try:
        if text.strip():
            context |= _results(visit)
    except SpejdbError as error:
        return visit.page("search.html", status_of(error), None, **context | {"error": error})
    return visit.page("search.html", 200, None, **context)


def hits_json(visit: Visit) -> list[dict[str, Any]]:
    return list(map(hit_json, _hits(visit, _query(visit), *_window(visit))))


def count_json(visit: Visit) -> dict[str, Any]:
    key = (visit.corpus.id, visit.run, visit.arguments.text("q"))
    count = visit.workbench.counts.get(key, _query(visit).count)
    # Only the latest run's size is known.
    segments = visit.summary.segments if visit.run == visit.summary.run else None
    rate = round((count or 0) / segments * 1e6, 3) if segments else None
    return {"count": count, "per_million": rate}


def frequencies_json(visit: Visit) -> list[dict[str, Any]]:
    found = _grouped(visit, _query(visit))
    rows = _frequency_rows(found, found.frequencies(*_window(visit)))
    return [dict(zip(found.headers, row, strict=True)) for row in rows]


def sql_json(visit: Visit) -> dict[str, Any]:
    return {"sql": _sql(visit, _query(visit))}


def download(visit: Visit) -> Response:
    found = _query(visit)
    view = visit.arguments.choice("view", ("hits", "frequencies", "sql"))
    if view == "frequencies" or (found.grouped and view != "hits"):
        found = _grouped(visit, found)
        return _Download("frequencies", found.headers, _frequency_rows(found, found.frequencies()))
    return _Download("hits", HIT_HEADERS, map(hit_row, _hits(visit, found, None, 0)))


class _Download(StreamingResponse):
    """A query that fails at once still gets an error page, as the first rows are read here."""

    def __init__(self, name: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        self._chunks = _chunks(lines(headers, rows))
        super().__init__(
            chain([next(self._chunks)], self._chunks),
            headers={"Content-Disposition": f'attachment; filename="{name}.csv"'},
            media_type="text/csv",
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        # An abandoned download must give its connection back.
        with closing(self._chunks):
            await super().__call__(scope, receive, send)


def _chunks(remaining: Iterator[str]) -> Generator[str, None, None]:
    while chunk := "".join(islice(remaining, _LINES_PER_CHUNK)):
        yield chunk


def _results(visit: Visit) -> dict[str, object]:
    """The count is left to a request of its own, so that a slow one holds nothing up."""
    found = _query(visit)
    view = visit.arguments.choice("view", ("hits", "frequencies", "sql"))
    view = view or ("frequencies" if found.grouped else "hits")
    page = visit.arguments.number("page", 1, least=1)
    offset = (page - 1) * _PAGE
    results = {"view": view, "grouped": found.grouped, "page": page, "offset": offset}
    rows: Sequence[object]
    if view == "sql":
        return {**results, "sql": _sql(visit, found)}
    if view == "hits":
        rows = list(_hits(visit, found, _PAGE + 1, offset, _PAGE_CONTEXT))
    else:
        found = _grouped(visit, found)
        rows = list(found.frequencies(_PAGE + 1, offset))
        results |= {"headers": found.headers, "keys": _KEYS}
    return {**results, "rows": rows[:_PAGE], "more": len(rows) > _PAGE}


def _query(visit: Visit, ending: str = "") -> Query:
    text = visit.arguments.text("q", required=True) + ending
    return query(visit.corpus, text, run=visit.run, timeout=visit.workbench.timeout)


def _grouped(visit: Visit, found: Query) -> Query:
    if found.grouped:
        return found
    return _query(visit, f" group by {visit.arguments.choice('by', _KEYS) or _KEYS[0]}")


def _window(visit: Visit) -> tuple[int, int]:
    return visit.arguments.number("limit", _PAGE, most=MAX_ROWS), visit.arguments.number(
        "offset", 0
    )


def _order(visit: Visit) -> tuple[Sort | None, int | None, int]:
    sort: Sort | None = visit.arguments.choice("sort", get_args(Sort))
    return sort, visit.arguments.number("sample", None, least=1), visit.arguments.number("seed", 0)


def _hits(
    visit: Visit, found: Query, limit: int | None, offset: int, context: int = 5
) -> Iterator[Hit]:
    context = visit.arguments.number("context", context, most=MAX_CONTEXT)
    return found.hits(limit, offset, context, *_order(visit))


def _sql(visit: Visit, found: Query) -> str:
    return found.statement(None, 0, *_order(visit)) + ";"


def _frequency_rows(found: Query, rows: Iterable[Frequency]) -> Iterator[Sequence[object]]:
    width = len(found.headers)
    return ([*values, hits, score][:width] for values, hits, score in rows)
