"""Try a rule: the editor, and the dry run of what it holds."""

import asyncio
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from spejdb.engine.errors import InputError, LimitError, SpejdbError, suggestion
from spejdb.engine.step import StepFiles
from spejdb.store.errors import NotFoundError
from spejdb.store.provenance.reports import preview_json
from spejdb.store.tables.pipelines import stored_steps
from spejdb.web.arguments import read_json
from spejdb.web.errors import error_json
from spejdb.web.trial_process import Outcome, Trial
from spejdb.web.visit import Visit

MAX_TEXT_LENGTH = 2_000_000
"""Characters in a tried grammar."""
MAX_TRIAL_EXAMPLES = 20
"""Sentences shown for each edit of a tried grammar."""

_NEW_STEP = "new grammar.sr"
# JSON may write one character as twelve bytes, but hardly every one.
_MAX_BODY_BYTES = 6 * MAX_TEXT_LENGTH


def editor_page(visit: Visit) -> Response:
    steps = _editable(stored_steps(visit.corpus, visit.run)[0])
    name = visit.arguments.text("step")
    if not name and not visit.arguments.number("new", 0):
        name = next(reversed(steps), "")
    text = _find(steps, name).text() if name else ""
    line = visit.arguments.number("line", None, least=1)
    return visit.page("try.html", steps=list(steps), step=name, text=text, line=line)


def steps_json(visit: Visit) -> list[dict[str, Any]]:
    sources, _ = stored_steps(visit.corpus, visit.run)
    editable = _editable(sources)
    return [
        {"step": each.name, "text": each.text() if each.name in editable else None}
        for each in sources
    ]


async def trial_fragment(request: Request) -> Response:
    visit, outcome = await _try(request)
    return await run_in_threadpool(lambda: visit.page("trial.html", outcome=outcome))


async def trial_json(request: Request) -> Response:
    _, outcome = await _try(request)
    warnings = [error_json(SpejdbError(each.cause, each.place)) for each in outcome.warnings]
    described = await run_in_threadpool(preview_json, outcome.preview)
    return JSONResponse({**described, "warnings": warnings})


async def _try(request: Request) -> tuple[Visit, Outcome]:
    visit = await run_in_threadpool(Visit, request, await read_json(request, _MAX_BODY_BYTES))
    trial = await run_in_threadpool(_trial, visit)
    work = asyncio.ensure_future(visit.workbench.trials.run(trial))
    # With the body read, the next message says that the caller has gone.
    departure = asyncio.ensure_future(request.receive())
    try:
        await asyncio.wait([work, departure], return_when=asyncio.FIRST_COMPLETED)
    finally:
        departure.cancel()
        work.cancel()
        await asyncio.wait([work])
    if work.cancelled():
        raise InputError("the trial was abandoned")
    return visit, work.result()


def _trial(visit: Visit) -> Trial:
    name, text = visit.arguments.text("step"), visit.arguments.text("text", required=True)
    if len(text) > MAX_TEXT_LENGTH:
        raise LimitError(f"a tried grammar may have at most {MAX_TEXT_LENGTH:,} characters")
    examples = visit.arguments.number("examples", 5, most=MAX_TRIAL_EXAMPLES)
    sources, settings = stored_steps(visit.corpus, visit.run)
    if name:
        edited = StepFiles(name, {**_find(_editable(sources), name).contents, "": text.encode()})
        sources = [edited if each.name == name else each for each in sources]
    else:
        edited = StepFiles(_NEW_STEP, {"": text.encode()})
        sources.append(edited)
    timeout = visit.workbench.timeout
    return Trial(visit.corpus, sources, sources.index(edited), settings, examples, timeout)


def _editable(sources: Sequence[StepFiles]) -> dict[str, StepFiles]:
    return {
        each.name: each
        for each in sources
        if "" in each.contents and PurePath(each.name).suffix.lower() != ".tagger"
    }


def _find(steps: dict[str, StepFiles], name: str) -> StepFiles:
    if name not in steps:
        hint = suggestion(name, steps)
        raise NotFoundError(f"the pipeline has no step {name!r} with a text to edit{hint}")
    return steps[name]
