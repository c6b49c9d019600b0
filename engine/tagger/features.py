"""Features of a candidate alone, and of two candidates that follow each other in the chain.

A change here or in context.py changes what a model means: raise its format version.
"""

from collections.abc import Sequence

from spejdb.engine.tagger.tags import NUMERAL, Pair
from spejdb.engine.tagger.words import BREAK, CONJUNCTION, Ambiguity, Word

Lexeme = tuple[str, str, str]
"""A base, a class and `Tag.lexical`."""


def tag_features(ambiguity: Ambiguity) -> list[list[str]]:
    """Return, for each tag, the features that do not depend on the word that has these tags."""
    return [[f"tag {tag.name}", f"tag-among {tag.name} {ambiguity.name}"] for tag in ambiguity.tags]


def form_features(word: Word) -> list[str]:
    """Return one feature for each candidate."""
    return [f"tag-form {tag} {word.form}" for _, tag in word.candidates]


def lexemes(word: Word) -> list[Lexeme]:
    tags = word.ambiguity.tags
    return [
        (base, tag.pos, tag.lexical) for (base, _), tag in zip(word.candidates, tags, strict=True)
    ]


def lexeme_features(word: Word, lexeme: Lexeme, candidates: int) -> list[str]:
    """Return the features that a lexeme's candidates share. They also choose the lemma."""
    base, pos, lexical = lexeme
    capitals = f"{'A' if base[:1].isupper() else 'a'} {word.shape}"
    return [
        f"base {base}",
        f"lexeme {base} {pos} {lexical}",
        f"capitals {capitals}",
        f"capitals-lexeme {capitals} {pos} {lexical}",
        f"{'uninflected' if base.lower() == word.form else 'inflected'} {pos}",
        f"base2 {base[-2:]} {pos} {lexical}",
        f"base3 {base[-3:]} {pos} {lexical}",
        f"base5 {base[-5:]} {pos}",
        f"syncretism {min(candidates, 8)} {pos} {word.ambiguity.classes}",
    ]


def chain(words: Sequence[Word]) -> list[tuple[int, str | None]]:
    """Order the positions to be decided, each with the gap before it, or None if unconnected."""
    linked: list[tuple[int, str | None]] = []
    loose: list[tuple[int, str | None]] = []
    between: list[Word] = []
    for position, word in enumerate(words):
        if word.linked:
            linked.append((position, _gap(between) if linked else None))
            between = []
        else:
            between.append(word)
            if len(word.candidates) > 1:
                loose.append((position, None))
    return linked + loose


def pair_features(kind: str, pair: Pair) -> list[str]:
    """Return the features that need only the gap's kind, which is its first letter."""
    first, second, case, others = pair
    roles = first.role + second.role
    cases, classes = f"{first.case} {second.case}", f"{first.pos} {second.pos}"
    features = [
        f"classes {kind} {classes}",
        f"classes-agree {kind} {classes} {case}{others}",
        f"class-case {kind} {first.pos} {second.case}",
        f"case-class {kind} {first.case} {second.pos}",
        f"cases {roles} {cases}",
        f"gap-cases {kind} {roles} {cases}",
        f"cases-agree {kind} {roles} {cases} {others}",
        f"agree {kind} {case}{others}",
        f"roles-agree {roles} {case}{others}",
        f"gap-agree {kind} {roles} {case}{others}",
        f"gap-case {kind} {roles} {case}",
    ]
    if first.role == NUMERAL:
        features.append(f"counted {first.accommodability} {second.role} {cases} {others}")
    return features


def gap_features(gap: str, pair: Pair) -> list[str]:
    first, second, case, others = pair
    if not gap:
        return []
    return [
        f"across {gap} {case}",
        f"across-agree {gap} {first.role}{second.role} {case}{others}",
        f"across-to {gap} {second.role} {second.case}",
    ]


def _gap(between: Sequence[Word]) -> str:
    """Describe the words that the chain passes over: a letter for their kind, and two words."""
    if not between:
        return ""
    if any(word.pos == "comp" for word in between):
        kind = "s"
    elif any(word.mark == CONJUNCTION for word in between):
        kind = "c"
    elif any(word.form == "," for word in between):
        kind = ","
    else:
        kind = "p" if any(word.mark == BREAK for word in between) else "a"
    shown = [w.form if w.pos in ("interp", "conj", "comp") else w.pos for w in between[:2]]
    return " ".join([kind, *shown])
