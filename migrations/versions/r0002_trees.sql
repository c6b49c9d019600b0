-- Each sentence's groups as a string, and each counted entry's lemmas.

CREATE TABLE spejdb_core.tree_block (
    corpus_id INTEGER NOT NULL,
    id BIGINT NOT NULL,
    document_id INTEGER NOT NULL,
    nesting INTEGER NOT NULL,
    trees TEXT COLLATE "C" NOT NULL,
    PRIMARY KEY (corpus_id, id)
) PARTITION BY LIST (corpus_id);

DO $$
DECLARE
    corpus integer;
BEGIN
    FOR corpus IN SELECT id FROM spejdb_core.corpus LOOP
        EXECUTE format(
            'CREATE TABLE spejdb_core.tree_block_%1$s '
            'PARTITION OF spejdb_core.tree_block FOR VALUES IN (%1$s)',
            corpus
        );
    END LOOP;
END
$$;

ALTER TABLE spejdb_core.staged_sentence
    ADD COLUMN nesting INTEGER, ADD COLUMN tree TEXT COLLATE "C";

CREATE VIEW spejdb_core.made_tree AS
SELECT staged, corpus_id, id, document_id, made.*
FROM (
    SELECT false AS staged, corpus_id, id, document_id, length, entries, disambiguated_classes,
        group_types, group_starts, group_ends, group_synh
    FROM spejdb_core.sentence
    UNION ALL
    SELECT true, corpus_id, id, document_id, length, entries, disambiguated_classes,
        group_types, group_starts, group_ends, group_synh
    FROM spejdb_core.staged_sentence
) s, LATERAL (
    WITH own AS (
        SELECT unnest(group_types) AS type, unnest(group_starts) AS start,
            unnest(group_ends) AS stop, unnest(group_synh) AS head,
            generate_subscripts(group_types, 1) AS number
    ), marked AS (
        SELECT number, start, stop, level,
            262144 + 2 * level
                + 200 * ((get_byte(hash, 0) * 256 + get_byte(hash, 1)) % 4096) AS opening,
            CASE WHEN head < length THEN ascii(substr(disambiguated_classes, head + 1, 1)) ELSE (
                SELECT disambiguated_class FROM spejdb_core.entry e
                WHERE e.corpus_id = s.corpus_id AND e.id = entries[head + 1]
            ) END AS head_class
        FROM (
            SELECT *, sha256(convert_to(type, 'UTF8')) AS hash, (
                SELECT CAST(count(*) AS integer) FROM own around
                WHERE around.type = own.type AND around.number > own.number
                    AND around.start <= own.start AND around.stop >= own.stop
            ) AS level
            FROM own OFFSET 0
        ) levelled
    )
    SELECT max(level) AS nesting, string_agg(piece, '' ORDER BY place, rank) AS tree
    FROM (
        SELECT 3 * n - 1 AS place, 0 AS rank, 0 AS level, chr(least(ascii(class), 131071)) AS piece
        FROM string_to_table(disambiguated_classes, NULL) WITH ORDINALITY segment (class, n)
        UNION ALL
        SELECT 3 * start + 1, -number, level, chr(131072 + least(head_class, 131071)) || chr(opening)
        FROM marked
        UNION ALL
        SELECT 3 * stop, number, level, chr(opening + 1) FROM marked
    ) pieces
) made
WHERE cardinality(group_types) > 0;

INSERT INTO spejdb_core.tree_block
SELECT corpus_id, id, document_id, nesting, array_to_string(ARRAY(
    SELECT coalesce(trees ->> CAST(slot AS text), '') FROM generate_series(0, 15) slot
), ' ')
FROM (
    SELECT corpus_id, id / 16 AS id, max(document_id) AS document_id, max(nesting) AS nesting,
        jsonb_object_agg(id % 16, tree) AS trees
    FROM spejdb_core.made_tree WHERE NOT staged
    GROUP BY 1, 2 ORDER BY 1, 2
) block;

UPDATE spejdb_core.staged_sentence s SET (nesting, tree) = (
    SELECT nesting, tree FROM spejdb_core.made_tree made
    WHERE staged AND made.corpus_id = s.corpus_id AND made.id = s.id
        AND made.document_id = s.document_id
)
WHERE cardinality(group_types) > 0;

DROP VIEW spejdb_core.made_tree;

ALTER TABLE spejdb_core.frequency ADD COLUMN lemmas TEXT[] COLLATE "C";

UPDATE spejdb_core.frequency f
SET lemmas = ARRAY(
    SELECT DISTINCT e.bases[n] FROM generate_subscripts(e.bases, 1) n
    WHERE get_bit(e.disambiguated, n - 1) = 1 ORDER BY 1
)
FROM spejdb_core.entry e WHERE e.corpus_id = f.corpus_id AND e.id = f.entry_id;

ALTER TABLE spejdb_core.frequency ALTER COLUMN lemmas SET NOT NULL;
