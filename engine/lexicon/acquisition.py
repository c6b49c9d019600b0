"""Proposes lemmas for unknown words.

Every lemma that could have an unknown form is a hypothesis. Its gain is the log of the odds that
it produced its forms, with their frequencies, rather than that they are unrelated noise. In each
round the hypotheses claim forms in order of gain, and the winners then teach the models of endings
and tags by which the next round is scored, until the winners stay the same.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import exp, lgamma, log
from typing import NamedTuple

from spejdb.engine.lexicon.collisions import PLAIN, Variants
from spejdb.engine.lexicon.description import Description, class_with_variants
from spejdb.engine.lexicon.lex_file import LexiconForm
from spejdb.engine.lexicon.priors import EndingModel, KnownLemma, TagModel, classify_known

MAX_UNKNOWN_FORMS = 100_000
"""Only this many of the commonest unknown forms are considered."""
MAX_WORD_LENGTH = 40
"""A longer form is not taken for a word."""

_ROUNDS = 3
_NOISE = ""
# Logs of odds: for a second form of the same lemma, for a variant, and for an adverb's adjective.
_FORM_GAIN = 10.0
_VARIANT_COST = 3.0
_DERIVATION_GAIN = 3.0
# Forms also look related when they are a verb's, or misspellings of one word.
_KINSHIP_GAIN = 7.0
# A hypothesis this much less likely than another, before any frequencies, is not worth scoring.
_HOPELESS = 11.0
# How closely the frequencies of a lemma's forms follow those of its class.
_CONCENTRATION = 8.0
# With fewer occurrences, a missing form says too little to be worth looking up.
_TELLING = 5
# The evidence is not as independent as the model takes it to be.
_TEMPERATURE = 1.5
_SURE = 0.9
# Letters in which a rare form may differ from its nearest relative.
_LONG_ENDING = 4


class Evidence(NamedTuple):
    form: str
    frequency: int
    tags: tuple[str, ...]


@dataclass(frozen=True)
class Hypothesis:
    lemma: str
    inflection_class: str
    """With its variants."""
    confidence: float
    evidence: tuple[Evidence, ...]
    """The unknown forms that it explains, commonest first."""
    missing: tuple[str, ...]
    """Its forms that the corpus does not have."""

    @property
    def occurrences(self) -> int:
        return sum(each.frequency for each in self.evidence)


@dataclass(slots=True, eq=False)
class _Candidate:
    lemma: str
    name: str
    readings: dict[str, list[tuple[Variants, tuple[str, ...]]]] = field(default_factory=dict)
    """For each unknown form, the variants and tags with which the lemma would have it."""
    homographs: tuple[str, ...] | None = None
    """The tags of its forms that are known as other words, and so cannot be seen here."""


class _Fit(NamedTuple):
    gain: float
    variants: Variants
    forms: tuple[str, ...]


class _Winner(NamedTuple):
    candidate: _Candidate
    fit: _Fit
    confidence: float


def propose_lemmas(
    description: Description,
    unknown: Mapping[str, int],
    known: Sequence[LexiconForm],
    rejected: Iterable[tuple[str, str]] = (),
    min_occurrences: int = 2,
) -> list[Hypothesis]:
    """Return the hypotheses that win the unknown forms, the surest and most useful first.

    A form that is among the known ones is out of the contest. A rejected lemma is not proposed
    again in the same class, whatever the variants.
    """
    barred = {(lemma.lower(), name.partition("+")[0]) for lemma, name in rejected}
    contest = _Contest(description, unknown, known)
    contest.enter_candidates(barred, min_occurrences)
    winners: list[_Winner] = []
    for _ in range(_ROUNDS):
        before, winners = winners, contest.play_round(winners)
        if {each.candidate for each in before} == {each.candidate for each in winners}:
            break
    hypotheses = [contest.hypothesis(winner) for winner in winners]
    return sorted(
        (each for each in hypotheses if each.occurrences >= min_occurrences),
        key=lambda each: (-(each.confidence**2) * log(1 + each.occurrences), each.lemma),
    )


class _Contest:
    """Forms and lemmas are in lower case here, with their capitals counted apart."""

    def __init__(
        self, description: Description, unknown: Mapping[str, int], known: Sequence[LexiconForm]
    ) -> None:
        self.description = description
        listed = {entry.form for entry in known}
        self.known_forms = {form.lower() for form in listed}
        counts: Counter[str] = Counter()
        self.capitals: Counter[str] = Counter()
        for form, count in sorted(unknown.items()):
            if _is_word(form) and listed.isdisjoint((form, form.lower(), form.capitalize())):
                counts[form.lower()] += count
                self.capitals[form.lower()] += count * form[0].isupper()
        self.counts = dict(counts.most_common(MAX_UNKNOWN_FORMS))
        self.known = classify_known(known, description)
        self.rivals: dict[str, list[_Candidate]] = defaultdict(list)
        self.endings, self.tags = EndingModel(), TagModel(description)
        self.derived: set[tuple[str, str]] = set()
        self.learn(self.known)
        noise = EndingModel()
        for form in [*self.counts, *sorted(self.known_forms)[::10]]:
            noise.learn(form, False, _NOISE)
        self.noise = {form: noise.log_probability(form, False, _NOISE) for form in self.counts}
        self.taught: set[_Candidate] = set()

    def learn(self, lemmas: Iterable[KnownLemma]) -> None:
        for lemma, name, tags in lemmas:
            self.endings.learn(lemma.lower(), lemma[:1].isupper(), name)
            self.tags.learn(lemma[:1].isupper(), name, tags)
            if self.description.classes[name].derivations:
                every = frozenset(self.description.classes[name].variants)
                self.derived.update(self.description.derive(lemma.lower(), name, every))

    def enter_candidates(self, rejected: set[tuple[str, str]], min_occurrences: int) -> None:
        candidates: dict[tuple[str, str], _Candidate] = {}
        for form in _worth_lemmatising(self.counts, min_occurrences):
            capital = self.is_capitalised([form])
            analyses = [
                (self.prior(each.lemma, each.inflection_class, capital), each)
                for each in self.description.lemmatise(form)
                if each[:2] not in rejected
            ]
            floor = max((prior for prior, _ in analyses), default=0) - _HOPELESS
            for prior, (lemma, name, variants, tags) in analyses:
                if prior >= floor and (lemma, name) not in candidates:
                    candidates[lemma, name] = _Candidate(lemma, name)
                if candidate := candidates.get((lemma, name)):
                    candidate.readings.setdefault(form, []).append((variants, tags))
        for candidate in candidates.values():
            if sum(self.counts[form] for form in candidate.readings) >= min_occurrences:
                for form in candidate.readings:
                    self.rivals[form].append(candidate)

    def play_round(self, earlier: Sequence[_Winner]) -> list[_Winner]:
        """Share out the forms. Those who lose by far do not play again."""
        self.learn(self.lessons(earlier))
        claimed: set[str] = set()
        fits = {each: self.best_fit(each, claimed) for each in self.all_candidates()}
        queue = [(-fit.gain, n, each) for n, (each, fit) in enumerate(fits.items())]
        heapq.heapify(queue)

        def current(candidate: _Candidate) -> _Fit:
            if not claimed.isdisjoint(fits[candidate].forms):
                fits[candidate] = self.best_fit(candidate, claimed)
            return fits[candidate]

        winners, close = [], set[_Candidate]()
        while queue:
            promised, n, candidate = heapq.heappop(queue)
            fit = current(candidate)
            if fit.forms and fit.gain < -promised:
                heapq.heappush(queue, (-fit.gain, n, candidate))
            elif fit.forms:
                rivals = self.rivals[fit.forms[0]]
                kinship = _KINSHIP_GAIN * (len(fit.forms) - 1)
                gains = [kinship, *(current(each).gain for each in rivals)]
                close.update(each for each in rivals if fits[each].gain > fit.gain - _HOPELESS / 2)
                best = max(gains)
                total = sum(exp((gain - best) / _TEMPERATURE) for gain in gains)
                confidence = exp((fit.gain - best) / _TEMPERATURE) / total
                winners.append(_Winner(candidate, fit, confidence))
                claimed.update(fit.forms)
        for rivals in self.rivals.values():
            rivals[:] = [each for each in rivals if each in close]
        return winners

    def all_candidates(self) -> Iterable[_Candidate]:
        return dict.fromkeys(each for rivals in self.rivals.values() for each in rivals)

    def lessons(self, winners: Sequence[_Winner]) -> list[KnownLemma]:
        """Return the sure winners that have not yet been learnt from."""
        lessons = []
        essence = self.description.dialects.essence
        for candidate, fit, confidence in winners:
            if confidence >= _SURE and len(fit.forms) > 2 and candidate not in self.taught:
                self.taught.add(candidate)
                capital, name = self.is_capitalised(fit.forms), candidate.name
                counts: dict[str, float] = defaultdict(float)
                for form in fit.forms:
                    tags = _tags(candidate, form, fit.variants)
                    share = self.counts[form] / self.tags.probability(capital, name, tags)
                    for tag in tags:
                        counts[essence(tag)] += share * self.tags.probability(capital, name, (tag,))
                lessons.append(KnownLemma(_cased(candidate.lemma, capital), name, counts))
        return lessons

    def best_fit(self, candidate: _Candidate, claimed: set[str]) -> _Fit:
        """Add variants for as long as they bring in forms that pay for them."""
        free = [form for form in candidate.readings if form not in claimed]
        best = self.fit(candidate, free, PLAIN)
        options = dict.fromkeys(each[0] for form in free for each in candidate.readings[form])
        while wider := [best.variants | each for each in options if not each <= best.variants]:
            fit = max((self.fit(candidate, free, each) for each in wider), key=lambda f: f.gain)
            if fit.gain <= best.gain:
                break
            best = fit
        return best

    def fit(self, candidate: _Candidate, free: list[str], variants: Variants) -> _Fit:
        tags = {form: found for form in free if (found := _tags(candidate, form, variants))}
        if not tags:
            return _Fit(float("-inf"), variants, ())
        capital, name = self.is_capitalised(tags), candidate.name
        total = sum(self.counts[form] for form in tags)
        gain = self.prior(candidate.lemma, name, capital) - _VARIANT_COST * len(variants)
        gain += _FORM_GAIN * (len(tags) - 1) - sum(self.noise[form] for form in tags) / len(tags)
        # The forms' counts, as a Dirichlet-multinomial, against independent Zipfian counts.
        seen = 0.0
        for form, listed in tags.items():
            count = self.counts[form]
            weight = _CONCENTRATION * self.tags.probability(capital, name, listed)
            gain += lgamma(count + weight) - lgamma(weight) - lgamma(count + 1) - _zipf(count)
            seen += weight
        hidden = self.homographs(candidate) if total >= _TELLING else ()
        visible = max(seen, _CONCENTRATION * (1 - self.tags.probability(capital, name, hidden)))
        gain += lgamma(visible) + lgamma(total + 1) - lgamma(total + visible) + _zipf(total)
        return _Fit(gain, variants, tuple(tags))

    def prior(self, lemma: str, name: str, capital: bool) -> float:
        bonus = _DERIVATION_GAIN if (lemma, name) in self.derived else 0
        return self.endings.log_probability(lemma, capital, name) + bonus

    def homographs(self, candidate: _Candidate) -> tuple[str, ...]:
        if candidate.homographs is None:
            candidate.homographs = tuple(
                tag
                for form, tags in self.description.paradigm(candidate.lemma, candidate.name).items()
                if form in self.known_forms and form not in self.counts
                for tag in tags
            )
        return candidate.homographs

    def is_capitalised(self, forms: Iterable[str]) -> bool:
        return sum(2 * self.capitals[form] - self.counts[form] for form in forms) > 0

    def hypothesis(self, winner: _Winner) -> Hypothesis:
        candidate, fit, confidence = winner
        name, capital = candidate.name, self.is_capitalised(fit.forms)
        lemma = _cased(candidate.lemma, capital)
        if self.description.stem(lemma, name) is None:
            lemma = candidate.lemma
        variants = max(self.widened(lemma, winner), key=lambda each: each[0])[1]
        paradigm = self.description.paradigm(lemma, name, variants)
        evidence = [
            Evidence(form, self.counts[form.lower()], tuple(dict.fromkeys(tags)))
            for form, tags in paradigm.items()
            if form.lower() in fit.forms
        ]
        missing = [
            form
            for form in paradigm
            if form.lower() not in self.counts and form.lower() not in self.known_forms
        ]
        return Hypothesis(
            lemma,
            class_with_variants(name, variants),
            round(confidence, 3),
            tuple(sorted(evidence, key=lambda each: -each.frequency)),
            tuple(missing),
        )

    def widened(self, lemma: str, winner: _Winner) -> Iterator[tuple[int, Variants]]:
        """Yield sets of variants, with how many of the winner's forms each keeps.

        Naming an ending displaces the default one, which must be named too if it is attested.
        """
        name, fit = winner.candidate.name, winner.fit
        others = sorted(self.description.classes[name].variants) if fit.variants else []
        for variants in [fit.variants, *(fit.variants | {other} for other in others)]:
            forms = self.description.paradigm(lemma, name, variants)
            kept = len({form.lower() for form in forms}.intersection(fit.forms))
            yield kept, variants
            if kept == len(fit.forms):
                return


def _worth_lemmatising(counts: Mapping[str, int], min_occurrences: int) -> list[str]:
    """Leave out the forms that are too rare alone and begin like no other."""
    beginnings: Counter[str] = Counter()
    for form in counts:
        beginnings.update([form[:n] for n in range(len(form) + 1)])
    return [
        form
        for form, count in counts.items()
        if count >= min_occurrences or beginnings[form[: max(2, len(form) - _LONG_ENDING)]] > 1
    ]


def _tags(candidate: _Candidate, form: str, variants: Variants) -> tuple[str, ...]:
    return sum((tags for needed, tags in candidate.readings[form] if needed <= variants), ())


def _zipf(count: int) -> float:
    return -log(count * (count + 1))


def _cased(lemma: str, capital: bool) -> str:
    return lemma.capitalize() if capital else lemma


def _is_word(form: str) -> bool:
    return 2 < len(form) <= MAX_WORD_LENGTH and all(map(str.isalpha, form.split("-")))
