WITH total AS MATERIALIZED (
    -- A sum of bigints would be a numeric, which is slow.
    SELECT entry_id, sum(n) AS segments
    FROM (
        SELECT unnest(entry_ids) AS entry_id, CAST(unnest(entry_changes) AS integer) AS n
        FROM spejdb_core.staged_count WHERE corpus_id = :corpus
    ) part
    GROUP BY entry_id HAVING sum(n) <> 0
)
MERGE INTO spejdb_core.frequency f
USING (
    SELECT change.*, e.all_class, e.disambiguated_class, e.bases, e.disambiguated
    -- Both tables are then read in order.
    FROM (SELECT * FROM total ORDER BY entry_id) change
    JOIN spejdb_core.entry e ON e.corpus_id = :corpus AND e.id = change.entry_id
) c ON f.corpus_id = :corpus AND f.entry_id = c.entry_id
WHEN MATCHED AND f.segments + c.segments = 0 THEN DELETE
WHEN MATCHED THEN UPDATE SET segments = f.segments + c.segments
WHEN NOT MATCHED THEN
    INSERT (corpus_id, entry_id, all_class, disambiguated_class, segments, lemmas)
    VALUES (
        :corpus, c.entry_id, c.all_class, c.disambiguated_class, c.segments,
        CASE WHEN bit_count(c.disambiguated) = 1
                OR bit_count(c.disambiguated) > 1 AND c.bases[1] = ALL(c.bases)
            THEN ARRAY[c.bases[position(B'1' IN c.disambiguated)]]
            ELSE ARRAY(
                SELECT DISTINCT c.bases[n] FROM generate_subscripts(c.bases, 1) n
                WHERE get_bit(c.disambiguated, n - 1) = 1 ORDER BY 1
            )
        END
    )
