-- Add the segments of the rows that came, and take away those of the rows that went.
WITH change AS (
    SELECT entry_id, sum(sign) AS segments
    FROM (
        SELECT 1 AS sign, unnest(entries[1 : length]) AS entry_id
        FROM spejdb_core.staged_sentence WHERE corpus_id = :corpus
        UNION ALL
        SELECT -1, unnest(entries[1 : length])
        FROM spejdb_core.past_sentence WHERE corpus_id = :corpus AND until = :run
    ) segment
    GROUP BY entry_id
    HAVING sum(sign) <> 0
)
MERGE INTO spejdb_core.frequency f
USING (
    SELECT change.*, e.all_class, e.disambiguated_class
    FROM change
    JOIN spejdb_core.entry e ON e.corpus_id = :corpus AND e.id = change.entry_id
) c ON f.corpus_id = :corpus AND f.entry_id = c.entry_id
WHEN MATCHED AND f.segments + c.segments = 0 THEN DELETE
WHEN MATCHED THEN UPDATE SET segments = f.segments + c.segments
WHEN NOT MATCHED THEN INSERT (corpus_id, entry_id, all_class, disambiguated_class, segments)
    VALUES (:corpus, c.entry_id, c.all_class, c.disambiguated_class, c.segments)
