"""The fourth stage: binds a search to a corpus and chooses how to find its hits."""

from dataclasses import dataclass, replace

from spejdb.store.query.binder import Binder, is_static
from spejdb.store.query.conditions import Search
from spejdb.store.query.dictionary import Dictionary
from spejdb.store.query.logic import FALSE, TRUE, conjuncts
from spejdb.store.query.narrowing import outline, requirement
from spejdb.store.query.patterns import (
    Choice,
    Item,
    Pattern,
    can_be_empty,
    items,
    series,
    transform,
    width,
)
from spejdb.store.query.plans import (
    BlockScan,
    ClassPattern,
    ClassScan,
    CountingPlan,
    InClasses,
    IndexWalk,
    InEntries,
    Requirement,
    Scope,
    Tally,
    Track,
    Varying,
    Walk,
)
from spejdb.store.query.routes import routes

# With this many candidate sentences for each hit wanted, a scan soon finds enough.
_PLENTY = 400
# With more assignments than this, masks are quicker than a regular expression that lists them.
_MAX_ALTERNATIVES = 10


@dataclass(frozen=True)
class Choices:
    """What the planner may do. Tests switch these to compare every plan with the others."""

    shortcuts: bool = True
    """Whether hits may be counted without being listed, and gathered in bulk."""
    class_scan: bool = True
    outline: bool = True
    index_share: float = 0.5
    """An index is used if it leaves at most this share of the sentences."""


class Planner:
    def __init__(
        self, search: Search, scope: Scope, dictionary: Dictionary, choices: Choices
    ) -> None:
        self._search = search
        self._scope = scope
        self._dictionary = dictionary
        self._choices = choices
        self.binder = Binder(dictionary, search.variables)

    def tally(self) -> Tally | None:
        """Plan to count the hits without finding them, if that can be done."""
        search, item = self._search, self._search.pattern
        whole_corpus = self._scope.latest and search.meta == TRUE and search.container is None
        one_segment = isinstance(item, Item) and item.kind == "segment"
        if not (self._choices.shortcuts and whole_corpus and one_segment):
            return None
        assert isinstance(item, Item)
        if not is_static(item.condition):
            return None
        return Tally(self._scope, self.binder.entry_test(item.condition))

    def counting(self) -> CountingPlan:
        """Plan for the number of hits alone."""
        plan = self.tally() or self.matching(in_bulk=True)
        scope = plan.scope
        if not (scope.latest and self._choices.shortcuts) or scope.paragraphs:
            return plan
        if isinstance(plan, Walk) and (entries := _indexed_anchor(plan)):
            return IndexWalk(plan, entries)
        if isinstance(plan, Tally) or scope.requirement or self._search.container:
            return plan
        pattern = self.binder.pattern(self._search.pattern)
        if 0 < len(self.binder.assignments) <= _MAX_ALTERNATIVES:
            pattern = Choice(tuple(_under(pattern, n) for n in range(len(self.binder.assignments))))
        track = _only_track(pattern)
        if track is None or can_be_empty(pattern):
            return plan
        return BlockScan(scope, ClassPattern(track, pattern))

    def matching(self, wanted: int | None = None, in_bulk: bool = False) -> ClassScan | Walk:
        """Plan to find all the hits, or the first few. `in_bulk` if none is needed early."""
        search, binder = self._search, self.binder
        left, right = binder.pattern(search.left), binder.pattern(search.right)
        pattern = series([left, right])
        container = search.container and binder.item(search.container)
        need = requirement(series([pattern, container]) if container else pattern)
        scope = self._scope
        if need and self._is_worth_an_index(need, wanted):
            scope = replace(scope, requirement=need)
        track = _only_track(pattern)
        mark_is_fixed = width(left) is not None or width(right) is not None
        if self._choices.class_scan and track and mark_is_fixed and container is None:
            return ClassScan(scope, ClassPattern(track, pattern), width(left), width(right))
        if self._choices.outline and scope.requirement is None:
            scope = replace(scope, outline=outline(pattern))
        ways = routes(left, right)
        one_span = isinstance(pattern, Item) and pattern.kind != "segment"
        if not self._choices.shortcuts or len(ways) > 1 or scope.paragraphs or one_span:
            in_bulk = False
        return Walk(scope, ways, container, len(binder.assignments), in_bulk)

    def _is_worth_an_index(self, need: Requirement, wanted: int | None) -> bool:
        if wanted is not None and need.sentences > _PLENTY * max(wanted, 50):
            return False
        return need.sentences <= self._choices.index_share * self._dictionary.sentences


def _under(pattern: Pattern, assignment: int) -> Pattern:
    def change(part: Pattern) -> Pattern:
        if isinstance(part, Item) and isinstance(part.condition, Varying):
            return replace(part, condition=part.condition.cases[assignment])
        return part

    return transform(pattern, change)


def _indexed_anchor(plan: Walk) -> InEntries | None:
    [route, *others], need = plan.routes, plan.scope.requirement
    anchor = None if others or route.anchor is None else route.pieces[route.anchor]
    if need and isinstance(anchor, Item) and anchor.kind == "segment":
        for part in conjuncts(anchor.condition):
            if isinstance(part, InEntries) and part.ids == need.entries:
                return part
    return None


def _only_track(pattern: Pattern) -> Track | None:
    """Return the class string that decides every item, if one does."""
    tracks: set[Track] = set()
    for item in items(pattern):
        if item.kind == "segment" and isinstance(item.condition, InClasses):
            tracks.add(item.condition.track)
        elif item.kind != "segment" or item.condition not in (TRUE, FALSE):
            return None
    return None if len(tracks) > 1 else next(iter(tracks), "all")
