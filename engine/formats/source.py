"""A file being read: its text, and the checks that every format makes."""

import re
from collections.abc import Iterator, Sized
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from spejdb.engine.errors import InputError, LimitError, Place
from spejdb.engine.formats.decoding import decode_blocks, preview, without_controls
from spejdb.engine.formats.inputs import read_blocks
from spejdb.engine.sentence import (
    MAX_SEGMENT_LENGTH,
    MAX_SEGMENTS,
    UNKNOWN_TAG,
    Document,
    Segment,
    Sentence,
)
from spejdb.engine.tagset import Tagset

MAX_UNIT_LENGTH = 32_000_000
"""Characters of a file that are held at once: a line, a paragraph, or the XML of a sentence."""

Items = Iterator[Document | Sentence]
"""What a format's reader yields: each document, still empty, and then its sentences."""
Passages = Iterator[Document | str]
"""The same for raw text, with paragraphs that each keep the white space after them."""

_DECLARED = re.compile(
    r"""\A\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)|<meta\s[^>]*?charset\s*=\s*["']?([\w.:-]+)""",
    re.IGNORECASE,
)


@dataclass(slots=True)
class Source:
    path: Path
    encoding: str | None = None
    tagset: Tagset | None = None
    """Without one, any tag is accepted."""
    _valid_tags: set[str] = field(default_factory=lambda: {UNKNOWN_TAG})

    def beside(self, path: Path) -> "Source":
        return Source(path, self.encoding, self.tagset)

    def place(self, line: int | None) -> Place:
        return Place(str(self.path), line)

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.place(line))

    def over_limit(self, what: str, limit: int, unit: str, line: int | None) -> LimitError:
        return LimitError(f"{what} has more than {limit:,} {unit}", self.place(line))

    def head(self) -> str:
        return preview(next(read_blocks(self.path), b""))

    def markup_text(self) -> Iterator[str]:
        """Yield the text of XML or HTML, which may declare its encoding."""
        blocks = read_blocks(self.path)
        head = next(blocks, b"")
        found = _DECLARED.search(preview(head[:4096]))
        declared = (found[1] or found[2]) if found else None
        return decode_blocks(chain([head], blocks), str(self.path), self.encoding, declared)

    def lines(self) -> Iterator[str]:
        """Yield the lines of a text file, each with its line end."""
        file = str(self.path)
        pieces = without_controls(decode_blocks(read_blocks(self.path), file, self.encoding), file)
        rest, number = "", 1
        for piece in pieces:
            *whole, tail = piece.split("\n")
            for line in whole:
                yield f"{rest}{line}\n"
                rest = ""
            rest += tail
            number += len(whole)
            if len(rest) > MAX_UNIT_LENGTH:
                raise self.over_limit("a line", MAX_UNIT_LENGTH, "characters", number)
        if rest:
            yield rest

    def tag_fault(self, tag: str) -> str | None:
        if self.tagset is None or tag in self._valid_tags:
            return None
        if fault := self.tagset.fault(tag):
            return f"the tag {tag!r} is not in the tagset {self.tagset.name}: {fault}"
        self._valid_tags.add(tag)
        return None

    def check_tag(self, tag: str, line: int | None) -> None:
        if fault := self.tag_fault(tag):
            raise self.error(f"{fault} (--tagset names another)", line)

    def check_segment(self, segment: Segment, line: int | None) -> None:
        if not segment.orth:
            raise self.error("a segment has no form", line)
        if len(segment.orth) > MAX_SEGMENT_LENGTH:
            raise self.over_limit("a segment", MAX_SEGMENT_LENGTH, "characters", line)

    def check_length(self, segments: Sized, line: int | None) -> None:
        if len(segments) > MAX_SEGMENTS:
            raise self.over_limit("a sentence", MAX_SEGMENTS, "segments", line)
