-- The update changes nothing; it makes RETURNING give the rules that were there already.
INSERT INTO spejdb_core.imported_rule (corpus_id, digest, title)
SELECT :corpus, key, value FROM json_each_text(CAST(:titles AS json)) ORDER BY key
ON CONFLICT (corpus_id, digest) DO UPDATE SET title = excluded.title
RETURNING digest, id
