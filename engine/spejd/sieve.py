"""A cheap test, of all rules at once, that lets through every rule which could match.

A pattern is loosened to a chain: one link for each element that cannot be empty, and after each
link the items that may stand before the next. Every link is a bit of one long integer, so a few
operations on that integer advance every chain by an item. Earlier rules have the higher bits.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from spejdb.engine.spejd import tree


class Sieve:
    def __init__(self, patterns: Sequence[tree.Elements]) -> None:
        self.first_links = 0
        self.last_links = 0
        # By specification: the links that it takes, and the links after which it may stand.
        self.takes: dict[str, int] = defaultdict(int)
        self.follows: dict[str, int] = defaultdict(int)
        # The number of bits that each rule and all the later ones have; 0 comes last.
        self.heights = [0]
        for elements in reversed(patterns):
            self._add(elements)
        self.heights.reverse()
        self.rule_of_height = {height: index for index, height in enumerate(self.heights)}

    def _add(self, elements: tree.Elements) -> None:
        if all(map(tree.may_be_empty, elements)):
            # A match of no items does not count, so there is still some first item.
            elements = (tree.Choice(tuple((leaf,) for leaf in tree.leaves(elements)), 0),)
        first = 1 << self.heights[-1]
        link = 0
        for element in elements:
            if not tree.may_be_empty(element):
                link = link << 1 or first
                for leaf in _beginnings((element,)):
                    self.takes[str(leaf)] |= link
                if _is_one_item(element):
                    continue
            for leaf in tree.leaves((element,)):
                self.follows[str(leaf)] |= link
        self.first_links |= first
        self.last_links |= link
        self.heights.append(link.bit_length())

    def last_links_of(self, start: int, stop: int) -> int:
        return self.last_links & (1 << self.heights[start]) - (1 << self.heights[stop])


def _beginnings(elements: tree.Elements) -> Iterator[tree.Element]:
    for element in elements:
        if isinstance(element, tree.Choice):
            for alternative in element.alternatives:
                yield from _beginnings(alternative)
        elif isinstance(element, tree.Repeat):
            yield from _beginnings((element.body,))
        else:
            yield element
        if not tree.may_be_empty(element):
            return


def _is_one_item(element: tree.Element) -> bool:
    if isinstance(element, tree.Choice):
        return all(len(each) == 1 and _is_one_item(each[0]) for each in element.alternatives)
    return not isinstance(element, tree.Repeat)
