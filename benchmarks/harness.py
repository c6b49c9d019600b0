"""What the benchmark scripts share. Run one as `python -m benchmarks.NAME`."""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

_Result = TypeVar("_Result")


def reference_data() -> Path:
    folder = os.environ.get("SPEJDB_REFERENCE_DATA")
    if not folder:
        sys.exit("Set SPEJDB_REFERENCE_DATA to the folder of reference data.")
    return Path(folder).resolve()


def timed(work: Callable[[], _Result]) -> tuple[float, _Result]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def report(name: str, measured: str, target: str = "", met: bool | None = None) -> None:
    verdict = {True: "met", False: "MISSED", None: ""}[met]
    print(f"{name:<56} {measured:>16}  {target:<20} {verdict}".rstrip(), flush=True)
