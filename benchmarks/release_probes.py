"""What `benchmarks.release` times inside a process. Either version's interpreter runs this file."""

import gc
import sys
import time
from collections.abc import Callable
from statistics import median

from spejdb import engine, store
from spejdb.store.query import query


def rules(text: str, grammar: str, tagset_file: str) -> float:
    tagset = engine.load_tagset(tagset_file)
    pipeline = engine.load_pipeline([grammar], tagset)
    documents = engine.read_documents(engine.find_inputs([text])[0], tagset, engine.ReadOptions())
    sentences = [sentence.segments for document in documents for sentence in document.sentences]
    # Real runs stream their input, so the collector should not have to walk all of it.
    gc.freeze()
    started = time.process_time()
    for segments in sentences:
        pipeline.apply(engine.Sentence(segments))
    return time.process_time() - started


def publishing(location: str, grammar: str) -> float:
    """Return the time from the last batch to the end of the run."""
    batches = []
    with store.connect(location) as database:
        corpus = store.get_corpus(database, "novels")
        store.annotate(corpus, [grammar], progress=lambda *_: batches.append(time.perf_counter()))
        return time.perf_counter() - batches[-1]


def count(location: str, text: str) -> float:
    with store.connect(location) as database:
        corpus = store.get_corpus(database, "novels")
        return warm(lambda: query(corpus, text).count(), 5)


def sort(location: str, text: str) -> float:
    with store.connect(location) as database:
        corpus = store.get_corpus(database, "novels")
        return warm(lambda: list(query(corpus, text).hits(limit=50, sort="right")), 1)


def warm(work: Callable[[], object], repeats: int) -> float:
    seconds = []
    for _ in range(1 + repeats):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    return median(seconds[1:])


if __name__ == "__main__":
    probes = {each.__name__: each for each in (rules, publishing, count, sort)}
    print(probes[sys.argv[1]](*sys.argv[2:]))
