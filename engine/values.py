"""The regular expressions that grammars and queries test strings with."""

from dataclasses import dataclass
from functools import cached_property

import regex

from spejdb.engine.errors import InputError


def fold(text: str) -> str:
    """Return the text in the one case that `/i` compares in, character for character."""
    return text.lower()


@dataclass(frozen=True)
class Value:
    """A regular expression with its flags. Unless `partial`, it must match the whole string."""

    pattern: str
    ignore_case: bool = False
    partial: bool = False

    @classmethod
    def exactly(cls, *texts: str) -> "Value":
        """Return the value that matches these strings and no other."""
        return cls("|".join(regex.escape(text) for text in texts))

    def check(self) -> None:
        """Raise an InputError, without a place, if the expression is not accepted."""
        try:
            _ = self._compiled
        except regex.error as error:
            raise InputError(f"bad regular expression: {error}") from None

    def matches(self, text: str) -> bool:
        compiled = self._compiled
        return bool(compiled.search(text) if self.partial else compiled.fullmatch(text))

    @cached_property
    def literals(self) -> frozenset[str] | None:
        """Every string it matches, folded if it ignores case, or None if they are too many."""
        if self.partial or not regex.fullmatch(r"[\w |,-]*", self.pattern):
            return None
        return frozenset((fold(self.pattern) if self.ignore_case else self.pattern).split("|"))

    @cached_property
    def _compiled(self) -> regex.Pattern[str]:
        return regex.compile(self.pattern, regex.IGNORECASE if self.ignore_case else 0)
