"""Work that must not be done for each document, or for each pair of them. Nothing is timed."""

import io

import pytest
from sqlalchemy import event, text

from spejdb.engine import Constraint
from spejdb.store import (
    annotate,
    connect,
    export,
    find_constraint,
    get_corpus,
    import_files,
    read_corpus,
    verify,
)
from spejdb.store.passes.importing import imports
from spejdb.store.passes.publishing import publish
from spejdb.store.tables import sentences


def table(folder, texts):
    path = folder / "table.csv"
    path.write_text("id,text\n" + "".join(f"{n},{t}\n" for n, t in enumerate(texts)), "utf-8")
    return path


@pytest.fixture
def statements(database):
    executed = []

    def note(_connection, _cursor, statement, *_):
        executed.append(statement)

    event.listen(database.engine, "before_cursor_execute", note)
    yield executed
    event.remove(database.engine, "before_cursor_execute", note)


@pytest.mark.slow
def test_more_documents_take_no_more_statements(import_corpus, statements, tmp_path):
    grammar = tmp_path / "nouns.sr"
    grammar.write_text("Match: [pos~subst]; Eval: group(N, 1, 1);")

    def counted(documents):
        statements.clear()
        corpus = import_corpus(table(tmp_path, ["Kot śpi."] * documents))
        annotate(corpus, [grammar], jobs=1)
        export(corpus, io.BytesIO())
        nouns = find_constraint(corpus, Constraint("in(flex[0], {subst})", corpus.tagset))
        assert len({each.document for each in nouns}) == documents
        again = [table(tmp_path, ["Pies je."] * documents)]
        assert len(import_files(corpus.database, corpus.name, again, jobs=1).replaced) == documents
        assert verify(corpus).problems == []
        return len(statements)

    assert counted(100) - counted(10) < 20


def test_publishing_reads_each_document_a_few_times(new_database_url, tmp_path, monkeypatch):
    documents, read = 500, []
    rows_read = text(
        "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_all_tables "
        "WHERE relid = CAST('spejdb_core.document' AS regclass)"
    )

    def counting(connection, *arguments, **record):
        publish(connection, *arguments, **record)
        read.append(connection.scalar(rows_read))

    monkeypatch.setattr(imports, "publish", counting)
    with connect(new_database_url()) as database:
        import_files(database, "rows", [table(tmp_path, ["Kot śpi."] * documents)], jobs=1)
        assert verify(get_corpus(database, "rows")).problems == []
    assert documents < read[0] < 30 * documents


def test_documents_that_share_a_page_keep_their_own_sentences(import_corpus, tmp_path, monkeypatch):
    monkeypatch.setattr(sentences, "_PAGE", 3)
    sizes = [1, 1, 2, 7, 1, 3, 1]
    written = [[f"Kot{'y' * n} śpi."] * size for n, size in enumerate(sizes)]
    corpus = import_corpus(table(tmp_path, map(" ".join, written)))
    for skipped in (None, 0, 3):
        read = [
            [f"{each.segments[0].orth} śpi." for each in document.sentences]
            for n, document in enumerate(read_corpus(corpus))
            if n != skipped
        ]
        assert read == [each for n, each in enumerate(written) if n != skipped]
