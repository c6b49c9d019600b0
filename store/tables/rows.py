"""A sentence's annotation as a row of arrays, and back."""

from collections.abc import Collection, Mapping
from enum import IntFlag
from typing import Any

from spejdb.engine.model.corrections import uncorrected
from spejdb.engine.model.effects import (
    KIND_OF,
    KINDS,
    Add,
    Delete,
    Effect,
    MakeGroup,
    MakeLink,
    MakeSpan,
    MakeWord,
    kind_of,
)
from spejdb.engine.model.origin import Claim, Link, Origin
from spejdb.engine.model.rule import CORRECTION, Rule
from spejdb.engine.model.sentence import Group, Segment, Sentence, Trace, record
from spejdb.engine.model.states import known_segments
from spejdb.engine.scoring.judge import costs_gold, gold_marks
from spejdb.engine.scoring.structure import wrong_effects
from spejdb.store.errors import StoreError
from spejdb.store.tables.binary import Fields
from spejdb.store.tables.entries import Entry, unmask
from spejdb.store.tables.phrases import PHRASE_COLUMNS, phrase_columns
from spejdb.store.tables.structure import (
    attribute_pairs,
    fields_json,
    link_columns,
    read_fields,
    read_links,
    read_spans,
)
from spejdb.store.tables.trees import Tree


class EffectFlag(IntFlag):
    EMPTIED = 1
    DELETED_GOLD = 2
    RESOLVED = 4
    WRONG = 8


# Plain integers, for the loops that run once per effect.
_DELETE, _ADD, _WORD, _GROUP, _LINK, _SPAN = (
    KIND_OF[each].code for each in (Delete, Add, MakeWord, MakeGroup, MakeLink, MakeSpan)
)
_EMPTIED, _DELETED_GOLD, _RESOLVED, _WRONG = map(int, EffectFlag)
_TYPES = {kind.code: kind.type for kind in KINDS}

WRITTEN_COLUMNS = (
    "group_types", "group_starts", "group_ends", "group_synh", "group_semh", "group_single_head",
    "group_rules", "word_starts", "word_ends", "word_rules",
    "link_heads", "link_labels", "span_layers", "span_types", "span_starts", "span_ends",
    "span_attributes", "span_rules", "source_heads", "source_labels", "source_spans", "claims",
    *PHRASE_COLUMNS,
    "effect_rules", "effect_kinds", "effect_targets", "effect_masks", "effect_flags",
    "effect_confidences", "effect_details", "matched_rules", "matches", "completions",
    "length", "entries", "all_classes", "disambiguated_classes", "word_classes", "nesting", "tree",
)  # fmt: skip


def read_row(
    row: tuple[Any, ...], tokens: list[Entry], rules: Mapping[int, Rule], origin: Origin
) -> Trace:
    """Read a row of read_sentences.sql, given its entries and an origin that has its document."""
    (
        _, _, _, _, length, _, matched, matches, completions,
        rule_ids, kinds, targets, masks, confidences, details, word_starts, word_ends,
        starts, ends, types, synh, semh, single_head,
        heads, labels, layers, span_types, span_starts, span_ends, attributes,
        source_heads, source_labels, source_spans, claims,
    ) = row  # fmt: skip
    link_labels = labels.split(" ") if labels else []
    effects: list[Effect] = []
    for n in range(len(kinds)):
        rule, kind, at = rules[rule_ids[n]], kinds[n], targets[n]
        if kind not in _TYPES:
            raise StoreError(f"sentence {row[0]} has an effect of the unknown kind {kind}")
        if at < 0:
            effects.append(_TYPES[kind](rule, **read_fields(details[-at - 1])))
        elif kind == _GROUP:
            group = (rule, starts[at], ends[at], types[at], synh[at], semh[at], single_head[at])
            effects.append(record(MakeGroup, group))
        elif kind == _WORD:
            word, start, end = tokens[at].first, word_starts[at - length], word_ends[at - length]
            effects.append(record(MakeWord, (rule, start, end, word.interpretations, word.chosen)))
        elif kind == _LINK:
            effects.append(record(MakeLink, (rule, at, heads[at] - 1, link_labels[at])))
        elif kind == _SPAN:
            span = (layers[at], span_types[at], span_starts[at], span_ends[at])
            effects.append(record(MakeSpan, (rule, *span, attribute_pairs(attributes[at]))))
        else:
            listed = unmask(tokens[at].state.interpretations, masks[n])
            change = (rule, at, listed, confidences[n] if confidences else None)
            effects.append(record(Delete, change) if kind == _DELETE else record(Add, change))
    if source_heads or source_spans or claims:
        origin = Origin(
            spans=read_spans(source_spans),
            links=list(read_links(source_heads, source_labels).values()) or (),
            document=origin.document,
            claims=[Claim(**each) for each in claims or ()] or (),
        )
    counts = {
        rules[matched[n]]: (matches[n], completions[n]) for n in range(len(matched)) if matches[n]
    }
    return record(
        Trace, (known_segments([tokens[n].first for n in range(length)]), effects, counts, origin)
    )


