"""The states of tokens. Text repeats, so each state is made once, and each change worked out once.

Whatever else depends on a state alone, such as the specifications that it matches or its entry in
the store, can then be remembered by the state's identity, without reading its interpretations.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from spejdb.engine.runtime.memo import VOCABULARY, Memo

if TYPE_CHECKING:
    from spejdb.engine.model.sentence import Interpretation, Interpretations, Segment

_SEGMENT_SIZE = 750
_CHANGE_SIZE = 350
_FORM_SIZE = 50


class State:
    """A token apart from its place: the segment that it began as, and what has become of that."""

    __slots__ = (
        "alive", "chosen", "gone", "interpretations", "live", "norm", "note", "orth", "segment",
        "space",
    )  # fmt: skip

    def __init__(
        self,
        segment: "Segment",
        interpretations: "Interpretations",
        live: "Interpretations",
        chosen: "Interpretations",
        gone: "Interpretations" = (),
        norm: str | None = None,
    ) -> None:
        self.segment = segment
        self.orth = segment.orth
        # Its modern, correct spelling.
        self.norm = norm or segment.orth
        self.space = segment.space
        # Every interpretation it ever had, with the added ones last; `live` keeps that order.
        self.interpretations = interpretations
        self.live = live
        self.alive = bool(live)
        self.chosen = chosen
        # What the deletion that led here took away.
        self.gone = gone
        # Whatever the last grammar to see it made of it.
        self.note: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return State, (self.segment, self.interpretations, self.live, self.chosen, (), self.norm)

    def without(self, listed: "Interpretations") -> "State":
        """Return this very state if none of them is live."""
        return _WITHOUT[self, listed] if listed else self

    def keeping(self, kept: "Interpretation") -> "State":
        """Delete all the others. The caller is to remember the result."""
        live = tuple([each for each in self.live if each == kept])
        gone = tuple([each for each in self.live if each != kept])
        if not gone:
            return self
        VOCABULARY.spend(_CHANGE_SIZE)
        return State(self.segment, self.interpretations, live, self.chosen, gone, self.norm)

    def with_added(self, added: "Interpretations") -> "State":
        return _WITH_ADDED[self, added]

    def choosing(self, chosen: "Interpretations") -> "State":
        return State(self.segment, self.interpretations, self.live, chosen, (), self.norm)

    def respelt(self, norm: str) -> "State":
        return _RESPELT[self, norm]


class KnownSegments(list[Any]):
    """Segments whose first states are at hand, and need not be looked up."""

    __slots__ = ("states",)

    states: list[State]

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


def known_segments(states: list[State]) -> KnownSegments:
    segments = KnownSegments([each.segment for each in states])
    segments.states = states
    return segments


def first_states(segments: "Sequence[Segment]") -> list[State]:
    known = segments.states if isinstance(segments, KnownSegments) else []
    states = []
    for n in range(len(segments)):
        segment = segments[n]
        # A reader mostly gives the very same object for a form, which then need not be hashed.
        state = known[n] if n < len(known) else _LATEST_OF_FORM[segment.orth]
        if state is None or state.segment is not segment:
            state = _LATEST_OF_FORM[segment.orth] = first_state(segment)
        states.append(state)
    return states


def first_state(segment: "Segment") -> State:
    try:
        return _FIRST[segment]
    except TypeError:
        # A caller gave lists for tuples.
        return _untouched(segment)


def _untouched(segment: "Segment") -> State:
    return State(segment, segment.interpretations, segment.interpretations, segment.chosen)


def _without(change: "tuple[State, Interpretations]") -> State:
    state, listed = change
    doomed = set(listed)
    gone = tuple([each for each in state.live if each in doomed])
    if not gone:
        return state
    live = tuple([each for each in state.live if each not in doomed])
    return State(state.segment, state.interpretations, live, state.chosen, gone, state.norm)


def _with_added(change: "tuple[State, Interpretations]") -> State:
    state, added = change
    interpretations = tuple(dict.fromkeys([*state.interpretations, *added]))
    wanted = {*state.live, *added}
    live = tuple([each for each in interpretations if each in wanted])
    return State(state.segment, interpretations, live, state.chosen, (), state.norm)


def _respelt(change: "tuple[State, str]") -> State:
    state, norm = change
    return State(state.segment, state.interpretations, state.live, state.chosen, (), norm)


_FIRST = Memo(_untouched, VOCABULARY, _SEGMENT_SIZE)
_LATEST_OF_FORM: Memo[str, State | None] = Memo(lambda _: None, VOCABULARY, _FORM_SIZE)
_WITHOUT = Memo(_without, VOCABULARY, _CHANGE_SIZE)
_WITH_ADDED = Memo(_with_added, VOCABULARY, _CHANGE_SIZE)
_RESPELT = Memo(_respelt, VOCABULARY, _CHANGE_SIZE)
