INSERT INTO spejdb_core.group_type (corpus_id, rule_id, type)
SELECT DISTINCT corpus_id, unnest(group_rules), unnest(group_types)
FROM spejdb_core.staged_sentence WHERE corpus_id = :corpus AND id BETWEEN :first AND :last
ON CONFLICT DO NOTHING
