"""The analysis of a block, a run of text without white space, apart from its context."""

import re
from functools import lru_cache
from typing import NamedTuple

from spejdb.engine.errors import LimitError
from spejdb.engine.sentence import (
    MAX_SEGMENT_LENGTH,
    UNKNOWN_TAG,
    Alternative,
    Interpretation,
    Interpretations,
    Segment,
)
from spejdb.engine.text.mapping import TagMapping
from spejdb.engine.text.morphology import Edge, Morphology
from spejdb.engine.text.normalisation import normalise
from spejdb.engine.text.paths import default_path
from spejdb.engine.text.tokeniser import PUNCTUATION, SYMBOL, WORD, Piece, Tokeniser

CACHED_WORDS = 300_000
CACHED_BLOCKS = 60_000

_NUMERIC = ("tdate", "ttime", "tnum")
_DIGITS_OR_NOT = re.compile(r"\w+|.")
_TERMINAL = re.compile(r"[.!?…][\"'”’“»«)\]*_]*$")


class Block(NamedTuple):
    text: str
    """Normalised."""
    segments: tuple[Segment, ...]
    starts: tuple[int, ...]
    """In the block as the source has it."""
    ends: tuple[int, ...]
    alternatives: tuple[Alternative, ...]
    terminal: bool
    """Whether it ends with a mark that may end a sentence."""


class _Word(NamedTuple):
    segments: tuple[Segment, ...]
    alternatives: tuple[Alternative, ...] = ()


class WordAnalyser:
    def __init__(self, tokeniser: Tokeniser, morphology: Morphology, mapping: TagMapping) -> None:
        self._tokeniser = tokeniser
        self._morphology = morphology
        self._mapping = mapping
        self.block = lru_cache(CACHED_BLOCKS)(self._analyse_block)
        self.form = lru_cache(CACHED_BLOCKS)(self._analyse_form)
        self._word = lru_cache(CACHED_WORDS)(self._analyse_word)
        self._classed = lru_cache(CACHED_BLOCKS)(self._analyse_classed)
        self._glued = lru_cache(CACHED_BLOCKS)(_glued)

    def _analyse_block(self, source: str) -> Block:
        text, source_starts, source_ends = normalise(source)
        segments: list[Segment] = []
        starts, ends, alternatives = [], [], []
        done = 0
        for piece in self._tokeniser.cut(text):
            word = self._word(piece.text) if piece.kind == WORD else self._classed(piece)
            for start, end, orth, interpretations in word.alternatives:
                span = source_starts[done + start], source_ends[done + end - 1]
                alternatives.append(Alternative(*span, orth, interpretations))
            for segment in word.segments:
                segments.append(self._glued(segment) if done and segment.space else segment)
                starts.append(source_starts[done])
                done += len(segment.orth)
                ends.append(source_ends[done - 1])
        terminal = _TERMINAL.search(text[-20:]) is not None
        return Block(
            text, tuple(segments), tuple(starts), tuple(ends), tuple(alternatives), terminal
        )

    def _analyse_form(self, source: str) -> Interpretations:
        """Interpret a form as one segment, however the analyser would cut it."""
        form = normalise(source).text
        if not form:
            return _unknown(source)
        kind = self._tokeniser.classify(form)
        if not any(character.isalnum() for character in form):
            kind = PUNCTUATION
        return self._whole(form, kind or WORD)

    def _analyse_word(self, word: str) -> _Word:
        _check_length(word)
        return self._from_graph(word, self._morphology.graph(word))

    def _analyse_classed(self, piece: Piece) -> _Word:
        text, kind = piece
        _check_length(text)
        if kind == SYMBOL and self._morphology.knows(text):
            return self._word(text)
        if kind.startswith(_NUMERIC) and not self._mapping.tags(kind) and not text.isalnum():
            # Grammars for a tagset without these classes expect `3`, `,` and `5`.
            parts = [self.block(part).segments[0] for part in _DIGITS_OR_NOT.findall(text)]
            return _Word((parts[0], *map(self._glued, parts[1:])))
        return _Word((Segment(text, self._whole(text, kind)),))

    def _whole(self, form: str, kind: str) -> Interpretations:
        pairs = [(entry.base, entry.tag) for entry in self._morphology.analyse(form)]
        if kind == PUNCTUATION:
            return self._mapping.interpretations(pairs) or (Interpretation(form, PUNCTUATION),)
        if kind != WORD and not (kind == SYMBOL and pairs):
            pairs.append((form, kind))
        return self._mapping.interpretations(pairs) or _unknown(form)

    def _from_graph(self, word: str, edges: list[Edge]) -> _Word:
        path = default_path(edges, len(word))
        segments = [
            Segment(word[edge.start : edge.end], self._interpret(edge), not edge.start)
            for edge in path
        ]
        alternatives = [
            Alternative(edge.start, edge.end, word[edge.start : edge.end], self._interpret(edge))
            for edge in edges
            if edge not in path
        ]
        return _Word(tuple(segments), tuple(alternatives))

    def _interpret(self, edge: Edge) -> Interpretations:
        orth = edge.entries[0].orth
        pairs = [(entry.base, entry.tag) for entry in edge.entries]
        if orth.isascii() and orth.isdigit():
            pairs.append((orth, "tnum:integer"))
        return self._mapping.interpretations(pairs) or _unknown(orth)


def _glued(segment: Segment) -> Segment:
    return Segment(segment.orth, segment.interpretations, False)


def _unknown(form: str) -> Interpretations:
    return (Interpretation(form, UNKNOWN_TAG),)


def _check_length(form: str) -> None:
    if len(form) > MAX_SEGMENT_LENGTH:
        raise LimitError(
            f"the segment that begins {form[:30]!r} has {len(form):,} characters; "
            f"the limit is {MAX_SEGMENT_LENGTH:,}"
        )
