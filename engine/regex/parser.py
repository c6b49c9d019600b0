"""Reads a regular expression, and refuses with a reason whatever the dialect lacks."""

import re

from spejdb.engine.errors import InputError
from spejdb.engine.regex.characters import ANY, Characters, with_property
from spejdb.engine.regex.tree import Anchor, Choice, Expression, Repeat, Series, expanded_size

MAX_REPETITION = 255
"""The largest number in `{n,m}`, which is also PostgreSQL's."""
MAX_NESTING = 50
"""Parentheses inside one another."""
MAX_EXPANSION = 2_000
"""Characters that counted repetitions add when they are written out."""

_QUANTIFIER = re.compile(r"[?*+]|\{(?=,?[0-9])([0-9]*)(,?)([0-9]*)\}")
_SHORT_QUANTIFIERS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_CODE_POINT = re.compile(r"x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}")
_PROPERTY = re.compile(r"[pP](?:\{([A-Za-z_ ]{1,40})\}|([A-Z]))")
_NAMED_CLASS = re.compile(r"\[:([a-z]+):\]")
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_CONTROLS = {"t": "\t", "n": "\n", "r": "\r", "f": "\f"}
_DIGITS = Characters(((ord("0"), ord("9")),))
_CLASS_ESCAPES = {"w": "Word", "s": "White_Space"}
_CLASS_NAMES = ("alnum", "alpha", "blank", "cntrl", "graph", "lower", "print", "space", "upper")
_REFUSED_GROUPS = (
    (re.compile(r"\?<?[=!]"), "lookahead and lookbehind are not supported; negate a condition"),
    (re.compile(r"\?[a-z-]+[:)]"), "flags inside it are not supported; write /i after the value"),
    (re.compile(r"\?(?!:)"), "of the groups that begin with '(?', only '(?:' is supported"),
)


def parse(pattern: str, ignore_case: bool, ignore_diacritics: bool = False) -> Expression:
    if _UNSTORABLE.search(pattern):
        raise _refusal("it holds NUL or a byte that is not text")
    expression = _Parser(pattern, ignore_case, ignore_diacritics).whole()
    if expanded_size(expression) > len(pattern) + MAX_EXPANSION:
        raise _refusal(f"its repetitions expand to more than {MAX_EXPANSION:,} characters")
    return expression


def _refusal(reason: str) -> InputError:
    return InputError(f"bad regular expression: {reason}")


