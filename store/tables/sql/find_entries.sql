-- LIMIT keeps this a probe of the index, however few entries the planner believes there are.
SELECT uuid_send(wanted.digest), e.id, e.all_class, e.disambiguated_class
FROM unnest(CAST(%(listed)s AS uuid[])) wanted (digest)
CROSS JOIN LATERAL (
    SELECT * FROM spejdb_core.entry WHERE corpus_id = %(corpus)s AND digest = wanted.digest LIMIT 1
) e
