-- By how many segments each entry's count changes. Most segments of a replaced row keep their
-- entry, and are passed over at once.
WITH moved AS (
    SELECT came, went, count(*) AS segments
    FROM (
        SELECT unnest(new.entries) AS came, unnest(old.entries) AS went
        FROM (
            SELECT id, entries[1 : length] FROM spejdb_core.staged_sentence
            WHERE corpus_id = %(corpus)s AND id BETWEEN %(first)s AND %(last)s
        ) new
        FULL JOIN (
            SELECT id, entries[1 : length] FROM spejdb_core.past_sentence
            WHERE corpus_id = %(corpus)s AND id BETWEEN %(first)s AND %(last)s AND until = %(run)s
        ) old USING (id)
    ) segment
    WHERE came IS DISTINCT FROM went
    GROUP BY came, went
)
SELECT entry_id, CAST(sum(sign * segments) AS bigint)
FROM moved, LATERAL (VALUES (came, 1), (went, -1)) side (entry_id, sign)
WHERE entry_id IS NOT NULL
GROUP BY entry_id
