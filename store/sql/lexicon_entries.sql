-- Every form, base and tag of the latest run, with its segments. :layer says which count.
SELECT entry.orth, reading.base, tag.tag, CAST(sum(frequency.segments) AS bigint)
FROM spejdb_core.frequency
JOIN spejdb_core.entry ON entry.corpus_id = :corpus AND entry.id = frequency.entry_id
CROSS JOIN unnest(entry.bases, entry.tag_ids) WITH ORDINALITY AS reading (base, tag_id, number)
JOIN spejdb_core.tag ON tag.corpus_id = :corpus AND tag.id = reading.tag_id
WHERE frequency.corpus_id = :corpus AND frequency.segments > 0 AND tag.tag <> 'ign'
  AND CASE CAST(:layer AS text)
        WHEN 'original' THEN reading.number <= entry.original
        WHEN 'live' THEN get_bit(entry.live, CAST(reading.number AS integer) - 1) = 1
        ELSE get_bit(entry.disambiguated, CAST(reading.number AS integer) - 1) = 1
      END
GROUP BY 1, 2, 3
ORDER BY 1, 2, 3
