-- The tags, and then the classes, that other writers have numbered.
SELECT id, tag, NULL AS tag_ids FROM spejdb_core.tag WHERE corpus_id = %(corpus)s AND id > %(tags)s
UNION ALL
SELECT id, NULL, tag_ids FROM spejdb_core.tag_class
WHERE corpus_id = %(corpus)s AND id > %(classes)s
