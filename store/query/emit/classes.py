"""Patterns of classes as PostgreSQL's regular expressions, which are leftmost-longest."""

from spejdb.store.query.emit.literals import string
from spejdb.store.query.logic import TRUE
from spejdb.store.query.patterns import Choice, Item, Pattern, Repeat, Series
from spejdb.store.query.plans import ClassPattern, InClasses

_SHORT_QUANTIFIERS = {(0, 1): "?", (0, None): "*", (1, None): "+"}
# Classes begin at U+0100, so no class is an ASCII character and none needs escaping.
_NO_CLASS = "!"
# In a block, a space stands between sentences.
_ANY_CLASS = "[^ ]"


def class_string(classes: ClassPattern) -> str:
    return f"s.{classes.track}_classes"


def class_expression(classes: ClassPattern) -> str:
    return string(_expression(classes.pattern))


def _expression(pattern: Pattern) -> str:
    match pattern:
        case Series(parts):
            return "".join(map(_expression, parts))
        case Choice(parts):
            return f"(?:{'|'.join(map(_expression, parts))})"
        case Repeat(part, least, most):
            once = _expression(part)
            atom = once if isinstance(part, Item | Choice) else f"(?:{once})"
            counted = f"{{{least},{'' if most is None else most}}}"
            return atom + _SHORT_QUANTIFIERS.get((least, most), counted)
        case Item(_, InClasses(_, ids)):
            return _bracket(ids)
    return _ANY_CLASS if pattern == Item("segment", TRUE) else _NO_CLASS


def _bracket(ids: frozenset[int]) -> str:
    firsts = sorted(id for id in ids if id - 1 not in ids)
    lasts = sorted(id for id in ids if id + 1 not in ids)
    ranges = (
        chr(first) if first == last else f"{chr(first)}{'-' * (last > first + 1)}{chr(last)}"
        for first, last in zip(firsts, lasts, strict=True)
    )
    return f"[{''.join(ranges)}]"
