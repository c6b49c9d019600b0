"""A warning for a modern form that the text may spell as part of a longer segment."""

from spejdb.store.query.language.conditions import Norm, ResolvedQuery
from spejdb.store.query.language.logic import conjuncts, leaves
from spejdb.store.query.language.patterns import all_items
from spejdb.store.query.language.writing import quote_value
from spejdb.store.query.planning.inventory import Inventory


def joined_word_warning(inventory: Inventory, search: ResolvedQuery) -> str | None:
    conditions = [item.condition for item in all_items(search.pattern, search.filters)]
    asked = [t.value for each in conditions for t in leaves(each) if isinstance(t, Norm)]
    needed = [t.value for each in conditions for t in conjuncts(each) if isinstance(t, Norm)]
    words = [value for value in needed if value.literals]
    missed = [
        form
        for form in (inventory.joined_forms() if words else ())
        if any(value.matches(word) for value in words for word in form.split())
        and not any(value.matches(form) for value in asked)
    ]
    if not missed:
        return None
    others = f" and {len(missed) - 1:,} more" * (len(missed) > 1)
    return (
        f"the corpus also spells {missed[0]!r}{others} as one segment, which norm misses by a "
        f"single word; ask for it whole, as in [norm={quote_value(missed[0])}]"
    )
