"""What a specification means, stated plainly. `masks` computes the same for many at once."""

from collections.abc import Iterable

from spejdb.engine.sentence import Group, Interpretation, Interpretations, Node, Sentence, Token
from spejdb.engine.spejd import tree
from spejdb.engine.tagset import Tagset

Item = Node | tree.Boundary
"""What one specification matches."""


def items_of(sentence: Sentence) -> list[Item]:
    """Return the top level as rules see it."""
    segments = sentence.segments
    items: list[Item] = [tree.BEGINNING]
    for node in sentence.top:
        if not segments[node.start].space and node.start:
            items.append(tree.NO_SPACE)
        items.append(node)
    items.append(tree.END)
    return items


def text_satisfies(text: str, conditions: Iterable[tree.Condition]) -> bool:
    return all(each.value.matches(text) != each.negated for each in conditions)


def tag_satisfies(tag: str, condition: tree.Condition, tagset: Tagset) -> bool:
    value = tagset.values(tag).get(condition.attribute)
    return (value is not None and condition.value.matches(value)) != condition.negated


def satisfies(
    orth: str, interpretation: Interpretation, condition: tree.Condition, tagset: Tagset
) -> bool:
    if condition.attribute == tree.ORTH:
        return condition.value.matches(orth) != condition.negated
    if condition.attribute == tree.BASE:
        return condition.value.matches(interpretation.base) != condition.negated
    return tag_satisfies(interpretation.tag, condition, tagset)


def token_matches(
    orth: str, live: Interpretations, conditions: tuple[tree.Condition, ...], tagset: Tagset
) -> bool:
    return any(
        all(satisfies(orth, each, condition, tagset) for condition in conditions) for each in live
    ) and all(
        satisfies(orth, each, condition, tagset)
        for condition in conditions
        if condition.universal
        for each in live
    )


def head_token(group: Group, head: tree.Head) -> Token:
    return group.semh if head.role == "semh" else group.synh


def item_matches(item: Item, specification: tree.Specification, tagset: Tagset) -> bool:
    if isinstance(specification, tree.Boundary):
        return item == specification
    if isinstance(specification, tree.TokenSpecification):
        return isinstance(item, Token) and token_matches(
            item.orth, item.live, specification.conditions, tagset
        )
    return (
        isinstance(item, Group)
        and bool(item.synh.live and item.semh.live)
        and text_satisfies(item.type, specification.types)
        and all(
            (item.single_head or head.role != "head")
            and item_matches(head_token(item, head), head.specification, tagset)
            for head in specification.heads
        )
    )
