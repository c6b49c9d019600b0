-- LIMIT keeps this a probe of the index, however few entries the planner believes there are.
SELECT replace(CAST(wanted.digest AS text), '-', ''), e.id, e.all_class, e.disambiguated_class
FROM unnest(CAST(:digests AS uuid[])) wanted (digest)
CROSS JOIN LATERAL (
    SELECT * FROM spejdb_core.entry WHERE corpus_id = :corpus AND digest = wanted.digest LIMIT 1
) e
