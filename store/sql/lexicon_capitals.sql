-- The lemmas of nouns and adjectives that occur with a capital in over 50%, and in over 99%.
-- A form has a capital if its folded key begins differently, which holds under any locale.
WITH uses AS (
    SELECT DISTINCT entry.id, reading.base, frequency.segments,
           left(entry.orth, 1) <> left(entry.orth_key, 1) AS capital
    FROM spejdb_core.frequency
    JOIN spejdb_core.entry ON entry.corpus_id = :corpus AND entry.id = frequency.entry_id
    CROSS JOIN unnest(entry.bases, entry.tag_ids) WITH ORDINALITY AS reading (base, tag_id, number)
    JOIN spejdb_core.tag ON tag.corpus_id = :corpus AND tag.id = reading.tag_id
    WHERE frequency.corpus_id = :corpus AND frequency.segments > 0
      AND tag.pos = ANY (CAST(:classes AS text[]))
      AND get_bit(
            CASE WHEN CAST(:layer AS text) = 'live' THEN entry.live ELSE entry.disambiguated END,
            CAST(reading.number AS integer) - 1
          ) = 1
)
SELECT base, sum(segments) FILTER (WHERE capital) > 0.99 * sum(segments) AS only_proper
FROM uses
GROUP BY base
HAVING sum(segments) FILTER (WHERE capital) > 0.5 * sum(segments)
