-- Add the segments of the rows that came, and take away those of the rows that went. Most segments
-- of a replaced row keep their entry, and are passed over at once.
WITH moved AS (
    SELECT came, went, count(*) AS segments
    FROM (
        SELECT unnest(new.entries) AS came, unnest(old.entries) AS went
        FROM (
            SELECT id, entries[1 : length] FROM spejdb_core.staged_sentence
            WHERE corpus_id = :corpus
        ) new
        FULL JOIN (
            SELECT id, entries[1 : length] FROM spejdb_core.past_sentence
            WHERE corpus_id = :corpus AND until = :run
        ) old USING (id)
    ) segment
    WHERE came IS DISTINCT FROM went
    GROUP BY came, went
), change AS (
    SELECT entry_id, sum(sign * segments) AS segments
    FROM moved, LATERAL (VALUES (came, 1), (went, -1)) side (entry_id, sign)
    WHERE entry_id IS NOT NULL
    GROUP BY entry_id
    HAVING sum(sign * segments) <> 0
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
