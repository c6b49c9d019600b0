"""Running a job's tasks in this process, on all cores, or on a Dask cluster."""

import pickle
import re
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, Protocol, TypeVar
from uuid import uuid4

from spejdb.engine.errors import SpejdbError
from spejdb.engine.runtime.processes import (
    QUEUED_PER_WORKER,
    WorkerDiedError,
    collecting_seldom,
    cores,
    on_processes,
)
from spejdb.store.errors import StoreError

_Task_contra = TypeVar("_Task_contra", contravariant=True)
_Result_co = TypeVar("_Result_co", covariant=True)
_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_CARRY_ON = "the work done is kept: run the same command to carry on"
_SCHEDULER_ADDRESS = re.compile(r"((tcp|tls|wss?)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):[0-9]{1,5}")

_worker = threading.local()


class Job(Protocol[_Task_contra, _Result_co]):
    """A description of work, small enough to send anywhere."""

    def start(self) -> Callable[[_Task_contra], _Result_co]:
        """Return the function that does tasks. Each worker calls this once."""


@dataclass(frozen=True)
class Workers:
    jobs: int | None = None
    scheduler: str | None = None

    def run(
        self, job: Job[_Task, _Result], tasks: Iterable[_Task]
    ) -> Generator[_Result, None, None]:
        """Yield the tasks' results as they come. Closing the generator stops the workers."""
        if self.scheduler:
            yield from _on_cluster(self.scheduler, job, iter(tasks))
            return
        remaining = iter(tasks)
        first = list(islice(remaining, self.jobs or cores()))
        if len(first) > 1:
            try:
                yield from on_processes(len(first), job.start, chain(first, remaining))
            except WorkerDiedError:
                raise StoreError(f"a worker process died; {_CARRY_ON}") from None
        elif first:
            with collecting_seldom():
                yield from map(job.start(), chain(first, remaining))


def _on_cluster(
    address: str, job: Job[_Task, _Result], tasks: Iterator[_Task]
) -> Iterator[_Result]:
    if not _SCHEDULER_ADDRESS.fullmatch(address):
        raise StoreError(f"a Dask scheduler's address reads tcp://HOST:PORT, not {address!r}")
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise StoreError(
            "--scheduler needs Dask: install spejdb with the extra `cluster`"
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StoreError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    with client:
        # A task, unlike scattered data, is computed again if the worker that holds it is lost.
        payload, token = client.submit(bytes, pickle.dumps(job), pure=False), uuid4().hex
        running = as_completed(loop=client.loop)

        def fill() -> None:
            window = max(1, sum(client.nthreads().values())) * QUEUED_PER_WORKER
            for task in islice(tasks, max(0, window - running.count())):
                running.add(client.submit(_do_remote, token, payload, task, pure=False))

        try:
            fill()
            for future in running:
                result = future.result()
                if isinstance(result, SpejdbError):
                    raise result
                yield result
                fill()
        except (KilledWorker, CancelledError, OSError) as error:
            raise StoreError(f"the Dask cluster failed ({error}); {_CARRY_ON}") from None


def _do_remote(token: str, payload: bytes, task: Any) -> Any:
    """Each of a Dask worker's threads starts a job of its own, and keeps it until the next."""
    try:
        if getattr(_worker, "token", None) != token:
            _worker.do, _worker.token = pickle.loads(payload).start(), token
        with collecting_seldom():
            return _worker.do(task)
    except SpejdbError as error:
        # Dask would send a raised error with all that led to it, which need not pickle.
        return type(error)(error.cause, error.place)
