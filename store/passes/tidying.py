"""Leaving a corpus's indexes and the planner's statistics ready for the next query."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from sqlalchemy import Connection, Table, exc, func, select, text

from spejdb.store.server.database import driver
from spejdb.store.tables import schema
from spejdb.store.tables.corpora import Corpus, partition
from spejdb.store.tables.statements import statement

MANY_ROWS = 2_000
"""While so many rows are published, a second connection does what it can of the rest."""

# A run that rewrites less than this share of a corpus leaves the tidying to autovacuum.
_BULK_SHARE = 0.25
# Statistics of the other arrays would take seconds to gather and serve no plan.
_SEARCHED = {
    schema.sentence: (
        "corpus_id, id, document_id, since, length, entries, matched_rules, span_types"
    ),
    schema.past_sentence: "corpus_id, id, since, until, cause",
    schema.frequency: "corpus_id, entry_id, all_class, disambiguated_class",
    schema.word_frequency: "corpus_id, entry_id",
    schema.class_block: "corpus_id, id, document_id",
    schema.tree_block: "corpus_id, id, document_id",
    schema.run_rule: "corpus_id, run, rule_id",
    schema.origin: "corpus_id, document_id, number",
}
# A corpus with less than this share of the store's segments leaves its statistics much as they are.
_TELLING_SHARE = 0.1
_SHARED = (
    schema.corpus,
    schema.form,
    schema.lemma,
    schema.rule_title,
    schema.group_type,
    schema.label,
)
# PostgreSQL's usual sample of 30,000 rows would be a tenth of a small corpus's run.
_SEGMENTS_PER_STATISTIC = 50_000
_FEWEST_STATISTICS = 20


def tidy(corpus: Corpus, written: int, sentences: int) -> None:
    if written <= _BULK_SHARE * sentences:
        if written:
            flush_indexes(corpus)
    elif written < MANY_ROWS:
        vacuum_and_analyse(corpus)
    else:
        # The sentences take about as long as all the rest.
        with in_background(lambda: _tidy_all_but_sentences(corpus)):
            _tidy_partitions(corpus, [schema.sentence])


def vacuum_and_analyse(corpus: Corpus) -> None:
    _tidy_partitions(corpus, [schema.sentence])
    _tidy_all_but_sentences(corpus)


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
    with _sampling(corpus) as connection:
        connection.execute(text(f"VACUUM (ANALYZE, TRUNCATE false) {', '.join(names)}"))


def _tidy_all_but_sentences(corpus: Corpus) -> None:
    others = [table for table in _SEARCHED if table is not schema.sentence]
    _tidy_partitions(corpus, [schema.entry, *others])
    names = ", ".join(table.fullname for table in (schema.document, schema.tag, schema.tag_class))
    with _sampling(corpus) as connection:
        connection.execute(text(f"VACUUM (ANALYZE, SKIP_LOCKED, TRUNCATE false) {names}"))
        _analyse_shared_tables(connection, corpus)


def _analyse_shared_tables(connection: Connection, corpus: Corpus) -> None:
    """Gather the statistics by which the relations' joins are planned.

    Autovacuum gathers none for a partitioned table as a whole. Without them, the planner takes
    each corpus for a two-hundredth of the store.
    """
    parents = [f"{table.fullname} (corpus_id, id)" for table in (schema.sentence, schema.entry)]
    counts = (schema.frequency, schema.word_frequency)
    parents += [f"{table.fullname} (corpus_id, entry_id)" for table in counts]
    tables = ", ".join([*(table.fullname for table in _SHARED), *parents])
    segments = func.sum(schema.document.c.segments)
    sizes = select(segments.filter(schema.document.c.corpus_id == corpus.id), segments)
    own, total = connection.execute(sizes).one()
    if not own or own < _TELLING_SHARE * float(total):
        return
    # Older statistics serve better than waiting for a command on another corpus.
    connection.execute(text("SET lock_timeout = '200ms'"))
    try:
        with driver(connection).giving_way():
            connection.execute(text(f"ANALYZE (SKIP_LOCKED) {tables}"))
    except exc.OperationalError:
        if connection.invalidated:
            raise


@contextmanager
def _sampling(corpus: Corpus) -> Iterator[Connection]:
    """Yield a connection, outside any transaction, whose ANALYZE suits the size of the store."""
    with corpus.database.session() as connection:
        connection.execution_options(isolation_level="AUTOCOMMIT")
        segments = connection.scalar(select(func.sum(schema.document.c.segments))) or 0
        usual = int(connection.execute(text("SHOW default_statistics_target")).scalar_one())
        target = min(usual, max(_FEWEST_STATISTICS, int(segments) // _SEGMENTS_PER_STATISTIC))
        connection.execute(text(f"SET default_statistics_target = {target}"))
        yield connection


@contextmanager
def in_background(work: Callable[[], object]) -> Iterator[None]:
    """Do some work in another thread, and wait for it at the end."""
    with ThreadPoolExecutor(1) as thread:
        done = thread.submit(work)
        yield
        done.result()
