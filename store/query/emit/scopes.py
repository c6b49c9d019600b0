"""The rows to search: the sentences of a run, or its paragraphs in the shape of sentences."""

import re
from importlib.resources import files

from spejdb.store.query.conditions import FieldCompares, FieldMatches
from spejdb.store.query.emit.classes import class_expression, class_string
from spejdb.store.query.emit.literals import (
    integers,
    logic,
    matches,
    nested,
    select,
    string,
    table,
)
from spejdb.store.query.logic import TRUE, Condition
from spejdb.store.query.plans import Requirement, Scope

NAME_FIELD = "document"
"""The field that stands for a document's name, unless its metadata has one so called."""

_COLUMNS = (
    "corpus_id, id, since, document_id, paragraph, length, entries, all_classes, "
    "disambiguated_classes, word_classes, group_types, group_starts, group_ends, group_synh, "
    "group_semh, group_single_head, group_rules, word_starts, word_ends, word_rules, "
    "effect_rules, effect_kinds, effect_targets"
)
_NUMBER = r"-?[0-9]{1,30}(?:\.[0-9]{1,30})?"
# `&&` compares every element with every other, unless an index serves it.
_MAX_OVERLAP = 64


def sentences(scope: Scope) -> str:
    """Return a FROM item, without an alias, that has the sentences of the run."""
    own = f"corpus_id = {scope.corpus}"
    if scope.latest:
        return f"(SELECT * FROM {table('sentence')} WHERE {own})"
    # With no condition inside it, the union can be read in the order of its indexes.
    both = nested(
        f"SELECT {_COLUMNS}, NULL::integer AS until FROM {table('sentence')}\n"
        f"UNION ALL SELECT {_COLUMNS}, until FROM {table('past_sentence')}"
    )
    in_run = f"since <= {scope.run} AND (until IS NULL OR until > {scope.run})"
    return nested(select(["*"], [f"{both} state"], [own, in_run]))


def searched(scope: Scope) -> tuple[str, list[str]]:
    """Return the FROM item `s`, and the tests that narrow it."""
    outline = "TRUE"
    if scope.outline:
        outline = f"{class_string(scope.outline)} ~ {class_expression(scope.outline)}"
    wanted = scope.requirement and nested(_having(scope, scope.requirement))
    if not scope.paragraphs:
        listed = f"s.id = ANY(ARRAY{wanted})" if wanted else "TRUE"
        return f"{sentences(scope)} s", [in_documents(scope), listed, outline]
    template = (files("spejdb.store.query.emit") / "paragraphs.sql").read_text(encoding="utf-8")
    paragraphs = template.strip().format(
        sentences=sentences(scope),
        documents=in_documents(scope),
        wanted=f"bool_or(s.id IN (SELECT unnest(ARRAY{wanted})))" if wanted else "TRUE",
    )
    return f"{nested(paragraphs)} s", [outline]


def blocks(scope: Scope) -> tuple[str, list[str]]:
    """Return what `searched` does, with a block of sentences as `s`."""
    return f"{table('class_block')} s", [f"s.corpus_id = {scope.corpus}", in_documents(scope)]


def in_documents(scope: Scope) -> str:
    if scope.meta == TRUE:
        return "TRUE"
    tests = [f"d.corpus_id = {scope.corpus}", logic(scope.meta, _of_document)]
    documents = select(["d.id"], [f"{table('document')} d"], tests)
    # IS TRUE prevents a join, which would lose the order of the sentences.
    return f"(s.document_id IN {nested(documents)}) IS TRUE"


def field(name: str) -> str:
    stored = f"(d.metadata ->> {string(name)})"
    return f"coalesce({stored}, d.name)" if name == NAME_FIELD else stored


def _having(scope: Scope, need: Requirement) -> str:
    own = f"corpus_id = {scope.corpus}"
    searches = []
    for column, ids in (("entries", need.entries), ("matched_rules", need.rules)):
        if not ids:
            continue
        listed = integers(sorted(ids))
        # One search for all the keys would compare each key with each sentence that it finds.
        searches.append(
            f"SELECT id FROM unnest({listed}) key,\n"
            f"LATERAL (SELECT id FROM {table('sentence')} "
            f"WHERE {own} AND {column} @> ARRAY[key] OFFSET 0) found"
        )
        if not scope.latest:
            overlap = f"{column} && {listed}" if len(ids) <= _MAX_OVERLAP else "TRUE"
            tests = [own, f"since <= {scope.run}", f"until > {scope.run}", overlap]
            searches.append(select(["id"], [table("past_sentence")], tests))
    return "\nUNION ALL ".join(searches) or "SELECT 0::bigint WHERE FALSE"


def _of_document(leaf: Condition) -> str:
    if isinstance(leaf, FieldMatches):
        return f"({matches(field(leaf.field), leaf.value)}) IS TRUE"
    assert isinstance(leaf, FieldCompares)
    if re.fullmatch(_NUMBER, leaf.bound):
        number = f"substring({field(leaf.field)} FROM {string(f'^ *({_NUMBER})')})::numeric"
        return f"({number} {leaf.operator} {leaf.bound}) IS TRUE"
    return f'({field(leaf.field)} COLLATE "C" {leaf.operator} {string(leaf.bound)}) IS TRUE'
