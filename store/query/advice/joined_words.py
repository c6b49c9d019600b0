"""A warning for two modern forms in a row, which the text may spell as one segment."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product

from spejdb.engine.regex.values import Value
from spejdb.store.query.language.conditions import Norm, ResolvedQuery
from spejdb.store.query.language.logic import conjuncts, leaves
from spejdb.store.query.language.patterns import Item, Pattern, Series, items
from spejdb.store.query.language.syntax import nodes
from spejdb.store.query.language.writing import quote_value
from spejdb.store.query.planning.inventory import Inventory

_MOST_PAIRS = 20


def joined_word_warnings(inventory: Inventory, search: ResolvedQuery) -> Iterator[str]:
    tests = (leaf for item in items(search.pattern) for leaf in leaves(item.condition))
    asked = [test.value for test in tests if isinstance(test, Norm)]
    rows = (node.parts for node in nodes(search.pattern) if isinstance(node, Series))
    for first, second in (pair for row in rows for pair in pairwise(map(_norm, row))):
        if not (first and second):
            continue
        words = (sorted(each.literals or ())[:_MOST_PAIRS] for each in (first, second))
        for text in [" ".join(pair) for pair in product(*words)][:_MOST_PAIRS]:
            whole = Norm(replace(first, pattern=Value.exactly(text).pattern))
            if not any(each.matches(text) for each in asked) and inventory.has_entry(whole, True):
                yield (
                    f"the corpus also spells {text!r} as one segment, which two brackets miss; "
                    f"to find it too, add | [norm={quote_value(text)}]"
                )


def _norm(part: Pattern) -> Value | None:
    tests = conjuncts(part.condition) if isinstance(part, Item) else ()
    return next((test.value for test in tests if isinstance(test, Norm)), None)
