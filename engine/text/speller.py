"""Finds the likely correction of an unknown word in the dictionary."""

from collections.abc import Callable
from typing import NamedTuple

from spejdb.engine.sentence import Interpretation
from spejdb.engine.text import corrections
from spejdb.engine.text.morphology import Entry, Morphology
from spejdb.engine.text.paths import PAST_CLASSES, default_path

LONGEST_WORD = 30
"""Letters. A longer word is not corrected."""
MOST_CORRECTIONS = 3
"""If more words are one edit away, none of them is likely."""

_SHORTEST_STEM = 4
_SHORTEST_EDITED_NAME = 8
_TAKES_PREFIX = ("subst", "depr", "adj:", "adv", "ger", "pact", "ppas")
_NOT_WORDS = ("brev", "romandig", "frag", "adja", "pacta", "numcomp")


class Kind(NamedTuple):
    name: str
    description: str
    shortest: int
    """Letters in the shortest word to which it applies."""
    candidates: Callable[[str], corrections.Tiers] | None


class Correction(NamedTuple):
    kind: str
    interpretations: list[Interpretation]
    """With sgjp tags."""


_OLD = Kind("old spelling", "Modernise: teorya, Marja, któremi, ztąd.", 3, corrections.modernised)
_PREFIX = Kind("productive prefix", "Read anty-, post- and the like before a known word.", 6, None)
_CLITIC = Kind(
    "attached clitic", "Look past -że, -by, -m, -ś, -śmy or -ście.", 5, corrections.without_clitics
)
_EDIT = Kind("one edit", "Swap, drop, add or change one letter.", 5, corrections.one_edit_away)
KINDS = (
    Kind("missing diacritics", "Restore ą ć ę ł ń ó ś ź ż.", 2, corrections.with_diacritics),
    _OLD,
    Kind("sound-alike letters", "Exchange ż/rz, ó/u, h/ch, ą/om.", 3, corrections.sounding_alike),
    _PREFIX,
    _CLITIC,
    _EDIT,
)
"""In the order in which they are tried."""


class Speller:
    def __init__(self, morphology: Morphology) -> None:
        self._morphology = morphology

    def correct(self, form: str, initial: bool = False) -> Correction | None:
        """Return the first kind of correction that gives a known word.

        `initial` says that the word's place would explain its capital letter.
        """
        if not form.isalpha() or len(form) > LONGEST_WORD or self._morphology.known([form]):
            return None
        if form.isupper() and len(form) <= 5:
            return None
        for kind in KINDS:
            if len(form) >= kind.shortest and (found := self._try(kind, form, initial)):
                return Correction(kind.name, [entry.interpretation for entry in found])
        return None

    def _try(self, kind: Kind, form: str, initial: bool) -> list[Entry]:
        word, capital = form.lower(), form[0].isupper()
        is_name = capital and not initial and not form.isupper()
        if kind.candidates is None:
            return [] if is_name else self._prefixed(word)
        if kind is _EDIT and capital and len(form) < _SHORTEST_EDITED_NAME:
            return []
        for tier in kind.candidates(word):
            known = self._morphology.known([each.title() for each in tier] if capital else tier)
            found = [
                [entry for entry in self._entries(each) if _fits(entry, kind, capital, is_name)]
                for each in known
            ]
            if found := [entries for entries in found if entries]:
                too_many = kind is _EDIT and len(found) > MOST_CORRECTIONS
                return [] if too_many else [entry for entries in found for entry in entries]
        return []

    def _prefixed(self, word: str) -> list[Entry]:
        for prefix in sorted(filter(word.startswith, corrections.PREFIXES), key=len, reverse=True):
            stem = word.removeprefix(prefix)
            found = [
                entry._replace(base=prefix + entry.base.lower())
                for entry in self._morphology.analyse(stem)
                if entry.tag.startswith(_TAKES_PREFIX) and "nazwisko" not in entry.names
            ]
            if found and len(stem) >= _SHORTEST_STEM:
                return found
        return []

    def _entries(self, word: str) -> list[Entry]:
        """Interpret a word as one segment: `czytałem` is a past form in the first person."""
        first, *rest = default_path(self._morphology.graph(word), len(word))
        if not rest:
            return first.entries
        verbs = [entry for entry in first.entries if entry.tag.startswith(PAST_CLASSES)]
        last = rest[-1].entries[0].tag.split(":")
        if not verbs or last[0] != "aglt":
            return verbs or [
                each for each in first.entries if each.tag.startswith(("comp", "part"))
            ]
        return [entry._replace(tag=_in_person(entry.tag, last[2])) for entry in verbs]


def _fits(entry: Entry, kind: Kind, capital: bool, is_name: bool) -> bool:
    named = entry.base[0].isupper()
    if entry.tag.startswith(_NOT_WORDS):
        return False
    if kind in (_EDIT, _CLITIC) and named:
        # Most unknown names are spelt rightly, and lie one edit from some surname.
        return capital and kind is _EDIT and "nazwa_geograficzna" in entry.names
    return named or not is_name or kind is _OLD


def _in_person(tag: str, person: str) -> str:
    pos, number, gender, aspect, *_ = tag.split(":")
    return ":".join([pos, number, gender, person, aspect])
