"""Writes an expression for PostgreSQL's `~`, with nothing in it that depends on a locale."""

from spejdb.engine.regex.characters import ANY, Characters
from spejdb.engine.regex.tree import Anchor, Choice, Expression, Repeat, Series

_SHORT_QUANTIFIERS = {(0, 1): "?", (0, None): "*", (1, None): "+"}


def write(expression: Expression) -> str:
    match expression:
        case Anchor():
            return expression.value
        case Series(parts):
            return "".join(map(write, parts))
        case Choice(parts):
            return f"(?:{'|'.join(map(write, parts))})"
        case Repeat(part, least, most):
            atom = write(part) if isinstance(part, Characters | Choice) else f"(?:{write(part)})"
            counted = f"{{{least},{'' if most is None else most}}}"
            return atom + _SHORT_QUANTIFIERS.get((least, most), counted)
    return _characters(expression)


def _characters(members: Characters) -> str:
    if members == ANY:
        return "."
    if len(members) == 1:
        return _character(members.ranges[0][0])
    # PostgreSQL has no empty brackets, and compiles a narrow set faster than a wide one.
    negated = not members or len(members) > len(ANY) // 2
    ranges = (members.complement() if negated else members).ranges
    listed = (
        _character(low) if low == high else f"{_character(low)}-{_character(high)}"
        for low, high in ranges
    )
    return f"[{'^' * negated}{''.join(listed)}]"


def _character(code: int) -> str:
    character = chr(code)
    if character.isalnum():
        return character
    if character.isascii() and character.isprintable():
        return "\\" + character
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"
