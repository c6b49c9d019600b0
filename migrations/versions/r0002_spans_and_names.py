"""Add spans, corrections and the analyser's settings, and let the relations use indexes."""

from pathlib import Path

from alembic import op

from spejdb.engine.regex.characters import fold

revision = "0002"
down_revision = "0001"

_KEY_LENGTH = 100
_BASES = "SELECT DISTINCT corpus_id, unnest(bases) FROM spejdb_core.entry"
_STATISTICS = """
    ANALYZE spejdb_core.corpus, spejdb_core.tag, spejdb_core.form, spejdb_core.lemma,
        spejdb_core.rule_title, spejdb_core.group_type, spejdb_core.sentence (corpus_id, id),
        spejdb_core.entry, spejdb_core.frequency, spejdb_core.tree_block
"""


def upgrade() -> None:
    connection = op.get_bind()
    for part in ("tables", "names", "trees", "relations"):
        script = Path(__file__).with_name(f"r0002_{part}.sql").read_text(encoding="utf-8")
        connection.exec_driver_sql(script, execution_options={"no_parameters": True})
    # The server's own lower() depends on its locale, so the keys are made here.
    if bases := connection.exec_driver_sql(_BASES).all():
        with connection.connection.cursor().copy("COPY spejdb_core.lemma FROM STDIN") as copy:
            for corpus_id, base in bases:
                copy.write_row((corpus_id, base, fold(base)[:_KEY_LENGTH]))
        connection.exec_driver_sql(_STATISTICS)
