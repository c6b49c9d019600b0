"""Compares the description of Polish with Morfeusz's paradigms, for benchmarks/lexicon.py."""

from collections import defaultdict
from functools import cache

import morfeusz2

from spejdb.engine.lexicon.description import Description, class_with_variants

_COVERED = ("subst", "depr", "adj", "adja", "adjp", "adjc")
_RARE_OR_ARCHAIC = ("rzad.", "arch.", "daw.", "przest.")

Paradigm = set[tuple[str, str]]


@cache
def morfeusz() -> morfeusz2.Morfeusz:
    return morfeusz2.Morfeusz(expand_tags=True)


def paradigms(lexeme: str, description: Description) -> list[tuple[Paradigm, Paradigm]]:
    """Return, for each gender of a lexeme, the forms that it must have and those that it may."""
    rows = [row for row in morfeusz().generate(lexeme) if row[1] == lexeme]
    rows = [row for row in rows if row[2].split(":")[0] in _COVERED]
    marks = [set(",".join(row[4]).split(",")) for row in rows]
    # A label on every form is the word's, and excuses none of them.
    common = set.intersection(*marks) if marks else set()
    genders = {row[2].split(":")[3] for row in rows if row[2].startswith("subst:sg:nom")}
    found: dict[str, tuple[Paradigm, Paradigm]] = defaultdict(lambda: (set(), set()))
    for (form, _, tag, *_), labels in zip(rows, marks, strict=True):
        gender = ""
        if len(genders) > 1:
            gender = tag.split(":")[3] if tag.startswith("subst") else "m1"
        required, allowed = found[gender]
        pair = form, description.dialects.essence(tag)
        allowed.add(pair)
        if not any(label.startswith(_RARE_OR_ARCHAIC) for label in labels - common):
            required.add(pair)
    return list(found.values())


def closest_class(
    lemma: str, required: Paradigm, allowed: Paradigm, description: Description
) -> tuple[str, Paradigm]:
    """Return the class that comes closest to a paradigm, and the forms on which they differ."""

    def difference(name: str, variants: frozenset[str]) -> Paradigm:
        paradigm = description.paradigm(lemma, name, variants).items()
        made = {(form, description.dialects.essence(t)) for form, tags in paradigm for t in tags}
        return (required - made) | (made - allowed)

    best = "", required
    tags = {tag for _, tag in allowed}
    for name in description.classes_of(lemma):
        if description.dialects.essence(description.classes[name].citation_tag) not in tags:
            continue
        variants, wrong = frozenset[str](), difference(name, frozenset())
        names = sorted(description.classes[name].variants)
        for steps in ([{a} for a in names], [{a, b} for a in names for b in names if a <= b]):
            while wrong:
                tried = [(difference(name, variants ^ step), variants ^ step) for step in steps]
                closer = min(tried, key=lambda each: (len(each[0]), len(each[1])))
                if len(closer[0]) >= len(wrong):
                    break
                wrong, variants = closer
        if len(wrong) < len(best[1]):
            best = class_with_variants(name, variants), wrong
        if not wrong:
            break
    return best
