"""Runs a pipeline over documents and writes XCES, with no database."""

import os
import signal
import threading
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby, islice
from typing import TYPE_CHECKING, NamedTuple

from spejdb.engine.errors import LimitError, SpejdbError
from spejdb.engine.formats.xces_writer import WrittenSentences, frame, sentence_xml
from spejdb.engine.pipeline import Pipeline
from spejdb.engine.sentence import Document, Effect, Origin, Segment, Sentence

if TYPE_CHECKING:
    from concurrent.futures import Future

_BATCH_SENTENCES = 100
# Other processes are not worth starting for fewer.
_BATCHES_ALONE = 8

_worker_pipeline: Pipeline


class _Batch(NamedTuple):
    document: Document
    sentences: list[Sentence]
    first: int
    """The number of its first sentence in the output."""


def parse_to_xces(
    documents: Iterable[Document], pipeline: Pipeline, jobs: int = 1
) -> Iterator[str]:
    """Yield the XCES of the parsed documents piece by piece, the same for any number of jobs."""
    batches = _batches(documents)
    alone = batches if jobs == 1 else islice(batches, _BATCHES_ALONE)
    done = chain(
        ((batch, _parse(batch.sentences, batch.first, pipeline)) for batch in alone),
        _in_parallel(batches, pipeline, jobs),
    )
    return frame(_by_document(done), pipeline.tagset)


def _batches(documents: Iterable[Document]) -> Iterator[_Batch]:
    first = 1
    for document in documents:
        sentences = iter(document.sentences)
        while True:
            batch = list(islice(sentences, _BATCH_SENTENCES))
            yield _Batch(document, batch, first)
            first += len(batch)
            if len(batch) < _BATCH_SENTENCES:
                break


def _by_document(
    done: Iterable[tuple[_Batch, list[str]]],
) -> Iterator[tuple[Document, WrittenSentences]]:
    for _, results in groupby(done, lambda result: id(result[0].document)):
        first = next(results)
        written = (
            (sentence.origin, xml)
            for batch, pieces in chain([first], results)
            for sentence, xml in zip(batch.sentences, pieces, strict=True)
        )
        yield first[0].document, written


def _parse(sentences: Iterable[Sentence], first: int, pipeline: Pipeline) -> list[str]:
    written = []
    for number, sentence in enumerate(sentences, first):
        try:
            pipeline.apply(sentence)
        except LimitError as error:
            raise LimitError(f"{error.cause} (sentence {number})", error.place) from None
        written.append(sentence_xml(sentence, number))
    return written


def _in_parallel(
    batches: Iterator[_Batch], pipeline: Pipeline, jobs: int
) -> Iterator[tuple[_Batch, list[str]]]:
    first = next(batches, None)
    if first is None:
        return
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    pool = ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(pipeline,))
    running: deque[tuple[_Batch, Future[list[str]]]] = deque()
    try:
        for batch in chain([first], batches):
            # Tokens are quicker to make again than to pickle.
            plain = [(each.segments, each.origin, each.effects) for each in batch.sentences]
            running.append((batch, pool.submit(_parse_in_worker, plain, batch.first)))
            if len(running) > 2 * jobs:
                oldest, future = running.popleft()
                yield oldest, future.result()
        for batch, future in running:
            yield batch, future.result()
    except BrokenExecutor:
        raise SpejdbError(
            "a process was killed, perhaps for lack of memory; try --jobs 1"
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(pipeline: Pipeline) -> None:
    global _worker_pipeline
    _worker_pipeline = pipeline
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _parse_in_worker(
    plain: list[tuple[Sequence[Segment], Origin, list[Effect]]], first: int
) -> list[str]:
    sentences = [Sentence(segments, origin) for segments, origin, _ in plain]
    for sentence, (_, _, effects) in zip(sentences, plain, strict=True):
        for effect in effects:
            sentence.apply(effect)
    return _parse(sentences, first, _worker_pipeline)
