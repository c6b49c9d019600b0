"""Sets of characters as ranges of code points, so that no locale has a say in them."""

import unicodedata
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

_LAST = 0x10FFFF
_END_OF_CASED = 0x20000
_BLOCK = 128
# Latin, Greek and Cyrillic letters with diacritics all stand before this.
_END_OF_ACCENTED = 0x2000


def fold(text: str) -> str:
    """Return the text in the one case that `/i` compares in, character for character."""
    # `lower` alone would lengthen İ, and treat Σ according to its place in the word.
    return text.replace("İ", "i").lower().replace("ς", "σ")


@dataclass(frozen=True, slots=True)
class Characters:
    """Sorted ranges that include both ends and do not touch."""

    ranges: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, ranges: Iterable[tuple[int, int]]) -> "Characters":
        merged: list[tuple[int, int]] = []
        for low, high in sorted(ranges):
            if merged and low <= merged[-1][1] + 1:
                merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
            else:
                merged.append((low, high))
        return cls(tuple(merged))

    def __contains__(self, code: int) -> bool:
        after = bisect_right(self.ranges, (code, _LAST))
        return after > 0 and code <= self.ranges[after - 1][1]

    def __len__(self) -> int:
        return sum(high - low + 1 for low, high in self.ranges)

    def __iter__(self) -> Iterator[int]:
        for low, high in self.ranges:
            yield from range(low, high + 1)

    def complement(self) -> "Characters":
        lows = [1, *(high + 1 for _, high in self.ranges)]
        highs = [*(low - 1 for low, _ in self.ranges), _LAST]
        return Characters(tuple(gap for gap in zip(lows, highs, strict=True) if gap[0] <= gap[1]))

    def in_any_case(self) -> "Characters":
        return self._with(_cases())

    def with_any_diacritics(self) -> "Characters":
        return self._with(_accents())

    def _with(self, kin: dict[int, list[int]]) -> "Characters":
        own: Iterable[int] = self if len(self) < len(kin) else filter(self.__contains__, kin)
        others = [(other, other) for code in own for other in kin.get(code, ())]
        return Characters.of([*self.ranges, *others])


ANY = Characters(((1, _LAST),))
"""Every character that PostgreSQL can store, which leaves out NUL."""


@cache
def with_property(name: str) -> Characters | None:
    """Return the characters of a Unicode category or script, or None for an unknown name."""
    import regex

    try:
        runs = regex.finditer(rf"\p{{{name}}}+", _characters_below(_LAST + 1))
    except regex.error:
        return None
    return Characters(tuple((max(run.start(), 1), run.end() - 1) for run in runs if run.end() > 1))


@cache
def _characters_below(end: int) -> str:
    return array("I", range(end)).tobytes().decode("utf-32", "surrogatepass")


@cache
def _cases() -> dict[int, list[int]]:
    """Map each character that has cases to all the characters that fold as it does."""
    plain = _characters_below(_END_OF_CASED)
    folded = fold(plain)
    families: dict[int, list[int]] = {}
    for start in range(0, len(plain), _BLOCK):
        if plain[start : start + _BLOCK] != folded[start : start + _BLOCK]:
            for code in range(start, start + _BLOCK):
                if (lower := ord(folded[code])) != code:
                    families.setdefault(lower, [lower]).append(code)
    return {code: family for family in families.values() for code in family}


@cache
def _accents() -> dict[int, list[int]]:
    """Map each letter to all those that differ from it only in diacritics."""
    # Names tell more than decomposition does, which leaves the stroke in ł, đ and ø.
    families: dict[str, list[int]] = {}
    for code in range(_END_OF_ACCENTED):
        name = unicodedata.name(unicodedata.normalize("NFD", chr(code))[0], "")
        if name.startswith(("LATIN", "GREEK", "CYRILLIC")) and "LETTER" in name:
            families.setdefault(name.partition(" WITH ")[0], []).append(code)
    return {code: family for family in families.values() for code in family}
