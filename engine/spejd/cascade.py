"""Running many rules over a sentence while touching few of them.

Each item has a profile, cached by its form and interpretations. The profiles drive the `Sieve`,
which names the rules worth trying, and then those rules' automata.
"""

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import Any

from spejdb.engine.sentence import Group, Interpretations, Sentence, Token
from spejdb.engine.spejd import tree
from spejdb.engine.spejd.automaton import MAX_MATCHING_WORK, Automaton, Outlook
from spejdb.engine.spejd.conditions import Item, items_of
from spejdb.engine.spejd.masks import Masks
from spejdb.engine.spejd.matcher import Matcher
from spejdb.engine.spejd.memo import TABLES, VOCABULARY, Memo
from spejdb.engine.spejd.sieve import Sieve
from spejdb.engine.tagset import Tagset

_TOKEN_ENTRY_SIZE = 800
_UNKNOWN = -1


class _Profile:
    __slots__ = ("follows", "mask", "takes")

    def __init__(self, mask: int, takes: int, follows: int) -> None:
        self.mask = mask
        self.takes = takes
        self.follows = follows


class Cascade:
    def __init__(self, matchers: Sequence[Matcher], tagset: Tagset) -> None:
        self._matchers = matchers
        self._automata: list[Automaton | None] = [None] * len(matchers)
        self._masks = Masks([s for matcher in matchers for s in matcher.specifications], tagset)
        self._sieve = sieve = Sieve([matcher.pattern.elements for matcher in matchers])
        self._by_bit = [(sieve.takes[text], sieve.follows[text]) for text in self._masks.bits]
        self._profiles = Memo(self._profile_of_mask, TABLES, 400 + len(matchers))
        self._tokens = Memo(self._profile_of_token, VOCABULARY, _TOKEN_ENTRY_SIZE)
        self._groups = Memo(self._profile_of_group, TABLES)
        self._boundaries: dict[Any, _Profile] = {
            each: self._profiles[self._masks.bits[each.text]]
            for each in (tree.NO_SPACE, tree.BEGINNING, tree.END)
        }

    def run(self, sentence: Sentence, start: int, stop: int) -> None:
        items = items_of(sentence)
        profiles = self._describe(items)
        chains = [_UNKNOWN] * len(items)
        self._sift(profiles, chains, 0)
        remaining = self._sieve.last_links_of(start, stop)
        passed = reduce(or_, chains) & remaining
        masks = [profile.mask for profile in profiles] if passed else []
        while passed:
            height = passed.bit_length()
            later = (1 << height - 1) - 1
            passed &= later
            index = self._sieve.rule_of_height[height]
            matcher, automaton = self._matchers[index], self._automata[index] or self._build(index)
            if len(items) > automaton.longest_input:
                cause = f"it could take more than {MAX_MATCHING_WORK:,} steps to match"
                raise matcher.stopped(cause, sentence)
            outlooks = automaton.scan(reversed(masks))
            if outlooks and (changes := _fire(matcher, automaton, outlooks, sentence, items)):
                for first, last, new in changes:
                    items[first:last] = new
                    profiles[first:last] = described = self._describe(new)
                    masks[first:last] = [profile.mask for profile in described]
                    chains[first:last] = [_UNKNOWN] * len(new)
                    self._sift(profiles, chains, first)
                passed = reduce(or_, chains) & remaining & later

    def _build(self, index: int) -> Automaton:
        built = self._automata[index] = Automaton(self._matchers[index].program, self._masks.bits)
        return built

    def _sift(self, profiles: list[_Profile], chains: list[int], first: int) -> None:
        """Work out the links that each item holds, from `first` until they are as they were."""
        first_links = self._sieve.first_links
        links = chains[first - 1] if first else 0
        for position in range(first, len(profiles)):
            profile = profiles[position]
            links = (links << 1 | first_links) & profile.takes | links & profile.follows
            if links == chains[position]:
                break
            chains[position] = links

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
        takes = follows = 0
        rest = mask
        while rest:
            bit = rest.bit_length() - 1
            rest ^= 1 << bit
            own_takes, own_follows = self._by_bit[bit]
            takes |= own_takes
            follows |= own_follows
        return _Profile(mask, takes, follows)


def _fire(
    matcher: Matcher,
    automaton: Automaton,
    outlooks: Sequence[Outlook],
    sentence: Sentence,
    items: list[Item],
) -> list[tuple[int, int, list[Item]]]:
    """Evaluate the matches. Return the slices of the items that changed, last first."""
    effects, tokens, groups = sentence.effects, sentence.tokens, sentence.groups
    changes = []
    for first, references in automaton.matches(outlooks):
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
