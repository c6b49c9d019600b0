"""`spejdb collocates`."""

from typing import Any

import click

from spejdb.cli.options import open_corpus
from spejdb.cli.searching import NUMBER, by_option, overlap_option, print_table, result_options


@click.command()
@click.argument("corpus_name", metavar="CORPUS")
@click.argument("text", metavar="QUERY")
@click.option("--left", type=NUMBER, default=3, show_default=True, help="Segments before a hit.")
@click.option("--right", type=NUMBER, default=3, show_default=True, help="Segments after a hit.")
@by_option
@click.option("--where", metavar="CONDITION", help="Count only such segments, as in pos=adj.")
@click.option("--min", "minimum", type=NUMBER, default=1, help="Leave out smaller counts.")
@click.option(
    "--sort",
    type=click.Choice(["logdice", "mi", "t", "ll", "count", "frequency"]),
    default="logdice",
    show_default=True,
)
@overlap_option
@result_options
def command(
    corpus_name: str,
    text: str,
    limit: int | None,
    offset: int,
    output_format: str,
    as_json: bool,
    sql: bool,
    **options: Any,
) -> None:
    """List the words that keep company with a query's hits.

    \b
    Examples:
      spejdb collocates novels '[base=serce]' --min 5
      spejdb collocates novels '[base=serce]' --left 1 --right 0 --where pos=adj
    """
    from spejdb.store.query import collocates

    table = collocates(open_corpus(corpus_name), text, **options)
    print_table(table, limit, offset, output_format, as_json, sql)
