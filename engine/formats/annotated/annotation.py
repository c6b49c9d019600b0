"""Effects as files hold them: marks on interpretations, and a tree of words and groups."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from spejdb.engine.errors import InputError, LimitError, Place
from spejdb.engine.formats.source import Source
from spejdb.engine.rule import IMPORT_STEP, Rule, imported_rule
from spejdb.engine.sentence import (
    MAX_DEPTH,
    UNKNOWN_TAG,
    Add,
    Delete,
    Group,
    Interpretation,
    Interpretations,
    Node,
    Origin,
    Segment,
    Sentence,
    Token,
)

UNTITLED = "(source)"
"""The title of the rule behind annotation for which a file names none."""
GENERATED = "sdb"
"""Starts the identifiers that writers make up, which readers do not keep."""

MARK_NAMES = ("added_by", "deleted_by", "restored_by", "confidence")
Marks = dict[str, str | None]
History = tuple[tuple[str, Interpretations, bool, float | None], ...]
"""Changes to a token: the rule's title, the interpretations, whether they are live, confidence."""


class Listed(NamedTuple):
    """An interpretation as a file lists it."""

    interpretation: Interpretation
    chosen: bool = False
    live: bool = True
    marks: Mapping[str, str] = {}
    line: int | None = None


@dataclass(slots=True, eq=False)
class Draft:
    """A word, or with a `type` a group, whose heads are still identifiers."""

    start: int
    end: int
    title: str | None
    id: str | None
    """By which the file refers to it."""
    source_id: str | None
    """The identifier to keep."""
    place: Place
    parts: "Sequence[Draft]" = ()
    listed: Sequence[Listed] = ()
    type: str | None = None
    synh: str | None = None
    semh: str | None = None
    single_head: bool = True


def check_depth(draft: Draft, depth: int) -> None:
    if depth >= MAX_DEPTH:
        cause = f"words and groups are nested more than {MAX_DEPTH} deep, or in a loop"
        raise LimitError(cause, draft.place)


def title_of(rule: Rule | None) -> str | None:
    return None if rule is None or rule.title == UNTITLED else rule.title


def own_id(identifier: str | None) -> str | None:
    return None if not identifier or identifier.startswith(GENERATED) else identifier


def histories(sentence: Sentence) -> dict[int, History]:
    """Return what rules did to each token that they changed, by its number."""
    found: dict[int, History] = {}
    for effect in sentence.effects:
        if type(effect) is Delete:
            change = (effect.rule.title, effect.interpretations, False, effect.confidence)
        elif type(effect) is Add:
            change = (effect.rule.title, effect.interpretations, True, None)
        else:
            continue
        found[effect.token] = (*found.get(effect.token, ()), change)
    return found


def marks_of(history: History) -> dict[Interpretation, tuple[bool, Marks]]:
    """Say of each changed interpretation whether it is live, and which rule last did what."""
    found: dict[Interpretation, tuple[bool, Marks]] = {}
    for title, interpretations, live, confidence in history:
        for each in interpretations:
            marks = found[each][1] if each in found else dict.fromkeys(MARK_NAMES)
            if live:
                marks["restored_by" if each in found else "added_by"] = title
            else:
                marks["deleted_by"] = None if title == UNTITLED else title
                marks["confidence"] = None if confidence is None else repr(confidence)
            found[each] = live, marks
    return found


def source_ids(sentence: Sentence) -> dict[Node, str]:
    """Return the identifiers that the source gave to segments, words and groups."""
    markup = sentence.origin.markup or {}
    named: list[tuple[Node, str | None]] = list(
        zip(sentence.tokens, sentence.origin.segment_ids, strict=False)
    )
    built: tuple[tuple[str, Sequence[Token | Group]], ...]
    built = (("word_ids", sentence.words), ("group_ids", sentence.groups))
    for key, nodes in built if markup else ():
        imported = [node for node in nodes if node.rule and node.rule.step == IMPORT_STEP]
        named += zip(imported, markup.get(key, ()), strict=False)
    return {node: identifier for node, identifier in named if identifier}


def identifiers(sentence: Sentence, number: int) -> dict[Node, str]:
    """Make up identifiers that depend on the tree alone, not on the order it was built in."""
    prefix = f"{GENERATED}{number}."
    length = len(sentence.segments)
    ids: dict[Node, str] = dict(
        zip(sentence.tokens, map(prefix.__add__, _numerals(length)), strict=False)
    )
    kinds: tuple[tuple[str, Sequence[Node]], ...] = (("w", sentence.words), ("g", sentence.groups))
    for letter, nodes in kinds:
        for n, node in enumerate(sorted(nodes, key=lambda each: (each.end, -each.start)), 1):
            ids[node] = f"{prefix}{letter}{n}"
    return ids


@lru_cache(maxsize=256)
def _numerals(length: int) -> list[str]:
    return [str(n) for n in range(1, length + 1)]


