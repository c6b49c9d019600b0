"""`spejdb parse`: Spejd's replacement as a filter."""

import gc
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from spejdb.cli.options import jobs_option, settings_options, tagset_option
from spejdb.cli.printing.terminal import counted, warn

if TYPE_CHECKING:
    from spejdb.engine.sentence import Document


@click.command("parse")
@click.argument("input_path", metavar="INPUT")
@click.argument("steps", metavar="STEP...", nargs=-1)
@tagset_option
@click.option(
    "--format",
    "input_format",
    type=click.Choice(["xces", "tei", "ccl", "conllu", "text", "html"]),
    help="The format of INPUT. [default: detected]",
)
@click.option("--encoding", metavar="NAME", help="The encoding of INPUT. [default: detected]")
@click.option("--analyse", is_flag=True, help="Replace INPUT's interpretations with Morfeusz's.")
@jobs_option
@settings_options
def command(
    input_path: str,
    steps: tuple[str, ...],
    tagset: str | None,
    input_format: str | None,
    encoding: str | None,
    analyse: bool,
    jobs: int | None,
    **settings: Any,
) -> None:
    """Run steps over a file and print XCES, with no database.

    INPUT is a file or a folder in any format that `import` reads, or - for standard input.
    A STEP is a rule file or the name of a built-in step.
    """
    from spejdb.engine.formats.inputs import find_inputs
    from spejdb.engine.formats.reading import ReadOptions, detect_tagset, read_documents
    from spejdb.engine.formats.xces_filter import parse_to_xces
    from spejdb.engine.pipeline import load_pipeline
    from spejdb.engine.runtime.processes import collecting_seldom, cores
    from spejdb.engine.step import Settings
    from spejdb.engine.tagset import load_tagset

    options = ReadOptions(input_format, encoding, analyse)
    given = Settings(**{name: value for name, value in settings.items() if value is not None})
    omitted: Counter[str] = Counter()

    def documents() -> Iterator["Document"]:
        for each in inputs:
            for document in read_documents(each, pipeline.tagset, options):
                # The result of one file goes by the name of the file that it is saved to.
                unnamed = len(inputs) == 1 and document.name == each.name
                yield replace(document, name="") if unnamed else document
                omitted.update(document.omitted)

    with collecting_seldom(), _rereadable(input_path) as path:
        inputs = find_inputs([path])
        chosen = load_tagset(tagset) if tagset else detect_tagset(inputs, options)
        pipeline = load_pipeline(steps, chosen, given)
        for step in pipeline.steps:
            if step.notices:
                name = step.files.name
                warn(f"{name}: {counted(len(step.notices), 'warning')}; `spejdb check` lists them")
        for piece in parse_to_xces(documents(), pipeline, jobs or cores()):
            sys.stdout.buffer.write(piece.encode())
    for kind, number in omitted.items():
        warn(f"Left out: {kind}: {number:,}")
    # Or Python would search the caches for garbage several times on its way out.
    gc.freeze()


@contextmanager
def _rereadable(name: str) -> Iterator[Path]:
    """Yield the path itself, or for a pipe a temporary copy, since detection reads it twice."""
    if name != "-" and not Path(name).is_fifo():
        yield Path(name)
        return
    import shutil
    import tempfile

    from spejdb.engine.errors import SpejdbError

    with click.open_file(name, "rb") as pipe, tempfile.NamedTemporaryFile() as copy:
        shutil.copyfileobj(pipe, copy)
        copy.flush()
        try:
            yield Path(copy.name)
        except SpejdbError as error:
            if error.place and error.place.file == copy.name:
                error.place = replace(error.place, file="<stdin>" if name == "-" else name)
            raise
