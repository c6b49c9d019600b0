"""Reads a description's `<collision>` elements and spells out their letter classes."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import product
from math import prod

from lxml import etree

from spejdb.engine.errors import LimitError
from spejdb.engine.lexicon.collisions import END, MAX_BLOCKERS, START, Collision, Collisions, Seam
from spejdb.engine.lexicon.description_file import LETTER_CLASS, DescriptionFile

MAX_SPELLINGS = 50_000
"""Collision patterns in a description, once their letter classes are spelt out."""

_PATTERN = re.compile(r"\^?[^_^$\[\]]*_[^_^$\[\]]*\$?")
# Not an underscore in the name of a letter class.
_BOUNDARY = re.compile(r"_(?![^\[]*\])")


def read_collisions(
    file: DescriptionFile, suffixes: Mapping[str, set[str]]
) -> dict[str, Collisions]:
    """Given each class's suffixes, return its collisions, shared where classes have the same."""
    spellings: list[Collision] = []
    scopes = {}
    blockers: set[str] = set()
    for order, element in enumerate(file.root.iterfind("collision")):
        spellings += _spell_out(file, element, order, MAX_SPELLINGS - len(spellings))
        if "classes" in element.attrib:
            scopes[order] = file.expression(element, "classes")
        blockers.update(filter(None, [element.get("unless")]))
        if len(blockers) > MAX_BLOCKERS:
            cause = f"unless may name at most {MAX_BLOCKERS} different variants"
            raise LimitError(cause, file.place(element))
    groups = defaultdict(list)
    for name in suffixes:
        groups[frozenset(n for n, scope in scopes.items() if not scope.matches(name))].append(name)
    found: dict[str, Collisions] = {}
    for excluded, names in groups.items():
        kept = [each for each in spellings if each.order not in excluded]
        shared = Collisions(kept, {suffix for name in names for suffix in suffixes[name]})
        found |= dict.fromkeys(names, shared)
    return found


def _spell_out(
    file: DescriptionFile, element: etree._Element, order: int, room: int
) -> list[Collision]:
    """Pair the source's nth letter class with the target's nth, letter by letter."""
    source, target = element.attrib["source"], element.attrib["target"]
    for text in (source, target):
        if not _PATTERN.fullmatch(LETTER_CLASS.sub("x", text)):
            file.fail(element, f"bad pattern {text!r}: expected letters around a single _")
    if (source[0] == START, source[-1] == END) != (target[0] == START, target[-1] == END):
        file.fail(element, "bad pattern: the source and the target need the same ^ and $")
    old, new = (
        [file.letter_class(name, element) for name in LETTER_CLASS.findall(text)]
        for text in (source, target)
    )
    if [len(each) for each in old] != [len(each) for each in new]:
        file.fail(element, "bad pattern: the letter classes must pair up, and match in size")
    if prod(map(len, old)) > room:
        cause = f"the collision patterns have over {MAX_SPELLINGS:,} spellings"
        raise LimitError(cause, file.place(element))
    options = element.get("var"), element.get("unless"), file.flag(element, "final")
    return [
        Collision(order, _seam(source, old, picks), _seam(target, new, picks), *options)
        for picks in product(*(range(len(each)) for each in old))
    ]


def _seam(pattern: str, letters: list[list[str]], picks: tuple[int, ...]) -> Seam:
    chosen = (each[pick] for each, pick in zip(letters, picks, strict=True))
    sides = _BOUNDARY.split(pattern)
    return Seam(*(LETTER_CLASS.sub(lambda _: next(chosen), side) for side in sides))