class Row:
    """A sentence on its way to WRITTEN_COLUMNS. The last of them wait for its entries' numbers."""

    def __init__(
        self, fields: Fields, sentence: Sentence, entries: list[Entry], rule_ids: Mapping[Rule, int]
    ) -> None:
        """Whatever `fields` holds is the beginning of the row."""
        _write_tree(fields, sentence, rule_ids)
        _write_structure(fields, sentence, rule_ids)
        for phrases in phrase_columns(sentence):
            fields.text(phrases)
        _write_effects(fields, sentence, entries, rule_ids)
        _write_matches(fields, sentence, rule_ids)
        self._written = fields.take()
        self._entries = entries
        self._length = len(sentence.segments)
        self._tree = Tree(sentence)

    def write(self, fields: Fields) -> None:
        entries, length = self._entries, self._length
        fields.again(self._written)
        fields.integer(length)
        fields.integers([entry.id for entry in entries])
        _write_classes(fields, entries, 0, length, False)
        _write_classes(fields, entries, 0, length, True)
        _write_classes(fields, entries, length, len(entries), False)
        fields.integer(self._tree.nesting)
        self._tree.write(fields, entries)


def _write_classes(
    fields: Fields, entries: list[Entry], start: int, stop: int, disambiguated: bool
) -> None:
    text = fields.open()
    for n in range(start, stop):
        entry = entries[n]
        fields.character(entry.disambiguated_class if disambiguated else entry.all_class)
    fields.close(text)


def _write_tree(fields: Fields, sentence: Sentence, rule_ids: Mapping[Rule, int]) -> None:
    groups, words = sentence.groups, sentence.tokens[len(sentence.segments) :]
    fields.texts([group.type for group in groups])
    fields.smallints([group.start for group in groups])
    fields.smallints([group.end for group in groups])
    fields.integers([group.synh.number for group in groups])
    fields.integers([group.semh.number for group in groups])
    fields.booleans([group.single_head for group in groups])
    fields.integers([rule_ids[group.rule] for group in groups])
    fields.smallints([word.start for word in words])
    fields.smallints([word.end for word in words])
    fields.integers([rule_ids[word.rule] for word in words if word.rule])


def _write_structure(fields: Fields, sentence: Sentence, rule_ids: Mapping[Rule, int]) -> None:
    origin, spans, length = sentence.origin, sentence.spans, len(sentence.segments)
    _write_links(fields, sentence.links.values(), length)
    fields.texts([span.layer for span in spans] or None)
    fields.texts([span.type for span in spans] or None)
    fields.smallints([span.start for span in spans] or None)
    fields.smallints([span.end for span in spans] or None)
    fields.jsonbs([dict(span.attributes) or None for span in spans] or None)
    makers = [sentence.maker(span) for span in spans]
    fields.integers([rule_ids[rule] if rule else 0 for rule in makers] or None)
    _write_links(fields, origin.links, length)
    fields.jsonb([fields_json(span) for span in origin.spans] or None)
    fields.jsonb([fields_json(claim) for claim in origin.claims] or None)


def _write_links(fields: Fields, links: Collection[Link], length: int) -> None:
    heads, labels = link_columns(links, length) if links else (None, None)
    fields.smallints(heads)
    fields.text(labels)


