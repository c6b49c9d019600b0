"""Leaving a corpus's indexes and the planner's statistics ready for the next query."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from sqlalchemy import Table, text

from spejdb.store.tables import schema
from spejdb.store.tables.corpora import Corpus, partition
from spejdb.store.tables.names import analyse_shared_tables
from spejdb.store.tables.statements import statement

MANY_ROWS = 2_000
"""While so many rows are published, a second connection does what it can of the rest."""

# A run that rewrites less than this share of a corpus leaves the tidying to autovacuum.
_BULK_SHARE = 0.25
# Statistics of the other arrays would take seconds to gather and serve no plan.
_SEARCHED = {
    schema.sentence: "corpus_id, id, document_id, since, length, entries, matched_rules",
    schema.past_sentence: "corpus_id, id, since, until, cause",
    schema.frequency: "corpus_id, entry_id, all_class, disambiguated_class",
    schema.class_block: "corpus_id, id, document_id",
    schema.tree_block: "corpus_id, id, document_id",
    schema.run_rule: "corpus_id, run, rule_id",
    schema.origin: "corpus_id, document_id, number",
}


def tidy(corpus: Corpus, written: int, sentences: int) -> None:
    if written <= _BULK_SHARE * sentences:
        if written:
            flush_indexes(corpus)
    elif written < MANY_ROWS:
        vacuum_and_analyse(corpus)
    else:
        with meanwhile(lambda: _tidy_vocabulary(corpus)):
            _tidy_partitions(corpus, list(_SEARCHED))


def vacuum_and_analyse(corpus: Corpus) -> None:
    _tidy_partitions(corpus, list(_SEARCHED))
    _tidy_vocabulary(corpus)


def flush_indexes(corpus: Corpus) -> None:
    indexed = [partition(table, corpus.id) for table in (schema.sentence, schema.entry)]
    with corpus.database.autocommitting() as connection:
        connection.execute(statement("passes/flush_indexes"), {"tables": indexed})


def _tidy_partitions(corpus: Corpus, tables: Sequence[Table]) -> None:
    # The entries' index on an expression gets statistics only if no columns are named.
    names = [
        partition(table, corpus.id) + (f" ({_SEARCHED[table]})" if table in _SEARCHED else "")
        for table in tables
    ]
    # Cutting off a table's empty end would wait for its readers.
    with corpus.database.autocommitting() as connection:
        connection.execute(text(f"VACUUM (ANALYZE, TRUNCATE false) {', '.join(names)}"))


def _tidy_vocabulary(corpus: Corpus) -> None:
    _tidy_partitions(corpus, [schema.entry])
    names = ", ".join(table.fullname for table in (schema.document, schema.tag, schema.tag_class))
    with corpus.database.autocommitting() as connection:
        connection.execute(text(f"VACUUM (ANALYZE, SKIP_LOCKED, TRUNCATE false) {names}"))
    analyse_shared_tables(corpus)


@contextmanager
def meanwhile(work: Callable[[], object]) -> Iterator[None]:
    """Do some work in another thread, and wait for it at the end."""
    with ThreadPoolExecutor(1) as thread:
        done = thread.submit(work)
        yield
        done.result()
