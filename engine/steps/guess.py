"""The step `guess`: interpretations for unknown words, from their endings."""

import re
from functools import lru_cache

from spejdb.engine.model.sentence import Interpretation
from spejdb.engine.model.states import State
from spejdb.engine.model.tagset import Tagset
from spejdb.engine.steps.interface import HasTag, Requirement, Settings, StepFiles
from spejdb.engine.steps.unknown_words import NO_WORD_TAGS, UnknownWordStep, is_unknown
from spejdb.engine.text import endings
from spejdb.engine.text.guesser import shipped_digest, shipped_guesser
from spejdb.engine.text.tokeniser import SYMBOL

_COMMON = "guess: common word"
_NAME = "guess: proper name"
_EITHER = "guess: name or common word"
_ACRONYM = "guess: acronym"
_FOREIGN = "guess: foreign word"
_APOSTROPHE = "guess: ending after an apostrophe"
_DIGITS = "guess: ending after digits"
_RULES = {
    _COMMON: "Inflect a lower-case word like the known words with the same ending.",
    _NAME: "Inflect a capitalised word like the known names with the same ending.",
    _EITHER: "Guess both ways where a word's place or its capitals hide whether it is a name.",
    _ACRONYM: "Read up to five capital letters as a singular noun that does not inflect.",
    _FOREIGN: "Mark a word whose letters Polish does not use, unless it may be a name.",
    _APOSTROPHE: "Take for the lemma what stands before an apostrophe, or an acronym's hyphen.",
    _DIGITS: "Inflect a number like those of its forms, spelt out, that have the same ending.",
}

_WORD = re.compile(r"[^\W\d_]+(?:[-'’ʼ`][^\W\d_]+)*")
_LATIN = re.compile(r"[-'’ʼ`A-Za-zÀ-ɏ]+")
_POLISH = re.compile(r"[-'’ʼ`a-pr-uw-ząćęłńóśźż]+")
_SHORTEST_WORD = 3
_LONGEST_ACRONYM = 5
_ACRONYM_TAGS = [
    f"subst:sg:{case}:{gender}"
    for gender in ("m3", "f", "n:ncol")
    for case in ("nom", "gen", "dat", "acc", "inst", "loc")
]


class GuessStep(UnknownWordStep):
    """Adds interpretations to unknown words, from their endings."""

    def __init__(self, files: StepFiles, tagset: Tagset, settings: Settings) -> None:
        super().__init__(files, tagset, settings)
        self.rules = self._define(_RULES, shipped_digest(), endings.TABLES)

    def _propose(self, form: str, initial: bool) -> tuple[str, list[Interpretation]] | None:
        if found := endings.number_with_ending(form, self._morphology):
            return _DIGITS, found
        if found := endings.word_with_ending(form, self._morphology):
            return _APOSTROPHE, found
        return guesses(form, initial)

    def _is_open(self, state: State) -> bool:
        if len(live := state.live) == 1 and live[0][1] == SYMBOL:
            return endings.has_digits_and_ending(state.orth)
        return is_unknown(state)

    def requirement(self, index: int) -> Requirement:
        return [[HasTag(NO_WORD_TAGS.__contains__)]]


# The tagger asks about the same forms a moment later.
@lru_cache(maxsize=4_096)
def guesses(form: str, initial: bool) -> tuple[str, list[Interpretation]] | None:
    """Return the title of the rule for a form, and its guesses with sgjp tags."""
    if not _WORD.fullmatch(form):
        return None
    if not _LATIN.fullmatch(form) or (form.islower() and not _POLISH.fullmatch(form)):
        return _FOREIGN, [Interpretation(form, "xxx")]
    if form.isupper() and 1 < len(form) <= _LONGEST_ACRONYM:
        return _ACRONYM, [Interpretation(form, tag) for tag in _ACRONYM_TAGS]
    guess = shipped_guesser().guess
    if len(form) < _SHORTEST_WORD:
        return None
    if not form[0].isupper():
        return _COMMON, guess(form)
    if form.isupper():
        return _EITHER, guess(form.title()) + guess(form.lower())
    return (_EITHER, guess(form) + guess(form.lower())) if initial else (_NAME, guess(form))
