"""Running many rules over a sentence while touching few of them.

Each item has a profile, cached by its form and interpretations. The profiles drive the `Sieve`,
which names the rules worth trying. A profile also has a row: the item's symbol for every rule,
side by side. With a sentence's rows joined, one strided slice is the input of one rule's automaton.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from spejdb.engine.sentence import Group, Interpretations, Sentence, Token
from spejdb.engine.spejd import tree
from spejdb.engine.spejd.automaton import MAX_MATCHING_WORK, Outlook, Symbol
from spejdb.engine.spejd.conditions import Item, items_of
from spejdb.engine.spejd.masks import Masks
from spejdb.engine.spejd.matcher import Matcher
from spejdb.engine.spejd.memo import TABLES, VOCABULARY, Memo
from spejdb.engine.spejd.sieve import PASSED, Sieve
from spejdb.engine.tagset import Tagset

_TOKEN_ENTRY_SIZE = 800


class _Profile:
    __slots__ = ("follows", "mask", "row", "takes")

    def __init__(self, mask: int, row: bytes, takes: int, follows: int) -> None:
        self.mask = mask
        self.row = row
        self.takes = takes
        self.follows = follows


class Cascade:
    def __init__(self, matchers: Sequence[Matcher], tagset: Tagset) -> None:
        self._matchers = matchers
        self._masks = Masks([s for matcher in matchers for s in matcher.specifications], tagset)
        self._sieve = sieve = Sieve([matcher.pattern.elements for matcher in matchers])
        self._columns: list[range] = []
        self._width = 0
        rows: dict[str, int] = defaultdict(int)
        for matcher in matchers:
            for bit, specification in enumerate(matcher.specifications, 8 * self._width):
                rows[specification.text] |= 1 << bit
            columns = range(self._width, self._width + (len(matcher.specifications) + 7) // 8)
            self._columns.append(columns)
            self._width = columns.stop
        self._by_bit = [(rows[s], sieve.takes[s], sieve.follows[s]) for s in self._masks.bits]

        size = 400 + self._width + 2 * len(matchers)
        self._profiles = Memo(self._profile_of_mask, TABLES, size)
        self._tokens = Memo(self._profile_of_token, VOCABULARY, _TOKEN_ENTRY_SIZE)
        self._groups = Memo(self._profile_of_group, TABLES)
        self._boundaries: dict[Any, _Profile] = {
            each: self._profiles[self._masks.bits[each.text]]
            for each in (tree.NO_SPACE, tree.BEGINNING, tree.END)
        }

    def run(self, sentence: Sentence, start: int, stop: int) -> None:
        items = items_of(sentence)
        profiles = self._describe(items)
        chains = [-1] * len(items)
        reached = self._sift(profiles, chains, 0, self._sieve.always)
        count, width, last_links = len(self._matchers), self._width, self._sieve.last_links
        passed = (reached & last_links).to_bytes(count, "little")
        table = b""
        index = passed.find(PASSED, start, stop)
        while index >= 0:
            table = table or b"".join([profile.row for profile in reversed(profiles)])
            matcher, columns = self._matchers[index], self._columns[index]
            automaton = matcher.automaton
            if len(items) > automaton.longest_input:
                cause = f"it could take more than {MAX_MATCHING_WORK:,} steps to match"
                raise matcher.stopped(cause, sentence)
            symbols: Iterable[Symbol]
            if len(columns) == 1:
                symbols = table[columns.start :: width]
            else:
                symbols = zip(*[table[column::width] for column in columns], strict=False)
            outlooks = automaton.scan(symbols)
            if outlooks and (changes := _fire(matcher, sentence, items, outlooks)):
                for first, last, new in changes:
                    items[first:last] = new
                    profiles[first:last] = self._describe(new)
                    chains[first:last] = [-1] * len(new)
                    reached = self._sift(profiles, chains, first, reached)
                passed = (reached & last_links).to_bytes(count, "little")
                table = b""
            index = passed.find(PASSED, index + 1, stop)

    def _sift(self, profiles: list[_Profile], chains: list[int], first: int, reached: int) -> int:
        """Work out the links that each item holds, from `first` until they are as they were."""
        first_links = self._sieve.first_links
        links = chains[first - 1] if first else 0
        for position in range(first, len(profiles)):
            profile = profiles[position]
            links = (links << 1 | first_links) & profile.takes | links & profile.follows
            if links == chains[position]:
                break
            chains[position] = links
            reached |= links
        return reached

    def _describe(self, items: Sequence[Item]) -> list[_Profile]:
        tokens = self._tokens
        return [
            tokens[item.orth, item.live]
            if type(item) is Token
            else self._describe_group(item)
            if type(item) is Group
            else self._boundaries[item]
            for item in items
        ]

    def _describe_group(self, group: Group) -> _Profile:
        synh = self._tokens[group.synh.orth, group.synh.live]
        semh = synh if group.semh is group.synh else self._tokens[group.semh.orth, group.semh.live]
        return self._groups[group.type, synh, semh, group.single_head]

    def _profile_of_token(self, token: tuple[str, Interpretations]) -> _Profile:
        return self._profiles[self._masks.of_token(*token)]

    def _profile_of_group(self, group: tuple[str, _Profile, _Profile, bool]) -> _Profile:
        kind, synh, semh, single_head = group
        return self._profiles[self._masks.of_group(kind, synh.mask, semh.mask, single_head)]

    def _profile_of_mask(self, mask: int) -> _Profile:
        row = takes = follows = 0
        rest = mask
        while rest:
            bit = rest.bit_length() - 1
            rest ^= 1 << bit
            own_row, own_takes, own_follows = self._by_bit[bit]
            row |= own_row
            takes |= own_takes
            follows |= own_follows
        return _Profile(mask, row.to_bytes(self._width, "little"), takes, follows)


def _fire(
    matcher: Matcher, sentence: Sentence, items: list[Item], outlooks: Sequence[Outlook]
) -> list[tuple[int, int, list[Item]]]:
    """Evaluate the matches. Return the slices of the items that changed, last first."""
    effects, tokens, groups = sentence.effects, sentence.tokens, sentence.groups
    changes = []
    for first, references in matcher.automaton.matches(outlooks):
        before, built = len(effects), len(tokens) + len(groups)
        bound = matcher.bind(items, first, references)
        matcher.evaluate(sentence, bound)
        if len(effects) > before:
            last = first + len(references)
            new = items[first:last]
            if len(tokens) + len(groups) > built:
                joined = slice(new.index(bound[0][0]), new.index(bound[0][-1]) + 1)
                new[joined] = [sentence.top_at(bound[0][0].start)]
            changes.append((first, last, new))
    if changes and sentence.has_outside_heads:
        return [(0, len(items), items_of(sentence))]
    return changes[::-1]
