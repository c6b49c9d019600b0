"""A sentence's annotation as a row of arrays, and back."""

from collections.abc import Mapping, Sequence
from enum import IntEnum, IntFlag

from spejdb.engine.incremental.corrections import uncorrected
from spejdb.engine.rule import Rule
from spejdb.engine.sentence import (
    Add,
    Delete,
    Effect,
    MakeGroup,
    MakeWord,
    Segment,
    Sentence,
    Trace,
)
from spejdb.store.tables.arrays import array, quoted
from spejdb.store.tables.entries import Code, Entry, State, mask, unmask
from spejdb.store.tables.statements import AnyRow


class EffectKind(IntEnum):
    DELETE = 0
    ADD = 1
    WORD = 2
    GROUP = 3


class EffectFlag(IntFlag):
    EMPTIED = 1
    DELETED_GOLD = 2
    RESOLVED = 4


READ_COLUMNS = (
    "id", "document_id", "paragraph", "since", "length", "entries",
    "effect_rules", "effect_kinds", "effect_targets", "effect_masks", "effect_confidences",
    "word_starts", "word_ends",
    "group_starts", "group_ends", "group_types", "group_synh", "group_semh", "group_single_head",
    "matched_rules", "matches", "completions",
)  # fmt: skip

# Plain integers, for the loops that run once per effect.
_DELETE, _ADD, _WORD, _GROUP = map(int, EffectKind)

_TREE_COLUMNS = (
    "group_types", "group_starts", "group_ends", "group_synh", "group_semh", "group_single_head",
    "group_rules", "word_starts", "word_ends", "word_rules",
)  # fmt: skip
_EFFECT_COLUMNS = (
    "effect_rules", "effect_kinds", "effect_targets", "effect_masks", "effect_flags",
    "effect_confidences", "matched_rules", "matches", "completions",
)  # fmt: skip
WRITTEN_COLUMNS = (
    "length", "entries", "all_classes", "disambiguated_classes", "word_classes",
    *_TREE_COLUMNS, *_EFFECT_COLUMNS,
)  # fmt: skip
_UNTOUCHED = tuple(
    None if name == "effect_confidences" else "{}" for name in _TREE_COLUMNS + _EFFECT_COLUMNS
)


def token_states(sentence: Sentence) -> list[State]:
    began = list(sentence.segments)
    words = [effect for effect in sentence.effects if type(effect) is MakeWord]
    for effect, word in zip(words, sentence.words, strict=True):
        space = sentence.segments[word.start].space
        began.append(Segment(word.orth, effect.interpretations, space, effect.chosen))
    return [
        (segment, token.interpretations, token.live)
        for segment, token in zip(began, sentence.tokens, strict=True)
    ]


def write_row(
    sentence: Sentence, codes: Sequence[Code], rule_ids: Mapping[Rule, int]
) -> tuple[object, ...]:
    """Return the values of WRITTEN_COLUMNS, as COPY takes them."""
    length = len(sentence.segments)
    entry_ids, all_classes, disambiguated_classes = zip(*codes, strict=True)
    tokens = (
        length,
        array(entry_ids),
        "".join(all_classes[:length]),
        "".join(disambiguated_classes[:length]),
        "".join(all_classes[length:]),
    )
    if not sentence.effects and not sentence.matches:
        return tokens + _UNTOUCHED
    return tokens + _tree_values(sentence, rule_ids) + _effect_values(sentence, rule_ids)


def read_row(row: AnyRow, entries: Mapping[int, Entry], rules: Mapping[int, Rule]) -> Trace:
    """Read the values of READ_COLUMNS."""
    (
        _, _, _, _, length, entry_ids, rule_ids, kinds, targets, masks, confidences,
        word_starts, word_ends, starts, ends, types, synh, semh, single_head,
        matched, matches, completions,
    ) = row  # fmt: skip
    tokens = [entries[id] for id in entry_ids]
    effects: list[Effect] = []
    for n, kind in enumerate(kinds):
        rule, at = rules[rule_ids[n]], targets[n]
        if kind == _GROUP:
            effects.append(
                MakeGroup(
                    rule, starts[at], ends[at], types[at], synh[at], semh[at], single_head[at]
                )
            )
        elif kind == _DELETE:
            doomed = unmask(tokens[at].interpretations, masks[n])
            effects.append(Delete(rule, at, doomed, confidences[n] if confidences else None))
        elif kind == _WORD:
            word, span = tokens[at].segment, (word_starts[at - length], word_ends[at - length])
            effects.append(MakeWord(rule, *span, word.interpretations, word.chosen))
        else:
            added = unmask(tokens[at].interpretations, masks[n])
            effects.append(Add(rule, at, added, confidences[n] if confidences else None))
    counts = zip(matched, matches, completions, strict=True)
    return Trace(
        [token.segment for token in tokens[:length]],
        effects,
        {rules[id]: (found, completed) for id, found, completed in counts if found},
    )


