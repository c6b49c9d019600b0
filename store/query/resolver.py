"""The second stage: checks a parsed query against the tagset, and says what it means."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from math import prod

from spejdb.engine.errors import InputError, LimitError, Place, suggestion
from spejdb.engine.regex.values import Value
from spejdb.store.query import conditions as c
from spejdb.store.query.grouping import resolve_grouping
from spejdb.store.query.logic import (
    TRUE,
    And,
    Condition,
    Or,
    all_of,
    any_of,
    leaves,
    map_leaves,
    negated,
)
from spejdb.store.query.patterns import (
    EMPTY,
    Choice,
    Item,
    Pattern,
    expanded_size,
    series,
    transform,
)
from spejdb.store.query.syntax import (
    Bracket,
    Comparison,
    Name,
    ParsedQuery,
    Same,
    Text,
    Variable,
    mistake,
    place,
)
from spejdb.store.query.vocabulary import Vocabulary

MAX_ITEMS = 1_000
"""Segments and groups in a pattern, with every counted repetition written out."""
MAX_ASSIGNMENTS = 2_000
"""Combinations of values of a query's variables."""

_GROUP_ATTRIBUTES = ("type", "synh", "semh", "head")
_SPAN_ATTRIBUTES = (*_GROUP_ATTRIBUTES, "syntok", "rule")
_TOKEN_ATTRIBUTES = ("orth", "space", "deleted", "deleted_by", "added_by")
_ROLES: dict[str, c.Role] = {"synh": "synh", "semh": "semh", "syntok": "word"}
_EXISTENTIAL = ("~", "=", "!~~", "!==")
_ORDERINGS = ("<", "<=", ">", ">=")


def resolve(parsed: ParsedQuery, vocabulary: Vocabulary) -> c.Search:
    return _Resolver(parsed.text, vocabulary).search(parsed)


def _comparisons(condition: Condition) -> list[Comparison]:
    found: list[Comparison] = []
    for leaf in leaves(condition):
        if isinstance(leaf, Same):
            found += _comparisons(And(leaf.parts))
        elif isinstance(leaf, Comparison):
            found.append(leaf)
    return found


def _map(condition: Condition, change: Callable[[Comparison], Condition]) -> Condition:
    """Resolve each comparison where `&&` can mean no more than `&`."""

    def of_leaf(leaf: Condition) -> Condition:
        if isinstance(leaf, Same):
            return _map(And(leaf.parts), change)
        assert isinstance(leaf, Comparison)
        return change(leaf)

    return map_leaves(condition, of_leaf)


def _signed(comparison: Comparison, condition: Condition) -> Condition:
    return negated(condition) if comparison.operator.text.startswith("!") else condition


def _scope(comparison: Comparison) -> Condition:
    return c.DISAMBIGUATED if "=" in comparison.operator.text else TRUE