def make_segment(
    source: Source,
    line: int | None,
    orth: str,
    space: bool,
    listed: Sequence[Listed],
    gold: Interpretations = (),
) -> Segment:
    """Check and return a segment with the interpretations that it had before any rule ran."""
    original, chosen = _originals(listed)
    for each in listed:
        if "added_by" not in each.marks:
            source.check_tag(each.interpretation.tag, each.line)
    if not listed:
        original = (Interpretation(orth, UNKNOWN_TAG),)
    segment = Segment(orth, original, space, chosen, gold)
    source.check_segment(segment, line)
    return segment


def has_history(listed: Iterable[Listed]) -> bool:
    return any(each.marks or not each.live for each in listed)


def replay(sentence: Sentence, token: Token, listed: Sequence[Listed], source: Source) -> None:
    """Record the additions and deletions that leave a token as the file lists it."""
    live = {each.interpretation for each in listed if each.live}
    added = [each for each in listed if "added_by" in each.marks]
    restored = [each for each in listed if "restored_by" in each.marks]
    batch: list[Interpretation] = []
    for each, following in zip(added, [*added[1:], None], strict=False):
        batch.append(each.interpretation)
        if following is None or following.marks["added_by"] != each.marks["added_by"]:
            sentence.add(imported_rule(each.marks["added_by"]), token, batch)
            batch = []
    _delete(sentence, token, restored, source)
    for each in restored:
        sentence.add(imported_rule(each.marks["restored_by"]), token, [each.interpretation])
    _delete(sentence, token, [each for each in listed if each.interpretation not in live], source)


def _delete(sentence: Sentence, token: Token, listed: Sequence[Listed], source: Source) -> None:
    doomed = defaultdict(list)
    for each in listed:
        confidence = None
        if "confidence" in each.marks:
            try:
                confidence = float(each.marks["confidence"])
            except ValueError:
                confidence = -1
            if not 0 <= confidence <= 1:
                raise source.error("a confidence must be a number from 0 to 1", each.line)
        doomed[each.marks.get("deleted_by", UNTITLED), confidence].append(each.interpretation)
    for (title, confidence), interpretations in doomed.items():
        sentence.delete(imported_rule(title), token, tuple(interpretations), confidence)


def _originals(listed: Sequence[Listed]) -> tuple[Interpretations, Interpretations]:
    original = tuple({each[0]: None for each in listed if "added_by" not in each.marks})
    marked = [each[0] for each in listed if each.chosen]
    return original, tuple([each for each in original if each in marked]) if marked else ()


class TreeBuilder:
    """Builds drafts on a sentence, each after its parts and its heads."""

    def __init__(self, sentence: Sentence, ids: Sequence[str | None], source: Source) -> None:
        self._sentence = sentence
        self._source = source
        self._segments = dict(zip(ids, sentence.tokens, strict=False))
        self._drafts: dict[str | None, Draft] = {}
        self._built: dict[Draft, Node] = {}

    def build(self, drafts: Sequence[Draft]) -> None:
        """Build all the drafts of the sentence, and note their identifiers in its origin."""
        self._drafts = {draft.id: draft for draft in drafts}
        for draft in drafts:
            self._build(draft, 0)
        for key, kind in (("word_ids", Token), ("group_ids", Group)):
            ids = [each.source_id for each, node in self._built.items() if isinstance(node, kind)]
            if any(ids):
                leave_markup(self._sentence.origin, key, ids)

    def _build(self, draft: Draft, depth: int) -> Node:
        if draft in self._built:
            return self._built[draft]
        check_depth(draft, depth)
        for part in draft.parts:
            self._build(part, depth + 1)
        try:
            node = self._built[draft] = self._make(draft, depth)
        except LimitError as error:
            raise LimitError(error.cause, draft.place) from None
        return node

    def _make(self, draft: Draft, depth: int) -> Node:
        sentence = self._sentence
        rule = imported_rule(UNTITLED if draft.title is None else draft.title)
        node: Node
        if draft.type is None:
            node = sentence.make_word(rule, draft.start, draft.end, *_originals(draft.listed))
            if has_history(draft.listed):
                replay(sentence, node, draft.listed, self._source)
        else:
            syntactic, semantic = (self._head(draft, id, depth) for id in (draft.synh, draft.semh))
            synh = syntactic.synh if isinstance(syntactic, Group) else syntactic
            semh = semantic.semh if isinstance(semantic, Group) else semantic
            node = sentence.make_group(
                rule, draft.start, draft.end, draft.type, synh, semh, draft.single_head
            )
        return node

    def _head(self, draft: Draft, identifier: str | None, depth: int) -> Node:
        if identifier is None:
            raise InputError("a group needs a head", draft.place)
        if identifier in self._segments:
            return self._segments[identifier]
        if identifier in self._drafts:
            return self._build(self._drafts[identifier], depth + 1)
        raise InputError(f"the head {identifier!r} is not in this sentence", draft.place)


def leave_markup(origin: Origin, key: str, value: object) -> None:
    origin.markup = {**(origin.markup or {}), key: value}
