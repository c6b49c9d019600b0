"""Sentence: the tree, the interpretations, and the cascade that made them."""

from typing import Any, NamedTuple

from starlette.responses import Response

from spejdb.engine.errors import InputError
from spejdb.engine.formats.display import sentence_json as describe
from spejdb.engine.sentence import Sentence
from spejdb.store.exporting import get_sentence
from spejdb.store.tables import schema
from spejdb.store.tables.sentences import documents_at
from spejdb.web.visit import Visit

_LARGEST_ID = 2**63 - 1


class _Place(NamedTuple):
    document: str
    metadata: dict[str, str]
    number: int
    sentences: int


def sentence_page(visit: Visit) -> Response:
    id, final, state = _read(visit)
    first = visit.arguments.number("first", 0)
    return visit.page(
        "sentence.html",
        id=id,
        place=_place(visit, id),
        final=final,
        sentence=state,
        current=state.effects[-1:] if visit.arguments.text("effect") else [],
        hit=range(first - 1, visit.arguments.number("last", first)) if first else (),
    )


def sentence_json(visit: Visit) -> dict[str, Any]:
    id, _, state = _read(visit)
    return {"sentence_id": id, "document": _place(visit, id).document, **describe(state)}


def _read(visit: Visit) -> tuple[int, Sentence, Sentence]:
    """Return the id, the sentence, and its state after the effect that was asked for."""
    id = visit.arguments.number("id", None, most=_LARGEST_ID)
    if id is None:
        raise InputError("`id` is missing")
    final = get_sentence(visit.corpus, id, visit.run)
    count = visit.arguments.number("effect", None, most=len(final.effects))
    return id, final, final if count is None else final.replayed(final.effects[:count])


def _place(visit: Visit, id: int) -> _Place:
    document, number = divmod(id, schema.SENTENCES_PER_DOCUMENT)
    with visit.corpus.database.reading() as connection:
        row = connection.execute(
            documents_at(visit.corpus, visit.run).filter_by(number=document)
        ).one()
    return _Place(row.name, row.metadata, number, row.sentences)
