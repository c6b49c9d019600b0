"""The probability of each candidate of each segment.

The network runs in native.c where that can run, and otherwise in NumPy. In each, a sentence's
result is the same, to the last bit, whatever came with it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import accumulate, pairwise

import numpy as np

from spejdb.engine.model.sentence import Interpretations, Sentence
from spejdb.engine.model.tagset import Tagset
from spejdb.engine.runtime.compiled import compiled_files
from spejdb.engine.runtime.numeric import one_thread
from spejdb.engine.tagger.neural.description import FEATURES, TRAITS, Describer, WordFeatures
from spejdb.engine.tagger.neural.model import NeuralModel
from spejdb.engine.tagger.neural.native_tables import native_tables
from spejdb.engine.tagger.neural.network import REACH, SURE, WINDOW, Array, WordArrays, weigh

_MARGIN = 10
"""Words of context that a window has on each side, where a sentence needs several."""
_STACKED_WORDS = 512
"""More would not stay in the processor's cache."""
_FLOAT = 4
_PLACES = np.arange(WINDOW)
DISTANCES = np.clip(_PLACES - _PLACES[:, None], -REACH, REACH) + REACH

Window = tuple[WordFeatures, ...]
PackedChances = bytes
"""32-bit floats: for each word those of its candidates, and then the chance that none is right."""
Weighed = list[tuple[Interpretations, list[float]]]
"""Each segment's candidates and their chances, whose sum is less than 1."""


class NeuralTagger:
    def __init__(self, model: NeuralModel, tagset: Tagset) -> None:
        features = {name: number for number, name in enumerate(model.features)}
        traits = {name: number for number, name in enumerate(model.traits)}
        self.describer = Describer(model.usage, tagset, features.get, traits.get)
        self._chances = fastest_chances(model)

    def probabilities(self, sentence: Sentence) -> Weighed:
        return next(self.weigh_all([sentence]))

    def weigh_all(self, sentences: Sequence[Sentence]) -> Iterator[Weighed]:
        for words, chances in self.words_and_chances(sentences):
            edges = pairwise(_edges(words))
            yield [
                (word.interpretations, list(chances[start : stop - 1]))
                for word, (start, stop) in zip(words, edges, strict=True)
            ]

    def words_and_chances(
        self, sentences: Sequence[Sentence]
    ) -> Iterator[tuple[list[WordFeatures], Sequence[float]]]:
        """The chances are laid out as in `PackedChances`."""
        described, start = list(map(self.describer.words, sentences)), self.describer.start
        texts = [
            (start, *words[read.start : read.stop])
            for words in described
            for read, _ in windows(len(words))
        ]
        results = iter(self._chances(tuple(texts)))
        for words in described:
            joined = bytearray()
            for read, judged in windows(len(words)):
                # The mark of the start has one chance.
                own = next(results)[_FLOAT:]
                if judged != read:
                    edges = _edges(words[read.start : judged.stop])
                    own = own[_FLOAT * edges[judged.start - read.start] : _FLOAT * edges[-1]]
                joined += own
            yield words, memoryview(joined).cast("f")


def _edges(words: Sequence[WordFeatures]) -> list[int]:
    """Return where each word's chances start, and where the last one's end."""
    return [0, *accumulate([len(word.interpretations) + 1 for word in words])]


def fastest_chances(
    model: NeuralModel, wide: bool = True
) -> Callable[[tuple[Window, ...]], list[PackedChances]]:
    """`wide` allows AVX-512, which changes no result."""
    if compiled_files():
        from spejdb.engine.tagger.neural import native

        if native.is_supported():
            tables = native_tables(model.weights)
            return partial(native.chances, tables, model.vectors, SURE, model.sharpness, wide)
    return partial(plain_chances, model)


def plain_chances(model: NeuralModel, texts: Sequence[Window]) -> list[PackedChances]:
    """Texts of one length go through NumPy together, but each has matrix products of its own."""
    by_length: dict[int, list[int]] = defaultdict(list)
    for n, words in enumerate(texts):
        by_length[len(words)].append(n)
    found: dict[int, PackedChances] = {}
    with one_thread():
        for length, alike in by_length.items():
            for first in range(0, len(alike), height := _STACKED_WORDS // length):
                some = alike[first : first + height]
                stack = _Stack([texts[n] for n in some], model)
                _, draft, final = weigh(model.weights, stack, stack.states)
                verdict: Array = np.where(stack.in_doubt(draft), final, draft)
                chances = stack.shares(verdict**model.sharpness)
                found.update(zip(some, stack.by_text(chances), strict=True))
    return [found[n] for n in range(len(texts))]


@lru_cache(4 * WINDOW)
def windows(length: int) -> Sequence[tuple[range, range]]:
    """Return the words to read at once, and those among them that are judged there."""
    found, done = [], 0
    while done < length:
        start = max(0, done - _MARGIN)
        stop = min(length, start + WINDOW - 1)
        judged = range(done, stop if stop == length else stop - _MARGIN)
        found.append((range(start, stop), judged))
        done = judged.stop
    return found


class _Stack(WordArrays):
    """Texts of one length."""

    xp = np

    def __init__(self, texts: Sequence[Window], model: NeuralModel) -> None:
        words = [word for text in texts for word in text]
        features = np.frombuffer(b"".join([word.features for word in words]), np.uint32)
        traits = np.frombuffer(b"".join([word.traits for word in words]), np.uint32)
        sizes = np.array([len(word.interpretations) + 1 for word in words])
        self._length, self._traits = len(texts[0]), len(model.traits)
        self._shape = len(texts), self._length, -1
        vectors = model.vectors.take(features.reshape(-1, FEATURES).T, axis=0)
        self.states = vectors.sum(0).reshape(self._shape)
        self._starts = sizes.cumsum() - sizes
        self._owners = np.arange(len(words)).repeat(sizes)
        self._cells = traits.reshape(-1, TRAITS).T.copy() + self._owners * self._traits

    def by_text(self, chances: Array) -> list[PackedChances]:
        texts = np.split(chances.astype(np.float32), self._starts[self._length :: self._length])
        return [each.tobytes() for each in texts]

    def in_doubt(self, chances: Array) -> Array:
        """Say of each candidate whether its word is. Each word ends with the chance of none."""
        real = chances.copy()
        real[self._starts - 1] = 0
        most, total = (each.reduceat(real, self._starts) for each in (np.maximum, np.add))
        return (most < SURE * total)[self._owners]

    def shares(self, values: Array) -> Array:
        return values / np.add.reduceat(values, self._starts)[self._owners]

    def chances(self, scores: Array) -> Array:
        own = scores.take(self._cells).sum(0)
        return self.shares(np.exp(own - np.maximum.reduceat(own, self._starts)[self._owners]))

    def expected(self, chances: Array) -> Array:
        each = chances[None].repeat(TRAITS, 0).ravel()
        sums = np.bincount(self._cells.ravel(), each, len(self._starts) * self._traits)
        return sums.astype(np.float32).reshape(self._shape)

    def with_neighbours(self, states: Array) -> Array:
        padded = np.zeros((len(states), self._length + 2, states.shape[-1]), np.float32)
        padded[:, 1:-1] = states
        return np.concatenate([padded[:, :-2], states, padded[:, 2:]], -1)

    def by_distance(self, table: Array) -> Array:
        return table.take(DISTANCES[: self._length, : self._length], axis=1)
