WITH runs AS (
    DELETE FROM spejdb_core.run WHERE corpus_id = :corpus AND number < :first RETURNING number
), rules AS (
    DELETE FROM spejdb_core.run_rule WHERE corpus_id = :corpus AND run < :first
), sentences AS (
    DELETE FROM spejdb_core.past_sentence WHERE corpus_id = :corpus AND until <= :first
), documents AS (
    DELETE FROM spejdb_core.document WHERE corpus_id = :corpus AND until <= :first RETURNING id
), origins AS (
    DELETE FROM spejdb_core.origin
    WHERE corpus_id = :corpus AND document_id = ANY (ARRAY(SELECT id FROM documents))
)
SELECT count(*) FROM runs
