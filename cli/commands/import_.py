"""`spejdb import`: add files to a corpus."""

from typing import TYPE_CHECKING, Any

import click

from spejdb.cli.options import (
    database_option,
    jobs_option,
    json_option,
    open_database,
    scheduler_option,
    tagset_option,
)
from spejdb.cli.printing.terminal import counted, print_json, progress_bar, warn

if TYPE_CHECKING:
    from spejdb.store.passes.importing import ImportReport

_FILE = click.Path(exists=True, resolve_path=True)


def _pairs(ctx: click.Context, _: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    for pair in given:
        if "=" not in pair[1:] or not pair.isprintable():
            raise click.BadParameter(f"{pair!r} is not of the form KEY=VALUE")
    return {key: value for key, _, value in (pair.partition("=") for pair in given)}


@click.command("import")
@click.argument("corpus")
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@tagset_option
@click.option(
    "--format",
    type=click.Choice(["xces", "tei", "ccl", "conllu", "text", "html"]),
    help="The files' format. [default: detected]",
)
@click.option("--encoding", metavar="NAME", help="The files' encoding. [default: detected]")
@click.option(
    "--analyse", is_flag=True, help="Use Morfeusz's interpretations, and keep the files' as gold."
)
@click.option("--dictionary", type=_FILE, help="A Morfeusz dictionary to analyse with.")
@click.option("--patterns", type=_FILE, help="The tokeniser's patterns.")
@click.option("--abbreviations", type=_FILE, help="More abbreviations for the sentence splitter.")
@click.option(
    "--meta",
    metavar="KEY=VALUE",
    multiple=True,
    callback=_pairs,
    help="Metadata for each document.",
)
@click.option("--keep-going", is_flag=True, help="Name bad files, and import the rest.")
@jobs_option
@scheduler_option
@json_option
@database_option
def command(
    corpus: str,
    paths: tuple[str, ...],
    tagset: str | None,
    meta: dict[str, str],
    keep_going: bool,
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Add files and folders to a corpus, creating it if need be.

    A document takes the place of one of the same name; an unchanged file is skipped.
    """
    from spejdb.engine.formats.reading import ReadOptions
    from spejdb.store.passes.importing import import_files

    with progress_bar("Importing") as progress:
        report = import_files(
            open_database(),
            corpus,
            paths,
            tagset=tagset,
            options=ReadOptions(**options),
            metadata=meta,
            keep_going=keep_going,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    for failure in report.failures:
        warn(f"Skipped {failure}")
    for kind, count in report.omitted.items():
        warn(f"Left out: {kind}: {count:,}")
    if as_json:
        print_json(report)
    else:
        _print_report(report)


def _print_report(report: "ImportReport") -> None:
    if report.run is not None:
        click.echo(
            f"Run {report.run}: imported {counted(report.documents, 'document')}, "
            f"{counted(report.sentences, 'sentence')} and {counted(report.segments, 'segment')} "
            f"into {report.corpus} (tagset {report.tagset}), in {report.seconds:.1f} s."
        )
    if report.words:
        share = report.unknown / report.words
        click.echo(f"Unknown words: {report.unknown:,} of {report.words:,} ({share:.1%}).")
    if report.replaced:
        names = ", ".join(report.replaced[:5]) + ", ..." * (len(report.replaced) > 5)
        click.echo(f"Replaced {counted(len(report.replaced), 'document')}: {names}")
    if report.unchanged:
        click.echo(f"Skipped {counted(report.unchanged, 'file')} that {report.corpus} has already.")
