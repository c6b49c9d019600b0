-- The forms that the analyser or the source left unknown, whatever a step has guessed since.
SELECT entry.orth, CAST(sum(frequency.segments) AS bigint)
FROM spejdb_core.frequency
JOIN spejdb_core.entry ON entry.corpus_id = :corpus AND entry.id = frequency.entry_id
WHERE frequency.corpus_id = :corpus AND frequency.segments > 0
  AND entry.tag_ids[1 : entry.original] <@ ARRAY(
        SELECT id FROM spejdb_core.tag WHERE corpus_id = :corpus AND tag = 'ign'
      )
GROUP BY 1
