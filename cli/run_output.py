"""Reporting a finished run."""

from dataclasses import asdict
from typing import TYPE_CHECKING

import click

from spejdb.cli.output import counted, print_json

if TYPE_CHECKING:
    from spejdb.store.annotation import RunReport

_LISTED_WORDS = 20


def print_run(report: "RunReport", as_json: bool) -> None:
    if as_json:
        print_json(asdict(report))
        return
    from spejdb.cli.audit_output import summarise_edits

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
