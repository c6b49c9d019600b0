"""`spejdb tagger`."""

import time
from pathlib import Path

import click

from spejdb.cli.options import database_option, json_option, open_database
from spejdb.cli.printing.terminal import counted, print_json, progress_bar


@click.group()
def command() -> None:
    """Train a tagger, to use as a step."""


@command.command()
@click.argument("corpus_names", metavar="CORPUS...", nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    metavar="MODEL.tagger",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="Where to write the model.",
)
@json_option
@database_option
def train(corpus_names: tuple[str, ...], output: Path, as_json: bool) -> None:
    """Learn from corpora with gold marks.

    \b
    Example:
      spejdb import treebank train.conllu --analyse
      spejdb tagger train treebank -o polish.tagger
    """
    if output.suffix.lower() != ".tagger":
        raise click.UsageError("The model's name must end in .tagger for it to be used as a step.")
    if not output.parent.is_dir():
        raise click.UsageError(f"There is no folder {output.parent} to write the model in.")

    from spejdb.store import get_corpus, train_tagger

    started = time.perf_counter()
    database = open_database()
    with progress_bar("Training") as progress:
        model = train_tagger([get_corpus(database, name) for name in corpus_names], progress)
    model.save(output)
    seconds = round(time.perf_counter() - started, 1)
    if as_json:
        print_json({"model": str(output), "segments": model.segments, "seconds": seconds})
    else:
        click.echo(f"Trained {output} on {counted(model.segments, 'segment')} in {seconds} s.")
