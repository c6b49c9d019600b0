"""`spejdb corpora`: what the store holds."""

from dataclasses import astuple, fields

import click

from spejdb.cli.options import database_option, json_option, open_database
from spejdb.cli.printing.terminal import print_json, print_table, warn


@click.command("corpora")
@json_option
@database_option
def command(as_json: bool) -> None:
    """List the corpora, with their sizes and latest runs."""
    from spejdb.store import CorpusSummary, list_corpora

    corpora = list_corpora(open_database())
    if as_json:
        print_json(corpora)
    elif corpora:
        print_table([field.name for field in fields(CorpusSummary)], map(astuple, corpora))
    else:
        warn("There are no corpora yet: try `spejdb demo` or `spejdb import`.")
