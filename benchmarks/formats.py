"""Start-up, reading and writing of `spejdb parse`, against lxml's parse of the same file."""

import gzip
import io
import resource
import subprocess
import sys
import time

from lxml import etree

from benchmarks.harness import reference_data, report

_ROUNDS = 5
_TARGET = 7


def _yardstick(content: bytes) -> float:
    started = time.process_time()
    tree = etree.parse(io.BytesIO(content))
    seconds = time.process_time() - started
    del tree
    return seconds


def _command_seconds(*arguments: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "spejdb.cli", *arguments]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    folder = reference_data() / "spejd"
    fiction = folder / "inputs" / "fiction.xml.gz"
    content = gzip.decompress(fiction.read_bytes())
    arguments = ("parse", str(fiction), "--tagset", str(folder / "tagset.cfg"), "--jobs", "1")
    rounds = [(_yardstick(content), _command_seconds(*arguments)) for _ in range(_ROUNDS)]
    yardstick, command = map(min, zip(*rounds, strict=True))
    report("yardstick (processor time)", f"{yardstick:.2f} s")
    ratio = command / yardstick
    report("parse with no steps", f"{ratio:.1f} yardsticks", f"at most {_TARGET}", ratio <= _TARGET)


if __name__ == "__main__":
    main()
