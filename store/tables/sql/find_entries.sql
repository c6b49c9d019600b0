-- LIMIT keeps this a probe of the index, however few entries the planner believes there are.
SELECT wanted.digest, CAST(e.id AS text), e.all_class, e.disambiguated_class
FROM json_array_elements_text(CAST(:rows AS json)) wanted (digest)
CROSS JOIN LATERAL (
    SELECT * FROM spejdb_core.entry
    WHERE corpus_id = :corpus AND digest = CAST(wanted.digest AS uuid)
    LIMIT 1
) e
