INSERT INTO spejdb_core.rule_title AS r (corpus_id, rule_id, title)
SELECT corpus_id, rule_id, title FROM spejdb_core.run_rule WHERE corpus_id = :corpus AND run = :run
ON CONFLICT (corpus_id, rule_id) DO UPDATE SET title = excluded.title
WHERE r.title <> excluded.title
