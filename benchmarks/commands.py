"""Timing whole commands, and the corpora of novels that the scale benchmarks share."""

import json
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, NamedTuple

import psutil
from sqlalchemy import text

from benchmarks.harness import reference_data
from spejdb.store.tables.corpora import Corpus

MILLION = "novels-tenth"
TEN_MILLION = "novels-ipi"

_SAMPLE_SECONDS = 0.5


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the command and its workers together, without the server."""
    largest: float
    """The megabytes of the largest of those processes."""
    report: Any


def novels(name: str) -> list[Path]:
    files = sorted((reference_data() / "novels").glob("*.xml.gz"))
    return files[3::10] if name == MILLION else files


def real_grammar() -> str:
    return (reference_data() / "spejd/grammars/ppjp-rules.sr").read_text(encoding="utf-8")


def measure(*arguments: object) -> Measured:
    """Run `spejdb ARGUMENTS --json`."""
    command = [sys.executable, "-m", "spejdb.cli", *map(str, arguments), "--json"]
    with TemporaryFile() as output, TemporaryFile() as errors:
        started, samples = time.perf_counter(), []
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        # Popen.wait polls ever more slowly, which would blur short times.
        for tick in range(sys.maxsize):
            if process.poll() is not None:
                break
            if tick % round(_SAMPLE_SECONDS / 0.01) == 0:
                samples.append(_megabytes(process.pid))
            time.sleep(0.01)
        seconds = time.perf_counter() - started
        for file in (output, errors):
            file.seek(0)
        if process.returncode:
            sys.exit(errors.read().decode())
        largest = max((each for sample in samples for each in sample), default=0)
        return Measured(seconds, max(map(sum, samples), default=0), largest, json.load(output))


def remove(corpus: str) -> None:
    command = [sys.executable, "-m", "spejdb.cli", "remove", corpus, "--yes"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def stored_bytes(corpus: Corpus) -> int:
    """Return the size of the corpus's partitions with their indexes."""
    size = text(
        "SELECT sum(pg_total_relation_size(oid)) FROM pg_class "
        "WHERE relispartition AND relkind = 'r' AND relname ~ :suffix"
    )
    with corpus.database.reading() as connection:
        return int(connection.scalar(size, {"suffix": f"_{corpus.id}$"}))


def _megabytes(pid: int) -> list[float]:
    sizes = []
    with suppress(psutil.Error):
        command = psutil.Process(pid)
        for process in (command, *command.children(recursive=True)):
            if process.name() != "postgres":
                sizes.append(process.memory_info().rss / 2**20)
    return sizes
