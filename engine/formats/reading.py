"""Turns an input into documents, whatever its format."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from spejdb.engine.formats.inputs import Input
from spejdb.engine.formats.source import Items, Source
from spejdb.engine.formats.xces_reader import read_xces
from spejdb.engine.sentence import Document, Sentence
from spejdb.engine.tagset import BUILT_IN_TAGSETS, Tagset, load_tagset


@dataclass(frozen=True, slots=True)
class ReadOptions:
    format: str | None = None
    encoding: str | None = None
    analyse: bool = False
    dictionary: str | None = None
    patterns: str | None = None
    abbreviations: str | None = None


def detect_tagset(inputs: Sequence[Input], options: ReadOptions) -> Tagset:
    tags: Counter[str] = Counter()
    for _, item in zip(range(500), read_xces(Source(inputs[0].path), ""), strict=False):
        if isinstance(item, Sentence):
            tags.update(tag for each in item.segments for _, tag in each.interpretations)
    return min(
        map(load_tagset, BUILT_IN_TAGSETS), key=lambda t: sum(bool(t.fault(x)) for x in tags)
    )


def read_documents(input: Input, tagset: Tagset, options: ReadOptions) -> Iterator[Document]:
    return _documents(read_xces(Source(input.path, options.encoding, tagset), input.name))


class _Sentences:
    """The sentences that a reader yields before its next document."""

    def __init__(self, items: Items) -> None:
        self._items: Items | None = items
        self._kept: deque[Sentence] = deque()
        self._following: Document | None = None

    def __iter__(self) -> Iterator[Sentence]:
        while self._kept or self._pull():
            yield self._kept.popleft()

    def finish(self) -> Document | None:
        """Return the next document, keeping whatever has not been read of this one."""
        while self._pull():
            pass
        return self._following

    def _pull(self) -> bool:
        item = next(self._items, None) if self._items else None
        if isinstance(item, Sentence):
            self._kept.append(item)
            return True
        if self._items:
            self._items, self._following = None, item
        return False


def _documents(items: Items) -> Iterator[Document]:
    document = _Sentences(items).finish()
    while document:
        sentences = document.sentences = _Sentences(items)
        yield document
        document = sentences.finish()
