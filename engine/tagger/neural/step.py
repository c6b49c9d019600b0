"""The step `tag`: the tagger whose model comes with spejdb."""

from collections.abc import Iterable, Iterator
from itertools import islice

from spejdb.engine.model.rule import Rule, digest_of
from spejdb.engine.model.sentence import Sentence
from spejdb.engine.model.tagset import Tagset
from spejdb.engine.steps.interface import Finding, Settings, Step, StepFiles
from spejdb.engine.tagger.choice import listed
from spejdb.engine.tagger.neural import model
from spejdb.engine.tagger.neural.inference import NeuralTagger
from spejdb.engine.tagger.neural.verdicts import apply_verdicts, has_choice, summed, verdict
from spejdb.engine.text.guesser import shipped_digest

_RULES = {
    "tag: add": "Add the likeliest interpretation where the segment lacks it.",
    "tag: choose": "Delete the less likely interpretations.",
}
_READ_AHEAD = 100


class TagStep(Step):
    """Chooses the likeliest interpretation of each segment."""

    version = 2
    divisible = False
    obeyed_settings = ("threshold",)

    def __init__(self, files: StepFiles, tagset: Tagset, settings: Settings) -> None:
        super().__init__(files, tagset, settings)
        shipped = model.read_model(model.FILE)
        self._tagger = NeuralTagger(shipped, tagset)
        proposer = self._tagger.describer.proposer
        files.uses_shipped_model(shipped.digest)
        files.uses_morfeusz(proposer.morphology.version)
        data = shipped.digest, shipped_digest(), proposer.morphology.version, proposer.mapping.name
        self.rules = [
            Rule(title, digest_of(title, data, float(settings.threshold)), files.name, text=text)
            for title, text in _RULES.items()
        ]

    def apply(self, sentence: Sentence, start: int = 0, stop: int | None = None) -> None:
        self._tag([sentence], *self.rules)

    def applied(self, sentences: Iterable[Sentence], start: int, stop: int) -> Iterator[Sentence]:
        remaining = iter(sentences)
        while some := list(islice(remaining, _READ_AHEAD)):
            self._tag(some, *self.rules)
            yield from some

    def apply_without(self, sentence: Sentence, index: int) -> None:
        self._tag([sentence], *(None if n == index else each for n, each in enumerate(self.rules)))

    def explain(self, sentence: Sentence, index: int, start: int, end: int) -> list[Finding]:
        findings = []
        weighed = zip(sentence.tokens, self._tagger.probabilities(sentence), strict=False)
        for token, (candidates, weights) in weighed:
            if start <= token.start < end and has_choice(token.live, candidates):
                chances = summed(candidates, weights)
                added, doomed, _ = verdict(token.live, chances, self.settings.threshold, True)
                adds = f"adds {' '.join(added)} and " if added else ""
                outcome = f"it {adds}deletes {len(doomed)} of {len(token.live)}"
                findings.append(Finding(f"{token.orth}: {listed(chances)}; {outcome}"))
        return findings or [Finding("no segment here leaves the tagger a choice")]

    def _tag(self, sentences: list[Sentence], adding: Rule | None, choosing: Rule | None) -> None:
        weighed = self._tagger.words_and_chances(sentences)
        for sentence, (words, chances) in zip(sentences, weighed, strict=True):
            apply_verdicts(sentence, words, chances, self.settings.threshold, adding, choosing)
