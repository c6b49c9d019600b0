WITH unfinished AS (
    DELETE FROM spejdb_core.run WHERE corpus_id = :corpus AND finished IS NULL RETURNING number
), documents AS (
    DELETE FROM spejdb_core.document
    WHERE corpus_id = :corpus AND since = (SELECT number FROM unfinished)
    RETURNING id
)
DELETE FROM spejdb_core.origin
WHERE corpus_id = :corpus AND document_id = ANY (ARRAY(SELECT id FROM documents))
