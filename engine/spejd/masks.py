"""Testing a token or a group against many specifications at once, each of which has a bit."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, partial

from spejdb.engine.regex.values import Value, fold
from spejdb.engine.sentence import Interpretations
from spejdb.engine.spejd import tree
from spejdb.engine.spejd.conditions import text_satisfies
from spejdb.engine.spejd.memo import TABLES, VOCABULARY, Memo
from spejdb.engine.tagset import Tagset

ALIVE = 1
"""The bit of `[]`, which every token has unless it has no live interpretation."""
_ANY_TOKEN = tree.TokenSpecification("[]", ())


class _Attribute:
    """The conditions on one attribute. Finds the bits that a string does not rule out."""

    def __init__(self, conditions: Iterable[tuple[tree.Condition, int]], everything: int) -> None:
        self._everything = everything
        uses: dict[Value, list[int]] = defaultdict(lambda: [0, 0])
        for condition, bits in conditions:
            uses[condition.value][condition.negated] |= bits
        self._values = list(uses)
        self._uses = list(uses.values())
        # In these three, a mask has a bit for each distinct value rather than specification.
        self._exact: dict[str, int] = defaultdict(int)
        self._folded: dict[str, int] = defaultdict(int)
        self._expressions: list[tuple[Value, int, int]] = []
        self._costly = 0
        for n, (value, (plain, negated)) in enumerate(uses.items()):
            if value.literals is None:
                self._expressions.append((value, 1 << n, plain | negated))
                self._costly |= plain | negated
            for literal in value.literals or ():
                (self._folded if value.ignore_case else self._exact)[literal] |= 1 << n
        self._allowed = Memo(self._allowed_by, TABLES, 300)
        self._relevant = Memo(self._expressions_of, TABLES, 300)
        self._by_beginning = Memo(partial(self._expressions_by_edge, False), VOCABULARY)
        self._by_ending = Memo(partial(self._expressions_by_edge, True), VOCABULARY)

    def allowed(self, text: str | None, among: int = -1) -> int:
        """Bits outside `among` may come out wrong, which spares their regular expressions."""
        if text is None:
            return self._allowed[0]
        hits = self._exact.get(text, 0)
        folded = fold(text)
        hits |= self._folded.get(folded, 0)
        if among & self._costly:
            doubtful = self._relevant[among & self._costly]
            doubtful &= self._by_beginning[folded[:1]] & self._by_ending[folded[-1:]]
            while doubtful:
                n = doubtful.bit_length() - 1
                doubtful ^= 1 << n
                hits |= self._values[n].matches(text) << n
        return self._allowed[hits]

    def _expressions_of(self, among: int) -> int:
        return sum(bit for _, bit, users in self._expressions if users & among)

    def _expressions_by_edge(self, backwards: bool, letter: str) -> int:
        return sum(
            bit for letters, bit in self._edges[backwards] if not letters or letter in letters
        )

    @cached_property
    def _edges(self) -> list[list[tuple[set[str], int]]]:
        """The letters, if they are known, that each expression can begin with and end with."""
        return [
            [
                ({each[0] for each in value.affixes(backwards) or ()}, bit)
                for value, bit, _ in self._expressions
            ]
            for backwards in (False, True)
        ]

    def _allowed_by(self, hits: int) -> int:
        ruled_out = 0
        for n, (plain, negated) in enumerate(self._uses):
            ruled_out |= negated if hits >> n & 1 else plain
        return self._everything & ~ruled_out


class Masks:
    """Gives an item's mask: the bits of the specifications that it matches.

    An interpretation has a mask twice as wide. A token needs a bit of the low half from some
    interpretation, and the same bit of the high half from all of them.
    """

    def __init__(self, specifications: Sequence[tree.Specification], tagset: Tagset) -> None:
        self._tagset = tagset
        groups = {s.text: s for s in specifications if isinstance(s, tree.GroupSpecification)}
        heads = [head.specification for group in groups.values() for head in group.heads]
        tokens = {
            each.text: each
            for each in (_ANY_TOKEN, *specifications, *heads)
            if isinstance(each, tree.TokenSpecification)
        }
        boundaries = [each.text for each in (tree.NO_SPACE, tree.BEGINNING, tree.END)]
        self.bits = {text: 1 << n for n, text in enumerate([*tokens, *groups, *boundaries])}
        self._groups = list(groups.values())
        self._of_type = Memo(self._groups_of_type, TABLES, 500)
        self._width = len(tokens)
        self._everything = (1 << 2 * self._width) - 1

        conditions: dict[str, list[tuple[tree.Condition, int]]] = defaultdict(list)
        for text, specification in tokens.items():
            for condition in specification.conditions:
                on_all = condition.universal and condition.attribute != tree.ORTH
                bit = self.bits[text] << self._width * on_all
                conditions[condition.attribute].append((condition, bit))
        attributes = {name: _Attribute(each, self._everything) for name, each in conditions.items()}
        self._forms = attributes.pop(tree.ORTH, None)
        bases = attributes.pop(tree.BASE, None)
        self._bases = Memo(bases.allowed, VOCABULARY) if bases else None
        self._categories = {name: Memo(each.allowed, TABLES) for name, each in attributes.items()}
        self._tags = Memo(self._of_tag, TABLES, 300)

    def of_token(self, orth: str, live: Interpretations) -> int:
        some, every = 0, self._everything
        tags, bases = self._tags, self._bases
        for base, tag in live:
            allowed = tags[tag] if bases is None else tags[tag] & bases[base]
            some |= allowed
            every &= allowed
        mask = some & every >> self._width
        return mask & self._forms.allowed(orth, mask) if self._forms else mask

    def of_group(self, kind: str, synh: int, semh: int, single_head: bool) -> int:
        """The heads are given by their masks."""
        if not synh & semh & ALIVE:
            return 0
        roles = {"synh": synh, "semh": semh, "head": synh if single_head else 0}
        mask = 0
        for group in self._of_type[kind]:
            for head in group.heads:
                if not roles[head.role] & self.bits[head.specification.text]:
                    break
            else:
                mask |= self.bits[group.text]
        return mask

    def _groups_of_type(self, kind: str) -> list[tree.GroupSpecification]:
        return [group for group in self._groups if text_satisfies(kind, group.types)]

    def _of_tag(self, tag: str) -> int:
        values = self._tagset.values(tag)
        mask = self._everything
        for name, allowed in self._categories.items():
            mask &= allowed[values.get(name)]
        return mask
