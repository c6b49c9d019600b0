"""A segment as numbers: the features of its form, and the traits of each of its candidates."""

import math
from array import array
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache, partial
from typing import NamedTuple

from spejdb.engine.model.sentence import UNKNOWN_TAG, Interpretations, Sentence, record
from spejdb.engine.model.states import State
from spejdb.engine.model.tagset import POS, Tagset, load_tagset
from spejdb.engine.runtime.memo import TABLES, VOCABULARY, Memo
from spejdb.engine.tagger.neural.candidates import NUMBER, Candidate, Proposer
from spejdb.engine.tagger.neural.usage import Usage, lexeme_of
from spejdb.engine.tagger.shapes import PLAIN_MARKS, form_shape
from spejdb.engine.text.morphology import DottedEntry, expand
from spejdb.engine.text.tag_conversion import as_nkjp
from spejdb.engine.text.tokeniser import OPENING_MARKS

FEATURES = 10
"""Of each word. Those that name the word itself come first."""
LEXICAL_FEATURES = 3
TRAITS = 14
"""Of each candidate."""
AGREEMENT = ("number", "case", "gender", "number+gender", "number+gender+case")
"""The kinds of trait that one word may take over from another."""

Numbering = Callable[[str], int | None]
"""Gives None for a name that the model lacks."""

_CACHED_WORDS = 100_000
_STATE_SIZE = 200
_MOST_FREQUENT = 12
_ROLES = {"depr": "subst", "pact": "ppas", "numcol": "num", "ppron12": "ppron3", "siebie": "ppron3"}
_NAME_KINDS = ("nazwisko", "imię", "nazwa_geograficzna", "nazwa_pospolita")
_NO_NOTE = ("", "")
_DATED = frozenset(("daw.", "arch.", "przest.", "rzad.", "gwar.", "daw._dziś_gwar."))


class WordFeatures(NamedTuple):
    features: bytes
    """Unsigned 32-bit numbers, as are the traits."""
    traits: bytes
    """For each candidate, and lastly for the chance that none of them is right."""
    interpretations: Interpretations
    """Of each candidate."""
    outcomes: list[State | None]
    """Here the step remembers the state in which each choice leaves the word."""


