"""Turns an input into documents, whatever its format."""

import threading
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

from spejdb.engine.errors import InputError, SpejdbError, suggestion
from spejdb.engine.formats.annotated.conllu import read_conllu
from spejdb.engine.formats.annotated.nkjp_reader import read_nkjp
from spejdb.engine.formats.annotated.xces_reader import read_xces
from spejdb.engine.formats.detection import (
    READABLE_FORMATS,
    declared_tagset,
    detect_format,
    is_annotated_tei,
)
from spejdb.engine.formats.header import header_beside
from spejdb.engine.formats.inference import infer_tagset, is_inferred
from spejdb.engine.formats.inputs import Input
from spejdb.engine.formats.options import ReadOptions
from spejdb.engine.formats.raw.marked_up_text import read_html, read_tei_text
from spejdb.engine.formats.raw.plain_text import read_plain_text
from spejdb.engine.formats.report import ReadReport
from spejdb.engine.formats.source import Items, Source
from spejdb.engine.sentence import UNKNOWN_TAG, Document, Sentence
from spejdb.engine.tagset import BUILT_IN_TAGSETS, Tagset, load_tagset

if TYPE_CHECKING:
    from spejdb.engine.text.analyser import Analyser

__all__ = ["ReadOptions", "detect_tagset", "read_documents", "widen_tagset"]

_Part = TypeVar("_Part")

_RAW_READERS = {"text": read_plain_text, "html": read_html, "tei": read_tei_text}
_SAMPLED_INPUTS = 20
_SAMPLED_SENTENCES = range(100, 3_000, 100)


def read_documents(
    input: Input, tagset: Tagset, options: ReadOptions, report: ReadReport | None = None
) -> Iterator[Document]:
    """Yield the input's documents, reading each one's sentences only as they are asked for."""
    source = Source(input.path, options.encoding, tagset)
    format = _format(source, options)
    items = _annotated(format, source, input)
    if items is None:
        documents = _raw_documents(format, source, input, _analyser(tagset, options))
    else:
        documents = _annotated_documents(format, items, tagset, options)
    header = header_beside(input, source)
    names: set[str] = set()
    for number, document in enumerate(documents, 1):
        document.metadata = document.metadata or dict(header)
        while document.name in names:
            document.name += f"#{number}"
        names.add(document.name)
        yield document
        if report:
            report.omitted.update(document.omitted)


def widen_tagset(
    tagset: Tagset, inputs: Sequence[Input], options: ReadOptions, report: ReadReport | None = None
) -> Tagset:
    """Return an inferred tagset widened to the inputs' tags, and any other tagset as it is."""
    tags: set[str] = set()
    for input in inputs if is_inferred(tagset) else ():
        with suppress(SpejdbError):
            source = Source(input.path, options.encoding)
            for item in _annotated(_format(source, options), source, input) or ():
                for segment in item.segments if isinstance(item, Sentence) else ():
                    tags.update([tag for _, tag in segment.interpretations])
    return infer_tagset(tags, tagset) if any(map(tagset.fault, tags)) else tagset


