"""Resolves `group by` and the clauses that order and cut its frequencies."""

import re
from typing import Literal

from spejdb.engine.errors import Place, suggestion
from spejdb.store.query.conditions import Grouping, Key, Order
from spejdb.store.query.syntax import GroupBy, Name, mistake, place
from spejdb.store.query.vocabulary import Vocabulary

MAX_KEYS = 20
"""Keys of one `group by`."""

_INDEXED = re.compile(r"(-?[0-9]{1,6})\.(.+)")
_NUMBER = re.compile("[0-9]{1,18}")
_SOURCES: dict[str, Literal["entry", "effect", "span"]] = {
    "orth": "entry",
    "base": "entry",
    "tag": "entry",
    "space": "entry",
    "deleted_by": "effect",
    "added_by": "effect",
    "rule": "span",
    "type": "span",
}


def resolve_grouping(
    text: str, clause: GroupBy, vocabulary: Vocabulary, fields: dict[str, Place]
) -> Grouping:
    """Add the fields of metadata that the keys name to `fields`."""
    names = clause.first + (clause.second or ())
    if len(names) > MAX_KEYS:
        raise mistake(text, names[MAX_KEYS].offset, f"there may be at most {MAX_KEYS} keys")
    keys = tuple(_key(text, name, vocabulary, fields) for name in names)
    minimum = _number(text, clause.minimum) if clause.minimum else 1
    limit = _number(text, clause.limit) if clause.limit and clause.limit.text != "all" else None
    return Grouping(keys, len(clause.first), _order(text, clause), minimum, limit)


def _key(text: str, name: Name, vocabulary: Vocabulary, fields: dict[str, Place]) -> Key:
    if name.text.startswith("meta."):
        field = name.text.removeprefix("meta.")
        fields.setdefault(field, place(text, name.offset))
        return Key(name.text, "document", field, None)
    indexed = _INDEXED.fullmatch(name.text)
    index, attribute = (int(indexed[1]), indexed[2]) if indexed else (None, name.text)
    known = (*_SOURCES, *vocabulary.categories)
    if attribute not in known:
        hint = suggestion(attribute, known) or f"; the keys are {', '.join(known)} and meta.FIELD"
        raise mistake(text, name.offset, f"cannot group by {attribute!r}{hint}")
    source = _SOURCES.get(attribute, "entry")
    if index == 0:
        raise mistake(text, name.offset, "segments count from 1, or from -1 at the end")
    if index and source == "span":
        raise mistake(text, name.offset, f"{attribute} belongs to a group, not to one segment")
    return Key(name.text, source, attribute, index)


def _order(text: str, clause: GroupBy) -> Order:
    if clause.order is None:
        return Order.FREQUENCY
    known = [order.value for order in Order]
    if clause.order.text not in known:
        raise mistake(text, clause.order.offset, f"expected one of: {', '.join(known)}")
    order = Order(clause.order.text)
    if order.measure and clause.second is None:
        cause = f"{order.measure} needs two parts, as in: group by 1.base; 2.base"
        raise mistake(text, clause.order.offset, cause)
    return order


def _number(text: str, name: Name) -> int:
    if not _NUMBER.fullmatch(name.text):
        raise mistake(text, name.offset, "expected a number")
    return int(name.text)
