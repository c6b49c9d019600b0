"""`spejdb analyse`: redo the analyser's pass."""

import click

from spejdb.cli.options import database_option, jobs_option, json_option, open_corpus
from spejdb.cli.printing.runs import print_run
from spejdb.cli.printing.terminal import progress_bar


@click.command("analyse")
@click.argument("name", metavar="CORPUS")
@click.option(
    "--dictionary", metavar="PATH", help="A Morfeusz dictionary. [default: the built-in one]"
)
@click.option(
    "--patterns", metavar="PATH", help="The tokeniser's patterns, if the import had its own."
)
@jobs_option
@json_option
@database_option
def command(
    name: str, dictionary: str | None, patterns: str | None, jobs: int | None, as_json: bool
) -> None:
    """Analyse the words again with another dictionary.

    The segmentation is kept, and the pipeline runs again only where interpretations change.
    """
    from spejdb.store.passes.reanalysis import analyse

    with progress_bar("Analysing") as progress:
        report = analyse(
            open_corpus(name), dictionary, patterns=patterns, jobs=jobs, progress=progress
        )
    print_run(report, as_json)
