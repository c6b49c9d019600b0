"""What `query`, `collocates` and `keywords` share."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from spejdb.cli.options import database_option, run_option
from spejdb.cli.printing.terminal import warn

if TYPE_CHECKING:
    from spejdb.store.query import Table

_Command = TypeVar("_Command", bound=Callable[..., Any])

SCREENFUL = 50
NUMBER = click.IntRange(min=0)

overlap_option = click.option(
    "--overlap", is_flag=True, help="Take a hit from every position, and every nested group."
)
by_option = click.option(
    "--by", default="base", show_default=True, help="Count by orth, base, tag, pos or a category."
)


def result_options(command: _Command) -> _Command:
    for option in (
        database_option,
        run_option,
        click.option(
            "--timeout",
            type=click.FloatRange(min=0),
            default=60,
            metavar="SECONDS",
            help="Stop a query that takes longer; 0 for never. [default: 60]",
        ),
        click.option("--sql", is_flag=True, help="Print the SQL statement instead of running it."),
        click.option("--json", "as_json", is_flag=True, help="The same as --format json."),
        click.option(
            "--format",
            "output_format",
            type=click.Choice(["kwic", "csv", "tsv", "json"]),
            default="kwic",
            show_default=True,
        ),
        click.option("--offset", type=NUMBER, default=0, help="Skip this many first."),
        click.option(
            "--limit",
            type=NUMBER,
            help=f"Print at most this many. [default: all; {SCREENFUL} on screen]",
        ),
    ):
        command = option(command)
    return command


def is_on_screen(limit: int | None, output_format: str) -> bool:
    return limit is None and output_format == "kwic" and sys.stdout.isatty()


def print_table(
    table: "Table", limit: int | None, offset: int, output_format: str, as_json: bool, sql: bool
) -> None:
    from spejdb.cli.printing.frequencies import print_counts

    for warning in table.warnings():
        warn(warning)
    output_format = "json" if as_json else output_format
    if sql:
        click.echo(table.statement(limit, offset) + ";")
    elif is_on_screen(limit, output_format):
        rows = list(table.rows(SCREENFUL + 1, offset))
        print_counts(table.headers, rows[:SCREENFUL], output_format)
        if len(rows) > SCREENFUL:
            warn(f"There are more: use --offset {offset + SCREENFUL} or --limit.")
    else:
        print_counts(table.headers, table.rows(limit, offset), output_format)
