"""Whether a corpus has anything to measure an edit against."""

from sqlalchemy import Connection, exists, func, literal_column, select, text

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
    # Spejd's tokeniser marks all punctuation as chosen, which says nothing of what is right.
    punctuation = select(schema.tag.c.id).filter_by(corpus_id=corpus.id, tag="interp")
    telling = (
        entry.gold.is_not(None)
        | (entry.original > 1)
        | entry.tag_ids[1].is_distinct_from(punctuation.scalar_subquery())
    )
    found = exists().where(entry.corpus_id == corpus.id, marked, telling)
    # The planner expects an early hit, and would scan every entry of a corpus that has none.
    connection.execute(text("SET LOCAL enable_seqscan = off"))
    answer = connection.scalar(select(found))
    connection.execute(text("SET LOCAL enable_seqscan TO DEFAULT"))
    return bool(answer)


def no_gold(corpus: Corpus, purpose: str) -> InputError:
    return InputError(f"{corpus.name!r} has no gold marks {purpose}; {GOLD_SOURCES}")