def _columns(rows: Sequence[tuple[object, ...]], width: int) -> tuple[str, ...]:
    return tuple(map(array, zip(*rows, strict=True))) if rows else ("{}",) * width


def _tree_values(sentence: Sentence, rule_ids: Mapping[Rule, int]) -> tuple[str, ...]:
    groups = [
        (
            quoted(g.type),
            g.start,
            g.end,
            g.synh.number,
            g.semh.number,
            g.single_head,
            rule_ids[g.rule],
        )
        for g in sentence.groups
    ]
    words = [(w.start, w.end, rule_ids[w.rule]) for w in sentence.words if w.rule]
    return _columns(groups, 7) + _columns(words, 3)


def _effect_values(sentence: Sentence, rule_ids: Mapping[Rule, int]) -> tuple[str | None, ...]:
    tokens, flags = sentence.tokens, effect_flags(sentence)
    next_word, next_group = len(sentence.segments), 0
    effects: list[tuple[object, ...]] = []
    confidences: dict[int, float] = {}
    # An imported rule has effects but no matches, and must be found by the same index.
    counts = dict(sentence.matches)
    for n, effect in enumerate(sentence.effects):
        rule = effect.rule
        if rule not in counts:
            counts[rule] = (0, 0)
        if isinstance(effect, MakeGroup):
            effects.append((rule_ids[rule], _GROUP, next_group, '""', 0))
            next_group += 1
            continue
        if isinstance(effect, MakeWord):
            kind, target = _WORD, next_word
            next_word += 1
        else:
            kind, target = _DELETE if isinstance(effect, Delete) else _ADD, effect.token
            if effect.confidence is not None:
                confidences[n] = effect.confidence
        bits = mask(tokens[target].interpretations, effect.interpretations) or '""'
        effects.append((rule_ids[rule], kind, target, bits, flags.get(n, 0)))
    return (
        *_columns(effects, 5),
        array(confidences.get(n, "NULL") for n in range(len(effects))) if confidences else None,
        *_columns([(rule_ids[rule], *count) for rule, count in counts.items()], 3),
    )


def effect_flags(sentence: Sentence) -> dict[int, int]:
    """Judge effects by how each token ended, so that deleting and adding back harms nothing.

    A correction does not excuse the rule that made it necessary.
    """
    sentence = uncorrected(sentence)
    flags: dict[int, int] = {}
    judged: set[tuple[int, EffectFlag]] = set()

    def flag(n: int, token: int, kind: EffectFlag) -> None:
        if (token, kind) not in judged:
            judged.add((token, kind))
            flags[n] = flags.get(n, 0) | kind.value

    segments, effects = sentence.segments, sentence.effects
    for n in reversed(range(len(effects))):
        effect = effects[n]
        if type(effect) is Delete:
            live = sentence.tokens[effect.token].live
            if not live:
                flag(n, effect.token, EffectFlag.EMPTIED)
            gold = segments[effect.token].reference if effect.token < len(segments) else ()
            if gold and set(gold).isdisjoint(live) and set(gold) & set(effect.interpretations):
                flag(n, effect.token, EffectFlag.DELETED_GOLD)
    for n, effect in enumerate(effects):
        if type(effect) is Add and effect.token < len(segments) and segments[effect.token].unknown:
            flag(n, effect.token, EffectFlag.RESOLVED)
        elif type(effect) is MakeWord:
            for position in range(effect.start, effect.end):
                if segments[position].unknown and not _all_unknown(effect):
                    flag(n, position, EffectFlag.RESOLVED)
    return flags


def _all_unknown(word: MakeWord) -> bool:
    return Segment("", word.interpretations).unknown
