"""What a segment may be: its live interpretations, and those that the tagger may add."""

from collections.abc import Mapping, Sequence
from itertools import product
from sys import intern

from spejdb.engine.model.sentence import UNKNOWN_TAG, Interpretation, Interpretations, record
from spejdb.engine.model.tagset import Tagset
from spejdb.engine.runtime.memo import TABLES, Memo
from spejdb.engine.steps.guess import guesses
from spejdb.engine.tagger.neural.usage import Usage
from spejdb.engine.text.mapping import TagMapping
from spejdb.engine.text.morphology import DottedEntry, Morphology, expand
from spejdb.engine.text.tag_conversion import as_nkjp, as_sgjp

NUMBER = "tnum"
"""Stands for every tag of a number in digits or Roman numerals."""

_CASES = ("nom", "gen", "dat", "acc", "inst", "loc")
_GENDERS = ("m1", "m2", "m3", "f", "n")


def _tags(*fields: Sequence[str]) -> list[str]:
    return [intern(":".join(values)) for values in product(*fields)]


_ORDINALS = _tags(["adj"], ["sg", "pl"], _CASES, _GENDERS, ["pos"])
_CARDINALS = _tags(["num:pl"], _CASES, _GENDERS, ["rec", "congr"])
_UNINFLECTED = [*_tags(["subst:sg"], _CASES, ["m1", "m3", "f", "n"]), "xxx"]
# A form of each kind may be its own lemma, with any of these tags.
_OPEN_TAGS = {
    "number": _CARDINALS + _ORDINALS,
    "roman": _ORDINALS,
    "symbol": _UNINFLECTED,
    "name": _UNINFLECTED,
    "unknown": [*_UNINFLECTED, "interj"],
}


Candidate = tuple[Interpretation, str, str]
"""An interpretation in the corpus's tagset, which may not tell it from another candidate's; its
tag in the model's tagset, which is NKJP's; and its source: `analyser`, `guesser`, `usage`,
`capital`, or a kind of form with open tags."""
_TagsByTag = Mapping[str, tuple[str, ...]]