def detect_tagset(
    inputs: Sequence[Input], options: ReadOptions, report: ReadReport | None = None
) -> Tagset:
    """Return the built-in tagset that allows the most tags of a sample; sgjp if there are none."""
    tagsets = [load_tagset(name) for name in BUILT_IN_TAGSETS]
    tags: set[str] = set()

    def faults(tagset: Tagset) -> int:
        return sum(tagset.fault(tag) is not None for tag in tags - {UNKNOWN_TAG})

    for input in inputs[:: len(inputs) // _SAMPLED_INPUTS + 1]:
        # A bad file is reported when it is read, where the others may go on without it.
        with suppress(SpejdbError):
            source = Source(input.path, options.encoding)
            items = _annotated(_format(source, options), source, input)
            declared = items and declared_tagset(source)
            tagsets.sort(key=lambda tagset: tagset.name != declared)
            for number, item in enumerate(islice(items or (), _SAMPLED_SENTENCES.stop)):
                for segment in item.segments if isinstance(item, Sentence) else ():
                    tags.update([tag for _, tag in segment.interpretations + segment.gold])
                if number in _SAMPLED_SENTENCES:
                    best, second, *_ = sorted(map(faults, tagsets))
                    if best < second:
                        break
    return min(tagsets, key=faults)


def _format(source: Source, options: ReadOptions) -> str:
    if options.format and options.format not in READABLE_FORMATS:
        hint = suggestion(options.format, READABLE_FORMATS)
        raise InputError(f"{options.format!r} is not one of {', '.join(READABLE_FORMATS)}{hint}")
    return options.format or detect_format(source)


def _annotated(format: str, source: Source, input: Input) -> Items | None:
    if format in ("xces", "ccl"):
        return read_xces(source, input.name)
    if format == "conllu":
        return read_conllu(source, input.name)
    return read_nkjp(source, input) if format == "tei" and is_annotated_tei(source) else None


def _annotated_documents(
    format: str, items: Items, tagset: Tagset, options: ReadOptions
) -> Iterator[Document]:
    sentences: Iterable[Sentence]
    for document, sentences in _grouped(items):
        analyse = options.analyse
        if format == "conllu" and not analyse:
            first = list(islice(sentences, 1))
            analyse = any(not any(each.chosen for each in one.segments) for one in first)
            sentences = chain(first, sentences)
        if analyse:
            analyser = _analyser(tagset, options)
            document.analyser = analyser.version
            sentences = _reanalysed(sentences, analyser, document)
        document.sentences = sentences
        yield document


def _reanalysed(
    sentences: Iterable[Sentence], analyser: "Analyser", document: Document
) -> Iterator[Sentence]:
    for sentence in sentences:
        # Words and groups would show the gold interpretations to the steps.
        if sentence.effects:
            document.omitted["effects of rules on reanalysed sentences"] += len(sentence.effects)
        yield Sentence(analyser.reanalyse(sentence.segments).segments, sentence.origin)


def _raw_documents(
    format: str, source: Source, input: Input, analyser: "Analyser"
) -> Iterator[Document]:
    paragraphs: Iterable[str]
    for document, paragraphs in _grouped(_RAW_READERS[format](source, input.name)):
        document.analyser = analyser.version
        document.sentences = _analysed(paragraphs, analyser, source, format == "text")
        yield document


def _analysed(
    paragraphs: Iterable[str], analyser: "Analyser", source: Source, has_lines: bool
) -> Iterator[Sentence]:
    """Analyse text, giving the analyser's errors the place that it does not know."""
    line = 1

    def counted() -> Iterator[str]:
        nonlocal line
        for paragraph in paragraphs:
            yield paragraph
            line += paragraph.count("\n")

    try:
        yield from analyser.sentences(counted())
    except SpejdbError as error:
        if error.place:
            raise
        raise type(error)(error.cause, source.place(line if has_lines else None)) from None


def _analyser(tagset: Tagset, options: ReadOptions) -> "Analyser":
    files = (options.dictionary, options.patterns, options.abbreviations)
    return _shared_analyser(threading.get_ident(), tagset, *(Path(f) if f else None for f in files))


@lru_cache(maxsize=4)
def _shared_analyser(thread: int, tagset: Tagset, *files: Path | None) -> "Analyser":
    """Keep an analyser, which remembers words, for each thread that reads."""
    from spejdb.engine.text.analyser import Analyser

    return Analyser(tagset, *files)


class _Parts(Generic[_Part]):
    """The sentences or paragraphs that a reader yields before its next document."""

    def __init__(self, items: Iterator[Document | _Part]) -> None:
        self._items: Iterator[Document | _Part] | None = items
        self._kept: deque[_Part] = deque()
        self._following: Document | None = None

    def __iter__(self) -> Iterator[_Part]:
        while self._kept or self._pull():
            yield self._kept.popleft()

    def finish(self) -> Document | None:
        """Return the next document, keeping whatever has not been read of this one."""
        while self._pull():
            pass
        return self._following

    def _pull(self) -> bool:
        if self._items is None:
            return False
        item = next(self._items, None)
        if item is None or isinstance(item, Document):
            self._items, self._following = None, item
            return False
        self._kept.append(item)
        return True


def _grouped(items: Iterator[Document | _Part]) -> Iterator[tuple[Document, _Parts[_Part]]]:
    document = _Parts[_Part](items).finish()
    while document:
        parts = _Parts[_Part](items)
        yield document, parts
        document = parts.finish()
