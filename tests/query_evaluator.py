"""A plain, slow evaluator of queries. It shares only the parser with the compiler."""

import operator
import re
from collections import Counter
from functools import cache
from itertools import groupby, product
from typing import NamedTuple

from spejdb.engine.sentence import Add, Delete, Group
from spejdb.store.query.logic import TRUE, And, Not, Or
from spejdb.store.query.parser import parse
from spejdb.store.query.patterns import Choice, Repeat, Series
from spejdb.store.query.syntax import Bracket, Comparison, Name, Same, Text, Variable

SPAN_ATTRIBUTES = {"type", "synh", "semh", "head", "syntok", "rule"}
ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Row(NamedTuple):
    id: int
    metadata: dict
    sentence: object


class Found(NamedTuple):
    sentence_id: int
    start: int
    end: int
    aligned: int


class Unit:
    """A sentence or a paragraph: its segments and spans, each with the row it is in."""

    def __init__(self, rows):
        self.segments, self.spans = [], []
        for row in rows:
            sentence, shift = row.sentence, len(self.segments)
            self.segments += [(row, token) for token in sentence.tokens[: len(sentence.segments)]]
            self.spans += [
                (node.start + shift, node.end + shift, row, node)
                for node in sentence.words + sentence.groups
            ]


def comparisons(node):
    """Yield every comparison under a node of the syntax tree."""
    if isinstance(node, Comparison):
        yield node
        for bracket in node.operand if isinstance(node.operand, tuple) else ():
            yield from comparisons(bracket)
    for child in [*getattr(node, "parts", ()), *map(vars(node).get, ("part", "condition"))]:
        yield from comparisons(child) if child else ()


def logic(condition, of_comparison, of_same=None):
    def holds(part):
        return logic(part, of_comparison, of_same)

    if isinstance(condition, Same) and of_same:
        return of_same(condition)
    if isinstance(condition, And | Same):
        return all(map(holds, condition.parts))
    if isinstance(condition, Or):
        return any(map(holds, condition.parts))
    if isinstance(condition, Not):
        return not holds(condition.part)
    return of_comparison(condition) != condition.operator.text.startswith("!")


def text_matches(text, candidate):
    pattern = text.content if text.quoted else re.escape(text.content)
    ignore_case = re.search("i[^I]*$", text.flags)
    find = re.search if re.search("x[^X]*$", text.flags) else re.fullmatch
    flags = re.DOTALL | (re.IGNORECASE if ignore_case else 0)
    return candidate is not None and bool(find(pattern, candidate, flags))


def is_about_some(condition):
    if isinstance(condition, Or | Same):
        return all(map(is_about_some, condition.parts))
    return (
        isinstance(condition, Comparison)
        and condition.operator.text in ("~", "=", "!~~", "!==")
        and condition.attribute.text not in ("orth", "space", "deleted", "deleted_by", "added_by")
    )


def titles(sentence, token, attribute):
    kind = Delete if attribute == "deleted_by" else Add
    return {e.rule.title for e in sentence.effects if type(e) is kind and e.token == token.number}


def value_of(tagset, reading, attribute):
    whole = {"base": reading.base, "tag": reading.tag}
    return whole[attribute] if attribute in whole else tagset.values(reading.tag).get(attribute)


