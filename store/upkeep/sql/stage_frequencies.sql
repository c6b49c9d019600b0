WITH s AS NOT MATERIALIZED (
    SELECT entries, length FROM spejdb_core.sentence WHERE corpus_id = :corpus
), of_segments AS (
    SELECT unnest(entries[1 : length]) AS id, count(*) AS n FROM s GROUP BY 1
), of_words AS (
    SELECT unnest(entries[length + 1 :]) AS id, count(*) AS n FROM s GROUP BY 1
)
INSERT INTO spejdb_core.staged_count
    (corpus_id, replaced, entry_ids, entry_changes, word_ids, word_changes)
SELECT :corpus, '{}', *
FROM (SELECT array_agg(id), array_agg(n) FROM of_segments) e,
    (SELECT array_agg(id), array_agg(n) FROM of_words) w