class Describer:
    """Most words share most of their numbers, so each part is remembered apart."""

    def __init__(self, usage: Usage, tagset: Tagset, feature: Numbering, trait: Numbering) -> None:
        self.proposer = Proposer(usage, tagset)
        self._usage = usage
        self._feature = feature
        self._trait = trait
        self._nkjp = load_tagset("nkjp")
        self._initial_words = Memo(partial(self._describe_state, True), VOCABULARY, _STATE_SIZE)
        self._inner_words = Memo(partial(self._describe_state, False), VOCABULARY, _STATE_SIZE)
        # Unlike states, these outlast the emptying of the vocabulary.
        self._word = lru_cache(_CACHED_WORDS)(self._describe)
        self._tags = Memo(self._describe_tag, TABLES)
        self._sources = Memo(self._describe_source, TABLES)
        self._uses = Memo(self._describe_use, TABLES)
        self._ambiguities = Memo(self._describe_ambiguity, TABLES)
        self._endings = Memo(self._describe_ending, VOCABULARY)
        self._looks = Memo(self._describe_look, TABLES)
        self._none = _packed([trait("none")], TRAITS)
        self.start = WordFeatures(_packed([feature("start")], FEATURES), self._none, (), [])
        """Stands before the first word, for a word that finds no other to attend to."""

    def words(self, sentence: Sentence) -> list[WordFeatures]:
        words, opening = [], True
        for n in range(len(sentence.segments)):
            state = sentence.tokens[n].state
            initial = opening and state.norm[:1].isupper()
            words.append((self._initial_words if initial else self._inner_words)[state])
            opening = state.orth in OPENING_MARKS
        return words

    def _describe_state(self, initial: bool, state: State) -> WordFeatures:
        form, own = state.norm, state.segment.interpretations
        unknown = bool(own) and own[0][1] == UNKNOWN_TAG and form == state.orth
        found = self._word(form, state.live, unknown, initial, initial or state.space)
        return record(WordFeatures, (*found, [None] * len(found[2])))

    def _describe(
        self, form: str, live: Interpretations, unknown: bool, initial: bool, space: bool
    ) -> tuple[bytes, bytes, Interpretations]:
        candidates, entries = self.proposer.candidates(form, live, unknown, initial)
        lower, today = form.lower(), self.proposer.today
        changed = self._usage.tags_today.get(lower) if today else None
        counts = changed or self._usage.tags.get(lower)
        traits, lexemes = self._traits(candidates, _notes(entries), counts, lower)
        commonest = [*sorted(lexemes, key=lexemes.__getitem__, reverse=True), "", ""]
        plain = form if form.isalpha() else form.translate(PLAIN_MARKS)
        shape = form_shape(plain)[:4]
        features = [
            self._feature("form=" + plain.lower()),
            self._feature("lexeme=" + commonest[0]),
            self._feature("lexeme=" + commonest[1]),
            self._ambiguities[tuple([tag for _, tag, how in candidates if how == "analyser"])],
            *self._endings[lower[-4:]],
            *self._looks[shape, initial, space, unknown, min(len(form), 5)],
        ]
        if changed or (today and "0" in shape):
            features.append(self._feature(f"today={lower if changed else shape}"))
        return _packed(features, FEATURES), traits, tuple([each[0] for each in candidates])

    def _traits(
        self,
        candidates: list[Candidate],
        notes: dict[tuple[str, str], tuple[str, ...]],
        counts: Mapping[str, int] | None,
        lower: str,
    ) -> tuple[bytes, dict[str, int]]:
        """Also return the uses of the analyser's and the guesser's lexemes."""
        lemmas = self._usage.lemmas.get(lower)
        lexemes: dict[str, int] = {}
        # A lexeme's candidates from one source share most of their numbers.
        shared: dict[tuple[str, str, str], bytes] = {}
        traits: list[bytes] = []
        for interpretation, tag, source in candidates:
            base = interpretation[0]
            own, kind = self._tags[tag]
            if (of_lexeme := shared.get(key := (base, kind, source))) is None:
                lexeme = base + kind
                uses = self._usage.lexemes.get(lexeme, 0)
                if source in ("analyser", "guesser"):
                    lexemes[lexeme] = uses
                if source == "guesser":
                    source += str(min(list(lexemes).index(lexeme), 2))
                elif tag == NUMBER:
                    source = f"digits {self.proposer.today}"
                of_lexeme = shared[key] = self._sources[source, base[:1].isupper(), uses]
            note = notes.get((base, tag), _NO_NOTE) if notes else _NO_NOTE
            of_form = counts.get(tag, 0) if counts else 0, lemmas.get(base, 0) if lemmas else 0
            traits += own, of_lexeme, self._uses[of_form, note]
        traits.append(self._none)
        return b"".join(traits), lexemes

    def _describe_ambiguity(self, tags: tuple[str, ...]) -> int | None:
        return self._feature(f"tags={' '.join(sorted(set(tags)))}")

    def _describe_ending(self, ending: str) -> tuple[int | None, ...]:
        names = f"ending={ending[-2:]}", f"ending3={ending[-3:]}", f"ending4={ending}"
        return tuple(map(self._feature, names))

    def _describe_look(self, look: tuple[str, bool, bool, bool, int]) -> tuple[int | None, ...]:
        shape, initial, space, unknown, size = look
        names = f"shape={shape} {initial} {space}", f"kind={shape} {unknown} {size}"
        return tuple(map(self._feature, names))

    def _describe_tag(self, tag: str) -> tuple[bytes, str]:
        """Also return what follows a lemma in the name of its lexeme."""
        values = dict(self._nkjp.values(tag))
        names = [
            f"{kind}={':'.join(values[name] for name in kind.split('+'))}"
            if all(name in values for name in kind.split("+"))
            else ""
            for kind in (POS, *AGREEMENT)
        ]
        pos, case = values.pop(POS), values.pop("case", None)
        rest = [value for name, value in values.items() if name not in AGREEMENT]
        names.append(f"role={_ROLES.get(pos, pos)}:{case}" if case else "")
        names.append(f"rest={':'.join(rest)}" if rest else "")
        return _packed(map(self._trait, names)), lexeme_of("", tag)

    def _describe_source(self, source: tuple[str, bool, int]) -> bytes:
        name, capital, uses = source
        return _packed(map(self._trait, (f"source={name} {capital}", _frequency("lexeme", uses))))

    def _describe_use(self, use: tuple[tuple[int, int], tuple[str, ...]]) -> bytes:
        counts, note = use
        return _packed(map(self._trait, (*map(_frequency, ("tag", "lemma"), counts), *note)))


def _packed(numbers: Iterable[int | None], count: int = 0) -> bytes:
    return array("I", [each or 0 for each in numbers]).tobytes().ljust(4 * count, b"\0")


def _frequency(kind: str, count: int) -> str:
    return f"{kind} frequency={min(round(1.5 * math.log2(1 + count)), _MOST_FREQUENT)}"


def _notes(entries: list[DottedEntry]) -> dict[tuple[str, str], tuple[str, ...]]:
    """Give each lemma and tag its kind of name and its usage label, those of its plainest entry."""
    notes: dict[tuple[str, str], tuple[str, ...]] = {}
    for base, dotted, names, labels in entries:
        note = _note(names, labels)
        for tag in _NKJP_TAGS[dotted]:
            if note < notes.setdefault((base, tag), note):
                notes[base, tag] = note
    return notes


_NKJP_TAGS: Memo[str, list[str]] = Memo(lambda tag: list(map(as_nkjp, expand(tag))), TABLES)


@lru_cache(maxsize=4_096)
def _note(names: tuple[str, ...], labels: tuple[str, ...]) -> tuple[str, ...]:
    kind = next((kind for kind in _NAME_KINDS if kind in names), names and "other")
    label = "very rare" if _DATED.intersection(labels) else "marked"
    return f"label={label}" if labels else "", f"name={kind}" if kind else ""
