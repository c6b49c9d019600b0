"""Running a job's tasks in this process, on all cores, or on a Dask cluster."""

import logging
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, islice
from typing import Protocol, TypeVar

from spejdb.engine.runtime.processes import (
    WorkerDiedError,
    collecting_seldom,
    cores,
    on_processes,
)
from spejdb.store.errors import StoreError
from spejdb.store.passes.cluster import CARRY_ON, Cluster
from spejdb.store.server.locks import under_present_locks
from spejdb.store.tables.corpora import Corpus
from spejdb.store.tables.statements import statement

_Task_contra = TypeVar("_Task_contra", contravariant=True)
_Result_co = TypeVar("_Result_co", covariant=True)
_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

# One for its batch, one for new entries and one for new tags.
_CONNECTIONS_PER_WORKER = 3
_LARGE_CLUSTER = 16

_logger = logging.getLogger(__name__)


class Job(Protocol[_Task_contra, _Result_co]):
    """A description of work, small enough to send anywhere."""

    @property
    def corpus(self) -> Corpus: ...

    def start(self) -> Callable[[_Task_contra], _Result_co]:
        """Return the function that does tasks. Each worker calls this once."""


@dataclass(frozen=True)
class Workers:
    jobs: int | None = None
    scheduler: str | None = None

    @property
    def expected(self) -> int:
        """How many to divide work for. A cluster may grow, so it is taken to be large."""
        return _LARGE_CLUSTER if self.scheduler else self.jobs or cores()

    def run(
        self, job: Job[_Task, _Result], tasks: Iterable[_Task]
    ) -> Generator[_Result, None, None]:
        """Yield the tasks' results as they come. Closing the generator stops the workers."""
        if self.scheduler:
            with closing(Cluster(self.scheduler)) as cluster:
                for result in cluster.run(job, tasks, _room_for_workers(job.corpus)):
                    # Remote workers know nothing of our lock; any transaction here confirms it.
                    with job.corpus.database.writing():
                        pass
                    yield result
            return
        remaining = iter(tasks)
        first = list(islice(remaining, self.expected))
        count = len(first)
        if count > 1 and count > (room := _room_for_workers(job.corpus)):
            _logger.warning("The database has connections for %d of %d jobs.", room, count)
            count = room
        if count > 1:
            start = under_present_locks(job.start)
            try:
                yield from on_processes(count, start, chain(first, remaining))
            except WorkerDiedError:
                raise StoreError(f"a worker process died; {CARRY_ON}") from None
        elif first:
            with collecting_seldom():
                yield from map(job.start(), chain(first, remaining))


def _room_for_workers(corpus: Corpus) -> int:
    """Leave half of the server's free connections to other commands."""
    with corpus.database.reading() as connection:
        free: int = connection.execute(statement("passes/count_free_connections")).scalar_one()
    return max(1, free // 2 // _CONNECTIONS_PER_WORKER)