def _built(effect: MakeGroup, group: Group) -> bool:
    rule, start, end, type, synh, semh, single_head = effect
    return bool(
        rule is group.rule and start == group.start and end == group.end and type == group.type
        and synh == group.synh.number and semh == group.semh.number
        and single_head == group.single_head
    )  # fmt: skip


def _write_effects(
    fields: Fields, sentence: Sentence, entries: list[Entry], rule_ids: Mapping[Rule, int]
) -> None:
    kinds: list[int] = []
    targets, masks, details = [], [], []
    confidences: dict[int, float] = {}
    next_word, next_group = len(sentence.segments), 0
    groups, links, spans = sentence.groups, sentence.links, sentence.spans
    for effect in sentence.effects:
        bits = ""
        if type(effect) is Delete or type(effect) is Add:
            kind, target = _DELETE if type(effect) is Delete else _ADD, effect.token
            bits = entries[target].mask_of(effect.interpretations)
            if effect.confidence is not None:
                confidences[len(kinds)] = effect.confidence
        elif type(effect) is MakeWord:
            kind, target = _WORD, next_word
            bits = entries[target].mask_of(effect.interpretations)
            next_word += 1
        elif (
            type(effect) is MakeGroup
            and next_group < len(groups)
            and _built(effect, groups[next_group])
        ):
            kind, target = _GROUP, next_group
            next_group += 1
        elif type(effect) is MakeLink and links.get(effect.dependent) == effect[1:]:
            kind, target = _LINK, effect.dependent
        elif type(effect) is MakeSpan and effect[1:] in spans:
            kind, target = _SPAN, spans.index(effect[1:])
        else:
            kind = kind_of(effect).code
            details.append(fields_json(effect))
            target = -len(details)
        kinds.append(kind)
        targets.append(target)
        masks.append(bits)
    flags = effect_flags(sentence) if kinds else {}
    fields.integers([rule_ids[effect.rule] for effect in sentence.effects])
    fields.smallints(kinds)
    fields.integers(targets)
    fields.masks(masks)
    fields.smallints([flags.get(n, 0) for n in range(len(kinds))])
    fields.reals([confidences.get(n) for n in range(len(kinds))] if confidences else None)
    fields.jsonb(details or None)


def _write_matches(fields: Fields, sentence: Sentence, rule_ids: Mapping[Rule, int]) -> None:
    counts = dict(sentence.matches)
    # An imported rule has effects but no matches, and must be found by the same index.
    for effect in sentence.effects:
        counts.setdefault(effect.rule, (0, 0))
    fields.integers([rule_ids[rule] for rule in counts])
    fields.smallints([count[0] for count in counts.values()])
    fields.smallints([count[1] for count in counts.values()])


def effect_flags(sentence: Sentence) -> dict[int, int]:
    """Judge effects by how each token ended, so that deleting and adding back harms nothing.

    A correction does not excuse the rule that made it necessary.
    """
    if CORRECTION in sentence.matches:
        sentence = uncorrected(sentence)
    segments, effects = sentence.segments, sentence.effects
    marks = gold_marks(segments)
    # By token and flag: the last deletion that is to blame, or the first effect that resolved it.
    responsible: dict[tuple[int, int], int] = {}
    for n in range(len(effects)):
        effect = effects[n]
        if type(effect) is Delete:
            at = effect.token
            state = sentence.tokens[at].state
            if not state.alive:
                responsible[at, _EMPTIED] = n
            if (
                at < len(marks)
                and marks[at]
                and costs_gold(effect.interpretations, state.live, marks[at])
            ):
                responsible[at, _DELETED_GOLD] = n
        elif type(effect) is MakeWord:
            for position in range(effect.start, effect.end):
                if segments[position].unknown and not Segment("", effect.interpretations).unknown:
                    responsible.setdefault((position, _RESOLVED), n)
        elif (
            type(effect) is Add and effect.token < len(segments) and segments[effect.token].unknown
        ):
            responsible.setdefault((effect.token, _RESOLVED), n)
    flags = dict.fromkeys(wrong_effects(sentence), _WRONG)
    for (_, flag), at in responsible.items():
        flags[at] = flags.get(at, 0) | flag
    return flags
