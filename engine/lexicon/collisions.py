"""What happens where a stem meets a suffix, run forwards to inflect and backwards to lemmatise."""

import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from spejdb.engine.errors import LimitError

MAX_DERIVATIONS = 20_000
"""Ways in which a description's collision patterns can be undone on one word or suffix."""
MAX_BLOCKERS = 4
"""Distinct variants that `unless` names, every combination of which the lemmatiser tries."""

START, END = "^", "$"

Variants = frozenset[str]
PLAIN: Variants = frozenset()


class Seam(NamedTuple):
    """The letters before and after the boundary."""

    left: str
    right: str


class Collision(NamedTuple):
    """A pattern with its letter classes spelt out. Spellings of one pattern share its `order`."""

    order: int
    source: Seam
    target: Seam
    variant: str | None = None
    unless: str | None = None
    final: bool = False


class Collisions:
    """Patterns apply in order, each at most once; of a pattern's spellings, the longest does."""

    def __init__(self, collisions: Sequence[Collision], suffixes: Iterable[str]) -> None:
        self._all = collisions
        # Each class asks in turn about the same word.
        self.candidates = lru_cache(1_000)(self._candidates)
        self.roots = lru_cache(1_000)(self._roots)
        self.join = lru_cache(1_000)(self._join)
        self.variants = {name for each in self._all for name in (each.variant, each.unless) if name}
        names = sorted({each.unless for each in self._all if each.unless})
        self._blockers = [
            frozenset(some) for size in range(len(names)) for some in combinations(names, size + 1)
        ]
        self._suffixes = {suffix + END for suffix in suffixes}
        self._rights = self._reachable_rights()
        self._longest_right = max(map(len, self._rights), default=0)
        self._forward: dict[tuple[str, str], list[Collision]] = {}
        self._backward: dict[tuple[str, str], list[tuple[Collision, str]]] = {}
        self._by_source: dict[str, list[Collision]] = defaultdict(list)
        self._by_target: dict[str, list[Collision]] = defaultdict(list)
        for each in self._all:
            self._by_source[each.source.left[-2:]].append(each)
            self._by_target[each.target.left[-2:]].append(each)

    def _join(self, stem: str, suffix: str, variants: Variants) -> str:
        left, right, done = START + stem, suffix + END, -1
        while True:
            for order, source, target, variant, unless, final in self._applicable(left, right):
                if (
                    order > done
                    and left.endswith(source[0])
                    and (variant is None or variant in variants)
                    and unless not in variants
                ):
                    left = left[: len(left) - len(source[0])] + target[0]
                    right = target[1] + right[len(source[1]) :]
                    if final:
                        return left[1:] + right[:-1]
                    done = order
                    break
            else:
                return left[1:] + right[:-1]

    def confirm(self, word: str, stem: str, suffix: str, variants: Variants) -> Variants | None:
        """Return the variants with which a candidate does make the word, if there are any."""
        if self.join(stem, suffix, variants) == word:
            return variants
        for blockers in self._blockers:
            if self.join(stem, suffix, variants | blockers) == word:
                return variants | blockers
        return None

    def _candidates(self, word: str) -> list[tuple[str, str, Variants]]:
        """Undo patterns in every possible way, whether or not joining would take that way."""
        text = START + word + END
        pending = [
            (text[:-length], text[-length:], sys.maxsize, PLAIN)
            for length in range(1, min(self._longest_right, len(text) - 1) + 1)
            if text[-length:] in self._rights
        ]
        found = []
        for left, right, done, variants in pending:
            if right in self._suffixes:
                found.append((left[1:], right[:-1], variants))
            for each, earlier_right in self._reversible(left, right):
                if each.order < done and left.endswith(each.target[0]):
                    earlier = left[: len(left) - len(each.target[0])] + each.source[0]
                    needed = variants | {each.variant} if each.variant else variants
                    pending.append((earlier, earlier_right, each.order, needed))
            if len(pending) > MAX_DERIVATIONS:
                raise _too_many(word)
        return list(dict.fromkeys(found))

    def _roots(self, word: str, suffix: str) -> list[str]:
        """Return the candidates for the stem, given the suffix and no variants."""
        found = self.candidates(word)
        return [stem for stem, other, variants in found if other == suffix and not variants]

    def _applicable(self, left: str, right: str) -> list[Collision]:
        key = left[-2:], right
        found = self._forward.get(key)
        if found is None:
            near = _near(self._by_source, left)
            found = self._forward[key] = [c for c in near if right.startswith(c.source.right)]
        return found

    def _reversible(self, left: str, right: str) -> list[tuple[Collision, str]]:
        key = left[-2:], right
        found = self._backward.get(key)
        if found is None:
            found = self._backward[key] = [
                (each, earlier)
                for each in _near(self._by_target, left)
                if right.startswith(each.target.right)
                and (earlier := each.source.right + right[len(each.target.right) :]) in self._rights
            ]
        return found

    def _reachable_rights(self) -> set[str]:
        """Return all that can ever stand after the boundary, which bounds the backward search."""
        rights = set(self._suffixes)
        changes = dict.fromkeys((c.order, c.source.right, c.target.right) for c in self._all)
        for _, old, new in changes:
            if old != new:
                rights |= {new + right[len(old) :] for right in rights if right.startswith(old)}
            if len(rights) > MAX_DERIVATIONS:
                raise _too_many(old)
        return rights


def _near(index: dict[str, list[Collision]], left: str) -> list[Collision]:
    near = [each for key in {left[-2:], left[-1:], ""} for each in index.get(key, ())]
    return sorted(near, key=lambda each: (each.order, -len("".join(each.source)), each.source))


def _too_many(text: str) -> LimitError:
    return LimitError(f"the collision patterns rewrite {text!r} in over {MAX_DERIVATIONS:,} ways")
