"""Hits as rows and as JSON, the same on the command line and in the workbench."""

from typing import Any

from spejdb.store.query.concordance import Hit, text_of

HIT_HEADERS = (
    "document",
    "sentence_id",
    "first_position",
    "last_position",
    "left",
    "match",
    "right",
)


def hit_row(hit: Hit) -> list[object]:
    texts = map(text_of, (hit.left, hit.match, hit.right))
    return [hit.document, hit.sentence_id, hit.start + 1, hit.end, *texts]


def hit_json(hit: Hit) -> dict[str, Any]:
    segments = [
        {
            "orth": segment.orth,
            "space": segment.space,
            "interpretations": [each._asdict() for each in segment.interpretations],
            "deleted": [each._asdict() for each in segment.deleted],
        }
        for segment in hit.match
    ]
    return dict(zip(HIT_HEADERS, hit_row(hit), strict=True)) | {"segments": segments}
