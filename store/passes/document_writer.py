"""Writing imported documents, a few thousand sentences at a time however small each document is."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, update

from spejdb.engine.errors import LimitError, Place
from spejdb.engine.sentence import UNKNOWN_TAG, Document, Origin, Sentence
from spejdb.store.passes.import_plan import ImportFile
from spejdb.store.passes.staging import Staged, copy_rows, stage
from spejdb.store.tables import schema
from spejdb.store.tables.binary import Fields
from spejdb.store.tables.documents import MAX_NAME_BYTES
from spejdb.store.tables.entries import EntryWriter
from spejdb.store.tables.rule_ids import register_imported
from spejdb.store.tables.spans import MAX_LABEL_LENGTH, write_spans
from spejdb.store.tables.statements import statement

_ROWS_PER_COPY = 2_000
_PUNCTUATION_TAGS = ("interp", "PUNCT")
_ORIGIN_COLUMNS = (
    "corpus_id", "document_id", "number", "start_offset", "source_id", "segment_ids", "text",
    "starts", "ends", "alternatives", "markup",
)  # fmt: skip


@dataclass(slots=True)
class _Row:
    document: Document
    file: ImportFile
    id: int = 0
    """0 until it has been written."""
    sentences: int = 0
    segments: int = 0

    def learned(self) -> dict[str, Any]:
        """Return what is final only when the reader has been through the document."""
        return {
            "metadata": self.document.metadata,
            "markup": self.document.markup,
            "analyser": self.document.analyser,
            "sentences": self.sentences,
            "segments": self.segments,
        }


class DocumentWriter:
    def __init__(self, connection: Connection, entries: EntryWriter, run: int) -> None:
        self.counts: Counter[str] = Counter()
        self._connection = connection
        self._corpus = entries.corpus
        self._entries = entries
        self._run = run
        self._documents: list[_Row] = []
        self._sentences: list[tuple[_Row, int, Sentence]] = []

    def add(self, document: Document, file: ImportFile) -> None:
        _check_name(document.name, file)
        self._documents.append(row := _Row(document, file))
        for sentence in document.sentences:
            row.sentences += 1
            row.segments += len(sentence.segments)
            if sentence.origin.spans or row.sentences == schema.SENTENCES_PER_DOCUMENT:
                _check_sentence(sentence, row)
            self._sentences.append((row, row.sentences, sentence))
            if len(self._sentences) == _ROWS_PER_COPY:
                self.flush()
        if row.id:
            self._connection.execute(update(schema.document).filter_by(id=row.id), row.learned())
        elif len(self._documents) >= _ROWS_PER_COPY:
            self.flush()

    def flush(self) -> None:
        if self._documents:
            self._write_documents()
        if self._sentences:
            self._write_sentences([(row.id, n, sentence) for row, n, sentence in self._sentences])
        self._documents, self._sentences = [], []

    def _write_documents(self) -> None:
        rows = [
            {"name": row.document.name, "path": row.file.path, "fingerprint": row.file.fingerprint}
            | row.learned()
            for row in self._documents
        ]
        parameters = {"corpus": self._corpus.id, "run": self._run, "rows": json.dumps(rows)}
        ids = self._connection.scalars(statement("passes/insert_documents"), parameters)
        for row, id in zip(self._documents, sorted(ids), strict=True):
            row.id = id

    def _write_sentences(self, numbered: Sequence[tuple[int, int, Sentence]]) -> None:
        connection, corpus = self._connection, self._corpus
        sentences = [sentence for _, _, sentence in numbered]
        rules = {effect.rule for sentence in sentences for effect in sentence.effects}
        staged = [Staged(id, n, each.origin.paragraph, each) for id, n, each in numbered]
        rule_ids = register_imported(corpus, rules) if rules else {}
        stage(connection, self._entries, self._run, staged, rule_ids)
        fields = Fields()
        for id, n, each in numbered:
            _write_origin(fields, (corpus.id, id, n), each.origin)
        if origins := bytes(fields.take()):
            copy_rows(connection, schema.origin, corpus.id, _ORIGIN_COLUMNS, origins)
        spans = {(id, n): each.origin.spans for id, n, each in numbered if each.origin.spans}
        write_spans(connection, corpus, spans)
        self.counts.update(_count(sentences))


def _check_name(name: str, file: ImportFile) -> None:
    if (size := len(name.encode())) > MAX_NAME_BYTES:
        raise LimitError(
            f"a document's name or id has at most {MAX_NAME_BYTES:,} bytes, and "
            f"{name[:30]!r}... has {size:,}: shorten it in the file",
            Place(file.path),
        )


def _check_sentence(sentence: Sentence, row: _Row) -> None:
    place = Place(row.file.path)
    if row.sentences == schema.SENTENCES_PER_DOCUMENT:
        raise LimitError(f"a document has at most {row.sentences - 1:,} sentences", place)
    for span in sentence.origin.spans:
        if len(label := max(span.layer, span.type, key=len)) > MAX_LABEL_LENGTH:
            raise LimitError(
                f"a span's layer or type has at most {MAX_LABEL_LENGTH} characters, and "
                f"{label[:30]!r}... in sentence {row.sentences} has {len(label):,}",
                place,
            )


def _write_origin(fields: Fields, key: tuple[int, int, int], origin: Origin) -> None:
    """Write its row, unless the source said nothing of the sentence."""
    said = origin.id or origin.segment_ids or origin.text or origin.starts or origin.ends
    if not (said or origin.alternatives or origin.markup):
        return
    fields.begin(len(_ORIGIN_COLUMNS))
    for number in key:
        fields.integer(number)
    fields.bigint(origin.offset)
    fields.text(origin.id)
    fields.texts(list(origin.segment_ids) or None)
    fields.text(origin.text)
    fields.integers(list(origin.starts) or None)
    fields.integers(list(origin.ends) or None)
    fields.jsonb(origin.alternatives or None)
    fields.jsonb(origin.markup or None)


def _count(sentences: Sequence[Sentence]) -> dict[str, int]:
    segments = [segment for sentence in sentences for segment in sentence.segments]
    tags = [each[1][0][1] if each[1] else UNKNOWN_TAG for each in segments]
    suspects = [each for each, tag in zip(segments, tags, strict=True) if tag == UNKNOWN_TAG]
    punctuation = sum(n for tag, n in Counter(tags).items() if tag.startswith(_PUNCTUATION_TAGS))
    return {
        "sentences": len(sentences),
        "segments": len(segments),
        "words": len(segments) - punctuation,
        "unknown": sum(each.unknown for each in suspects),
    }
