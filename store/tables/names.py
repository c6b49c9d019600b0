"""Forms, lemmas, rules' titles and groups' types: what leads plain SQL to the sentences.

A sentence's row holds only numbers and arrays, which a condition such as `base = 'kot'` cannot
find in an index. The documented relations take these names from small tables instead, and join
them back to the sentences. The tables may hold more than the latest run uses, but never less;
the types are those of every kept run, since queries rely on them too.
"""

from sqlalchemy import Connection, exc, func, select, text

from spejdb.store.server.database import driver
from spejdb.store.tables import schema
from spejdb.store.tables.corpora import Corpus
from spejdb.store.tables.entries import search_key
from spejdb.store.tables.statements import statement

# A corpus with less than this share of the store's segments leaves its statistics much as they are.
_TELLING_SHARE = 0.1
_SHARED = (
    schema.corpus,
    schema.form,
    schema.lemma,
    schema.rule_title,
    schema.group_type,
    schema.span,
)


def record_words(connection: Connection, corpus: Corpus) -> None:
    """Add the forms and lemmas of the entries that are new, once the workers have finished."""
    last = select(func.coalesce(func.max(schema.form.c.entry_id), 0)).filter_by(corpus_id=corpus.id)
    parameters = {"corpus": corpus.id, "last": connection.scalar(last)}
    bases = connection.scalars(statement("tables/record_words"), parameters).all()
    command = f"COPY {schema.lemma.fullname} (corpus_id, base, key) FROM STDIN"
    with driver(connection).cursor() as cursor, cursor.copy(command) as copy:
        for base in bases:
            copy.write_row((corpus.id, base, search_key(base)))


def record_titles(connection: Connection, corpus: Corpus, run: int) -> None:
    connection.execute(statement("tables/record_titles"), {"corpus": corpus.id, "run": run})


def record_group_types(connection: Connection, corpus: Corpus, first: int, last: int) -> None:
    """Add those of the staged rows with ids in this range."""
    parameters = {"corpus": corpus.id, "first": first, "last": last}
    connection.execute(statement("tables/record_group_types"), parameters)


def prune_names(connection: Connection, corpus: Corpus) -> None:
    """Forget the forms and lemmas that no entry has any more."""
    connection.execute(statement("tables/prune_names"), {"corpus": corpus.id})


def analyse_shared_tables(corpus: Corpus) -> None:
    """Gather the statistics by which the relations' joins are planned.

    Autovacuum gathers none for a partitioned table as a whole. Without them, the planner takes
    each corpus for a two-hundredth of the store.
    """
    parents = [f"{table.fullname} (corpus_id, id)" for table in (schema.sentence, schema.entry)]
    tables = ", ".join([*(table.fullname for table in _SHARED), *parents])
    segments = func.sum(schema.document.c.segments)
    sizes = select(segments.filter(schema.document.c.corpus_id == corpus.id), segments)
    with corpus.database.session() as connection:
        connection.execution_options(isolation_level="AUTOCOMMIT")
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
