"""The probability of each candidate of each segment of one sentence."""

from collections.abc import Iterator, Sequence

import numpy as np
from threadpoolctl import ThreadpoolController

from spejdb.engine.sentence import Interpretations, Sentence
from spejdb.engine.tagger.shipped.description import FEATURES, TRAITS, Describer, Word
from spejdb.engine.tagger.shipped.model import Model
from spejdb.engine.tagger.shipped.network import REACH, WINDOW, Array, Text, weigh
from spejdb.engine.tagset import Tagset

_MARGIN = 10
"""Words of context that a window has on each side, where a sentence needs several."""
_PLACES = np.arange(WINDOW)
DISTANCES = np.clip(_PLACES - _PLACES[:, None], -REACH, REACH) + REACH


class Tagger:
    def __init__(self, model: Model, tagset: Tagset) -> None:
        features = {name: number for number, name in enumerate(model.features)}
        traits = {name: number for number, name in enumerate(model.traits)}
        self.describer = Describer(
            model.usage,
            tagset,
            lambda name: features.get(name, 0),
            lambda name: traits.get(name, 0),
        )
        self._model = model
        self._blas = ThreadpoolController().select(user_api="blas").lib_controllers

    def probabilities(self, sentence: Sentence) -> list[tuple[Interpretations, list[float]]]:
        """Return each segment's candidates and their chances, whose sum is less than 1."""
        words = self.describer.words(sentence)
        weighed = []
        for read, judged in windows(len(words)):
            text = _Window([self.describer.start, *words[read.start : read.stop]], self._model)
            chances, starts = self._weigh(text).tolist(), text.starts.tolist()[1:]
            for position in judged:
                candidates, start = words[position].interpretations, starts[position - read.start]
                weighed.append((candidates, chances[start : start + len(candidates)]))
        return weighed

    def _weigh(self, text: "_Window") -> Array:
        # Threads gain nothing on matrices this small, and would fight other workers for cores.
        threaded = [(each, count) for each in self._blas if (count := each.get_num_threads()) != 1]
        try:
            for library, _ in threaded:
                library.set_num_threads(1)
            return weigh(self._model.weights, text, text.states)[-1]
        finally:
            for library, count in threaded:
                library.set_num_threads(count)


def windows(length: int) -> Iterator[tuple[range, range]]:
    """Yield the words to read at once, and those among them that are judged there."""
    done = 0
    while done < length:
        start = max(0, done - _MARGIN)
        stop = min(length, start + WINDOW - 1)
        judged = range(done, stop if stop == length else stop - _MARGIN)
        yield range(start, stop), judged
        done = judged.stop


class _Window(Text):
    xp = np

    def __init__(self, words: Sequence[Word], model: Model) -> None:
        features = np.frombuffer(b"".join([word.features for word in words]), np.uint32)
        traits = np.frombuffer(b"".join([word.traits for word in words]), np.uint32)
        sizes = np.array([len(word.interpretations) + 1 for word in words])
        self.states = model.vectors.take(features.reshape(-1, FEATURES).T, axis=0).sum(0)
        self.starts = sizes.cumsum() - sizes
        self._length, self._traits = len(words), len(model.traits)
        self._owners = _PLACES[: len(words)].repeat(sizes)
        self._cells = traits.reshape(-1, TRAITS).T.copy() + self._owners * self._traits

    def chances(self, scores: Array) -> Array:
        own = scores.take(self._cells).sum(0)
        own = np.exp(own - np.maximum.reduceat(own, self.starts)[self._owners])
        return own / np.add.reduceat(own, self.starts)[self._owners]

    def expected(self, chances: Array) -> Array:
        each = chances[None].repeat(TRAITS, 0).ravel()
        sums = np.bincount(self._cells.ravel(), each, self._length * self._traits)
        return sums.astype(np.float32).reshape(self._length, -1)

    def with_neighbours(self, states: Array) -> Array:
        around = np.zeros((self._length, 3, states.shape[1]), np.float32)
        around[1:, 0], around[:, 1], around[:-1, 2] = states[:-1], states, states[1:]
        return around.reshape(self._length, -1)

    def by_distance(self, table: Array) -> Array:
        return table.take(DISTANCES[: self._length, : self._length], axis=1)