class Proposer:
    def __init__(self, usage: Usage, tagset: Tagset) -> None:
        self.mapping = mapping = TagMapping(tagset)
        self.morphology = Morphology()
        self.today = mapping.name == "sgjp"
        """Whether to follow today's treebanks, and not NKJP, where they differ."""
        self._additions = usage.additions_today if self.today else usage.additions
        self._coarse = mapping.name == "ipi"
        self._proposable: _TagsByTag = Memo(lambda tag: mapping.tags(as_sgjp(tag))[:1], TABLES)
        self._offered: _TagsByTag = Memo(lambda t: sum(map(mapping.tags, expand(t)), ()), TABLES)

    def candidates(
        self, form: str, live: Interpretations, unknown: bool, initial: bool
    ) -> tuple[list[Candidate], list[DottedEntry]]:
        """Also return what the dictionary says of the form, if that could matter.

        `unknown` says that the analyser gave the form only `ign`.
        """
        additions = self._additions.get(form) or self._additions.get(form.lower(), ())
        plain = form.islower() and form.isalpha() and _is_one_lexeme(live)
        ask = unknown or additions or not plain or self._coarse
        entries = self.morphology.dotted_entries(form) if ask else []
        guessed: Interpretations = ()
        if unknown and not entries and (found := guesses(form, initial)):
            guessed = self.mapping.interpretations(found[1])
        own = self._own(form, live, entries, guessed)
        tags = {tag for _, tag, _ in own}
        bare = len(tags) == 1 and UNKNOWN_TAG in tags
        # A choice that a rule, a lexicon or the source has made is narrowed, never overruled.
        if ask and (bare or self._is_untouched(live, entries, guessed)):
            if bare:
                own += [(each, as_nkjp(each.tag), "guesser") for each in guessed]
            if form.istitle() and not (initial or self.today):
                own += _as_parts_of_names(own)
            for base, tag in additions:
                own += self._proposed(base, [tag], "usage")
            if own and (kind := _open_kind(form, own, bare or bool(guessed), initial)):
                own += self._proposed(form, _OPEN_TAGS[kind], kind)
        elif len(tags) == len(own):
            return own, entries
        distinct: dict[tuple[str, str], Candidate] = {}
        for each in own:
            distinct.setdefault((each[0][0], each[1]), each)
        return list(distinct.values()), entries

    def _is_untouched(
        self, live: Interpretations, entries: list[DottedEntry], guessed: Interpretations
    ) -> bool:
        if guessed:
            return set(guessed) == set(live)
        offered = {(base, tag) for base, dotted, _, _ in entries for tag in self._offered[dotted]}
        return offered.issubset(live)

    def _own(
        self, form: str, live: Interpretations, entries: list[DottedEntry], guessed: Interpretations
    ) -> list[Candidate]:
        first: list[Candidate] = []
        rest: list[Candidate] = []
        of_guesser = set(guessed) if guessed else None
        for each in live:
            tag, source = each[1], "guesser" if of_guesser and each in of_guesser else "analyser"
            # Of two that the model cannot tell apart the first wins, and `oko` is mostly an eye.
            own = first if tag.endswith(":col") else rest
            if self._coarse and (finer := self._finer_tags(form, each, entries)):
                own += [(each, _MODEL_TAGS[tag], source) for tag in finer]
            else:
                own.append((each, _MODEL_TAGS[tag], source))
        return first + rest

    def _finer_tags(
        self, form: str, interpretation: Interpretation, entries: list[DottedEntry]
    ) -> list[str]:
        """Recover the distinctions that ipi lacks, such as `comp` against `conj`."""
        base, tag = interpretation
        found = [(lemma, each) for lemma, dotted, _, _ in entries for each in expand(dotted)]
        if tag != UNKNOWN_TAG:
            return [e for lemma, e in found if lemma == base and tag in self.mapping.tags(e)]
        return [e for _, e in found] or [e.tag for e in self.morphology.abbreviations(form)]

    def _proposed(self, base: str, tags: list[str], source: str) -> list[Candidate]:
        return [
            (record(Interpretation, (base, own)), tag, source)
            for tag in tags
            for own in self._proposable[tag]
        ]


def _model_tag(tag: str) -> str:
    common = as_nkjp(tag)
    return NUMBER if common.startswith((NUMBER, "ttime")) else common


_MODEL_TAGS = Memo(_model_tag, TABLES)
_CLASSES: Memo[str, str] = Memo(lambda tag: tag.partition(":")[0], TABLES)


def _is_one_lexeme(live: Interpretations) -> bool:
    for n in range(1, len(live)):
        if live[n][0] != live[0][0] or _CLASSES[live[n][1]] != _CLASSES[live[0][1]]:
            return False
    return bool(live)


def _as_parts_of_names(own: list[Candidate]) -> list[Candidate]:
    """NKJP keeps the capital in the lemma of a name's part: `ulica Zamkowa`, `Góry Izerskie`."""
    return [
        (Interpretation(base.capitalize(), own_tag), tag, "capital")
        for (base, own_tag), tag, _ in own
        if base.islower() and tag.startswith(("adj:", "subst"))
    ]


def _open_kind(form: str, own: list[Candidate], unknown: bool, initial: bool) -> str | None:
    tags = {tag for _, tag, _ in own}
    if NUMBER in tags:
        return "roman" if form.isalpha() else "number"
    if "tsym" in tags:
        return "symbol"
    if unknown:
        return "unknown" if any(map(str.isalpha, form)) else None
    if "." in form or not form[0].isupper() or (len(form) == 1 and initial):
        return None
    return "name" if form.isupper() or any(each[0][0][:1].isupper() for each in own) else None
