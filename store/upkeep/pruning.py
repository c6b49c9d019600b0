"""Dropping a corpus's old history."""

from spejdb.engine.errors import InputError
from spejdb.store.passes.staging import discard_run
from spejdb.store.tables.corpora import Corpus, exclusive, resolve_run, vacuum
from spejdb.store.tables.statements import statement


def prune(corpus: Corpus, keep: int = 10) -> int:
    """Drop all but the last runs, give their space back, and return how many went."""
    if keep < 1:
        raise InputError("the latest run must be kept")
    with exclusive(corpus.database, corpus.name):
        with corpus.database.writing() as connection:
            discard_run(connection, corpus)
            parameters = {"corpus": corpus.id, "first": resolve_run(connection, corpus) - keep + 1}
            dropped: int = connection.execute(
                statement("upkeep/prune_runs"), parameters
            ).scalar_one()
            connection.execute(statement("upkeep/prune_unused"), parameters)
        vacuum(corpus, "VACUUM FULL")
        # Rewriting a table forgets which of its pages every reader can see.
        vacuum(corpus, "VACUUM")
    return dropped
