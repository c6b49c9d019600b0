"""Whether a corpus has anything to measure an edit against."""

from sqlalchemy import Connection, exists, func, literal_column, select

from spejdb.engine.errors import InputError
from spejdb.store.tables import schema
from spejdb.store.tables.corpora import Corpus

GOLD_SOURCES = (
    "gold marks come from `spejdb correct`, from CoNLL-U, from disamb in XCES and CCL, "
    "and from NKJP TEI"
)


def has_gold(connection: Connection, corpus: Corpus) -> bool:
    entry = schema.entry.c
    # Written just as the partial index is.
    marked = entry.gold.is_not(None) | (func.bit_count(entry.chosen) > literal_column("0"))
    return bool(connection.scalar(select(exists().where(entry.corpus_id == corpus.id, marked))))


def no_gold(corpus: Corpus, purpose: str) -> InputError:
    return InputError(f"{corpus.name!r} has no gold marks {purpose}; {GOLD_SOURCES}")
