"""Filling afresh the tables that queries count in, for a copy that ends before the latest run."""

from sqlalchemy import Connection, text

from spejdb.store.passes.publishing import publish_frequencies
from spejdb.store.passes.staging import clear_staging
from spejdb.store.server.database import driver
from spejdb.store.tables import binary
from spejdb.store.tables.corpora import Corpus
from spejdb.store.tables.sentences import SentenceReader
from spejdb.store.tables.statements import statement
from spejdb.store.tables.trees import Tree


def recount(connection: Connection, corpus: Corpus, run: int) -> None:
    own = {"corpus": corpus.id}
    connection.execute(statement("upkeep/stage_frequencies"), own)
    publish_frequencies(connection, corpus)
    clear_staging(connection, corpus)
    connection.execute(
        text("CREATE TEMP TABLE tree (id bigint, nesting integer, tree text) ON COMMIT DROP")
    )
    fields = binary.Fields()
    for page in SentenceReader(corpus, int(run)).pages(connection):
        for each in page:
            tree = Tree(each.trace.replay())
            fields.begin(3)
            fields.bigint(each.id)
            fields.integer(tree.nesting)
            tree.write(fields, list(each.entries))
        with (
            driver(connection).cursor().copy("COPY pg_temp.tree FROM STDIN (FORMAT binary)") as copy
        ):
            copy.write(binary.HEADER + fields.take() + binary.TRAILER)
    connection.execute(statement("upkeep/rebuild_blocks"), own)
