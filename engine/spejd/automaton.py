# cython: overflowcheck=False
# No sum here exceeds the size of a table that has been allocated.
"""Matching a pattern as Perl would, but without backtracking.

A first pass reads the items backwards and gives, at each position, a verdict on each state: whether
the rest of the pattern can still succeed from it. A second pass walks forwards and takes at each
fork the first branch that will. Work is therefore at most items times states, whatever the pattern.

A verdict is _SUCCESS, or the least depth that the state reaches before it fails. A fork does not
try its second branch once the first has left the fork's own possessive repeat.

The verdicts at a position follow from those at the next and from which tests the item passes. So
each such step is worked out once and remembered, and the first pass mostly follows links.
"""

from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter

from spejdb.engine.spejd.conditions import Item, item_matches
from spejdb.engine.spejd.memo import TABLES, Memo
from spejdb.engine.spejd.program import ACCEPT, Fork, Program, Test
from spejdb.engine.tagset import Tagset

MAX_MATCHING_WORK = 20_000_000
"""Items of a sentence times states of a pattern."""

_ACCEPT, _SUCCESS = ACCEPT, 0
_LETTERS = 255
_ROW_SIZE = 500

Match = tuple[int, list[int]]
"""Its first position and, for each of its items, the reference that takes it."""


class Symbol:
    """An item as automata see it: by its mask, the bits of the specifications that it matches.

    Each automaton has a place in `letters`, and writes there one number for all the symbols that
    it cannot tell apart. It stays 0 until then, and for good if the numbers have run out.
    """

    __slots__ = ("letters", "mask")

    def __init__(self, mask: int, automata: int) -> None:
        self.mask = mask
        self.letters = bytearray(automata)


class _Row:
    """The verdicts at one position and, by letter, the rows known to stand before it."""

    __slots__ = ("before", "opens", "verdicts")

    def __init__(self, verdicts: bytes, start: int) -> None:
        self.verdicts = verdicts
        self.opens = verdicts[start] == _SUCCESS
        self.before: list[_Row | None] = [None]


class _State:
    """A test, which has a reference and goes on to `first`, or a fork, which has none."""

    __slots__ = ("bit", "depth", "first", "number", "reference", "second")

    def __init__(self, number: int, state: Test | Fork | None, bits: Sequence[int]) -> None:
        self.number = number
        self.bit = 0
        self.reference = self.first = self.second = self.depth = 0
        if isinstance(state, Test):
            specification, self.reference, self.first, self.depth = state
            self.bit = bits[specification]
        elif state:
            self.first, self.second, self.depth = state


class Automaton:
    def __init__(
        self, program: Program, bits: Mapping[str, int] | None = None, place: int = 0
    ) -> None:
        """`bits` and `place` say how it reads symbols that it shares with others."""
        self._specifications = tested = program.specifications
        own = [bits[each.text] if bits else (1).__lshift__(n) for n, each in enumerate(tested)]
        self._bits, self._tested, self._place = own, sum(own), place
        self._states = [_State(n, state, own) for n, state in enumerate(program.states)]
        self._start = self._states[program.start]
        self.longest_input = MAX_MATCHING_WORK // len(self._states)
        self._tests = [each for each in self._states if each.reference]
        forks = {n: state[:2] for n, state in enumerate(program.states) if isinstance(state, Fork)}
        order = TopologicalSorter(forks).static_order() if forks else ()
        self._forks = [self._states[n] for n in order if n in forks]
        self._idle = self._through_forks(bytearray([each.depth for each in self._states]))
        self._letters: dict[int, int] = {}
        self._passed = Memo(self._tests_passed, TABLES, _ROW_SIZE + 8 * len(self._tests))
        self._rows = Memo(self._new_row, TABLES, _ROW_SIZE + len(self._states))

    def matches(self, items: "list[Symbol]") -> list[Match]:
        rows = self._scan(items)
        found = []
        position = 0
        while position < len(items):
            if rows[len(items) - position].opens:
                references = self._walk(rows, len(items) - position)
                if references:
                    found.append((position, references))
                    position += len(references) - 1
            position += 1
        return found

    def find(self, items: Sequence[Item], tagset: Tagset) -> list[Match]:
        """Return the matches, testing each specification on each item. For use on one sentence."""
        tested = list(zip(self._specifications, self._bits, strict=True))
        masks = [sum([bit for s, bit in tested if item_matches(i, s, tagset)]) for i in items]
        return self.matches([Symbol(mask, self._place + 1) for mask in masks])

    def _scan(self, items: "list[Symbol]") -> list[_Row]:
        """Return the row at the end, and then that at each position, from the last."""
        row = self._rows[self._idle]
        rows = [row]
        for n in range(len(items) - 1, -1, -1):
            item = items[n]
            letter = item.letters[self._place]
            known = row.before[letter] if letter < len(row.before) else None
            row = self._before(row, item) if known is None else known
            rows.append(row)
        return rows

    def _before(self, later: _Row, item: Symbol) -> _Row:
        mask = item.mask & self._tested
        if len(self._letters) < _LETTERS:
            self._letters.setdefault(mask, len(self._letters) + 1)
        letter = item.letters[self._place] = self._letters.get(mask, 0)
        while len(later.before) <= letter:
            later.before.append(None)
        row = later.before[letter]
        if row is None:
            verdicts = bytearray(self._idle)
            for test in self._passed[mask]:
                verdicts[test.number] = later.verdicts[test.first]
            row = self._rows[self._through_forks(verdicts)]
            if letter:
                later.before[letter] = row
        return row

    def _tests_passed(self, mask: int) -> list[_State]:
        return [each for each in self._tests if each.bit & mask]

    def _new_row(self, verdicts: bytes) -> _Row:
        return _Row(verdicts, self._start.number)

    def _through_forks(self, verdicts: bytearray) -> bytes:
        for fork in self._forks:
            verdict = verdicts[fork.first]
            if verdict >= fork.depth:
                verdict = verdicts[fork.second]
            verdicts[fork.number] = verdict if verdict < fork.depth else fork.depth
        return bytes(verdicts)

    def _walk(self, rows: list[_Row], left: int) -> list[int]:
        """Follow a match from where so many items are left."""
        references = []
        state = self._start
        while state.number != _ACCEPT:
            following = state.first
            if state.reference:
                references.append(state.reference)
                left -= 1
            elif rows[left].verdicts[following] != _SUCCESS:
                following = state.second
            state = self._states[following]
        return references