class _Parser:
    def __init__(self, pattern: str, ignore_case: bool, ignore_diacritics: bool) -> None:
        self._pattern = pattern
        self._ignore_case = ignore_case
        self._ignore_diacritics = ignore_diacritics
        self._at = 0

    def whole(self) -> Expression:
        expression = self._choice(0)
        if self._peek():
            raise _refusal(r"')' closes nothing; write \) for the character")
        return expression

    def _peek(self, length: int = 1) -> str:
        return self._pattern[self._at : self._at + length]

    def _next(self) -> str:
        character = self._peek()
        self._at += 1
        return character

    def _take(self, text: str) -> bool:
        found = self._pattern.startswith(text, self._at)
        self._at += len(text) * found
        return found

    def _match(self, token: re.Pattern[str]) -> re.Match[str] | None:
        found = token.match(self._pattern, self._at)
        self._at = found.end() if found else self._at
        return found

    def _choice(self, depth: int) -> Expression:
        if depth > MAX_NESTING:
            raise _refusal(f"parentheses are nested more than {MAX_NESTING} deep")
        parts = [self._series(depth)]
        while self._take("|"):
            parts.append(self._series(depth))
        return parts[0] if len(parts) == 1 else Choice(tuple(parts))

    def _series(self, depth: int) -> Expression:
        parts = []
        while self._peek() not in ("", "|", ")"):
            parts.append(self._quantified(self._atom(depth)))
        return parts[0] if len(parts) == 1 else Series(tuple(parts))

    def _atom(self, depth: int) -> Expression:
        if stray := self._match(_QUANTIFIER):
            raise _refusal(
                f"{stray[0]!r} has nothing to repeat; write \\{stray[0]} for the character"
            )
        character = self._next()
        if character == "(":
            return self._group(depth)
        if character == "[":
            return self._bracket()
        if character == ".":
            return ANY
        if character in "^$":
            return Anchor(character)
        member = self._escape() if character == "\\" else ord(character)
        return member if isinstance(member, Characters) else self._cased([(member, member)])

    def _group(self, depth: int) -> Expression:
        for opening, reason in _REFUSED_GROUPS:
            if self._match(opening):
                raise _refusal(reason)
        self._take("?:")
        inner = self._choice(depth + 1)
        if not self._take(")"):
            raise _refusal(r"'(' is never closed; write \( for the character")
        return inner

    def _quantified(self, atom: Expression) -> Expression:
        found = self._match(_QUANTIFIER)
        if not found:
            return atom
        if self._take("+"):
            raise _refusal("possessive quantifiers are not supported")
        # A reluctant quantifier matches the same strings as a greedy one.
        self._take("?")
        if found[0] in _SHORT_QUANTIFIERS:
            return Repeat(atom, *_SHORT_QUANTIFIERS[found[0]])
        low, comma, high = found.groups()
        if any(len(number) > 9 or int(number or 0) > MAX_REPETITION for number in (low, high)):
            raise _refusal(f"a repetition cannot count past {MAX_REPETITION}")
        least = int(low or 0)
        most = int(high) if high else None if comma else least
        if most is not None and most < least:
            raise _refusal(f"{found[0]} counts backwards")
        return Repeat(atom, least, most)

    def _bracket(self) -> Characters:
        negated = self._take("^")
        ranges: list[tuple[int, int]] = []
        first = self._at
        while self._at == first or not self._take("]"):
            low = high = self._member()
            if isinstance(low, Characters):
                ranges += low.ranges
                continue
            if self._peek(2) != "-]" and self._take("-"):
                high = self._member()
            if isinstance(high, Characters) or high < low:
                raise _refusal(f"the range from {chr(low)!r} does not end in a later character")
            ranges.append((low, high))
        members = self._cased(ranges)
        return members.complement() if negated else members

    def _member(self) -> int | Characters:
        if named := self._match(_NAMED_CLASS):
            return _named_class(named[1])
        if self._peek(2) == "&&":
            raise _refusal("'&&' between brackets is not supported")
        character = self._next()
        if not character:
            raise _refusal(r"'[' is never closed; write \[ for the character")
        return self._escape() if character == "\\" else ord(character)

    def _escape(self) -> int | Characters:
        if number := self._match(_CODE_POINT):
            code = int(number[0][1:], 16)
            if code not in ANY or _UNSTORABLE.match(chr(code)):
                raise _refusal(f"\\{number[0]} is not a character of text")
            return code
        if named := self._match(_PROPERTY):
            members = self._cased(list(_property(named[1] or named[2]).ranges))
            return members.complement() if named[0][0] == "P" else members
        letter = self._next()
        if not letter:
            raise _refusal(r"it ends in a backslash; write \\ for the character")
        if letter in "dDsSwW":
            members = _DIGITS if letter in "dD" else _property(_CLASS_ESCAPES[letter.lower()])
            return members.complement() if letter.isupper() else members
        if letter in "123456789":
            raise _refusal("back-references are not supported")
        if letter.isascii() and letter.isalnum() and letter not in _CONTROLS:
            raise _refusal(f"\\{letter} is not supported")
        return ord(_CONTROLS.get(letter, letter))

    def _cased(self, ranges: list[tuple[int, int]]) -> Characters:
        members = Characters.of(ranges)
        members = members.with_any_diacritics() if self._ignore_diacritics else members
        return members.in_any_case() if self._ignore_case else members


def _property(name: str) -> Characters:
    members = with_property(name)
    if members is None:
        raise _refusal(f"{name!r} is not a Unicode category or script")
    return members


def _named_class(name: str) -> Characters:
    if name == "digit":
        return _DIGITS
    if name in ("punct", "xdigit"):
        return _property(f"posix_{name}")
    if name not in _CLASS_NAMES:
        raise _refusal(f"[:{name}:] is not a class of characters")
    return _property(name)
