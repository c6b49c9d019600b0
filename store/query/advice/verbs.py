"""Warnings about `person` and `negation`, which most verbs' own segments do not have."""

import re
from collections.abc import Iterator

from spejdb.engine.errors import Notice
from spejdb.engine.regex.values import Value
from spejdb.store.query.language import conditions as c, verbs
from spejdb.store.query.language.logic import (
    FALSE,
    Or,
    Proposition,
    all_of,
    any_of,
    conjuncts,
    leaves,
    negated,
)
from spejdb.store.query.language.patterns import Item, all_items
from spejdb.store.query.language.syntax import ParsedQuery, place
from spejdb.store.query.planning.binder import Binder
from spejdb.store.query.snapshots import Snapshot

_LACKING = {
    "person": (verbs.PAST, "a verb in the past tense has its person on its ending, or unmarked"),
    "negation": (verbs.VERBS, "a verb is negated by a segment of its own, nie"),
}
_NOT_IN_THE_WORD = (
    "a syntactic word in the past tense may lack a person, as czytał does alone and in żebym "
    "czytał, so person misses it; ask its stem, as in [pos=praet & verb.person=pri]"
)


def verb_notices(
    snapshot: Snapshot, parsed: ParsedQuery, search: c.ResolvedQuery
) -> Iterator[Notice]:
    items = list(all_items(search.pattern, search.filters))
    segments = [each for each in items if each.kind == "segment"]
    for category, (_, cause) in _LACKING.items():
        written = re.compile(rf"""(?<![\w"']){category}(?![\w"'])(?<!verb\.{category})""")
        if not (found := written.search(parsed.text)) or verbs.PREFIX + category in parsed.text:
            continue
        is_key = isinstance(search.pattern, Item) and any(
            key.attribute == category and not (key.head or key.heads) for key in search.keys
        )
        for item in segments:
            tests = list(_own_tests(item.condition))
            is_asked = is_key or any(_is_of(test, category) for test in tests)
            if is_asked and _misses_verbs(snapshot, tests, category):
                mended = written.sub(verbs.PREFIX + category, parsed.text)
                advice = f"{cause}, so {category} misses it; write {mended}"
                yield Notice(advice, place(parsed.text, found.start()))
                break
        if category == "person" and any(_word_misses_verbs(snapshot, each) for each in items):
            yield Notice(_NOT_IN_THE_WORD, place(parsed.text, found.start()))


def _word_misses_verbs(snapshot: Snapshot, item: Item) -> bool:
    own = [p for p in conjuncts(item.condition) if isinstance(p, c.OfToken) and p.role == "word"]
    tests = [test for part in own for test in _own_tests(part.condition)]
    return any(_is_of(test, "person") for test in tests) and _misses_verbs(
        snapshot, tests, "person"
    )


def _own_tests(condition: Proposition) -> Iterator[Proposition]:
    """Yield what a segment's interpretations must pass, whatever else they do."""
    for part in conjuncts(condition):
        if isinstance(part, c.Some):
            yield from conjuncts(part.test)
        elif isinstance(part, Or):
            ways = [list(_own_tests(each)) for each in part.parts]
            yield from (test for way in ways for test in way if not _names_words(test))
            if all(any(map(_names_words, way)) for way in ways):
                yield any_of(all_of(filter(_names_words, way)) for way in ways)


def _is_of(test: Proposition, category: str) -> bool:
    return isinstance(test, c.Tag | c.Agrees) and test.attribute == category


def _names_words(test: Proposition) -> bool:
    return all(isinstance(leaf, c.Base) or _is_of(leaf, "pos") for leaf in leaves(test))


def _misses_verbs(snapshot: Snapshot, tests: list[Proposition], category: str) -> bool:
    """Say whether the lemmas or classes asked for take in such verbs without the category.

    Someone who asks for the class of the endings too knows where the person is.
    """
    named = [test for test in tests if _names_words(test) and not c.variables_of(c.Some(test))]

    def finds(pos: str, *more: Proposition) -> bool:
        test = all_of([c.DISAMBIGUATED, *named, c.Tag("pos", Value(pos)), *more])
        return Binder(snapshot.dictionary, {}).token(c.Some(test)) != FALSE

    by_class = any(_is_of(leaf, "pos") for test in named for leaf in leaves(test))
    return (
        bool(named)
        and finds(_LACKING[category][0], negated(c.Tag(category, Value(".+"))))
        and not (by_class and category == "person" and finds("aglt"))
    )
