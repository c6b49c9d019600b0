-- The update changes nothing; it makes RETURNING give the rules that were there already.
INSERT INTO spejdb_core.rule (corpus_id, digest, occurrence, imported_title)
SELECT :corpus, key ->> 0, CAST(key ->> 1 AS integer), key ->> 2
FROM json_array_elements(CAST(:rules AS json)) key
ORDER BY 2, 3
ON CONFLICT (corpus_id, digest, occurrence) DO UPDATE SET occurrence = excluded.occurrence
RETURNING digest, occurrence, id
