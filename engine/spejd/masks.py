"""Testing a token or a group against many specifications at once, each of which has a bit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import count
from operator import and_

from spejdb.engine.regex.values import Value, fold
from spejdb.engine.runtime.memo import TABLES, VOCABULARY, Memo
from spejdb.engine.sentence import Interpretations
from spejdb.engine.spejd import tree
from spejdb.engine.spejd.conditions import text_satisfies
from spejdb.engine.tagset import Tagset

ALIVE = 1
"""The bit of `[]`, which every token has unless it has lost all its interpretations."""
_ANY_TOKEN = tree.TokenSpecification("[]", ())
_AFFIX_LENGTH = 5


def _bits() -> Iterator[int]:
    """Return 1, 2, 4 and so on without end, which `1 << n` would not give once compiled."""
    return map((1).__lshift__, count())


def _is_folded(text: str) -> bool:
    """Most text is, and need not be copied and hashed again. This may miss some."""
    for character in text:  # noqa: SIM110 (a generator is slow once compiled)
        if not character.islower() or character == "ς":
            return False
    return True


class _Affixes:
    """Finds the expressions that can match a string, to judge by one of its ends."""

    def __init__(self, expressions: Iterable[tuple[Value, int]], backwards: bool) -> None:
        self._backwards = backwards
        self._bits: dict[str, int] = {}
        for value, bit in expressions:
            for affix in value.affixes(backwards) or [""]:
                short = affix[:_AFFIX_LENGTH]
                text = short[::-1] if backwards else short
                self._bits[text] = self._bits.get(text, 0) | bit
        self._unknown = self._bits.pop("", 0)
        self._lengths = sorted(set(map(len, self._bits)))

    def possible(self, folded: str) -> int:
        bits = self._unknown
        for length in self._lengths:
            found = self._bits.get(folded[-length:] if self._backwards else folded[:length])
            if found:
                bits |= found
        return bits


class _Attribute:
    """The conditions on one attribute. Finds the bits that a string does not rule out."""

    def __init__(self, conditions: Iterable[tuple[tree.Condition, int]], everything: int) -> None:
        self._everything = everything
        uses: dict[Value, list[int]] = defaultdict(lambda: [0, 0])
        for condition, bits in conditions:
            uses[condition.value][condition.negated] |= bits
        self._of_bit = dict(zip(_bits(), uses, strict=False))
        self._uses = list(uses.values())
        # In these three, a mask has a bit for each distinct value rather than specification.
        self._exact: dict[str, int] = {}
        self._folded: dict[str, int] = {}
        self._expressions: list[tuple[Value, int, int]] = []
        self._costly = 0
        for bit, (value, (plain, negated)) in zip(_bits(), uses.items(), strict=False):
            if value.literals is None:
                self._expressions.append((value, bit, plain | negated))
                self._costly |= plain | negated
            listed = self._folded if value.ignore_case else self._exact
            for literal in value.literals or ():
                listed[literal] = listed.get(literal, 0) | bit
        expressions = [each[:2] for each in self._expressions]
        self._beginnings = _Affixes(expressions, False)
        self._endings = _Affixes(expressions, True)
        self._allowed = Memo(self._allowed_by, TABLES, 300)
        self._relevant = Memo(self._expressions_of, TABLES, 300)

    def allowed(self, text: str | None, among: int = -1) -> int:
        """Bits outside `among` may come out wrong, which spares their regular expressions."""
        if text is None or not self._uses:
            return self._allowed[0]
        folded = text if _is_folded(text) else fold(text)
        hits = self._exact.get(text, 0) | self._folded.get(folded, 0)
        if costly := among & self._costly:
            doubtful = self._relevant[costly] & self._beginnings.possible(folded)
            if doubtful:
                doubtful &= self._endings.possible(folded)
            while doubtful:
                bit = doubtful & -doubtful
                doubtful ^= bit
                if self._of_bit[bit].matcher(text):
                    hits |= bit
        return self._allowed[hits]

    def _expressions_of(self, among: int) -> int:
        return sum([bit for _, bit, users in self._expressions if users & among])

    def _allowed_by(self, hits: int) -> int:
        ruled_out = 0
        for plain, negated in self._uses:
            ruled_out |= negated if hits & 1 else plain
            hits >>= 1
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
        self.bits = dict(zip([*tokens, *groups, *boundaries], _bits(), strict=False))
        self._groups = list(groups.values())
        self._of_type = Memo(self._groups_of_type, TABLES, 500)
        self._width = len(tokens)
        self._everything = (1 << 2 * self._width) - 1

        conditions: dict[str, list[tuple[tree.Condition, int]]] = {tree.ORTH: [], tree.BASE: []}
        for text, specification in tokens.items():
            for condition in specification.conditions:
                on_all = condition.universal and condition.attribute != tree.ORTH
                bit = self.bits[text] << self._width * on_all
                conditions.setdefault(condition.attribute, []).append((condition, bit))
        attributes = {name: _Attribute(each, self._everything) for name, each in conditions.items()}
        self._tests_bases = bool(conditions[tree.BASE])
        self._forms = attributes.pop(tree.ORTH)
        self._bare = reduce(and_, [each.allowed(None) for each in attributes.values()])
        self._bases = Memo(attributes.pop(tree.BASE).allowed, VOCABULARY)
        self._categories = {name: Memo(each.allowed, TABLES) for name, each in attributes.items()}
        self._tags = Memo(self._of_tag, TABLES, 300)

    def of_token(self, orth: str, live: Interpretations) -> int:
        """No interpretations means a bare token."""
        some, every = (0, self._everything) if live else (self._bare, self._bare)
        # The interpretations of one base stand together, and share what it allows.
        n = 0
        while n < len(live):
            base = live[n].base
            any_tag = every_tag = self._tags[live[n].tag]
            while (n := n + 1) < len(live) and live[n].base is base:
                allowed = self._tags[live[n].tag]
                any_tag, every_tag = any_tag | allowed, every_tag & allowed
            of_base = self._bases[base] if self._tests_bases else self._everything
            some, every = some | any_tag & of_base, every & every_tag & of_base
        mask = some & every >> self._width
        return mask & self._forms.allowed(orth, mask)

    def of_group(self, kind: str, synh: int, semh: int, single_head: bool) -> int:
        """The heads are given by their masks."""
        if not synh & semh & ALIVE:
            return 0
        mask = 0
        for bit, of_synh, of_semh, of_head in self._of_type[kind]:
            if single_head or not of_head:
                of_synh |= of_head
                if synh & of_synh == of_synh and semh & of_semh == of_semh:
                    mask |= bit
        return mask

    def _groups_of_type(self, kind: str) -> list[tuple[int, ...]]:
        """Return the bit of each specification that takes the type, and what its heads need."""
        return [
            (self.bits[group.text], *[self._needed(group, role) for role in tree.HEAD_ROLES])
            for group in self._groups
            if text_satisfies(kind, group.types)
        ]

    def _needed(self, group: tree.GroupSpecification, role: str) -> int:
        return sum({self.bits[h.specification.text] for h in group.heads if h.role == role})

    def _of_tag(self, tag: str) -> int:
        values = self._tagset.values(tag)
        mask = self._everything
        for name, allowed in self._categories.items():
            mask &= allowed[values.get(name)]
        return mask