class Judge:
    """Decides conditions, for one assignment of values to the variables."""

    def __init__(self, tagset, assignment):
        self.tagset = tagset
        self.assignment = assignment

    def reading_has(self, reading, comparison):
        own = value_of(self.tagset, reading, comparison.attribute.text)
        if isinstance(comparison.operand, Variable):
            return own == self.assignment[comparison.operand.text]
        return text_matches(comparison.operand, own)

    def token(self, condition, sentence, token):
        def readings(comparison):
            return token.disambiguated if "=" in comparison.operator.text else token.interpretations

        def one(comparison):
            attribute, operand = comparison.attribute.text, comparison.operand
            if attribute == "orth":
                return text_matches(operand, token.orth)
            if attribute == "space":
                return text_matches(operand, str(int(sentence.segments[token.start].space)))
            if attribute in ("deleted_by", "added_by"):
                return any(text_matches(operand, t) for t in titles(sentence, token, attribute))
            if attribute == "deleted":
                return any(
                    logic(operand[0].condition, lambda each, r=r: self.reading_has(r, each))
                    for r in token.interpretations
                    if r not in token.live
                )
            results = [self.reading_has(reading, comparison) for reading in readings(comparison)]
            universal = comparison.operator.text.lstrip("!") in ("~~", "==")
            return any(results) and (all(results) or not universal)

        def met_by(reading, condition):
            if isinstance(condition, Comparison):
                wanted = not condition.operator.text.startswith("!")
                return (
                    reading in readings(condition)
                    and self.reading_has(reading, condition) == wanted
                )
            join = any if isinstance(condition, Or) else all
            return join(met_by(reading, part) for part in condition.parts)

        def same(condition):
            shared = [part for part in condition.parts if is_about_some(part)]
            if len(shared) < 2:
                return logic(And(condition.parts), one, same)
            rest = And(tuple(part for part in condition.parts if part not in shared))
            together = any(met_by(each, Same(shared)) for each in token.interpretations)
            return together and logic(rest, one, same)

        return logic(condition, one, same)

    def span(self, bracket, sentence, node):
        names = {each.attribute.text for each in comparisons(bracket)} & SPAN_ATTRIBUTES
        if names != {"rule"} and isinstance(node, Group) == ("syntok" in names):
            return False

        def one(comparison):
            attribute, operand = comparison.attribute.text, comparison.operand
            if attribute in ("type", "rule"):
                return text_matches(operand, node.type if attribute == "type" else node.rule.title)
            if attribute != "head":
                tokens = [node if attribute == "syntok" else getattr(node, attribute)]
            elif len(operand) == 1 and not node.single_head:
                return False
            else:
                tokens = [node.synh, node.semh]
            pairs = zip(operand, tokens, strict=False)
            return all(self.token(inner.condition, sentence, token) for inner, token in pairs)

        return logic(bracket.condition, one)


@cache
def is_span(bracket):
    return any(each.attribute.text in SPAN_ATTRIBUTES for each in comparisons(bracket))


def ends(pattern, starts, unit, judge):
    """Return where the matches end that begin at any of some positions."""
    if not starts:
        return set()
    if isinstance(pattern, Series):
        for part in pattern.parts:
            starts = ends(part, starts, unit, judge)
        return starts
    if isinstance(pattern, Choice):
        return set().union(*(ends(part, starts, unit, judge) for part in pattern.parts))
    if isinstance(pattern, Repeat):
        found = set()
        most = pattern.least + len(unit.segments) if pattern.most is None else pattern.most
        for done in range(most + 1):
            found |= starts if done >= pattern.least else set()
            starts = ends(pattern.part, starts, unit, judge) - found
        return found
    if isinstance(pattern, Bracket) and is_span(pattern):
        return {
            end
            for start, end, row, node in unit.spans
            if start in starts and judge.span(pattern, row.sentence, node)
        }
    here = [(at, *unit.segments[at]) for at in starts if at < len(unit.segments)]
    if isinstance(pattern, Text):
        return {at + 1 for at, _, token in here if text_matches(pattern, token.orth)}
    return {at + 1 for at, row, t in here if judge.token(pattern.condition, row.sentence, t)}


def field_holds(metadata, comparison):
    own, bound = metadata.get(comparison.attribute.text), comparison.operand
    compare = ORDERINGS.get(comparison.operator.text)
    if compare is None or own is None:
        return text_matches(bound, own)
    if not bound.content.isdigit():
        return compare(own, bound.content)
    number = re.match(r"\d+", own)
    return bool(number) and compare(int(number[0]), int(bound.content))


