"""Running something again each time the files of a pipeline are saved."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path

from spejdb.cli.printing.terminal import warn
from spejdb.engine.errors import SpejdbError
from spejdb.engine.pipeline import is_built_in, step_files
from spejdb.engine.step import StepFiles

_POLL_SECONDS = 0.15

_Stamp = tuple[int, int, int] | None


def watch(steps: Sequence[str], run: Callable[[list[StepFiles]], None]) -> None:
    """Call `run` now and after every save, until interrupted. Its errors are only reported."""
    paths = {Path(step) for step in steps if not is_built_in(step)}
    while True:
        # Taken before the files are read, so that a save during the run is not missed.
        seen = _stamps(paths)
        sources = [step_files(step) for step in steps]
        try:
            run(sources)
        except SpejdbError as error:
            warn(f"Error: {error}")
        named = {files.path(name) for files in sources for name in files.contents if name}
        seen |= _stamps(named - paths)
        paths |= named
        warn("Watching for changes; Ctrl-C stops.")
        _wait_for_change(paths, seen)


def _wait_for_change(paths: set[Path], seen: dict[Path, _Stamp]) -> None:
    """An editor may save in several moves, so wait until the files have also come to rest."""
    previous = seen
    while (current := _stamps(paths)) == seen or current != previous:
        previous = current
        time.sleep(_POLL_SECONDS)


def _stamps(paths: set[Path]) -> dict[Path, _Stamp]:
    return {path: _stamp(path) for path in paths}


def _stamp(path: Path) -> _Stamp:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino
