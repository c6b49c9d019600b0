"""Reporting a finished run."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

import click

from spejdb.cli.printing.terminal import counted, print_json, warn

if TYPE_CHECKING:
    from spejdb.store.passes.annotation import RunReport

_LISTED_WORDS = 20
_LISTED_WARNINGS = 3


def print_warnings(warnings: Sequence[str]) -> None:
    for warning in warnings[:_LISTED_WARNINGS]:
        warn(warning)
    if len(warnings) > _LISTED_WARNINGS:
        more = counted(len(warnings) - _LISTED_WARNINGS, "more warning")
        warn(f"{more}; `spejdb check` lists them all.")


def print_run(report: "RunReport", as_json: bool) -> None:
    print_warnings(report.warnings)
    if as_json:
        print_json(asdict(report))
        return
    from spejdb.cli.printing.audit import summarise_edits

    edits = summarise_edits(report.edits) or "no rule edited"
    click.echo(
        f"Run {report.run}: {edits}. Evaluated {report.evaluated:,} of "
        f"{counted(report.sentences, 'sentence')} and changed {report.changed:,}, "
        f"in {report.seconds:.1f} s."
    )
    if report.resumed:
        click.echo(f"An interrupted run had evaluated {report.resumed:,} more.")
    if report.resegmented:
        words = counted(len(report.resegmented), "word")
        click.echo(f"The segmentation is kept, but the dictionary would split {words} differently:")
        for word, count in list(report.resegmented.items())[:_LISTED_WORDS]:
            click.echo(f"  {count:>7,}  {word}")
