-- Totals of public.interpretations. They count like tokens first, and then open each entry once.
-- The corpus is joined before anything is counted, so that a condition on it gets that far.

CREATE TABLE spejdb_core.word_frequency (
    corpus_id INTEGER NOT NULL,
    entry_id INTEGER NOT NULL,
    words BIGINT NOT NULL,
    PRIMARY KEY (corpus_id, entry_id)
) PARTITION BY LIST (corpus_id);

DO $$
DECLARE
    corpus integer;
BEGIN
    FOR corpus IN SELECT id FROM spejdb_core.corpus LOOP
        EXECUTE format(
            'CREATE TABLE spejdb_core.word_frequency_%1$s '
            'PARTITION OF spejdb_core.word_frequency FOR VALUES IN (%1$s)',
            corpus
        );
    END LOOP;
END $$;

INSERT INTO spejdb_core.word_frequency (corpus_id, entry_id, words)
SELECT corpus_id, unnest(entries[length + 1:]), count(*)
FROM spejdb_core.published_sentence
GROUP BY 1, 2;

ANALYZE spejdb_core.frequency (corpus_id, entry_id), spejdb_core.word_frequency;

-- Parallel workers can go all the way only if the interpretations are listed in FROM.
CREATE VIEW public.interpretation_counts AS
SELECT e.corpus, e.is_segment,
    e.orth COLLATE "default" AS orth, e.bases[n] COLLATE "default" AS base,
    tag.tag, tag.pos, tag.categories, get_bit(e.live, n::integer - 1) <> 0 AS live,
    get_bit(e.chosen, n::integer - 1) <> 0 AS chosen,
    get_bit(e.disambiguated, n::integer - 1) <> 0 AS disambiguated, e.tokens
FROM (
    SELECT c.name AS corpus, true AS is_segment, f.segments AS tokens, e.*
    FROM spejdb_core.corpus c
    JOIN spejdb_core.frequency f ON f.corpus_id = c.id
    JOIN spejdb_core.entry e ON (e.corpus_id, e.id) = (c.id, f.entry_id)
    UNION ALL
    SELECT c.name, false, f.words, e.*
    FROM spejdb_core.corpus c
    JOIN spejdb_core.word_frequency f ON f.corpus_id = c.id
    JOIN spejdb_core.entry e ON (e.corpus_id, e.id) = (c.id, f.entry_id)
) e
CROSS JOIN unnest(e.tag_ids) WITH ORDINALITY i (tag_id, n)
LEFT JOIN spejdb_core.tag
    ON tag.corpus_id * 4294967296 + tag.id = e.corpus_id * 4294967296 + i.tag_id;

-- What a sentence's n-th effect deleted, less what was added back and deleted again later.
CREATE FUNCTION spejdb_core.last_deleted(
    n integer, kinds smallint[], targets integer[], masks varbit[]
) RETURNS varbit LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT coalesce(masks[n] & ~bit_or(masks[later]), masks[n])
    FROM unnest(array_positions(targets, targets[n])) later WHERE later > n AND kinds[later] = 0
$$;

CREATE VIEW public.deletion_counts AS
SELECT d.corpus, r.title AS deleted_by, d.rule_id AS deleted_by_rule_id, d.is_segment,
    e.orth COLLATE "default" AS orth, i.base COLLATE "default" AS base,
    tag.tag, tag.pos, tag.categories, d.tokens
FROM (
    SELECT c.name AS corpus, s.corpus_id, s.effect_rules[n] AS rule_id,
        s.effect_targets[n] < s.length AS is_segment, s.entries[s.effect_targets[n] + 1] AS id,
        -- Bits cannot be hashed, and would have to be sorted.
        CASE WHEN 1 = ANY (s.effect_kinds)
            THEN spejdb_core.last_deleted(n, s.effect_kinds, s.effect_targets, s.effect_masks)
            ELSE s.effect_masks[n]
        END::text AS mask,
        count(*) AS tokens
    FROM spejdb_core.corpus c
    JOIN spejdb_core.published_sentence s ON s.corpus_id = c.id
    CROSS JOIN unnest(array_positions(s.effect_kinds, 0::smallint)) n
    GROUP BY 1, 2, 3, 4, 5, 6
) d
JOIN spejdb_core.entry e USING (corpus_id, id)
JOIN unnest(e.bases, e.tag_ids) WITH ORDINALITY i (base, tag_id, n)
    ON get_bit(d.mask::varbit, i.n::integer - 1) > get_bit(e.live, i.n::integer - 1)
LEFT JOIN spejdb_core.tag
    ON tag.corpus_id * 4294967296 + tag.id = e.corpus_id * 4294967296 + i.tag_id
LEFT JOIN spejdb_core.rule_title r ON (r.corpus_id, r.rule_id) = (d.corpus_id, d.rule_id);
