"""Decides where sentences end."""

from collections.abc import Iterator, Sequence

from spejdb.engine.text.abbreviations import Abbreviations
from spejdb.engine.text.words import Block


class Splitter:
    def __init__(self, abbreviations: Abbreviations) -> None:
        self._abbreviations = abbreviations

    def ends(self, blocks: Sequence[Block]) -> Iterator[int]:
        """Yield the index after the last block of each sentence of a paragraph."""
        for index, block in enumerate(blocks[:-1]):
            if block.terminal:
                ahead = "".join(each.text for each in blocks[index + 1 : index + 4])
                first = next((each for each in ahead if each.isalnum()), "a")
                word = block.segments[-2].orth if len(block.segments) > 1 else ""
                if not first.islower() and not self._abbreviations.never_ends(word):
                    yield index + 1
        yield len(blocks)
