"""A shortcut for XCES: tokens of the plainest shape are read before the XML parser sees them.

They are nine tenths of a typical file, and most of them repeat. Anything else, including every
mistake, is left in place for the parser.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import count
from sys import intern
from typing import NamedTuple

from spejdb.engine.formats.source import Source
from spejdb.engine.sentence import MAX_SEGMENT_LENGTH, Interpretation, Segment

RUN = "spejdb.run"
"""The name of the element that stands in for a run of tokens."""

_CACHED_CHARACTERS = 24_000_000
_SPACE = r"[ \t\n]*+"
_TEXT = r"(?! )[^<>&\x00-\x1f\ud800-\udfff\ufffe\uffff]++(?<! )"
_LEX = rf'<lex( disamb="1")?>{_SPACE}<base>({_TEXT})</base>{_SPACE}<ctag>({_TEXT})</ctag>{_SPACE}'
_ONE_LEX = re.compile(_SPACE + _LEX)
_ORTH = re.compile(rf"{_SPACE}<orth>({_TEXT})</orth>")
_OPENING = re.compile(r'(?: id="([\w.:#-]+)")?>', re.ASCII)
_BETWEEN = re.compile(rf"{_SPACE}(<ns/>{_SPACE})?")
_END = "</tok>"
# After these, what looks like a token may be text.
_QUOTING = ("<![CDATA[", "<!ENTITY", "<!ATTLIST")


class Run(NamedTuple):
    segments: list[Segment]
    ids: dict[int, str]
    """By position in the run."""


class PlainTokens:
    def __init__(self, source: Source) -> None:
        self.runs: dict[str, Run] = {}
        self._source = source
        self._numbers = count()
        # Keyed by a token's text from the end of the token before it.
        self._following: dict[str, Segment] = {}
        self._bodies: dict[str, Segment] = {}
        self._lexes: dict[str, tuple[Interpretation, bool]] = {}
        self._cached = 0

    def condense(self, pieces: Iterable[str]) -> Iterator[str]:
        """Replace each run of plain tokens by one element, keeping all else at its line."""
        safe, tail = True, ""
        for piece in pieces:
            if "!" in piece or "!" in tail:
                safe = safe and not any(mark in tail + piece for mark in _QUOTING)
            tail = (tail + piece[-10:])[-10:]
            if self._cached > _CACHED_CHARACTERS:
                self._following, self._bodies, self._lexes, self._cached = {}, {}, {}, 0
            yield self._condensed(piece) if safe else piece

    def _condensed(self, piece: str) -> str:
        out: list[str] = []
        run, covered = Run([], {}), list[str]()
        known = self._following.get
        *parts, rest = piece.split(_END)
        for part in parts:
            segment = known(part)
            if segment is None:
                before, segment, identifier = self._token(part)
                if before or segment is None:
                    out += [self._stand_in(run, covered), before]
                    run, covered, part = Run([], {}), [], part[len(before) :]
                if segment is None:
                    out.append(_END)
                    continue
                if identifier:
                    run.ids[len(covered)] = identifier
            run.segments.append(segment)
            covered.append(part)
        return "".join([*out, self._stand_in(run, covered), rest])

    def _stand_in(self, run: Run, covered: list[str]) -> str:
        if not covered:
            return ""
        number = str(next(self._numbers))
        self.runs[number] = run
        element, text = f'<{RUN} n="{number}"/>', _END.join(covered) + _END
        if lines := text.count("\n"):
            return element + "\n" * lines + " " * (len(text) - text.rindex("\n") - 1)
        return element.ljust(len(text))

    def _token(self, part: str) -> tuple[str, Segment | None, str | None]:
        """Return the text to leave for the parser, and the token after it if that is plain."""
        before, found, after = part.rpartition("<tok")
        opening = _OPENING.match(after) if found else None
        body = after[opening.end() :] if opening else ""
        segment = self._bodies.get(body) or self._segment(body)
        if opening is None or segment is None:
            return part, None, None
        between = _BETWEEN.fullmatch(before)
        if between and between[1]:
            segment = Segment(segment.orth, segment.interpretations, False, segment.chosen)
        if between and not opening[1]:
            self._following[part] = segment
            self._cached += len(part)
        return "" if between else before, segment, opening[1]

    def _segment(self, body: str) -> Segment | None:
        orth = _ORTH.match(body)
        if (
            not orth
            or len(orth[1]) > MAX_SEGMENT_LENGTH
            or not unicodedata.is_normalized("NFC", body)
        ):
            return None
        *texts, rest = body[orth.end() :].split("</lex>")
        interpretations, chosen = [], []
        for text in texts:
            lex = self._lexes.get(text) or self._lex(text)
            if lex is None:
                return None
            interpretations.append(lex[0])
            if lex[1]:
                chosen.append(lex[0])
        if not texts or rest.strip(" \t\n") or len(set(interpretations)) < len(texts):
            return None
        segment = self._bodies[body] = Segment(orth[1], tuple(interpretations), True, tuple(chosen))
        self._cached += len(body)
        return segment

    def _lex(self, text: str) -> tuple[Interpretation, bool] | None:
        found = _ONE_LEX.fullmatch(text)
        if not found or self._source.spellings(found[3]) != (found[3],):
            return None
        lex = self._lexes[text] = Interpretation(found[2], intern(found[3])), bool(found[1])
        self._cached += len(text)
        return lex
