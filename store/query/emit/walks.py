"""The general matcher: every match in one sentence, and the leftmost-longest among them."""

from spejdb.store.query.emit.automata import reach
from spejdb.store.query.emit.literals import among, nested, select
from spejdb.store.query.emit.tokens import EFFECT_KINDS, EFFECTS, Subject, Tests, is_varying
from spejdb.store.query.logic import Condition, all_of, conjuncts
from spejdb.store.query.narrowing import ANY_SEGMENT
from spejdb.store.query.patterns import Item, Pattern, Repeat, can_be_empty, items
from spejdb.store.query.plans import InRules, Route, Walk

# A match is packed into one number that sorts by start, then longest first, then latest mark.
_BITS = 21
_LAST = (1 << _BITS) - 1
_START = f"(key >> {2 * _BITS})::integer"
_STOP = f"(~key >> {_BITS} & {_LAST})::integer"
_MARK = f"(~key & {_LAST})::integer"


def walk(plan: Walk) -> str:
    """Select `start`, `stop` and `mark` of each hit in `s`."""
    tests = Tests(plan.scope.corpus, plan.assignments)
    candidates = "\nUNION ALL ".join(
        _Candidates(route, plan.container, tests).sql() for route in plan.routes
    )
    if _cannot_overlap(plan):
        return candidates
    key = f"(start::bigint << {2 * _BITS}) + ({_LAST} - stop::bigint << {_BITS}) + {_LAST} - mark"
    following = f"keys[width_bucket(({_STOP}::bigint << {2 * _BITS}) - 1, keys) + 1]"
    chosen = (
        "WITH RECURSIVE chosen (key) AS (\n"
        "  SELECT keys[1]\n"
        f"  UNION ALL SELECT {following} FROM chosen WHERE key IS NOT NULL\n"
        ")\nSELECT key FROM chosen WHERE key IS NOT NULL"
    )
    keys = select([f"array_agg({key} ORDER BY {key}) AS keys"], [f"{nested(candidates)} candidate"])
    return select(
        [f"{_START} AS start", f"{_STOP} AS stop", f"{_MARK} AS mark"],
        [
            f"{nested(keys + chr(10) + 'HAVING count(*) > 0')} sorted",
            f"LATERAL {nested(chosen)} hit",
        ],
    )


def _cannot_overlap(plan: Walk) -> bool:
    [first, *others] = plan.routes
    kinds = [piece.kind if isinstance(piece, Item) else None for piece in first.pieces]
    return not others and plan.container is None and kinds == ["segment"]


class _Candidates:
    """Joins the pieces of a route one by one, outwards from its anchor."""

    def __init__(self, route: Route, container: Item | None, tests: Tests) -> None:
        self._route = route
        self._container = container
        self._tests = tests
        self._sources: list[str] = []
        self._filters: list[str] = []
        self._masks: list[str] = []

    def sql(self) -> str:
        pieces, anchor = self._route.pieces, self._route.anchor
        if anchor is None:
            edges = {0: self._join("generate_series(0, s.length - 1)")}
        else:
            item = pieces[anchor]
            assert isinstance(item, Item)
            edges = dict(zip((anchor, anchor + 1), self._anchor(item), strict=True))
        for n in reversed(range(min(edges))):
            edges[n] = self._extend(pieces[n], edges[n + 1], forwards=False)
        for n in range(max(edges), len(pieces)):
            edges[n + 1] = self._extend(pieces[n], edges[n], forwards=True)
        start, stop = edges[0], edges[len(pieces)]
        if all(map(can_be_empty, pieces)):
            self._filters.append(f"{stop} > {start}")
        if self._container:
            first, last = self._anchor(self._container)
            self._filters += [f"{first} <= {start}", f"{stop} <= {last}"]
        if self._masks:
            self._filters.append(f"bit_count({' & '.join(self._masks)}) > 0")
        columns = [f"{start} AS start", f"{stop} AS stop", f"{edges[self._route.mark]} AS mark"]
        return select(columns, self._sources, self._filters)

    def _join(self, values: str) -> str:
        """Join the values of a set-returning expression, and return the name of one."""
        alias = f"p{len(self._sources)}"
        # In a select list the function streams; in FROM it would fill a store for each sentence.
        self._sources.append(f"LATERAL (SELECT {values} AS n) {alias}")
        return f"{alias}.n"

    def _require(self, condition: Condition, subject: Subject) -> None:
        filters, masks = self._tests.split(condition, subject)
        self._filters += filters
        self._masks += masks

    def _anchor(self, item: Item) -> tuple[str, str]:
        if item.kind != "segment":
            span = self._join(f"generate_subscripts(s.{item.kind}_starts, 1)")
            self._require(item.condition, Subject(item.kind, span))
            return f"s.{item.kind}_starts[{span}]::integer", f"s.{item.kind}_ends[{span}]::integer"
        parts = conjuncts(item.condition)
        by_rule = next((part for part in parts if isinstance(part, InRules)), None)
        at = self._touched(by_rule) if by_rule else self._join("generate_series(1, s.length)")
        self._require(all_of(part for part in parts if part is not by_rule), Subject("segment", at))
        return f"{at} - 1", at

    def _touched(self, rules: InRules) -> str:
        targets = select(
            ["DISTINCT target + 1 AS n"],
            [EFFECTS],
            [f"kind = {EFFECT_KINDS[rules.deed]}", "target < s.length", among("rule", rules.ids)],
        )
        self._sources.append(f"LATERAL {nested(targets)} touched")
        return "touched.n"

    def _extend(self, piece: Pattern, edge: str, forwards: bool) -> str:
        """Match a piece on one side of an edge, and return its other edge."""
        match piece:
            case Item("segment", condition):
                self._filters.append(f"{edge} < s.length" if forwards else f"{edge} > 0")
                self._require(condition, Subject("segment", f"{edge} + 1" if forwards else edge))
                return f"{edge} + 1" if forwards else f"{edge} - 1"
            case Item(kind, condition):
                near, far = ("starts", "ends") if forwards else ("ends", "starts")
                span = self._join(f"unnest(array_positions(s.{kind}_{near}, {edge}))")
                self._require(condition, Subject(kind, span))
                return f"s.{kind}_{far}[{span}]::integer"
            case Repeat(part, least, most) if part == ANY_SEGMENT:
                if forwards:
                    last = "s.length" if most is None else f"least({edge} + {most}, s.length)"
                    return self._join(f"generate_series({edge} + {least}, {last})")
                first = "0" if most is None else f"greatest({edge} - {most}, 0)"
                return self._join(f"generate_series({first}, {edge} - {least})")
        alias = f"p{len(self._sources)}"
        masked = any(is_varying(item.condition) for item in items(piece))
        ends = reach(piece, edge, forwards, self._tests, masked)
        self._sources.append(f"LATERAL {nested(ends)} {alias}")
        self._masks += [f"{alias}.mask"] if masked else []
        return f"{alias}.edge"
