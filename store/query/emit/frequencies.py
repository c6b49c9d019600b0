"""`group by`: frequencies with their association measures, ordered and cut."""

from collections.abc import Sequence

from spejdb.store.query.conditions import Grouping, Order
from spejdb.store.query.emit.keys import HitCounter
from spejdb.store.query.emit.listings import Page
from spejdb.store.query.emit.literals import nested, select
from spejdb.store.query.emit.ordering import alphabetical, lowered
from spejdb.store.query.patterns import Item
from spejdb.store.query.plans import Plan

_MEASURES = {
    Order.CP: "count / first",
    Order.SCP: "count / first * count / second",
    Order.MAXCP: "count / least(first, second)",
    Order.DICE: "2 * count / (first + second)",
}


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
    counter = HitCounter(plan, width, spans)
    labels = [counter.label(key) for key in grouping.keys]
    keys = [f"k{n}" for n in range(len(labels))]
    columns = [f"""coalesce({label}, '') COLLATE "C" AS k{n}""" for n, label in enumerate(labels)]
    counted = counter.select([*columns, "sum(raw.count)::bigint AS count"])
    counted += f"\nGROUP BY {', '.join(keys)}"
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
