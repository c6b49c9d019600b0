"""A worker's part in an import: reading one input into the staging table."""

import json
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import Connection, insert, update

from spejdb.engine.errors import InputError, LimitError, Place
from spejdb.engine.formats.inputs import Input
from spejdb.engine.formats.reading import ReadOptions, read_documents
from spejdb.engine.rule import Rule
from spejdb.engine.sentence import UNKNOWN_TAG, Document, Origin, Sentence
from spejdb.store.passes.staging import Outcome, Staged, copy_rows, do_batch, stage
from spejdb.store.tables import schema
from spejdb.store.tables.arrays import array, quoted
from spejdb.store.tables.corpora import Corpus
from spejdb.store.tables.entries import EntryWriter
from spejdb.store.tables.rule_ids import register_imported
from spejdb.store.tables.spans import write_spans

_SENTENCES_PER_COPY = 2_000
_PUNCTUATION_TAG = "interp"
_ORIGIN_COLUMNS = (
    "corpus_id", "document_id", "number", "start_offset", "source_id", "segment_ids", "text",
    "starts", "ends", "alternatives", "markup",
)  # fmt: skip


class ImportTask(NamedTuple):
    batch: UUID
    input: Input
    path: str
    fingerprint: str


@dataclass(frozen=True)
class ImportJob:
    corpus: Corpus
    run: int
    options: ReadOptions
    metadata: Mapping[str, str]
    keep_going: bool

    def start(self) -> Callable[[ImportTask], tuple[UUID, Outcome]]:
        return _Importer(self).do


class _Importer:
    def __init__(self, job: ImportJob) -> None:
        self._job = job
        self._entries = EntryWriter(job.corpus)
        self._rule_ids: dict[Rule, int] = {}

    def do(self, task: ImportTask) -> tuple[UUID, Outcome]:
        try:
            return task.batch, do_batch(
                self._job.corpus, task.batch, lambda connection, _: self._read(connection, task)
            )
        except (InputError, LimitError) as error:
            if not self._job.keep_going:
                raise
            return task.batch, {"failure": str(error)}

    def _read(self, connection: Connection, task: ImportTask) -> Outcome:
        documents = []
        counts: Counter[str] = Counter()
        omitted: Counter[str] = Counter()
        for document in read_documents(task.input, self._job.corpus.tagset, self._job.options):
            id = self._write_document(connection, task, document, counts)
            documents.append({"id": id, "name": document.name, "analyser": document.analyser})
            omitted.update(document.omitted)
        return {"documents": documents, "counts": counts, "omitted": omitted}

    def _write_document(
        self, connection: Connection, task: ImportTask, document: Document, total: Counter[str]
    ) -> int:
        row = {
            "corpus_id": self._job.corpus.id,
            "name": document.name,
            "path": task.path,
            "fingerprint": task.fingerprint,
            "metadata": {},
            "sentences": 0,
            "segments": 0,
            "since": self._job.run,
        }
        created = connection.execute(insert(schema.document).returning(schema.document.c.id), row)
        id: int = created.scalar_one()
        counts: Counter[str] = Counter()
        remaining = iter(document.sentences)
        while sentences := list(islice(remaining, _SENTENCES_PER_COPY)):
            first = counts["sentences"] + 1
            if first + len(sentences) > schema.SENTENCES_PER_DOCUMENT:
                limit = f"{schema.SENTENCES_PER_DOCUMENT - 1:,}"
                raise LimitError(f"a document has at most {limit} sentences", Place(task.path))
            self._write_sentences(connection, id, first, sentences)
            counts.update(_count(sentences))
        # A reader may learn these only on its way through the file.
        connection.execute(
            update(schema.document).filter_by(id=id),
            {
                "metadata": {**document.metadata, **self._job.metadata},
                "markup": document.markup,
                "analyser": document.analyser,
                "sentences": counts["sentences"],
                "segments": counts["segments"],
            },
        )
        total.update(counts)
        return id

    def _write_sentences(
        self, connection: Connection, document_id: int, first: int, sentences: Sequence[Sentence]
    ) -> None:
        corpus, numbered = self._job.corpus, list(enumerate(sentences, first))
        rules = {effect.rule for sentence in sentences for effect in sentence.effects}
        if unseen := rules.difference(self._rule_ids):
            self._rule_ids |= register_imported(corpus, unseen)
        staged = [Staged(document_id, n, each.origin.paragraph, each) for n, each in numbered]
        stage(connection, self._entries, self._job.run, staged, self._rule_ids)
        origins = [
            (corpus.id, document_id, n, each.origin.offset, *values)
            for n, each in numbered
            if any(values := _origin_values(each.origin))
        ]
        copy_rows(connection, schema.origin, corpus.id, _ORIGIN_COLUMNS, origins)
        spans = {(document_id, n): each.origin.spans for n, each in numbered if each.origin.spans}
        write_spans(connection, corpus, spans)


def _origin_values(origin: Origin) -> tuple[str | None, ...]:
    return (
        origin.id,
        array(map(quoted, origin.segment_ids)) if origin.segment_ids else None,
        origin.text,
        array(origin.starts) if origin.starts else None,
        array(origin.ends) if origin.ends else None,
        json.dumps(origin.alternatives) if origin.alternatives else None,
        json.dumps(origin.markup) if origin.markup else None,
    )


def _count(sentences: Sequence[Sentence]) -> dict[str, int]:
    segments = [segment for sentence in sentences for segment in sentence.segments]
    tags = [each[1][0][1] if each[1] else UNKNOWN_TAG for each in segments]
    suspects = [each for each, tag in zip(segments, tags, strict=True) if tag == UNKNOWN_TAG]
    return {
        "sentences": len(sentences),
        "segments": len(segments),
        "words": len(segments) - tags.count(_PUNCTUATION_TAG),
        "unknown": sum(each.unknown for each in suspects),
    }
