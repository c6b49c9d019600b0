"""`spejdb annotate`: bring a corpus to a pipeline."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from spejdb.cli.options import (
    database_option,
    examples_option,
    jobs_option,
    json_option,
    open_corpus,
    scheduler_option,
    settings_options,
)
from spejdb.cli.printing.runs import print_run, print_warnings
from spejdb.cli.printing.terminal import counted, print_json, progress_bar

if TYPE_CHECKING:
    from spejdb.store.passes.annotation import Steps
    from spejdb.store.tables.corpora import Corpus


@click.command("annotate")
@click.argument("name", metavar="CORPUS")
@click.argument("steps", metavar="[STEP]...", nargs=-1)
@click.option("--full", is_flag=True, help="Run every rule on every sentence.")
@click.option("--dry-run", is_flag=True, help="Show what would change, and store nothing.")
@click.option("--watch", is_flag=True, help="Run again whenever a step's file is saved.")
@examples_option
@settings_options
@jobs_option
@scheduler_option
@json_option
@database_option
def command(
    name: str,
    steps: tuple[str, ...],
    full: bool,
    dry_run: bool,
    watch: bool,
    examples: int | None,
    jobs: int | None,
    scheduler: str | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Give a corpus this whole pipeline, doing the least work that gets it there.

    A STEP is a file (.sr Spejd, .rul JOSKIPI, .lex lexicon, .tagger model) or one of guess, spell,
    entities, polish and source-choice. With no STEP, the last pipeline's files are read again.
    """
    from spejdb.cli import watching
    from spejdb.engine.pipeline import step_files
    from spejdb.engine.step import Settings, StepFiles
    from spejdb.store.tables.pipelines import last_step_paths

    corpus = open_corpus(name)
    names, defaults = (list(steps), Settings()) if steps else last_step_paths(corpus)
    chosen = replace(defaults, **{key: v for key, v in settings.items() if v is not None})
    how = {"settings": chosen, "full": full, "jobs": jobs, "scheduler": scheduler}

    def run(sources: list[StepFiles]) -> None:
        if dry_run:
            _preview(corpus, sources, how, examples, as_json)
        else:
            _annotate(corpus, sources, how, examples if watch else 0, as_json)

    if watch:
        with suppress(KeyboardInterrupt):
            watching.watch(names, run)
    else:
        run([step_files(step) for step in names])


def _annotate(
    corpus: "Corpus", steps: "Steps", how: dict[str, Any], examples: int | None, as_json: bool
) -> None:
    from spejdb.store.passes.annotation import annotate

    with progress_bar("Annotating") as progress:
        report = annotate(corpus, steps, progress=progress, **how)
    print_run(report, as_json)
    if examples != 0 and report.changed and not as_json:
        from spejdb.cli.printing.audit import print_diff
        from spejdb.store.provenance.diffs import diff

        print_diff(diff(corpus, after=report.run, examples=examples))


def _preview(
    corpus: "Corpus", steps: "Steps", how: dict[str, Any], examples: int | None, as_json: bool
) -> None:
    from spejdb.cli.printing.audit import print_diff
    from spejdb.store.passes.dry_runs import preview
    from spejdb.store.provenance.reports import preview_json

    with progress_bar("Trying") as progress:
        result = preview(corpus, steps, examples=examples, progress=progress, **how)
    if as_json:
        print_json(preview_json(result))
    else:
        print_diff(result.diff)
        sentences = counted(result.sentences, "sentence")
        click.echo(f"\nDry run: evaluated {result.evaluated:,} of {sentences}; nothing is stored.")
    print_warnings(result.warnings)
