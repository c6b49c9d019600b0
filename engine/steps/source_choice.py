"""The step `source-choice`: keep only what the source marked with `disamb`."""

from spejdb.engine.rule import Rule, digest_of
from spejdb.engine.sentence import Sentence
from spejdb.engine.step import Settings, Step, StepFiles
from spejdb.engine.tagset import Tagset

_TEXT = "Delete the interpretations that the source did not choose, where its choice is live."


class SourceChoiceStep(Step):
    def __init__(self, files: StepFiles, tagset: Tagset, settings: Settings) -> None:
        super().__init__(files, tagset, settings)
        self.rules = [Rule("source-choice", digest_of("source-choice"), files.name, text=_TEXT)]

    def apply(self, sentence: Sentence, start: int = 0, stop: int | None = None) -> None:
        for rule in self.rules[start:stop]:
            for token in sentence.tokens:
                kept = token.disambiguated
                if sentence.delete(rule, token, tuple(i for i in token.live if i not in kept)):
                    sentence.count_match(rule)
