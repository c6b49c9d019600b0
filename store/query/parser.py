"""The first stage: from text to a syntax tree."""

import re
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, Tree, UnexpectedInput, v_args
from lark.exceptions import VisitError

from spejdb.engine.errors import InputError, LimitError
from spejdb.engine.steps.syntax import load_parser, syntax_error
from spejdb.store.query.logic import TRUE, And, Condition, Not, Or
from spejdb.store.query.patterns import Choice, Pattern, Repeat, Series
from spejdb.store.query.syntax import (
    Bracket,
    Comparison,
    GroupBy,
    Name,
    ParsedQuery,
    Same,
    Text,
    Variable,
    mistake,
    place,
)

MAX_QUERY_LENGTH = 20_000
"""Characters in a query."""
MAX_NESTING = 40
"""Brackets, operators and repetitions inside one another."""
MAX_REPETITION = 255
"""The largest number in `{n,m}`."""

_TERMINALS = {
    "WORD": "a word",
    "QUOTED": "a quoted value",
    "FLAGS": "a flag such as /i",
    "VARIABLE": "a variable",
    "OPERATOR": "an operator such as = or ~",
    "QUANTIFIER": "a repetition such as * or {1,3}",
}
_SHORT_QUANTIFIERS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def parse(text: str) -> ParsedQuery:
    if len(text) > MAX_QUERY_LENGTH:
        raise LimitError(f"a query may have at most {MAX_QUERY_LENGTH:,} characters")
    if stray := _UNSTORABLE.search(text):
        raise mistake(_UNSTORABLE.sub("?", text), stray.start(), "this is not a character of text")
    try:
        tree = _parser().parse(text)
    except UnexpectedInput as error:
        raise _explained(syntax_error(_parser(), error, "query", text, _TERMINALS)) from None
    _check_nesting(tree)
    try:
        return _Builder(text).transform(tree)
    except VisitError as error:
        raise error.orig_exc from None


@cache
def _parser() -> Lark:
    return load_parser("spejdb.store.query", "query.lark")


def _explained(error: InputError) -> InputError:
    if error.cause.endswith(("found '\"'", 'found "\'"')):
        return InputError("expected a closing quote for this one", error.place)
    if error.cause.endswith(("found '.'", "found ','", "found '\\\\'")):
        hint = "; punctuation and regular expressions go in quotes"
        return InputError(error.cause + hint, error.place)
    return error


def _check_nesting(tree: Tree[Token]) -> None:
    level = [tree]
    for _ in range(MAX_NESTING):
        level = [child for node in level for child in node.children if isinstance(child, Tree)]
    if level:
        raise LimitError(f"a query may be nested at most {MAX_NESTING} deep")


def _name(token: Token) -> Name:
    return Name(token.value, token.start_pos or 0)


@v_args(inline=True)
class _Builder(Transformer[Token, ParsedQuery]):
    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def start(self, *clauses: Any) -> ParsedQuery:
        return ParsedQuery(self._text, *clauses)

    def choice(self, *parts: Pattern) -> Pattern:
        return Choice(parts)

    def sequence(self, *parts: Pattern) -> Pattern:
        return Series(parts)

    def repeat(self, part: Pattern, quantifier: Token) -> Pattern:
        if quantifier in _SHORT_QUANTIFIERS:
            return Repeat(part, *_SHORT_QUANTIFIERS[quantifier])
        offset = quantifier.start_pos or 0
        low, comma, high = "".join(quantifier[1:-1].split()).partition(",")
        if any(len(number) > 9 or int(number or 0) > MAX_REPETITION for number in (low, high)):
            cause = f"a repetition cannot count past {MAX_REPETITION}"
            raise LimitError(cause, place(self._text, offset))
        least = int(low or 0)
        most = int(high) if high else None if comma else least
        if most is not None and most < least:
            raise mistake(self._text, offset, "the smaller number comes first")
        return Repeat(part, least, most)

    def bracket(self, opening: Token, condition: Condition | None) -> Bracket:
        return Bracket(condition or TRUE, opening.start_pos or 0)

    def text(self, token: Token, flags: Token | None) -> Text:
        quoted = token.type == "QUOTED"
        content = token[1:-1] if quoted else token.value
        return Text(content, quoted, flags[1:] if flags else "", token.start_pos or 0)

    def either(self, *parts: Condition) -> Condition:
        return Or(parts)

    def both(self, *parts: Condition) -> Condition:
        return And(parts)

    def same(self, *parts: Condition) -> Condition:
        return Same(parts)

    def negation(self, part: Condition) -> Condition:
        return Not(part)

    def comparison(
        self, attribute: Token, operator: Token, operand: Text | Variable | tuple[Bracket, ...]
    ) -> Condition:
        return Comparison(_name(attribute), _name(operator), operand)

    def variable(self, token: Token) -> Variable:
        return Variable(token.value, token.start_pos or 0)

    def brackets(self, *brackets: Bracket) -> tuple[Bracket, ...]:
        return brackets

    def within(self, scope: Token | Bracket) -> Name | Bracket:
        return scope if isinstance(scope, Bracket) else _name(scope)

    def meta(self, condition: Condition) -> Condition:
        return condition

    def grouping(self, *clauses: Any) -> GroupBy:
        return GroupBy(*clauses)

    def keys(self, *keys: Token) -> tuple[Name, ...]:
        return tuple(map(_name, keys))

    def order(self, first: Token, second: Token) -> Name:
        return Name(f"{first} {second}", first.start_pos or 0)

    def minimum(self, number: Token) -> Name:
        return _name(number)

    limit = minimum
