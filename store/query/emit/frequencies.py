"""`group by`: hits are counted by ids first, and only the distinct ids are given their labels."""

from collections.abc import Sequence

from spejdb.store.query.conditions import Grouping, Key, Order
from spejdb.store.query.emit.listings import Page
from spejdb.store.query.emit.literals import nested, select, shifted, string, table
from spejdb.store.query.emit.matches import matches, tallied
from spejdb.store.query.emit.ordering import alphabetical, lowered
from spejdb.store.query.emit.scopes import field
from spejdb.store.query.emit.tokens import EFFECT_KINDS, EFFECTS, Subject, Tests
from spejdb.store.query.logic import TRUE, any_of
from spejdb.store.query.patterns import Item
from spejdb.store.query.plans import Plan, Scope, Tally, Walk

_MEASURES = {
    Order.CP: "count / first",
    Order.SCP: "count / first * count / second",
    Order.MAXCP: "count / least(first, second)",
    Order.DICE: "2 * count / (first + second)",
}
_MAX_JOINED_SEGMENTS = 4


def can_tally(grouping: Grouping) -> bool:
    return all(key.source == "entry" and key.index in (None, 1, -1) for key in grouping.keys)


def column_names(grouping: Grouping) -> list[str]:
    """Name the keys, the count and any measure, each differently."""
    names: list[str] = []
    for name in [*(key.name for key in grouping.keys), "count", grouping.order.measure]:
        if name:
            names.append(f"{name} ({len(names) + 1})" if name in names else name)
    return names


def frequencies(
    plan: Plan, grouping: Grouping, width: int | None, spans: Sequence[Item], page: Page
) -> str:
    """`width` is that of every hit, if known, and `spans` are the pattern's words and groups."""
    counter = _Counter(plan, width, spans)
    labels = [counter.label(key) for key in grouping.keys]
    keys = [f"k{n}" for n in range(len(labels))]
    columns = [f"""coalesce({label}, '') COLLATE "C" AS k{n}""" for n, label in enumerate(labels)]
    counted = select([*columns, "sum(raw.count)::bigint AS count"], [counter.source()])
    counted += f"\nGROUP BY {_numbers(len(keys))}"
    shown = [*keys, "count"]
    if grouping.order in _MEASURES:
        totals = [
            f"(sum(count) OVER (PARTITION BY {', '.join(part)}))::float8 AS {name}"
            for name, part in (
                ("first", keys[: grouping.split]),
                ("second", keys[grouping.split :]),
            )
        ]
        counted = select(["*", *totals], [f"{nested(counted)} counted"])
        shown.append(_MEASURES[grouping.order])
    named = [
        f"{column} AS {_identifier(name)}"
        for column, name in zip(shown, column_names(grouping), strict=True)
    ]
    frequent = [f"count >= {grouping.minimum}"] if grouping.minimum > 1 else []
    statement = select(named, [f"{nested(counted)} counted"], frequent)
    if grouping.limit is not None:
        left = max(grouping.limit - page.offset, 0)
        page = Page(left if page.limit is None else min(left, page.limit), page.offset)
    return f"{statement}\nORDER BY {', '.join(_order(grouping.order, keys))}{page.cut}"


def _order(order: Order, keys: list[str]) -> list[str]:
    if order is Order.FREQUENCY:
        return ["count DESC", *keys]
    if order in _MEASURES:
        return [f"{_MEASURES[order]} DESC", "count DESC", *keys]
    read = [f"reverse({key})" if order is Order.A_TERGO else key for key in keys]
    return [*(alphabetical(lowered(key)) for key in read), *keys]


def _identifier(name: str) -> str:
    return f'"{name}"'


def _numbers(columns: int) -> str:
    return ", ".join(str(n) for n in range(1, columns + 1))


