SELECT o.*
FROM unnest(CAST(:documents AS integer[]), CAST(:numbers AS integer[])) wanted (document_id, number)
CROSS JOIN LATERAL (
    SELECT * FROM spejdb_core.origin
    WHERE corpus_id = :corpus AND document_id = wanted.document_id AND number = wanted.number
    LIMIT 1
) o
