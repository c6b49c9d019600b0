-- Every writer inserts in the order of digests, so two of them cannot deadlock.
INSERT INTO spejdb_core.entry (
    corpus_id, id, all_class, disambiguated_class, original, digest, space, orth, bases, tag_ids,
    live, chosen, disambiguated, gold, orth_key, ending_key, base_keys
)
SELECT :corpus, nextval('spejdb_core.entry_ids'), all_class, disambiguated_class, original, digest,
    space, orth, bases, tag_ids, live, chosen, disambiguated, gold, orth_key, ending_key, base_keys
FROM json_populate_recordset(CAST(NULL AS spejdb_core.entry), CAST(:rows AS json))
ORDER BY digest
ON CONFLICT (corpus_id, digest) DO NOTHING
RETURNING replace(CAST(digest AS text), '-', ''), id, all_class, disambiguated_class
