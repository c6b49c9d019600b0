INSERT INTO spejdb_core.tag (corpus_id, id, tag, pos, categories)
SELECT :corpus, id, tag, pos, categories
FROM json_populate_recordset(CAST(NULL AS spejdb_core.tag), CAST(:rows AS json))
