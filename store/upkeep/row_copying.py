"""Making a new corpus of another's rows, which lie in the store or in temporary tables.

Documents and corrections get new ids. All other ids are a corpus's own, and stay.
"""

from sqlalchemy import Connection, text

from spejdb.store.server.versions import SCHEMA
from spejdb.store.tables import schema
from spejdb.store.tables.arrays import array
from spejdb.store.tables.corpora import creating_partitions, partition

_UNFINISHED = (schema.batch, *schema.STAGED)
_COUNTS = (schema.frequency, schema.word_frequency, schema.class_block, schema.tree_block)


def _new(id: str) -> str:
    return f"nullif((CAST(:documents AS integer[]))[CAST({id} AS integer) - :before], 0)"


_ROWS = {
    "run": "number <= :run",
    "run_rule": "run <= :run",
    "edition": "run <= :run",
    "edition_document": (
        f"{_new('document_id')} > 0 AND edition IN "
        f"(SELECT name FROM {SCHEMA}.edition WHERE corpus_id = :new)"
    ),
    "document": "since <= :run",
    "origin": f"{_new('document_id')} > 0",
    "sentence": "since <= :run",
    "past_sentence": "until <= :run",
    "correction": "true ORDER BY id",
}
_VALUES = {
    "corpus_id": ":new",
    "document_id": _new("document_id"),
    "document.id": _new("id"),
    "document.until": "CASE WHEN until <= :run THEN until END",
    "document.removed": "removed AND until <= :run",
    "correction.id": f"nextval('{SCHEMA}.correction_id_seq')",
    "run.backlog": f"array_remove(ARRAY(SELECT {_new('id')} FROM unnest(backlog) id), NULL)",
    "run.analysis": f"""jsonb_set(analysis, '{{other_labels}}', (
        SELECT coalesce(jsonb_object_agg({_new("key")}, value), '{{}}')
        FROM jsonb_each(analysis -> 'other_labels') WHERE {_new("key")} > 0
    ), false)""",
    "edition.corrections": f"""to_jsonb(ARRAY(
        SELECT own || jsonb_build_object('document_id', {_new("own ->> 'document_id'")})
        FROM jsonb_array_elements(corrections) own
    ))""",
}


def copy_rows(
    connection: Connection,
    corpus_id: int,
    name: str,
    run: int,
    *,
    source: str = SCHEMA,
    counts: bool = True,
) -> int:
    """Copy the runs up to this one, and return the copy's id. `counts` hold for the latest only."""
    known: dict[str, object] = {"old": corpus_id, "name": name, "run": int(run)}
    created = text(
        f"INSERT INTO {SCHEMA}.corpus (name, tagset_name, tagset, run, phrases_since) "
        "SELECT :name, tagset_name, tagset, :run, "
        "CASE WHEN phrases_since <= :run THEN phrases_since END "
        f"FROM {source}.corpus WHERE id = :old RETURNING id"
    )
    new: int = connection.execute(created, known).scalar_one()
    known |= {"new": new, **_document_ids(connection, source, known)}
    skipped = (schema.corpus, *_UNFINISHED, *(() if counts else _COUNTS))
    tables = [(each, each.name, _ROWS.get(each.name)) for each in schema.metadata.sorted_tables]
    latest = f"(SELECT run FROM {source}.corpus WHERE id = :old)"
    replaced = f"since <= :run AND until BETWEEN :run + 1 AND {latest}"
    tables.append((schema.sentence, "past_sentence", replaced))
    connection.execute(text("SET LOCAL maintenance_work_mem = '256MB'"))
    with creating_partitions(connection, new):
        for table, origin, rows in (each for each in tables if each[0] not in skipped):
            target = partition(table, new) if table in schema.PARTITIONED else table.fullname
            names = table.c.keys()
            values = (_VALUES.get(f"{table.name}.{n}", _VALUES.get(n, n)) for n in names)
            copying = (
                f"INSERT INTO {target} ({', '.join(names)}) SELECT {', '.join(values)} "
                f"FROM {source}.{origin} WHERE corpus_id = :old AND {rows or 'true'}"
            )
            connection.execute(text(copying), known)
    return new


def _document_ids(
    connection: Connection, source: str, known: dict[str, object]
) -> dict[str, object]:
    """Draw the new ids, as an array that the old ones index: no join then upsets the order."""
    drawn = text(
        f"SELECT id, nextval('{SCHEMA}.document_id_seq') FROM {source}.document "
        "WHERE corpus_id = :old AND since <= :run ORDER BY id"
    )
    ids: dict[int, int] = dict(connection.execute(drawn, known).all())
    span = range(min(ids, default=1), max(ids, default=1) + 1)
    return {"documents": array(ids.get(id, 0) for id in span), "before": span.start - 1}
