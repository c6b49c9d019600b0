"""The lines that sum up an edit. Every run prints them, so they load nothing heavy."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from spejdb.cli.printing.terminal import console, counted

if TYPE_CHECKING:
    from spejdb.store import RuleEdit


def summarise_edits(edits: Sequence["RuleEdit"]) -> str:
    kinds = Counter(edit.kind for edit in edits)
    return ", ".join(f"{counted(count, 'rule')} {kind}" for kind, count in kinds.items())


def describe_gold(fixed: int, broken: int) -> str:
    return f"Against the gold marks: {counted(fixed, 'segment')} fixed, {broken:,} broken."


def print_upgrades(upgrades: Sequence[str]) -> None:
    for reason in upgrades:
        console().print(f"Not your edit: {reason}.")
