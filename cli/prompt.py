"""Reading one query after another, so that start-up is paid once."""

import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import click

from spejdb.cli.printing.terminal import warn
from spejdb.engine import SpejdbError

_REMEMBERED = 1_000


def answer_each(name: str, answer: Callable[[str], None]) -> None:
    """A mistake ends only its own query. From a pipe, it also sets the exit status."""
    typed, failed = sys.stdin.isatty(), False
    if isinstance(sys.stdin, io.TextIOWrapper):
        # The parser then points at any byte that is not text.
        sys.stdin.reconfigure(encoding="utf-8", errors="surrogateescape")
    for line in _typed_lines(name) if typed else sys.stdin:
        if not (text := line.strip().removeprefix("\ufeff")) or text.startswith("#"):
            continue
        try:
            answer(text)
        except SpejdbError as error:
            warn(f"Error: {error}")
            failed = True
        except click.UsageError as error:
            warn(f"Error: {error.message}")
            failed = True
        except KeyboardInterrupt:
            if not typed:
                raise
            warn("Interrupted.")
        sys.stdout.flush()
    if failed and not typed:
        click.get_current_context().exit(1)


def _typed_lines(name: str) -> Iterator[str]:
    warn("Type a query on each line. Ctrl-C stops a query, and Ctrl-D leaves.")
    # With results going to a file, `input` would write the prompt there.
    prompt = f"{name}> " if sys.stdout.isatty() else ""
    with _history():
        while True:
            try:
                yield input(prompt)
            except KeyboardInterrupt:
                warn("")
            except EOFError:
                warn("")
                return


@contextmanager
def _history() -> Iterator[None]:
    from platformdirs import user_state_path

    try:
        import readline
    except ImportError:
        yield
        return
    file = user_state_path("spejdb") / "queries"
    # A history that cannot be kept is no reason not to search.
    with suppress(OSError):
        readline.read_history_file(file)
    readline.set_history_length(_REMEMBERED)
    try:
        yield
    finally:
        with suppress(OSError):
            file.parent.mkdir(parents=True, exist_ok=True)
            readline.write_history_file(file)
