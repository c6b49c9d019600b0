"""Dry runs of an edited grammar, each in a process of its own that can be killed."""

import asyncio
import math
import pickle
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus

from spejdb.engine.errors import LimitError, Notice, SpejdbError
from spejdb.engine.pipeline import Pipeline
from spejdb.engine.step import Settings, StepFiles
from spejdb.store.passes.dry_runs import Preview, preview
from spejdb.store.tables.corpora import Corpus
from spejdb.web.errors import RefusalError

MAX_TRIALS_AT_ONCE = 2

# A trial ends itself this long after its limit, in case the server is no longer there to do it.
_GRACE_SECONDS = 5


@dataclass(frozen=True)
class Trial:
    corpus: Corpus
    sources: Sequence[StepFiles]
    """Sealed, so that a grammar can name no file but those that the store keeps with it."""
    edited: int
    settings: Settings
    examples: int
    seconds: float


@dataclass(frozen=True)
class Outcome:
    preview: Preview
    warnings: Sequence[Notice]
    """About the edited step."""


class TrialProcesses:
    """Used only from the event loop, so it needs no lock."""

    def __init__(self) -> None:
        self.running = 0

    async def run(self, trial: Trial) -> Outcome:
        """Cancelling this kills the process."""
        if self.running >= MAX_TRIALS_AT_ONCE:
            cause = f"{MAX_TRIALS_AT_ONCE} grammars are being tried already; try again shortly"
            raise RefusalError(HTTPStatus.TOO_MANY_REQUESTS, cause)
        self.running += 1
        try:
            return await _in_new_process(trial)
        finally:
            self.running -= 1


async def _in_new_process(trial: Trial) -> Outcome:
    # A fresh interpreter, since forking a server that has threads can leave a lock held for ever.
    command, pipe = (sys.executable, "-P", "-m", __name__), asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(*command, stdin=pipe, stdout=pipe)
    try:
        async with asyncio.timeout(trial.seconds):
            answer, _ = await process.communicate(pickle.dumps(trial))
    except TimeoutError:
        raise LimitError(
            f"the trial was stopped at its time limit of {trial.seconds:g} s; run "
            "`spejdb annotate --dry-run` instead, or start the workbench with a longer --timeout"
        ) from None
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()
    if process.returncode:
        raise LimitError("the trial ended without a result; it may have run out of memory")
    outcome: Outcome | SpejdbError = await asyncio.to_thread(pickle.loads, answer)
    if isinstance(outcome, SpejdbError):
        raise outcome
    return outcome


def _carry_out(trial: Trial) -> Outcome | SpejdbError:
    try:
        pipeline = Pipeline(trial.sources, trial.corpus.tagset, trial.settings)
        result = preview(trial.corpus, pipeline, examples=trial.examples)
        return Outcome(result, pipeline.steps[trial.edited].notices)
    except SpejdbError as error:
        return error


def answer_one() -> None:
    """Read a trial from standard input, and write what came of it to standard output."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    trial: Trial = pickle.load(sys.stdin.buffer)
    signal.alarm(math.ceil(trial.seconds) + _GRACE_SECONDS)
    with trial.corpus.database:
        pickle.dump(_carry_out(trial), sys.stdout.buffer)


if __name__ == "__main__":
    # Under its own name, or the outcome would be pickled as a class of `__main__`.
    from spejdb.web import trial_process

    trial_process.answer_one()
