"""Running many rules over a sentence while touching few of them.

Each item has a profile, cached by its form and interpretations, that holds two things.

- Its row: the item's symbol for every rule, side by side. With the rows of a sentence joined,
  one strided slice is the whole input of one rule's automaton.
- Its gates: a byte for every rule, with a bit for each clause that the rule requires and the item
  meets. A rule is tried only if the gates of all the items together fill its byte.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from spejdb.engine.sentence import Group, Interpretations, Sentence, Token
from spejdb.engine.spejd import tree
from spejdb.engine.spejd.automaton import Symbol
from spejdb.engine.spejd.conditions import Item, items_of
from spejdb.engine.spejd.masks import Masks
from spejdb.engine.spejd.matcher import Matcher
from spejdb.engine.spejd.memo import TABLES, VOCABULARY, Memo
from spejdb.engine.spejd.requirements import clauses_of
from spejdb.engine.tagset import Tagset

_OPEN = 0xFF
_TOKEN_ENTRY_SIZE = 800


class _Profile:
    __slots__ = ("gates", "mask", "row")

    def __init__(self, mask: int, row: bytes, gates: int) -> None:
        self.mask = mask
        self.row = row
        self.gates = gates


class Cascade:
    def __init__(self, matchers: Sequence[Matcher], tagset: Tagset) -> None:
        self._matchers = matchers
        self._masks = Masks([s for matcher in matchers for s in matcher.specifications], tagset)
        self._columns: list[range] = []
        self._width = 0
        self._always_open = 0
        rows: dict[str, int] = defaultdict(int)
        gates: dict[str, int] = defaultdict(int)
        for index, matcher in enumerate(matchers):
            for bit, specification in enumerate(matcher.specifications, 8 * self._width):
                rows[specification.text] |= 1 << bit
            columns = range(self._width, self._width + (len(matcher.specifications) + 7) // 8)
            self._columns.append(columns)
            self._width = columns.stop
            clauses = clauses_of(matcher.pattern.elements)[:8]
            for bit, clause in enumerate(clauses, 8 * index):
                for specification in clause:
                    gates[specification.text] |= 1 << bit
            self._always_open |= (_OPEN << len(clauses) & _OPEN) << 8 * index
        self._by_bit = [(rows[text], gates[text]) for text in self._masks.bits]

        self._profiles = Memo(self._profile_of_mask, TABLES, 400 + self._width + len(matchers))
        self._tokens = Memo(self._profile_of_token, VOCABULARY, _TOKEN_ENTRY_SIZE)
        self._groups = Memo(self._profile_of_group, TABLES)
        self._boundaries = {
            each: self._profiles[self._masks.bits[each.text]]
            for each in (tree.NO_SPACE, tree.BEGINNING, tree.END)
        }

    def run(self, sentence: Sentence, start: int, stop: int) -> None:
        items = items_of(sentence)
        rows, gates = self._describe(items, self._always_open)
        count, width = len(self._matchers), self._width
        opened = gates.to_bytes(count, "little")
        table = b""
        index = opened.find(_OPEN, start, stop)
        while index >= 0:
            table = table or b"".join(reversed(rows))
            matcher, columns = self._matchers[index], self._columns[index]
            symbols: Iterable[Symbol]
            if len(columns) == 1:
                symbols = table[columns.start :: width]
            else:
                symbols = zip(*[table[column::width] for column in columns], strict=False)
            outlooks = matcher.automaton.scan(symbols)
            if outlooks:
                changed = _fire(matcher, sentence, items, matcher.automaton.matches(outlooks))
                if changed:
                    for first, last, new in changed:
                        items[first:last] = new
                        rows[first:last], gates = self._describe(new, gates)
                    opened = gates.to_bytes(count, "little")
                    table = b""
            index = opened.find(_OPEN, index + 1, stop)

    def _describe(self, items: Sequence[Item], gates: int) -> tuple[list[bytes], int]:
        tokens = self._tokens
        rows = []
        for item in items:
            if type(item) is Token:
                profile = tokens[item.orth, item.live]
            elif type(item) is Group:
                synh = tokens[item.synh.orth, item.synh.live]
                semh = synh if item.semh is item.synh else tokens[item.semh.orth, item.semh.live]
                profile = self._groups[item.type, synh, semh, item.single_head]
            else:
                profile = self._boundaries[item]
            rows.append(profile.row)
            gates |= profile.gates
        return rows, gates

    def _profile_of_token(self, token: tuple[str, Interpretations]) -> _Profile:
        return self._profiles[self._masks.of_token(*token)]

    def _profile_of_group(self, group: tuple[str, _Profile, _Profile, bool]) -> _Profile:
        kind, synh, semh, single_head = group
        return self._profiles[self._masks.of_group(kind, synh.mask, semh.mask, single_head)]

    def _profile_of_mask(self, mask: int) -> _Profile:
        row = gates = 0
        rest = mask
        while rest:
            bit = rest.bit_length() - 1
            rest ^= 1 << bit
            row |= self._by_bit[bit][0]
            gates |= self._by_bit[bit][1]
        return _Profile(mask, row.to_bytes(self._width, "little"), gates)


def _fire(
    matcher: Matcher,
    sentence: Sentence,
    items: list[Item],
    matches: Iterable[tuple[int, list[int]]],
) -> list[tuple[int, int, list[Item]]]:
    """Evaluate the matches. Return the slices of the items that changed, last first."""
    effects = sentence.effects
    changed = []
    for first, references in matches:
        before, built = len(effects), len(sentence.tokens) + len(sentence.groups)
        bound = matcher.bind(items, first, references)
        matcher.evaluate(sentence, bound)
        if len(effects) > before:
            last = first + len(references)
            new = items[first:last]
            if len(sentence.tokens) + len(sentence.groups) > built:
                joined = slice(new.index(bound[0][0]), new.index(bound[0][-1]) + 1)
                new[joined] = [sentence.top_at(bound[0][0].start)]
            changed.append((first, last, new))
    if changed and sentence.has_outside_heads:
        return [(0, len(items), items_of(sentence))]
    return changed[::-1]
