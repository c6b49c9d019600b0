"""What the known words of a corpus say about the likely shape and use of new ones."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from math import log
from typing import NamedTuple

from spejdb.engine.lexicon.description import Description
from spejdb.engine.lexicon.lex_file import LexiconForm

# How many final letters of a lemma tell its class, and the chance of any other letter.
_ENDING = 5
_ANY_LETTER = 1 / 12
_UNSEEN_LETTER = 1 / 40
# A lemma's tags count as at most this many segments, so that a few common words do not set them.
_MAX_WEIGHT = 20
# Known lemmas to learn from.
_SAMPLE = 20_000


class EndingModel:
    """The probability of a word with a label, from its last letters (Witten-Bell smoothing)."""

    def __init__(self) -> None:
        self._labels: Counter[tuple[bool, str]] = Counter()
        self._totals: Counter[bool] = Counter()
        self._letters: dict[tuple[object, str], Counter[str]] = defaultdict(Counter)
        self._ending = cache(self._compute_ending)

    def learn(self, word: str, capital: bool, label: str) -> None:
        self._labels[capital, label] += 1
        self._totals[capital] += 1
        self._ending.cache_clear()
        for n in range(1, min(_ENDING, len(word)) + 1):
            after = word[len(word) - n + 1 :]
            for context in _contexts(capital, label, after):
                self._letters[context][word[-n]] += 1

    def log_probability(self, word: str, capital: bool, label: str) -> float:
        rest = max(0, len(word) - _ENDING) * log(_ANY_LETTER)
        return self._ending(capital, label, word[-_ENDING:]) + rest

    def _compute_ending(self, capital: bool, label: str, ending: str) -> float:
        if not ending:
            return log((self._labels[capital, label] + 0.1) / (self._totals[capital] + 1))
        chance = _UNSEEN_LETTER
        for context in _contexts(capital, label, ending[1:]):
            if seen := self._letters.get(context):
                chance = (seen.get(ending[0], 0) + len(seen) * chance) / (seen.total() + len(seen))
        return self._ending(capital, label, ending[1:]) + log(chance)


def _contexts(capital: bool, label: str, after: str) -> list[tuple[object, str]]:
    """List what a letter is conditioned on, from the vaguest to the most exact."""
    return [(None, after[:1]), (label, after), ((capital, label), after)]


class TagModel:
    """How likely each tag is, within each class."""

    def __init__(self, description: Description) -> None:
        self._description = description
        self._counts: dict[tuple[bool, str], dict[str, float]] = defaultdict(
            lambda: defaultdict(float)
        )
        self._masses: dict[tuple[bool, str, tuple[str, ...]], float] = {}

    def learn(self, capital: bool, name: str, counts: Mapping[str, float]) -> None:
        """Count the tags of one lemma, given by their essences."""
        scale = min(1, _MAX_WEIGHT / (sum(counts.values()) or 1))
        for tag, count in counts.items():
            self._counts[capital, name][tag] += count * scale
        self._masses.clear()

    def probability(self, capital: bool, name: str, tags: tuple[str, ...]) -> float:
        """Return the chance that a word of the class has one of the tags."""
        key = capital, name, tags
        if key not in self._masses:
            counts, essence = self._counts[capital, name], self._description.dialects.essence
            every = {tag for each in self._description.classes[name].tags.values() for tag in each}
            some, total = (
                sum(counts.get(essence(tag), 0) + 0.5 for tag in each)
                for each in (tags, sorted(every))
            )
            self._masses[key] = some / total
        return self._masses[key]


class KnownLemma(NamedTuple):
    """A lemma with the class that best explains its attested forms, and its tags' counts."""

    lemma: str
    inflection_class: str
    tags: Mapping[str, float]


def classify_known(entries: Iterable[LexiconForm], description: Description) -> list[KnownLemma]:
    """Find the classes of an even sample of the lemmas."""
    essence = description.dialects.essence
    class_tags = {
        name: {essence(tag) for tags in each.tags.values() for tag in tags}
        for name, each in description.classes.items()
    }
    covered = set().union(*class_tags.values())
    readings: Counter[str] = Counter()
    by_lemma: dict[str, list[LexiconForm]] = defaultdict(list)
    for entry in entries:
        readings[entry.form] += 1
        if essence(entry.tag) in covered:
            by_lemma[entry.base].append(entry)
    known = []
    for lemma in sorted(by_lemma)[:: len(by_lemma) // _SAMPLE + 1]:
        left: dict[tuple[str, str], float] = defaultdict(float)
        for form, _, tag, frequency in by_lemma[lemma]:
            left[form.lower(), essence(tag)] += (frequency or 1) / readings[form]
        tags = {tag for _, tag in left}
        fits = {
            name: {
                (form.lower(), essence(tag))
                for form, listed in description.paradigm(lemma, name).items()
                for tag in listed
            }
            for name, possible in class_tags.items()
            if not tags.isdisjoint(possible)
        }
        # Homonyms: one class after another takes the forms that it explains.
        while fits:
            name = max(fits, key=lambda name: len(left.keys() & fits[name]))
            counts: dict[str, float] = defaultdict(float)
            for pair in sorted(left.keys() & fits.pop(name)):
                counts[pair[1]] += left.pop(pair)
            if not counts:
                break
            known.append(KnownLemma(lemma, name, counts))
            fits = {n: fit for n, fit in fits.items() if class_tags[n].isdisjoint(counts)}
    return known
