"""Reporting a change of metadata."""

from typing import TYPE_CHECKING

import click

from spejdb.cli.printing.terminal import counted, warn

if TYPE_CHECKING:
    from spejdb.store import MetadataReport

_LISTED = 10


def warn_about_rows(report: "MetadataReport") -> None:
    if report.unmatched:
        warn(f"{counted(len(report.unmatched), 'row')} of the table matched no document:")
        for line in report.unmatched[:_LISTED]:
            warn(f"  {line}")
        if len(report.unmatched) > _LISTED:
            warn("  ... --json lists them all.")
    if names := report.without_row:
        listed = ", ".join(names[:_LISTED]) + ", ..." * (len(names) > _LISTED)
        warn(f"The table has no row for {counted(len(names), 'document')}: {listed}")


def print_metadata_report(report: "MetadataReport") -> None:
    named = f", named in the column {report.key!r}" if report.key else ""
    click.echo(
        f"Changed the metadata of {report.changed:,} of "
        f"{counted(report.documents, 'document')}{named}."
    )