class _Resolver:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self._text = text
        self._vocabulary = vocabulary
        self._reading_attributes = ("base", "tag", *vocabulary.categories)
        self._variables: dict[str, str] = {}
        self._fields: dict[str, Place] = {}

    def search(self, parsed: ParsedQuery) -> c.Search:
        written = [parsed.pattern, parsed.aligned] if parsed.aligned else [EMPTY, parsed.pattern]
        if sum(map(expanded_size, written)) > MAX_ITEMS:
            raise LimitError(
                f"a pattern may have at most {MAX_ITEMS:,} items, repetitions included"
            )
        left, right = (transform(part, self._item) for part in written)
        within = parsed.within
        if isinstance(within, Name) and within.text not in ("s", "p"):
            raise self._mistake(within, "expected s, p or a group such as [type=NG]")
        container = self._container(within) if isinstance(within, Bracket) else None
        meta = _map(parsed.meta or TRUE, self._field)
        variables = {name: self._vocabulary.values(of) for name, of in self._variables.items()}
        if prod(map(len, variables.values())) > MAX_ASSIGNMENTS:
            raise LimitError(
                f"the variables may have at most {MAX_ASSIGNMENTS:,} combinations of values"
            )
        grouping = None
        if parsed.group_by:
            grouping = resolve_grouping(self._text, parsed.group_by, self._vocabulary, self._fields)
        paragraphs = isinstance(within, Name) and within.text == "p"
        return c.Search(left, right, paragraphs, container, meta, self._fields, variables, grouping)

    def _mistake(self, at: Name | Text | Bracket, cause: str) -> InputError:
        return mistake(self._text, at.offset, cause)

    def _item(self, pattern: Pattern) -> Pattern:
        if isinstance(pattern, Text):
            return self._word(pattern)
        if not isinstance(pattern, Bracket):
            return pattern
        names = {each.attribute.text for each in _comparisons(pattern.condition)}
        if names.isdisjoint(_SPAN_ATTRIBUTES):
            return Item("segment", self._token(pattern.condition))
        condition = _map(pattern.condition, lambda each: self._span(each, "syntok" in names))
        if names == {"rule"}:
            return Choice((Item("group", condition), Item("word", condition)))
        return Item("word" if "syntok" in names else "group", condition)

    def _word(self, text: Text) -> Pattern:
        value = self._value(text)
        whole = Item("segment", c.Form(value))
        if text.quoted or value.partial:
            return whole
        forms = self._vocabulary.split_word(text.content)
        if len(forms) < 2:
            return whole
        first, *rest = (c.Form(self._value(replace(text, content=form))) for form in forms)
        glued = (Item("segment", all_of([form, c.Glued()])) for form in rest)
        return Choice((whole, series([Item("segment", first), *glued])))

    def _container(self, bracket: Bracket) -> Item:
        item = self._item(bracket)
        if not isinstance(item, Item) or item.kind == "segment":
            raise self._mistake(
                bracket, "expected a group or a word: give its type, head or syntok"
            )
        return item

    def _token(self, condition: Condition) -> Condition:
        def of_leaf(leaf: Condition) -> Condition:
            if isinstance(leaf, Same):
                return self._same(leaf)
            assert isinstance(leaf, Comparison)
            return _signed(leaf, self._of_token(leaf))

        return map_leaves(condition, of_leaf)

    def _of_token(self, comparison: Comparison) -> Condition:
        known = (*_TOKEN_ATTRIBUTES, *self._reading_attributes)
        match self._attribute(comparison, known, "belongs to a group or a word, not to a token"):
            case "orth":
                return c.Form(self._text_value(comparison))
            case "space":
                value = self._text_value(comparison)
                cases = {"0": c.Glued(), "1": negated(c.Glued())}
                if not any(map(value.matches, cases)):
                    raise self._mistake(comparison.attribute, "space is 0 or 1")
                return any_of(case for digit, case in cases.items() if value.matches(digit))
            case "deleted_by":
                return c.ByRule("deleted", self._text_value(comparison))
            case "added_by":
                return c.ByRule("added", self._text_value(comparison))
            case "deleted":
                [inner] = self._brackets(comparison, 1)
                test = _map(inner, lambda each: _signed(each, self._test(each)))
                return c.Some(all_of([negated(c.LIVE), test]))
        test, scope = self._test(comparison), _scope(comparison)
        some = c.Some(all_of([scope, test]))
        if comparison.operator.text.endswith(("~~", "==")):
            return all_of([some, negated(c.Some(all_of([scope, negated(test)])))])
        return some

    def _same(self, same: Same) -> Condition:
        shared = [part for part in same.parts if self._is_existential(part)]
        if len(shared) < 2:
            shared = []
        others = [part for part in same.parts if part not in shared]
        for part in others:
            tangled = [each for each in _comparisons(part) if self._is_existential(each)]
            if tangled and isinstance(part, Or) and not self._is_existential(part):
                cause = "under &&, | joins only conditions that one interpretation can meet"
                raise self._mistake(tangled[0].attribute, cause)
        together = And(tuple(shared))
        # A scope that all have is stated once, so that the token's class can decide the test.
        scopes = {_scope(each) for each in _comparisons(together)}
        common = scopes.pop() if len(scopes) == 1 else TRUE

        def scoped(each: Comparison) -> Condition:
            own = TRUE if _scope(each) == common else _scope(each)
            return all_of([own, _signed(each, self._test(each))])

        test = all_of([common, _map(together, scoped)])
        return all_of([c.Some(test) if shared else TRUE, *map(self._token, others)])

    def _is_existential(self, condition: Condition) -> bool:
        if isinstance(condition, Or | Same):
            return all(map(self._is_existential, condition.parts))
        return (
            isinstance(condition, Comparison)
            and condition.operator.text in _EXISTENTIAL
            and condition.attribute.text not in _TOKEN_ATTRIBUTES + _SPAN_ATTRIBUTES
        )

    def _test(self, comparison: Comparison) -> Condition:
        """Return the test of one interpretation, whatever the operator."""
        misplaced = "does not belong to an interpretation"
        attribute = self._attribute(comparison, self._reading_attributes, misplaced)
        operand = comparison.operand
        if isinstance(operand, Variable) and attribute in self._vocabulary.categories:
            earlier = self._variables.setdefault(operand.text, attribute)
            if earlier != attribute:
                raise self._mistake(operand, f"{operand.text} already stands for a {earlier}")
            if not self._vocabulary.values(attribute):
                raise self._mistake(operand, f"{attribute} has no values")
            return c.Agrees(attribute, operand.text)
        value = self._text_value(comparison)
        if attribute == "base":
            return c.Base(value)
        assert isinstance(operand, Text)
        if fault := self._vocabulary.fault(attribute, value, operand.content):
            raise self._mistake(operand, fault)
        return c.Tag(attribute, value)

    def _span(self, comparison: Comparison, of_word: bool) -> Condition:
        if of_word:
            known, misplaced = ["syntok", "rule"], "cannot stand beside syntok"
        else:
            known = [*_GROUP_ATTRIBUTES, "rule"]
            misplaced = "belongs to a token: put it inside synh=[...] or semh=[...]"
        condition: Condition
        match self._attribute(comparison, known, misplaced):
            case "type":
                condition = c.Type(self._text_value(comparison))
            case "rule":
                condition = c.ByRule("made", self._text_value(comparison))
            case "head":
                synh, *semh = map(self._token, self._brackets(comparison, 2))
                other = c.OfToken("semh", semh[0]) if semh else c.SingleHead()
                condition = all_of([other, c.OfToken("synh", synh)])
            case name:
                [inner] = map(self._token, self._brackets(comparison, 1))
                condition = c.OfToken(_ROLES[name], inner)
        return _signed(comparison, condition)

    def _field(self, comparison: Comparison) -> Condition:
        field, operator = comparison.attribute, comparison.operator.text
        self._fields.setdefault(field.text, place(self._text, field.offset))
        if operator in _ORDERINGS:
            return c.FieldCompares(field.text, operator, self._operand(comparison).content)
        return _signed(comparison, c.FieldMatches(field.text, self._text_value(comparison)))

    def _attribute(self, comparison: Comparison, allowed: Collection[str], misplaced: str) -> str:
        name = comparison.attribute
        if comparison.operator.text in _ORDERINGS:
            raise self._mistake(comparison.operator, "only metadata can be compared by order")
        if name.text in allowed:
            return name.text
        known = (*_TOKEN_ATTRIBUTES, *self._reading_attributes, *_SPAN_ATTRIBUTES)
        if name.text in known:
            raise self._mistake(name, f"{name.text} {misplaced}")
        hint = suggestion(name.text, known) or f"; the attributes are {', '.join(known)}"
        raise self._mistake(name, f"there is no attribute {name.text!r}{hint}")

    def _brackets(self, comparison: Comparison, most: int) -> list[Condition]:
        operand, name = comparison.operand, comparison.attribute.text
        if not isinstance(operand, tuple):
            raise self._mistake(operand, f"expected brackets, as in {name}=[case=gen]")
        if len(operand) > most:
            raise self._mistake(operand[most], f"too many brackets for {name}")
        return [bracket.condition for bracket in operand]

    def _operand(self, comparison: Comparison) -> Text:
        operand = comparison.operand
        if isinstance(operand, Variable):
            raise self._mistake(operand, "a variable stands only for pos or a category")
        if isinstance(operand, tuple):
            raise self._mistake(operand[0], "expected a value; a regular expression goes in quotes")
        return operand

    def _text_value(self, comparison: Comparison) -> Value:
        return self._value(self._operand(comparison))

    def _value(self, text: Text) -> Value:
        value = Value(
            text.content if text.quoted else re.escape(text.content),
            ignore_case=text.flags.rfind("i") > text.flags.rfind("I"),
            partial=text.flags.rfind("x") > text.flags.rfind("X"),
        )
        try:
            value.check()
        except InputError as error:
            raise self._mistake(text, error.cause) from None
        return value
