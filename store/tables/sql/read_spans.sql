SELECT s.*
FROM unnest(CAST(:documents AS integer[]), CAST(:numbers AS integer[])) wanted (document_id, number)
CROSS JOIN LATERAL (
    SELECT * FROM spejdb_core.span
    WHERE document_id = wanted.document_id AND sentence = wanted.number
    ORDER BY number
) s