class _Counter:
    """Gathers the ids that the keys need of each hit, and the joins that label them."""

    def __init__(self, plan: Plan, width: int | None, spans: Sequence[Item]) -> None:
        self._plan = plan
        self._scope: Scope = plan.scope
        self._width = width
        self._spans = spans
        self._ids: dict[str, str] = {}
        self._per_hit: list[str] = []
        self._joins: dict[str, None] = {}

    def source(self) -> str:
        ids = [f"{expression} AS {name}" for expression, name in self._ids.items()]
        if isinstance(self._plan, Tally):
            raw = tallied(self._plan, [*ids, "f.segments AS count"]) + "\n  AND f.segments > 0"
        else:
            raw = matches(self._plan).select([*ids, "count(*)"], *self._per_hit)
            raw += f"\nGROUP BY {_numbers(len(ids))}"
        return "\n".join([f"{nested(raw)} raw", *self._joins])

    def label(self, key: Key) -> str:
        if key.source == "document":
            id = self._id("s.document_id")
            self._joins[f"LEFT JOIN {table('document')} d ON d.id = raw.{id}"] = None
            return field(key.attribute)
        if key.source == "effect":
            return f"raw.{self._id(self._effect_titles(key))}"
        if key.source == "span":
            made = f"raw.{self._id(self._of_span(key.attribute))}"
            return made if key.attribute == "type" else f"{self._titles()} ->> {made}::text"
        if key.index is not None:
            return self._of_segment(key.attribute, key.index)
        if self._width is not None and 0 < self._width <= _MAX_JOINED_SEGMENTS:
            each = (self._of_segment(key.attribute, n + 1) for n in range(self._width))
            return " || ' ' || ".join(f"coalesce({label}, '')" for label in each)
        id = self._id("s.entries[m.start + 1 : m.stop]")
        joined = select(
            [f"string_agg(coalesce({self._of_entry(key.attribute, 'e')}, ''), ' ' ORDER BY own.n)"],
            [f"unnest(raw.{id}) WITH ORDINALITY own (id, n)", f"{table('entry')} e"],
            [f"e.corpus_id = {self._scope.corpus}", "e.id = own.id"],
        )
        return nested(joined)

    def _id(self, expression: str) -> str:
        return self._ids.setdefault(expression, f"id{len(self._ids)}")

    def _position(self, index: int) -> str:
        if self._width is not None and index < 0:
            index = index + self._width + 1 if -index <= self._width else index
        at = shifted("m.start", index - 1) if index > 0 else shifted("m.stop", index)
        inside = abs(index) <= (self._width or 1)
        return at if inside else f"CASE WHEN m.stop - m.start >= {abs(index)} THEN {at} END"

    def _of_segment(self, attribute: str, index: int) -> str:
        counted = isinstance(self._plan, Tally)
        id = self._id("f.entry_id" if counted else f"s.entries[{self._position(index)} + 1]")
        own = f"e{id}.corpus_id = {self._scope.corpus} AND e{id}.id = raw.{id}"
        self._joins[f"LEFT JOIN {table('entry')} e{id} ON {own}"] = None
        return self._of_entry(attribute, f"e{id}")

    def _of_entry(self, attribute: str, entry: str) -> str:
        if attribute == "orth":
            return f"{entry}.orth"
        if attribute == "space":
            return f"{entry}.space::integer::text"
        if attribute == "base":
            first = f"{entry}.bases[nullif(position(B'1' IN {entry}.disambiguated), 0)]"
            several = (
                f"SELECT string_agg(DISTINCT {entry}.bases[i], '|' ORDER BY {entry}.bases[i]) "
                f"FROM generate_subscripts({entry}.bases, 1) i "
                f"WHERE get_bit({entry}.disambiguated, i - 1) = 1"
            )
            return (
                f"CASE WHEN bit_count({entry}.disambiguated) < 2 OR {first} = ALL({entry}.bases) "
                f"THEN {first} ELSE ({several}) END"
            )
        value = f"t.{attribute}" if attribute in ("tag", "pos") else ""
        value = value or f'(t.categories ->> {string(attribute)}) COLLATE "C"'
        labels = select(
            ["c.id", f"string_agg(DISTINCT {value}, '|' ORDER BY {value}) AS label"],
            [f"{table('tag_class')} c", "unnest(c.tag_ids) member (id)", f"{table('tag')} t"],
            [
                f"c.corpus_id = {self._scope.corpus}",
                "t.corpus_id = c.corpus_id",
                "t.id = member.id",
            ],
        )
        by_class = f"SELECT jsonb_object_agg(id, label) FROM {nested(labels + ' GROUP BY c.id')} l"
        return f"({nested(by_class)} ->> {entry}.disambiguated_class::text)"

    def _titles(self) -> str:
        return (
            f"(SELECT jsonb_object_agg(rule_id, title) FROM {table('run_rule')} "
            f"WHERE corpus_id = {self._scope.corpus} AND run = {self._scope.run})"
        )

    def _effect_titles(self, key: Key) -> str:
        """Count a hit once under each title, or under none if no rule touched it."""
        place = "BETWEEN m.start AND m.stop - 1"
        if key.index is not None:
            place = f"= {self._position(key.index)}"
        titles = select(
            [f"DISTINCT {self._titles()} ->> rule::text"],
            [EFFECTS],
            [f"kind = {EFFECT_KINDS[key.attribute.removesuffix('_by')]}", f"target {place}"],
        )
        alias = f"title{len(self._per_hit)}"
        listed = f"coalesce(nullif(ARRAY{nested(titles)}, '{{}}'), '{{NULL}}')"
        self._per_hit.append(f"unnest({listed}) {alias}")
        return alias

    def _of_span(self, attribute: str) -> str:
        """Pick the longest word or group in the hit that the pattern asks for."""
        assignments = self._plan.assignments if isinstance(self._plan, Walk) else 0
        tests = Tests(self._scope.corpus, assignments)
        searches = []
        for kind in ("group", "word"):
            asked = [item.condition for item in self._spans if item.kind == kind]
            condition = any_of(asked) if self._spans else TRUE
            plain, masks = tests.split(condition, Subject(kind, "span"))
            start, stop = f"s.{kind}_starts[span]", f"s.{kind}_ends[span]"
            value = f"s.{kind}_rules[span]"
            if attribute == "type":
                value = "s.group_types[span]" if kind == "group" else "NULL"
            searches.append(
                select(
                    [value, start, stop, str(kind == "group"), "span"],
                    [f"generate_subscripts(s.{kind}_starts, 1) span"],
                    [f"{start} >= m.start", f"{stop} <= m.stop", *plain]
                    + ([f"bit_count({' & '.join(masks)}) > 0"] if masks else []),
                )
            )
        inside = nested("\nUNION ALL ".join(searches))
        order = "ORDER BY stop - start DESC, start, is_group DESC, n DESC LIMIT 1"
        return nested(
            f"SELECT value FROM {inside} inside (value, start, stop, is_group, n)\n{order}"
        )
