INSERT INTO spejdb_core.tag_class (corpus_id, id, tag_ids)
SELECT :corpus, id, tag_ids
FROM json_populate_recordset(CAST(NULL AS spejdb_core.tag_class), CAST(:rows AS json))
