"""Builds a guesser from the paradigms of the lexemes that a word list mentions."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from math import prod

from spejdb.engine.text.guesser import Guesser, Recipe, ending_of, shape_of
from spejdb.engine.text.morphology import DictionaryForm, Morphology

OPEN_CLASSES = (
    "subst", "depr", "adj", "adja", "adv", "fin", "impt", "praet", "inf", "imps", "pcon", "pant",
    "ger", "pact", "ppas",
)  # fmt: skip

Examples = Counter[tuple[str, str, Recipe]]
"""How many lexemes have a form with that shape, ending and recipe."""

_Example = tuple[str, Recipe, float]

_SMOOTHING = 3.0
"""How many examples the next shorter ending counts for."""
_LEAST_EVIDENCE = 2.0
_LEAST_CHANCE = 0.005
"""Of being the right one, for a tag to be worth guessing."""
_NEGLIGIBLE_SHARE = 0.002
# A paradigm has each form once, but texts have far fewer of these.
_RARITY = {
    "depr": 0.02, "neg": 0.03, "voc": 0.05, "impt": 0.2, "pant": 0.2, "sec": 0.2, "adja": 0.3,
    "dat": 0.3, "ger": 0.3, "m2": 0.3, "pact": 0.3, "pri": 0.3, "imps": 0.5, "pcon": 0.5,
    "ppas": 0.5,
}  # fmt: skip

_AGGLUTINATES = {"sg": {"pri": "m", "sec": "ś"}, "pl": {"pri": "śmy", "sec": "ście"}}


def paradigms(words: Iterable[str], morphology: Morphology) -> Iterator[list[DictionaryForm]]:
    """Yield the open-class forms of each lexeme that Morfeusz finds for the words."""
    lemmas: set[str] = set()
    explained: set[str] = set()
    for word in words:
        if word in explained:
            explained.remove(word)
            continue
        # A capital letter also brings in the names that are spelt like the word.
        first = morphology.graph(word[:1].upper() + word[1:])[0]
        for lemma in dict.fromkeys(entry.lemma for entry in first.entries):
            if lemma not in lemmas:
                lemmas.add(lemma)
                forms = [entry for entry in morphology.generate(lemma) if entry.lemma == lemma]
                explained.update(entry.orth for entry in forms)
                if open_forms := [each for each in forms if _pos(each.tag) in OPEN_CLASSES]:
                    yield open_forms


def examples(lexemes: Iterable[Sequence[DictionaryForm]]) -> Examples:
    found: Examples = Counter()
    shared: dict[Recipe, Recipe] = {}
    for lexeme in lexemes:
        tags: defaultdict[str, set[str]] = defaultdict(set)
        for entry in lexeme:
            for form, tag in _with_personal_forms(entry):
                tags[form].add(tag)
        for form in tags:
            if recipe := _recipe(form, lexeme[0].base, tuple(sorted(tags[form]))):
                found[shape_of(form), ending_of(form), shared.setdefault(recipe, recipe)] += 1
    return found


def train(found: Examples) -> Guesser:
    by_shape: defaultdict[str, list[_Example]] = defaultdict(list)
    for (shape, ending, recipe), count in sorted(found.items()):
        by_shape[shape].append((ending, recipe, count * _weight(recipe)))
    numbers: dict[Recipe, int] = {}
    endings = {
        shape: {
            ending: [numbers.setdefault(recipe, len(numbers)) for recipe in recipes]
            for ending, recipes in _branches("", weighted, {}, [])
        }
        for shape, weighted in by_shape.items()
    }
    return Guesser(list(numbers), endings)


def _branches(
    ending: str, weighted: list[_Example], shorter: dict[Recipe, float], inherited: list[Recipe]
) -> Iterator[tuple[str, list[Recipe]]]:
    """Yield the endings at or below this one whose guesses differ from their parent's."""
    weights: defaultdict[Recipe, float] = defaultdict(float)
    longer: defaultdict[str, list[_Example]] = defaultdict(list)
    for example in weighted:
        key, recipe, weight = example
        # A recipe may cut only letters that the ending shows.
        if recipe.cut <= len(ending):
            weights[recipe] += weight
        if len(key) > len(ending):
            longer[key[-len(ending) - 1 :]].append(example)
    for recipe, share in shorter.items():
        weights[recipe] += _SMOOTHING * share
    total = sum(weights.values())
    shares = {
        recipe: weight / total
        for recipe, weight in weights.items()
        if weight > total * _NEGLIGIBLE_SHARE
    }
    chosen = _worth_guessing(shares)
    if set(chosen) != set(inherited):
        yield ending, chosen
    for each, below in longer.items():
        if sum(weight for *_, weight in below) >= _LEAST_EVIDENCE:
            yield from _branches(each, below, shares, chosen)


def _worth_guessing(shares: dict[Recipe, float]) -> list[Recipe]:
    """Take the likeliest recipe, and each other that is likely enough for the tags it adds."""
    chance: defaultdict[str, float] = defaultdict(float)
    for recipe, share in shares.items():
        for tag in recipe.tags:
            chance[tag] += share * _tag_weight(tag) / _total_weight(recipe.tags)
    chosen: list[Recipe] = []
    tags: set[str] = set()
    for recipe in sorted(shares, key=lambda recipe: -shares[recipe]):
        new = [tag for tag in recipe.tags if tag not in tags]
        if not chosen or sum(chance[tag] for tag in new) > _LEAST_CHANCE * len(new):
            chosen.append(recipe)
            tags.update(new)
    return chosen


def _weight(recipe: Recipe) -> float:
    return min(1.0, _total_weight(recipe.tags))


@cache
def _total_weight(tags: tuple[str, ...]) -> float:
    return sum(map(_tag_weight, tags))


@cache
def _tag_weight(tag: str) -> float:
    return prod(_RARITY.get(value, 1.0) for value in tag.split(":"))


def _with_personal_forms(entry: DictionaryForm) -> Iterator[tuple[str, str]]:
    """Add `czytałem` to `czytał`: Morfeusz cannot cut the agglutinate off an unknown verb."""
    if _pos(entry.tag) != "praet":
        yield entry.orth, entry.tag
        return
    _, number, gender, aspect, *agglutination = entry.tag.split(":")
    if agglutination != ["agl"]:
        yield entry.orth, entry.tag
    if agglutination != ["nagl"] and (gender, number) != ("n", "sg"):
        stem = entry.orth + "e" * entry.orth.endswith("ł")
        for person, ending in _AGGLUTINATES[number].items():
            yield stem + ending, f"praet:{number}:{gender}:{person}:{aspect}"


def _recipe(form: str, base: str, tags: tuple[str, ...]) -> Recipe | None:
    prefix = 3 if tags[0].endswith((":neg", ":sup")) and form.startswith(("nie", "naj")) else 0
    stem = min(len(form) - prefix, len(base))
    while not form.startswith(base[:stem], prefix):
        stem -= 1
    return Recipe(prefix, len(form) - prefix - stem, base[stem:], tags) if stem else None


def _pos(tag: str) -> str:
    return tag.partition(":")[0]
