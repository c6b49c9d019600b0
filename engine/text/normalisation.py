"""The form in which a dictionary can find a word, and the way back to the source."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

# A soft hyphen, zero-width and direction marks, a byte-order mark, and the line break that may
# follow a soft hyphen.
_INVISIBLE = re.compile("[\\s\u00ad\u200b\u200c\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_LIGATURES = {"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl"}
_UNUSUAL = re.compile(f"{_INVISIBLE.pattern}|[{''.join(_LIGATURES)}]")


class Normalised(NamedTuple):
    text: str
    starts: Sequence[int]
    """Where each character of `text` starts in the source."""
    ends: Sequence[int]


def normalise(source: str) -> Normalised:
    """Compose accents, spell out ligatures, and drop invisible characters."""
    if not _UNUSUAL.search(source) and unicodedata.is_normalized("NFC", source):
        return Normalised(source, range(len(source)), range(1, len(source) + 1))
    clusters: list[list[int]] = []
    for position, character in enumerate(source):
        if clusters and unicodedata.combining(character):
            clusters[-1].append(position)
        elif not _INVISIBLE.match(character):
            clusters.append([position])
    parts, starts, ends = [], [], []
    for cluster in clusters:
        letters = "".join(_LIGATURES.get(source[at], source[at]) for at in cluster)
        part = unicodedata.normalize("NFC", letters)
        parts.append(part)
        starts += [cluster[0]] * len(part)
        ends += [cluster[-1] + 1] * len(part)
    return Normalised("".join(parts), starts, ends)
