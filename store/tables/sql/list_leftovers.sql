-- The partitions of corpora that are not there. A size is asked of no other partition, since
-- asking takes a lock.
WITH leftover AS MATERIALIZED (
    SELECT child.oid, corpus_id
    FROM pg_class child, CAST(substring(child.relname FROM '_([0-9]+)$') AS integer) corpus_id
    WHERE child.relnamespace = CAST('spejdb_core' AS regnamespace)
        AND child.relispartition AND child.relkind = 'r'
        AND corpus_id NOT IN (SELECT id FROM spejdb_core.corpus)
)
SELECT corpus_id, string_agg(CAST(CAST(oid AS regclass) AS text), ', ' ORDER BY oid),
    sum(pg_relation_size(oid))
FROM leftover
GROUP BY corpus_id
