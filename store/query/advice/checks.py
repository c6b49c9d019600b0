"""Warnings about a query that is valid, but that cannot find or count what it seems to."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

from spejdb.engine.errors import LimitError, Notice
from spejdb.engine.model.origin import NAME_LAYER
from spejdb.store.query.advice.divisions import division_warnings
from spejdb.store.query.advice.fields import meta_warnings, undated
from spejdb.store.query.advice.joined_words import joined_word_warning
from spejdb.store.query.advice.links import documents_without, layers_used, link_notices
from spejdb.store.query.advice.mentions import Mentions
from spejdb.store.query.advice.verbs import verb_notices
from spejdb.store.query.emit.hits import any_overlap, hits
from spejdb.store.query.emit.keys import HitCounter
from spejdb.store.query.emit.literals import strings
from spejdb.store.query.language.conditions import Key, ResolvedQuery
from spejdb.store.query.language.other_tools import stray_operators
from spejdb.store.query.language.patterns import Choice, Item, Series, items, width
from spejdb.store.query.language.syntax import Bracket, ParsedQuery, Structure, Text, nodes, place
from spejdb.store.query.snapshots import Snapshot, Target
from spejdb.store.tables.backlog import backlog_warning

_SAMPLED_HITS = 1_000
_OVERLAP = "overlap or lie inside others, and are not counted; --overlap counts them all"


def warnings(target: Target, parsed: ParsedQuery, search: ResolvedQuery) -> list[str]:
    with target.snapshot() as snapshot:
        mentions = Mentions(snapshot, target)
        placed = chain(
            _stray_words(snapshot, parsed, search),
            _crossed_edges(parsed, search),
            search.notices,
            link_notices(snapshot, search),
            verb_notices(snapshot, parsed, search),
            *map(mentions.notices, search.mentions),
        )
        found = list(map(str, placed))
        session, scope = snapshot.session, snapshot.scope(search)
        causes = [
            *meta_warnings(session, scope),
            *undated(session, scope, search.keys),
            *division_warnings(session, scope, search),
            joined_word_warning(target.inventory(), search),
            backlog_warning(session.connection, target.corpus, scope.run),
        ]
        for layer in layers_used(search):
            causes += documents_without(layer, snapshot, search)
        causes.append(_lacking_phrases(snapshot, search))
        causes.append(_names_by_segments(snapshot, search))
        causes.append(_lost_hits(snapshot, search))
    return list(dict.fromkeys(found + [f"warning: {cause}" for cause in causes if cause]))


def _stray_words(
    snapshot: Snapshot, parsed: ParsedQuery, search: ResolvedQuery
) -> Iterator[Notice]:
    """In small letters they may well be words of the corpus, and are if the query finds any."""
    strays = list(stray_operators(parsed))
    if any(not word.content.isupper() for word, _ in strays):
        found = hits(snapshot.planner(search).matching(1)).select(["1"])
        if snapshot.session.rows(f"{found}\nLIMIT 1"):
            strays = [(word, cause) for word, cause in strays if word.content.isupper()]
    for word, cause in strays:
        yield Notice(cause, place(parsed.text, word.offset))
    for each in parsed.relations:
        sides = (parsed.aligned or parsed.pattern, each.other)
        if each.name == "containing" and all(isinstance(s, Text) and not s.quoted for s in sides):
            cause = (
                "containing is an operator, and one word holds no other; "
                'to find the word, write "containing"'
            )
            yield Notice(cause, place(parsed.text, each.offset))


def _crossed_edges(parsed: ParsedQuery, search: ResolvedQuery) -> Iterator[Notice]:
    for node in chain.from_iterable(map(nodes, parsed.patterns)):
        parts = node.parts if isinstance(node, Series) else ()
        for n, part in enumerate(parts):
            if not (isinstance(part, Structure) and part.edge and part.name.text in ("s", "p")):
                continue
            beyond = parts[:n] if part.edge == "starts" else parts[n + 1 :]
            if not any(isinstance(each, Text | Bracket) for each in beyond):
                continue
            if part.name.text == "p":
                yield Notice("a hit never leaves its paragraph", place(parsed.text, part.offset))
            elif not search.paragraphs:
                cause = "a hit lies in one sentence, unless the query ends in within p"
                yield Notice(cause, place(parsed.text, part.offset))


def _lacking_phrases(snapshot: Snapshot, search: ResolvedQuery) -> str | None:
    key = next((key for key in search.keys if key.is_phrase), None)
    if key is None:
        return None
    count, total = _first_hits(snapshot, search, key, "IS NULL")
    return count and (
        f"{count:,} of the first {total:,} hits have no dictionary form; only a span, a group or a "
        "syntactic word has one, and only in text that is tagged, as by `spejdb annotate` with tag"
    )


def _names_by_segments(snapshot: Snapshot, search: ResolvedQuery) -> str | None:
    keys = search.grouping.keys if search.grouping else ()
    by_base = any(key.name in ("base", "lemma") for key in keys)
    is_whole = all(isinstance(each, Choice | Item) for each in nodes(search.pattern))
    if not (by_base and is_whole) or any(item.kind == "segment" for item in items(search.pattern)):
        return None
    if types := snapshot.dictionary.types_in(NAME_LAYER):
        key = Key("type", "span", "type", None)
        names, total = _first_hits(snapshot, search, key, f"= ANY({strings(types)})")
        if names and 2 * names > total:
            return (
                "base joins the lemmas of a name's segments, as in 'zielony Góra'; "
                "for the name's own, write group by phrase"
            )
    return None


def _first_hits(snapshot: Snapshot, search: ResolvedQuery, key: Key, test: str) -> tuple[Any, ...]:
    """Count those of the first hits whose key passes a test, and all of them."""
    planner = snapshot.planner(replace(search, having=()))
    plan = planner.matching(_SAMPLED_HITS)
    counter = HitCounter(plan, planner.shape())
    sums = [f"sum(raw.count) FILTER (WHERE {counter.label(key)} {test})", "sum(raw.count)"]
    return tuple(snapshot.session.rows(counter.select(sums, hits(plan).apart(_SAMPLED_HITS)))[0])


def _lost_hits(snapshot: Snapshot, search: ResolvedQuery) -> str | None:
    if search.grouping is None or search.overlap or width(search.pattern) == 1:
        return None
    if search.units is not None:
        return None
    try:
        plan = snapshot.planner(replace(search, overlap=True)).matching()
        return f"some matches {_OVERLAP}" if snapshot.session.rows(any_overlap(plan)) else None
    except LimitError:
        return f"some matches may {_OVERLAP}"
