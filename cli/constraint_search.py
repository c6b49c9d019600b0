"""`spejdb query --joskipi`: a concordance, a count, or a matrix of values per lemma."""

from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from spejdb.cli.printing.concordance import print_hits
from spejdb.cli.printing.terminal import counted, warn
from spejdb.engine.errors import InputError, Place
from spejdb.engine.joskipi.constraint import Constraint
from spejdb.store.query.constraints import count_values, find_constraint
from spejdb.store.tables.corpora import Corpus

_ESCAPES = str.maketrans({"\\": "\\\\", "\n": "\\n", "\r": "\\r"})


def run(
    corpus: Corpus,
    constraint: str,
    *,
    run: int | None,
    count: bool,
    limit: int | None,
    output_format: str,
    matrix: Path | None,
) -> None:
    parsed = Constraint(constraint, corpus.tagset)
    for notice in parsed.notices:
        warn(notice)
    matches = find_constraint(corpus, parsed, run)
    if matrix is not None:
        if limit is not None:
            raise click.UsageError("--limit does not go with --matrix.")
        if not matrix.parent.is_dir():
            raise InputError("cannot be written: no such folder", Place(str(matrix)))
        total, counts = count_values(matches)
        _write_matrix(counts, matrix)
        if count:
            click.echo(total)
    elif count:
        click.echo(sum(1 for _ in matches))
    else:
        print_hits((match.hit() for match in islice(matches, limit)), output_format)


def _write_matrix(counts: Mapping[tuple[str, str], int], path: Path) -> None:
    """Write Matrix Market's coordinate format, and beside it a label per line for each axis."""
    rows = {lemma: n for n, lemma in enumerate(sorted({lemma for lemma, _ in counts}), 1)}
    columns = {value: n for n, value in enumerate(sorted({value for _, value in counts}), 1)}
    contents = {
        f"{path.name}.rows": [label.translate(_ESCAPES) for label in rows],
        f"{path.name}.columns": [label.translate(_ESCAPES) for label in columns],
        path.name: [
            "%%MatrixMarket matrix coordinate integer general",
            f"{len(rows)} {len(columns)} {len(counts)}",
            *(f"{rows[row]} {columns[column]} {n}" for (row, column), n in sorted(counts.items())),
        ],
    }
    with TemporaryDirectory(dir=path.parent, prefix=".") as drafts:
        for name, lines in contents.items():
            with Path(drafts, name).open("w", encoding="utf-8", newline="\n") as file:
                file.writelines(f"{line}\n" for line in lines)
        for name in contents:
            Path(drafts, name).replace(path.with_name(name))
    size = f"{counted(len(rows), 'lemma')} by {counted(len(columns), 'value')}"
    warn(f"Wrote {size} to {path}, with labels in {path.name}.rows and {path.name}.columns.")