class Evaluation:
    """The hits of a query among rows, which are in the corpus's order."""

    def __init__(self, text, tagset, rows):
        self.query = query = parse(text)
        self.tagset = tagset
        parts = [part for part in (query.pattern, query.aligned, query.within) if part]
        domains = {
            each.operand.text: tagset.attributes.get(each.attribute.text, tagset.classes)
            for part in parts
            for each in comparisons(part)
            if isinstance(each.operand, Variable)
        }
        self.judges = [
            Judge(tagset, dict(zip(domains, values, strict=True)))
            for values in product(*domains.values())
        ]
        whole = isinstance(query.within, Name) and query.within.text == "p"
        wanted = [
            row
            for row in rows
            if logic(query.meta or TRUE, lambda each, row=row: field_holds(row.metadata, each))
        ]
        units = groupby(
            wanted, lambda row: (row.metadata, row.sentence.origin.paragraph) if whole else row.id
        )
        self.places = [place for _, members in units for place in self._search(Unit(members))]
        self.hits = []
        for unit, start, end, mark in self.places:
            row, token = unit.segments[start]
            self.hits.append(Found(row.id, token.start, token.start + end - start, mark - start))

    def _search(self, unit):
        start = 0
        while start < len(unit.segments):
            found = [each for judge in self.judges for each in self._matches(unit, start, judge)]
            end, mark = max(found, default=(start, start))
            if end > start:
                yield unit, start, end, mark
            start = max(end, start + 1)

    def _matches(self, unit, start, judge):
        query, last = self.query, len(unit.segments)
        if isinstance(query.within, Bracket):
            around = [
                end
                for first, end, row, node in unit.spans
                if first <= start and judge.span(query.within, row.sentence, node)
            ]
            last = max(around, default=0)
        marks = ends(query.pattern, {start}, unit, judge) if query.aligned else {start}
        for mark in marks:
            for end in ends(query.aligned or query.pattern, {mark}, unit, judge):
                if end <= last:
                    yield end, mark

    def frequencies(self):
        clause = self.query.group_by
        keys = [key.text for key in clause.first + (clause.second or ())]
        return Counter(
            values
            for unit, start, end, _ in self.places
            for values in product(*(self._values(key, unit, start, end) for key in keys))
        )

    def _values(self, key, unit, start, end):
        segments = unit.segments[start:end]
        index, _, attribute = key.rpartition(".")
        if index == "meta":
            return [segments[0][0].metadata.get(attribute, "")]
        if index:
            segments = (segments if int(index) > 0 else segments[::-1])[abs(int(index)) - 1 :][:1]
        if attribute in ("deleted_by", "added_by"):
            return set().union(*(titles(r.sentence, t, attribute) for r, t in segments)) or [""]
        if attribute in ("rule", "type"):
            node = self._longest_span(unit, start, end)
            return [node.rule.title if node and attribute == "rule" else getattr(node, key, "")]
        return [" ".join(self._label(row.sentence, token, attribute) for row, token in segments)]

    def _label(self, sentence, token, attribute):
        if attribute in ("orth", "space"):
            space = str(int(sentence.segments[token.start].space))
            return token.orth if attribute == "orth" else space
        values = {value_of(self.tagset, reading, attribute) for reading in token.disambiguated}
        return "|".join(sorted(values - {None}))

    def _longest_span(self, unit, start, end):
        def brackets(node):
            children = [*getattr(node, "parts", ()), getattr(node, "part", None)]
            own = [node] if isinstance(node, Bracket) and is_span(node) else []
            return own + [each for child in children if child for each in brackets(child)]

        asked = brackets(self.query.pattern) + brackets(self.query.aligned)
        inside = [
            ((last - first, -first, n), node)
            for n, (first, last, row, node) in enumerate(unit.spans)
            if start <= first and last <= end
            if not asked or any(j.span(b, row.sentence, node) for b in asked for j in self.judges)
        ]
        return max(inside, default=(None, None))[1]
