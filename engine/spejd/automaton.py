"""Matching a pattern as Perl would, but without backtracking.

A first pass reads the items backwards and notes, at each position, the states from which the rest
of the pattern can still succeed. A second pass walks forwards and takes at each fork the first
branch that will. Work is therefore at most items times states, whatever the pattern. The first
pass is a deterministic automaton whose transitions are computed when first needed.

An item is known only by its mask, which has a bit for each specification that it matches.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from graphlib import TopologicalSorter
from itertools import accumulate
from typing import Any, NamedTuple

from spejdb.engine.spejd import tree
from spejdb.engine.spejd.conditions import Item, item_matches
from spejdb.engine.spejd.memo import TABLES, Memo
from spejdb.engine.step import Strategy
from spejdb.engine.tagset import Tagset

MAX_MATCHING_WORK = 20_000_000
"""Items of a sentence times states of a pattern."""

ACCEPT = 0
_SUCCESS = 0
_TRANSITION_SIZE = 150
_step: Callable[[Any, int], Any] = dict.__getitem__


class Test(NamedTuple):
    """Consumes an item that matches a specification."""

    specification: int
    reference: int
    next: int
    depth: int


class Fork(NamedTuple):
    """Prefers its first branch."""

    first: int
    second: int
    depth: int


def specifications_of(elements: tree.Elements) -> list[tree.Specification]:
    """Return the distinct specifications, in order of appearance."""
    found = [leaf for leaf in tree.leaves(elements) if not isinstance(leaf, tree.MacroUse)]
    return list({leaf.text: leaf for leaf in found}.values())


class Program:
    """A pattern as a graph of tests and forks.

    A state's depth is 1 plus the number of possessive repeats around it.
    """

    def __init__(self, elements: tree.Elements, strategy: Strategy) -> None:
        self.specifications = specifications_of(elements)
        self.states: list[Test | Fork | None] = [None]
        self._indices = {each.text: n for n, each in enumerate(self.specifications)}
        self._strategy = strategy
        self._built: dict[tuple[int, int, int, int], int] = {}
        self._loops: dict[tuple[int, int, int], int] = {}
        self.start = ACCEPT
        for self._reference in range(len(elements), 0, -1):
            self.start = self._build(elements[self._reference - 1], self.start, self.start, 1)

    def _add(self, state: Test | Fork | None) -> int:
        self.states.append(state)
        return len(self.states) - 1

    def _build(self, element: tree.Element, idle: int, moved: int, depth: int) -> int:
        """Return the way into an element, which leads on to `moved` if it consumed any item.

        Otherwise it leads to `idle`. That is how a repeat ends after an empty round, and why no
        cycle consists of forks alone.
        """
        key = (id(element), idle, moved, depth)
        if key not in self._built:
            if isinstance(element, tree.Choice):
                *others, entry = [
                    self._sequence(each, idle, moved, depth) for each in element.alternatives
                ]
                for other in reversed(others):
                    entry = self._add(Fork(other, entry, depth))
            elif isinstance(element, tree.Repeat):
                entry = self._repeat(element, idle, moved, depth)
            else:
                entry = self._add(Test(self._indices[str(element)], self._reference, moved, depth))
            self._built[key] = entry
        return self._built[key]

    def _sequence(self, elements: tree.Elements, idle: int, moved: int, depth: int) -> int:
        for element in reversed(elements):
            idle, moved = (
                self._build(element, idle if tree.may_be_empty(element) else moved, moved, depth),
                self._build(element, moved, moved, depth),
            )
        return idle

    def _repeat(self, repeat: tree.Repeat, idle: int, moved: int, depth: int) -> int:
        inner = depth + (self._strategy == "possessive")
        onward = moved if repeat.quantifier == "?" else self._loop(repeat, moved, inner)
        entry = self._build(
            repeat.body, idle if tree.may_be_empty(repeat.body) else onward, onward, inner
        )
        if repeat.quantifier != "+":
            entry = self._add(self._optional(entry, idle, inner))
        return entry if inner == depth else self._add(Fork(entry, entry, depth))

    def _loop(self, repeat: tree.Repeat, after: int, depth: int) -> int:
        """Return the fork between another round and what comes after."""
        key = (id(repeat), after, depth)
        if key not in self._loops:
            loop = self._loops[key] = self._add(None)
            idle = after if tree.may_be_empty(repeat.body) else loop
            self.states[loop] = self._optional(
                self._build(repeat.body, idle, loop, depth), after, depth
            )
        return self._loops[key]

    def _optional(self, body: int, after: int, depth: int) -> Fork:
        return (
            Fork(after, body, depth) if self._strategy == "reluctant" else Fork(body, after, depth)
        )


class Outlook(dict[int, "Outlook"]):
    """What each state can achieve from a position; maps a mask to the outlook one item earlier.

    A state's verdict is _SUCCESS, or the least depth that it reaches before it fails. A fork does
    not try its second branch once the first has left the fork's own possessive repeat.
    """

    __slots__ = ("automaton", "found", "moves", "starts", "verdicts")

    def __init__(self, automaton: "Automaton", verdicts: bytes, found: bool) -> None:
        self.automaton = automaton
        self.verdicts = verdicts
        self.starts = verdicts[automaton.program.start] == _SUCCESS
        # Whether a match starts here or later.
        self.found = found
        self.moves: dict[int, tuple[int, int]] = {}

    def __missing__(self, mask: int) -> "Outlook":
        TABLES.spend(_TRANSITION_SIZE)
        earlier = self[mask] = self.automaton.before(self.verdicts, self.found, mask)
        return earlier

    def move(self, number: int) -> tuple[int, int]:
        """From a successful state: the reference that takes this item, or 0, and the next state."""
        states = self.automaton.program.states
        state = states[number]
        while isinstance(state, Fork):
            state = states[state.first if self.verdicts[state.first] == _SUCCESS else state.second]
        self.moves[number] = (state.reference, state.next) if state else (0, ACCEPT)
        return self.moves[number]


class _Outlooks(Memo[tuple[bytes, bool], Outlook]):
    def clear(self) -> None:
        """Outlooks point at one another, and would otherwise wait for the garbage collector."""
        for outlook in list(self.values()):
            outlook.clear()
        super().clear()


class Automaton:
    def __init__(self, program: Program, bits: Mapping[str, int] | None = None) -> None:
        """`bits` gives each specification's bit in the masks that the automaton will read."""
        self.program = program
        self._bits = [
            bits[each.text] if bits else 1 << n for n, each in enumerate(program.specifications)
        ]
        self._own_bits = sum(self._bits).__and__
        states = list(enumerate(self.program.states))
        self.longest_input = MAX_MATCHING_WORK // len(states)
        self._tests = [
            (number, self._bits[state.specification], state.next)
            for number, state in states
            if isinstance(state, Test)
        ]
        forks = {number: state for number, state in states if isinstance(state, Fork)}
        order = TopologicalSorter({number: fork[:2] for number, fork in forks.items()})
        self._forks = [(n, *forks[n]) for n in order.static_order() if n in forks]
        self._failures = bytes([state.depth if state else _SUCCESS for _, state in states])
        self._outlooks = _Outlooks(lambda key: Outlook(self, *key), TABLES, 600 + len(states))
        past_the_end = self.before(self._failures, False, 0)
        self._last = (past_the_end.verdicts, False)

    def before(self, later: bytes, found: bool, mask: int) -> Outlook:
        verdicts = bytearray(self._failures)
        for number, bit, following in self._tests:
            if mask & bit:
                verdicts[number] = later[following]
        for number, first, second, depth in self._forks:
            verdict = verdicts[first]
            if verdict >= depth:
                verdict = verdicts[second]
            if verdict < depth:
                verdicts[number] = verdict
        return self._outlooks[bytes(verdicts), found or verdicts[self.program.start] == _SUCCESS]

    def scan(self, backwards: Iterable[int]) -> Sequence[Outlook] | None:
        """Read the items' masks, last first. Return what `matches` needs, if anything matches."""
        own = map(self._own_bits, backwards)
        outlooks = list(accumulate(own, _step, initial=self._outlooks[self._last]))
        return outlooks[::-1] if outlooks[-1].found else None

    def find(self, items: Sequence[Item], tagset: Tagset) -> list[tuple[int, list[int]]]:
        """Return the matches, testing each specification on each item. For use on one sentence."""
        tests = list(zip(self._bits, self.program.specifications, strict=True))
        masks = [
            sum(bit for bit, each in tests if item_matches(item, each, tagset)) for item in items
        ]
        return list(self.matches(self.scan(reversed(masks)) or ()))

    def matches(self, outlooks: Sequence[Outlook]) -> Iterator[tuple[int, list[int]]]:
        """Yield each match's first position and, for each of its items, the reference it has."""
        position, end = 0, len(outlooks) - 1
        while position < end:
            outlook = outlooks[position]
            if not outlook.starts:
                if not outlook.found:
                    return
                position += 1
                continue
            first, state, references = position, self.program.start, []
            while True:
                reference, state = outlook.moves.get(state) or outlook.move(state)
                if not reference:
                    break
                references.append(reference)
                position += 1
                outlook = outlooks[position]
            if references:
                yield first, references
            else:
                position += 1
