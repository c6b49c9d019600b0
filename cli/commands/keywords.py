"""`spejdb keywords`."""

from typing import Any

import click

from spejdb.cli.options import open_corpus
from spejdb.cli.searching import NUMBER, by_option, print_table, result_options


@click.command()
@click.argument("corpus_name", metavar="CORPUS")
@click.argument("meta")
@click.option("--against", metavar="META", help="Compare with these documents. [default: the rest]")
@click.option("--against-corpus", metavar="NAME", help="Compare with the whole of this corpus.")
@by_option
@click.option("--min", "minimum", type=NUMBER, default=0, help="Leave out smaller counts.")
@click.option(
    "--sort", type=click.Choice(["ll", "log_ratio", "count"]), default="ll", show_default=True
)
@result_options
def command(
    corpus_name: str,
    meta: str,
    against_corpus: str | None,
    limit: int | None,
    offset: int,
    output_format: str,
    as_json: bool,
    sql: bool,
    **options: Any,
) -> None:
    """List the words that some documents use more, or less, than others do.

    META chooses the documents, as after `meta` in a query; '' takes them all.

    \b
    Examples:
      spejdb keywords novels 'author="Prus.*"'
      spejdb keywords novels 'date<1880' --against 'date>=1900' --min 10
      spejdb keywords press '' --against-corpus novels
    """
    from spejdb.store import get_corpus
    from spejdb.store.query import keywords

    if against_corpus and options["against"]:
        raise click.UsageError("Give either --against or --against-corpus.")
    corpus = open_corpus(corpus_name)
    other = get_corpus(corpus.database, against_corpus) if against_corpus else None
    table = keywords(corpus, meta, against_corpus=other, **options)
    print_table(table, limit, offset, output_format, as_json, sql)
