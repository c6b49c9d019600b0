"""`spejdb query`."""

import sys
from pathlib import Path
from typing import Literal

import click

from spejdb.cli.options import database_option, open_corpus, run_option
from spejdb.cli.printing.terminal import warn

_SCREENFUL = 50
_NUMBER = click.IntRange(min=0)


@click.command()
@click.argument("corpus_name", metavar="CORPUS")
@click.argument("text", metavar="QUERY", required=False)
@click.option("--count", is_flag=True, help="Print only the number of hits.")
@click.option("--sql", is_flag=True, help="Print the SQL statement instead of running it.")
@click.option(
    "--limit", type=_NUMBER, help=f"Print at most this many. [default: all; {_SCREENFUL} on screen]"
)
@click.option("--offset", type=_NUMBER, default=0, help="Skip this many first.")
@click.option(
    "--context", type=_NUMBER, default=5, show_default=True, help="Segments on each side."
)
@click.option("--lemmas", is_flag=True, help="Show the lemmas of the match.")
@click.option("--tags", is_flag=True, help="Show the tags of the match.")
@click.option("--sort", type=click.Choice(["left", "match", "right"]), help="Sort alphabetically.")
@click.option("--sample", type=_NUMBER, help="Draw this many hits at random.")
@click.option("--seed", type=_NUMBER, default=0, help="Draw another sample.")
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["kwic", "csv", "tsv", "json"]),
    default="kwic",
    show_default=True,
)
@click.option("--json", "as_json", is_flag=True, help="The same as --format json.")
@click.option(
    "--timeout",
    type=click.FloatRange(min=0),
    metavar="SECONDS",
    help="Stop a query that takes longer; 0 for never. [default: 60]",
)
@click.option("--joskipi", metavar="CONSTRAINT", help="Find where a JOSKIPI constraint holds.")
@click.option(
    "--matrix",
    type=click.Path(dir_okay=False, path_type=Path),
    help="With --joskipi, write a matrix of co-occurrences to this file.",
)
@run_option
@database_option
def command(
    corpus_name: str,
    text: str | None,
    count: bool,
    sql: bool,
    limit: int | None,
    offset: int,
    context: int,
    lemmas: bool,
    tags: bool,
    sort: Literal["left", "match", "right"] | None,
    sample: int | None,
    seed: int,
    output_format: str,
    as_json: bool,
    timeout: float | None,
    joskipi: str | None,
    matrix: Path | None,
    run: int | None,
) -> None:
    """Search a corpus with a Poliqarp query.

    \b
    Examples:
      spejdb query press '[pos=prep] [case=loc]'
      spejdb query press '[type=NG] group by rule'
    """
    output_format = "json" if as_json else output_format
    if (text is None) == (joskipi is None):
        raise click.UsageError("Give either a QUERY or --joskipi.")
    if joskipi is not None:
        _refuse("--joskipi", "sql", "offset", "context", "lemmas", "tags", "sort", "sample")
        _refuse("--joskipi", "seed", "timeout")
        from spejdb.cli.constraint_search import run as search

        search(
            open_corpus(corpus_name),
            joskipi,
            run=run,
            count=count,
            limit=limit,
            output_format=output_format,
            matrix=matrix,
        )
        return

    from spejdb.cli.printing.concordance import print_hits
    from spejdb.cli.printing.frequencies import print_frequencies
    from spejdb.store.query import TIME_LIMIT, query

    _refuse("a QUERY", "matrix")
    if count:
        _refuse("--count", "sql", "sample")
    timeout = TIME_LIMIT if timeout is None else timeout
    found = query(open_corpus(corpus_name), text or "", run=run, timeout=timeout)
    if found.grouped:
        _refuse("group by", "sort", "sample")
    on_screen = limit is None and sample is None and output_format == "kwic" and sys.stdout.isatty()
    if sql:
        click.echo(found.statement(limit, offset, sort, sample, seed) + ";")
    elif count:
        click.echo(found.count())
    elif found.grouped:
        print_frequencies(found.headers, found.frequencies(limit, offset), output_format)
    else:
        hits = found.hits(_SCREENFUL if on_screen else limit, offset, context, sort, sample, seed)
        printed = print_hits(hits, output_format, lemmas=lemmas, tags=tags)
        if on_screen and printed == _SCREENFUL:
            warn(f"There may be more: use --offset {offset + printed}, --limit or --count.")
        elif on_screen and not printed:
            warn("No hits.")


def _refuse(reason: str, *options: str) -> None:
    context = click.get_current_context()
    for option in options:
        if context.get_parameter_source(option) is click.core.ParameterSource.COMMANDLINE:
            raise click.UsageError(f"--{option} does not go with {reason}.")
