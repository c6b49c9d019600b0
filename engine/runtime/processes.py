"""Making the most of the machine for a long pass over sentences."""

import gc
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import islice
from typing import Any, TypeVar

from spejdb.engine.errors import SpejdbError

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

QUEUED_PER_WORKER = 3

_ALLOCATIONS_PER_COLLECTION = 5_000_000

_started: Callable[[], Callable[[Any], Any]]


class WorkerDiedError(SpejdbError):
    """A process of the pool was killed."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Sentences are millions of small objects with no cycles, so looking for some is all cost."""
    usual = gc.get_threshold()
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def on_processes(
    count: int,
    start: Callable[[], Callable[[_Task], _Result]],
    tasks: Iterable[_Task],
    *,
    ordered: bool = False,
) -> Iterator[_Result]:
    """Yield the results of tasks, each done by the function that `start` gave its process.

    Tasks are taken only a few ahead. Closing the generator stops the processes.
    """
    import multiprocessing
    from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, ProcessPoolExecutor, wait

    # Forking hands over the parsed grammar for nothing, and asks no `__main__` guard of scripts.
    lifeline, remaining = os.pipe(), iter(tasks)
    forking = multiprocessing.get_context("fork")
    pool = ProcessPoolExecutor(count, forking, _adopt, (start, *lifeline))
    try:
        running = [pool.submit(_do, task) for task in islice(remaining, count * QUEUED_PER_WORKER)]
        while running:
            done, _ = wait(running[:1] if ordered else running, return_when=FIRST_COMPLETED)
            running = [future for future in running if future not in done]
            running += [pool.submit(_do, task) for task in islice(remaining, len(done))]
            yield from (future.result() for future in done)
        pool.shutdown()
    except BrokenExecutor:
        raise WorkerDiedError(
            "a process was killed, perhaps for lack of memory; try --jobs 1"
        ) from None
    finally:
        for end in lifeline:
            os.close(end)
        pool.shutdown(cancel_futures=True)


def _adopt(start: Callable[[], Callable[[Any], Any]], lifeline: int, parents_end: int) -> None:
    """Set a forked worker up to end at once when its parent dies or lets go of the pipe."""
    global _started

    def follow_parent() -> None:
        os.read(lifeline, 1)
        os._exit(1)

    os.close(parents_end)
    threading.Thread(target=follow_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Started by the first task, so that a failure to start is that task's error.
    _started = cache(start)
    gc.freeze()
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)


def _do(task: Any) -> Any:
    try:
        return _started()(task)
    except SpejdbError as error:
        # Once Dask is loaded, an error travels with all that led to it, which need not pickle.
        error.__cause__ = error.__context__ = None
        raise
