"""Raw text in, analysed sentences out."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from spejdb.engine.sentence import MAX_SEGMENTS, Origin, Segment, Sentence
from spejdb.engine.tagset import Tagset
from spejdb.engine.text.abbreviations import Abbreviations
from spejdb.engine.text.context import in_context
from spejdb.engine.text.lattice import Lattice
from spejdb.engine.text.mapping import TagMapping
from spejdb.engine.text.morphology import Morphology
from spejdb.engine.text.splitter import Splitter
from spejdb.engine.text.tokeniser import Tokeniser
from spejdb.engine.text.words import Block, WordAnalyser

_VISIBLE = r"[^\s\x00-\x1f\x7f-\x9f]+"
# A soft hyphen at the end of a line joins the word to its rest on the next.
_BLOCK = re.compile(rf"{_VISIBLE}(?:(?<=\xad)(?:\r\n?|\n)[ \t]*{_VISIBLE})*")


class Reanalysis(NamedTuple):
    segments: list[Segment]
    resegmented: list[str]
    """The words that this dictionary would cut differently."""


class Analyser:
    """Tokeniser, sentence splitter and Morfeusz, giving tags of one tagset.

    It remembers the words it has seen, so use one for many documents, and one in each thread.
    """

    def __init__(
        self,
        tagset: Tagset,
        dictionary: Path | None = None,
        patterns: Path | None = None,
        abbreviations: Path | None = None,
    ) -> None:
        mapping = TagMapping(tagset)
        known = Abbreviations(abbreviations)
        morphology = Morphology(dictionary)
        self.tagset = tagset
        self.version = morphology.version
        self._words = WordAnalyser(Tokeniser(patterns), morphology, mapping, known)
        self._splitter = Splitter(known, morphology, self._words)

    def sentences(self, paragraphs: Iterable[str]) -> Iterator[Sentence]:
        """Analyse a document, given as paragraphs that each keep their trailing white space."""
        # A paragraph's last sentence waits, as it takes the text of any blank ones after it.
        waiting: Sentence | None = None
        blank = ""
        number = offset = 0
        for paragraph in paragraphs:
            text = paragraph if waiting else blank + paragraph
            blocks, offsets = self._blocks(text)
            if not blocks:
                blank += paragraph
                continue
            if waiting:
                offset += len(blank)
                yield _padded(waiting, blank)
            number += 1
            blank = ""
            lattices = self._lattices(blocks, offsets)
            lattice = next(lattices)
            for following in lattices:
                yield _sentence(lattice, text[lattice.offset : following.offset], number, offset)
                lattice = following
            waiting = _sentence(lattice, text[lattice.offset :], number, offset)
            offset += len(text)
        if waiting:
            yield _padded(waiting, blank)

    def reanalyse(self, segments: Sequence[Segment]) -> Reanalysis:
        """Interpret a sentence afresh, keeping its segmentation and setting its choices aside."""
        parts, spans, length = [], [], 0
        for segment in segments:
            parts.append(f" {segment.orth}" if segment.space else segment.orth)
            length += len(parts[-1])
            spans.append((length - len(segment.orth), length))
        text = "".join(parts)
        lattice = self._lattice(text)
        own = list(zip(lattice.starts, lattice.ends, strict=True))
        edges = {(each.start, each.end): each.interpretations for each in lattice.alternatives}
        edges.update(zip(own, (each.interpretations for each in lattice.segments), strict=True))
        fresh = [
            Segment(
                segment.orth,
                edges.get(span) or self._words.form(segment.orth),
                segment.space,
                (),
                segment.reference,
            )
            for segment, span in zip(segments, spans, strict=True)
        ]
        return Reanalysis(fresh, [text[start:end] for start, end in _disputed(spans, own)])

    def split_word(self, word: str) -> list[str]:
        """Return the forms of the segments that a word has when it stands alone."""
        return [segment.orth for segment in self._lattice(word).segments]

    def _blocks(self, text: str) -> tuple[list[Block], list[int]]:
        blocks, offsets = [], []
        analyse = self._words.block
        for found in _BLOCK.finditer(text):
            block = analyse(found[0])
            if block.text:
                blocks.append(block)
                offsets.append(found.start())
        return blocks, offsets

    def _lattice(self, text: str) -> Lattice:
        return in_context(Lattice.of(*self._blocks(text), 0))

    def _lattices(self, blocks: list[Block], offsets: list[int]) -> Iterator[Lattice]:
        first = 0
        for last in self._splitter.ends(blocks):
            whole = Lattice.of(blocks[first:last], offsets[first:last], first and offsets[first])
            for part in whole.divided(MAX_SEGMENTS):
                # The context may cut more words, and so pass the limit again.
                yield from in_context(part).divided(MAX_SEGMENTS)
            first = last


def _sentence(lattice: Lattice, text: str, paragraph: int, paragraph_offset: int) -> Sentence:
    offset, segments, starts, ends, alternatives = lattice
    origin = Origin(
        paragraph,
        text=text,
        offset=paragraph_offset + offset,
        starts=starts,
        ends=ends,
        alternatives=alternatives,
    )
    return Sentence(segments, origin)


def _padded(sentence: Sentence, blank: str) -> Sentence:
    sentence.origin.text = f"{sentence.origin.text}{blank}"
    return sentence


def _disputed(ours: list[tuple[int, int]], theirs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Return the stretches over which two segmentations differ."""
    stretches: list[tuple[int, int]] = []
    for start, end in sorted(set(ours) ^ set(theirs)):
        if stretches and start < stretches[-1][1]:
            start, previous_end = stretches.pop()
            end = max(end, previous_end)
        stretches.append((start, end))
    return stretches
