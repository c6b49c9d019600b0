"""A cheap test, of all rules at once, that lets through every rule which could match.

A pattern is loosened to a chain: one link for each element that cannot be empty, and after each
link the items that may stand before the next. A rule's chain ends at the top bit of the rule's own
byte in one long integer, so a few operations on that integer advance every chain by an item.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from spejdb.engine.spejd import tree

PASSED = 0x80
_LINKS = 8


class Sieve:
    def __init__(self, patterns: Sequence[tree.Elements]) -> None:
        self.first_links = 0
        self.last_links = int.from_bytes(bytes([PASSED] * len(patterns)), "little")
        self.always = 0
        # By specification: the links that it takes, and the links after which it may stand.
        self.takes: dict[str, int] = defaultdict(int)
        self.follows: dict[str, int] = defaultdict(int)
        for index, elements in enumerate(patterns):
            self._add(elements, 8 * index)

    def _add(self, elements: tree.Elements, offset: int) -> None:
        links = min(_LINKS, sum(not tree.may_be_empty(each) for each in elements))
        if not links:
            self.always |= PASSED << offset
            return
        first = 1 << (offset + _LINKS - links)
        self.first_links |= first
        link = 0
        for element in elements:
            if not tree.may_be_empty(element):
                link = link << 1 or first
                for leaf in _beginnings((element,)):
                    self.takes[str(leaf)] |= link
                if link == PASSED << offset:
                    return
                if _is_one_item(element):
                    continue
            for leaf in tree.leaves((element,)):
                self.follows[str(leaf)] |= link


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
