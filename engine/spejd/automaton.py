# cython: overflowcheck=False
# No sum here exceeds the size of a table that has been allocated.
"""Matching a pattern as Perl would, but without backtracking.

A first pass reads the items backwards and gives, at each position, a verdict on each state: whether
the rest of the pattern can still succeed from it. A second pass walks forwards and takes at each
fork the first branch that will. Work is therefore at most items times states, whatever the pattern.

A verdict is _SUCCESS, or the least depth that the state reaches before it fails. A fork does not
try its second branch once the first has left the fork's own possessive repeat.

An item is known only by its flags: a byte for each specification, not zero if it matches that.
"""

from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter

from spejdb.engine.spejd.conditions import Item, item_matches
from spejdb.engine.spejd.program import ACCEPT, Fork, Program, Test
from spejdb.engine.tagset import Tagset

MAX_MATCHING_WORK = 20_000_000
"""Items of a sentence times states of a pattern."""

_SUCCESS = 0

Match = tuple[int, list[int]]
"""Its first position and, for each of its items, the reference that takes it."""


class _State:
    """A test, which has a reference and goes on to `first`, or a fork, which has none."""

    __slots__ = ("depth", "first", "flag", "number", "reference", "second")

    def __init__(self, number: int, state: Test | Fork | None, flags: Sequence[int]) -> None:
        self.number = number
        self.flag = self.reference = self.first = self.second = self.depth = 0
        if isinstance(state, Test):
            specification, self.reference, self.first, self.depth = state
            self.flag = flags[specification]
        elif state:
            self.first, self.second, self.depth = state


class Automaton:
    def __init__(self, program: Program, numbers: Mapping[str, int] | None = None) -> None:
        """`numbers` gives each specification's place among the flags of the items."""
        self._specifications = program.specifications
        flags = [numbers[s.text] if numbers else n for n, s in enumerate(self._specifications)]
        self._states = [_State(n, state, flags) for n, state in enumerate(program.states)]
        self._start = self._states[program.start]
        self.longest_input = MAX_MATCHING_WORK // len(self._states)
        self._tests = [each for each in self._states if each.reference]
        forks = {n: state[:2] for n, state in enumerate(program.states) if isinstance(state, Fork)}
        order = TopologicalSorter(forks).static_order() if forks else ()
        self._forks = [self._states[n] for n in order if n in forks]
        self._width = len(self._states)
        # The verdicts where nothing matches, and the tests that can lead away from those.
        self._idle = bytearray([each.depth for each in self._states])
        self._follow_forks(self._idle, 0)
        self._last_tests = [t for t in self._tests if self._idle[t.first] != t.depth]

    def matches(self, items: list[bytes]) -> list[Match]:
        verdicts = self._scan(items)
        found = []
        position = 0
        while position < len(items):
            if verdicts[position * self._width + self._start.number] == _SUCCESS:
                references = self._walk(verdicts, position * self._width)
                if references:
                    found.append((position, references))
                    position += len(references) - 1
            position += 1
        return found

    def find(self, items: Sequence[Item], tagset: Tagset) -> list[Match]:
        """Return the matches, testing each specification on each item. For use on one sentence."""
        tested = self._specifications
        return self.matches([bytes([item_matches(i, s, tagset) for s in tested]) for i in items])

    def _scan(self, items: list[bytes]) -> bytearray:
        """Return a row of verdicts for each position, and one for the end."""
        verdicts = self._idle * (len(items) + 1)
        row, idle = len(items) * self._width, True
        for flags in reversed(items):
            later, row = row, row - self._width
            tests, idle = self._last_tests if idle else self._tests, True
            for test in tests:
                if flags[test.flag] and verdicts[later + test.first] != test.depth:
                    verdicts[row + test.number] = verdicts[later + test.first]
                    idle = False
            if not idle:
                self._follow_forks(verdicts, row)
        return verdicts

    def _follow_forks(self, verdicts: bytearray, row: int) -> None:
        for fork in self._forks:
            verdict = verdicts[row + fork.first]
            if verdict >= fork.depth:
                verdict = verdicts[row + fork.second]
            verdicts[row + fork.number] = verdict if verdict < fork.depth else fork.depth

    def _walk(self, verdicts: bytearray, row: int) -> list[int]:
        references = []
        state = self._start
        while state.number != ACCEPT:
            following = state.first
            if state.reference:
                references.append(state.reference)
                row += self._width
            elif verdicts[row + following] != _SUCCESS:
                following = state.second
            state = self._states[following]
        return references
