"""Changed sentences, grouped by the edit that caused them."""

from bisect import insort
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from spejdb.engine.incremental.difference import Difference
from spejdb.engine.rule import Rule
from spejdb.engine.sentence import Effect, Segment, Sentence
from spejdb.store.tables.rule_ids import RuleEdit, RuleList

NO_EDIT = 0
"""The cause of a change that came from the text: it was newly imported, or analysed again."""


class Change(NamedTuple):
    """A changed sentence in brief, with rules as ids."""

    sentence_id: int
    cause: int
    knock_on: Sequence[int]


@dataclass(frozen=True)
class ChangedSentence:
    sentence_id: int
    document: str
    before: Sentence
    after: Sentence
    lost: Sequence[Effect]
    """Effects of `before` that `after` does not have."""
    gained: Sequence[Effect]

    @property
    def reanalysed(self) -> list[tuple[int, Segment, Segment]]:
        """The segments that were analysed differently: position from 1, before and after."""
        pairs = enumerate(zip(self.before.segments, self.after.segments, strict=True), 1)
        return [(position, old, new) for position, (old, new) in pairs if old != new]


@dataclass(frozen=True)
class KnockOn:
    """Another rule that acts differently because of an edit, and in how many sentences."""

    rule_id: int
    title: str
    sentences: int


@dataclass(frozen=True)
class ChangeGroup:
    edit: RuleEdit | None
    """None for sentences that were newly imported or analysed again."""
    sentences: int
    knock_on: Sequence[KnockOn]
    examples: Sequence[ChangedSentence]


@dataclass(frozen=True)
class Diff:
    before: int
    after: int | None
    """None for a dry run."""
    changed: int
    edits: Sequence[RuleEdit]
    groups: Sequence[ChangeGroup]
    """The largest first."""
    added_documents: Sequence[str] = ()
    removed_documents: Sequence[str] = ()


def change_of(sentence_id: int, difference: Difference, ids: Mapping[Rule, int]) -> Change:
    cause = ids[difference.cause] if difference.cause else NO_EDIT
    return Change(sentence_id, cause, [ids[rule] for rule in difference.knock_on])


def titles_of(*rule_lists: RuleList) -> dict[int, str]:
    return {
        id: placed.rule.title
        for rules in rule_lists
        for placed, id in zip(rules.placed, rules.ids, strict=True)
    }


class Tally:
    """Counts changes by cause, and keeps the first few sentences of each."""

    def __init__(self, examples: int | None) -> None:
        self._most = examples
        self.sentences: Counter[int] = Counter()
        self.knock_on: defaultdict[int, Counter[int]] = defaultdict(Counter)
        self.examples: defaultdict[int, list[int]] = defaultdict(list)

    def add(self, changes: Iterable[Change]) -> None:
        for sentence_id, cause, knock_on in changes:
            self.sentences[cause] += 1
            self.knock_on[cause].update(knock_on)
            insort(self.examples[cause], sentence_id)
            if self._most is not None:
                del self.examples[cause][self._most :]

    @property
    def example_ids(self) -> list[int]:
        return [id for ids in self.examples.values() for id in ids]

    def groups(
        self,
        edits: Sequence[RuleEdit],
        titles: Mapping[int, str],
        examples: Mapping[int, ChangedSentence],
    ) -> list[ChangeGroup]:
        edit_of = {edit.rule_id: edit for edit in edits}
        return [
            ChangeGroup(
                edit_of.get(cause),
                count,
                [KnockOn(id, titles.get(id, ""), n) for id, n in _ranked(self.knock_on[cause])],
                [examples[id] for id in self.examples[cause] if id in examples],
            )
            for cause, count in _ranked(self.sentences)
        ]


def _ranked(counts: Counter[int]) -> list[tuple[int, int]]:
    return sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))
