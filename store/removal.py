"""Removing corpora, documents and old history."""

import time
from contextlib import suppress

from sqlalchemy import delete, select, text, update

from spejdb.engine.errors import InputError, suggestion
from spejdb.store import schema
from spejdb.store.corpora import Corpus, drop_corpus, exclusive, find_corpus, partition, resolve_run
from spejdb.store.database import Database
from spejdb.store.errors import BusyError, NotFoundError
from spejdb.store.publishing import publish
from spejdb.store.rules import load_rule_list
from spejdb.store.runs import begin_run, discard_run
from spejdb.store.sentences import documents_at
from spejdb.store.statements import statement


def remove_corpus(corpus: Corpus) -> None:
    """Remove a corpus with its history, and give its space back."""
    with exclusive(corpus.database, corpus.name):
        drop_corpus(corpus)


def remove_abandoned(database: Database) -> list[str]:
    """Remove the corpora whose first import was interrupted, and return their names."""
    with database.reading() as connection:
        names = connection.scalars(select(schema.corpus.c.name).filter_by(run=0)).all()
    removed = []
    for name in names:
        with suppress(BusyError), exclusive(database, name):
            corpus = find_corpus(database, name, unfinished=True)
            if corpus and find_corpus(database, name) is None:
                drop_corpus(corpus)
                removed.append(name)
    return removed


def remove_document(corpus: Corpus, name: str) -> int:
    """Remove a document from every run, and return the number of the run that records it."""
    started = time.perf_counter()
    document = schema.document
    with exclusive(corpus.database, corpus.name):
        with corpus.database.writing() as connection:
            current = documents_at(corpus, resolve_run(connection, corpus))
            documents = {row.name: row for row in connection.execute(current)}
            if name not in documents:
                hint = suggestion(name, documents)
                raise NotFoundError(f"{corpus.name!r} has no document {name!r}{hint}")
            run = begin_run(connection, corpus, "remove", "remove").number
            connection.execute(update(document).filter_by(id=documents[name].id).values(until=run))
            rules = load_rule_list(connection, corpus, run - 1)
            publish(connection, corpus, run, rules, started, note=name)
            # If its file holds other documents too, importing it again must not be skipped.
            siblings = update(document).filter_by(corpus_id=corpus.id, path=documents[name].path)
            connection.execute(siblings.values(fingerprint=""))
            versions = delete(document).filter_by(corpus_id=corpus.id, name=name)
            ids = connection.scalars(versions.returning(document.c.id)).all()
            for table in (schema.past_sentence, schema.origin):
                rows = delete(table).where(
                    table.c.corpus_id == corpus.id, table.c.document_id.in_(ids)
                )
                connection.execute(rows)
        _vacuum(corpus, "VACUUM")
    return run


def prune(corpus: Corpus, keep: int = 10) -> int:
    """Drop all but the last runs, give their space back, and return how many went."""
    if keep < 1:
        raise InputError("the latest run must be kept")
    with exclusive(corpus.database, corpus.name):
        with corpus.database.writing() as connection:
            discard_run(connection, corpus)
            parameters = {"corpus": corpus.id, "first": resolve_run(connection, corpus) - keep + 1}
            dropped: int = connection.execute(statement("prune_runs"), parameters).scalar_one()
            connection.execute(statement("prune_unused"), parameters)
        _vacuum(corpus, "VACUUM FULL")
        # Rewriting a table forgets which of its pages every reader can see.
        _vacuum(corpus, "VACUUM")
    return dropped


def _vacuum(corpus: Corpus, command: str) -> None:
    tables = ", ".join(partition(table, corpus.id) for table in schema.PARTITIONED)
    with corpus.database.autocommitting() as connection:
        connection.execute(text(f"{command} {tables}"))
