"""`spejdb lookup`: what the dictionary says about a text or a lemma."""

from pathlib import Path

import click

from spejdb.cli.options import json_option, tagset_option
from spejdb.cli.printing.terminal import print_json, print_table


@click.command("lookup")
@click.argument("text")
@click.option("--generate", is_flag=True, help="Print the forms of the lemma TEXT.")
@tagset_option
@click.option(
    "--dictionary",
    type=click.Path(path_type=Path),
    help="A compiled Morfeusz dictionary. [default: SGJP]",
)
@json_option
def command(
    text: str, generate: bool, tagset: str | None, dictionary: Path | None, as_json: bool
) -> None:
    """Print the analyser's graph of a text, or the forms of a lemma.

    Each row of the graph is an interpretation of an edge between two numbered nodes. A star marks
    the path that an import would choose.
    """
    from spejdb.engine import analysis_graph, generate_forms, load_tagset

    tags = load_tagset(tagset or "sgjp")
    if generate:
        forms = generate_forms(text, tags, dictionary)
        if as_json:
            print_json([form._asdict() for form in forms])
        else:
            rows = [(f.orth, f.lemma, f.tag, " ".join(f.names + f.labels)) for f in forms]
            print_table(("form", "lemma", "tag", "notes"), rows)
        return
    graph = analysis_graph(text, tags, dictionary)
    if as_json:
        print_json([row._asdict() for row in graph])
    else:
        print_table(
            ("from", "to", "path", "form", "base", "tag"),
            [(r.start, r.end, "*" * r.chosen, r.orth, r.base, r.tag) for r in graph],
        )
