-- Bring up to date the two tables that queries count in: the blocks, then the frequencies.
WITH touched AS (
    SELECT (CAST(d.number AS bigint) * 100000000 + s.id % 100000000) / 16 AS id
    FROM spejdb_core.staged_sentence s
    JOIN spejdb_core.document d ON d.id = s.document_id
    WHERE s.corpus_id = :corpus
    UNION
    SELECT id / 16 FROM spejdb_core.past_sentence WHERE corpus_id = :corpus AND until = :run
), block AS (
    SELECT touched.id, joined.*
    FROM touched, LATERAL (
        SELECT min(document_id) AS document_id,
            string_agg(all_classes, ' ' ORDER BY s.id) AS all_classes,
            string_agg(disambiguated_classes, ' ' ORDER BY s.id) AS disambiguated_classes
        FROM spejdb_core.sentence s
        WHERE corpus_id = :corpus AND s.id BETWEEN touched.id * 16 AND touched.id * 16 + 15
    ) joined
), emptied AS (
    DELETE FROM spejdb_core.class_block
    WHERE corpus_id = :corpus AND id = ANY(ARRAY(SELECT id FROM block WHERE document_id IS NULL))
), rewritten AS (
    INSERT INTO spejdb_core.class_block AS b
        (corpus_id, id, document_id, all_classes, disambiguated_classes)
    SELECT :corpus, * FROM block WHERE document_id IS NOT NULL
    ON CONFLICT (corpus_id, id) DO UPDATE
    SET document_id = excluded.document_id, all_classes = excluded.all_classes,
        disambiguated_classes = excluded.disambiguated_classes
    WHERE (b.document_id, b.all_classes, b.disambiguated_classes)
        <> (excluded.document_id, excluded.all_classes, excluded.disambiguated_classes)
), change AS (
    -- Add the segments of the rows that came, and take away those of the rows that went.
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
