-- A join, as in MERGE, would be quadratic while the planner believes that the table is empty.
INSERT INTO spejdb_core.word_frequency AS f (corpus_id, entry_id, words)
SELECT :corpus, entry_id, sum(n)
FROM (
    SELECT unnest(word_ids) AS entry_id, CAST(unnest(word_changes) AS integer) AS n
    FROM spejdb_core.staged_count WHERE corpus_id = :corpus
) part
GROUP BY entry_id HAVING sum(n) <> 0
ON CONFLICT (corpus_id, entry_id) DO UPDATE SET words = f.words + excluded.words
