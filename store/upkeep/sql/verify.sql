-- A row per invariant, with the number of things that break it.
WITH s AS NOT MATERIALIZED (
    SELECT * FROM spejdb_core.sentence WHERE corpus_id = :corpus AND since <= :run
), versions AS NOT MATERIALIZED (
    SELECT id, document_id, since, :run + 1 AS until, entries FROM s
    UNION ALL
    SELECT id, document_id, since, until, entries
    FROM spejdb_core.past_sentence WHERE corpus_id = :corpus AND until <= :run
), segment AS NOT MATERIALIZED (
    SELECT unnest(entries[1 : length]) AS entry_id,
        ascii(unnest(string_to_array(all_classes, NULL))) AS all_class,
        ascii(unnest(string_to_array(disambiguated_classes, NULL))) AS disambiguated_class
    FROM s
), recounted AS (
    SELECT entry_id, all_class, disambiguated_class, count(*) AS segments
    FROM segment GROUP BY 1, 2, 3
), matched AS (
    SELECT rule_id, count(*) AS sentences, sum(matches) AS matches, sum(completions) AS completions
    FROM (
        SELECT unnest(matched_rules) AS rule_id, unnest(matches) AS matches,
            unnest(completions) AS completions
        FROM s
    ) m GROUP BY rule_id
), alike AS (
    SELECT rule_id, code, count(*) AS n, sum(CAST(bit_count(mask) AS integer)) AS interpretations
    FROM (
        SELECT unnest(effect_rules) AS rule_id, unnest(effect_kinds) AS code,
            unnest(effect_masks) AS mask
        FROM s
    ) e
    GROUP BY 1, 2
), codes AS (
    SELECT min(code) FILTER (WHERE name = 'group') AS of_group,
        min(code) FILTER (WHERE name = 'word') AS of_word
    FROM spejdb_core.effect_kind
), acted AS (
    SELECT rule_id, counter, sum(CASE WHEN by_interpretation THEN interpretations ELSE n END) AS n
    FROM alike LEFT JOIN spejdb_core.effect_kind USING (code) GROUP BY 1, 2
), stored AS (
    SELECT * FROM spejdb_core.run_rule WHERE corpus_id = :corpus AND run = :run AND sentences <> 0
)
SELECT 'sentences whose arrays disagree in length', count(*)
FROM s
WHERE cardinality(entries) <> length + cardinality(word_starts)
    OR char_length(all_classes) <> length
    OR cardinality(effect_rules) <> cardinality(effect_kinds)
    OR cardinality(effect_rules) <> cardinality(effect_masks)
    OR cardinality(link_heads) <> length
    OR cardinality(string_to_array(link_labels, ' ')) <> length
    OR cardinality(span_types) <> cardinality(span_rules)
    OR (cardinality(group_types), cardinality(word_starts),
        coalesce(jsonb_array_length(effect_details), 0)) <> (
            SELECT count(*) FILTER (WHERE target >= 0 AND code = (SELECT of_group FROM codes)),
                count(*) FILTER (WHERE code = (SELECT of_word FROM codes)),
                count(*) FILTER (WHERE target < 0)
            FROM (SELECT unnest(effect_kinds) AS code, unnest(effect_targets) AS target) e
        )
UNION ALL
SELECT 'effects of an unknown kind', coalesce(sum(n), 0) FROM acted WHERE counter IS NULL
UNION ALL
SELECT 'entries that are used but missing', count(*)
FROM (
    SELECT entry_id FROM recounted
    UNION ALL SELECT unnest(entries[length + 1 :]) FROM s
    UNION ALL SELECT unnest(entries) FROM versions WHERE until <= :run
    EXCEPT SELECT id FROM spejdb_core.entry WHERE corpus_id = :corpus
) missing
UNION ALL
SELECT 'entries whose class or frequency differs from a recount', count(*)
FROM recounted r
FULL JOIN (SELECT * FROM spejdb_core.frequency WHERE corpus_id = :corpus) f USING (entry_id)
WHERE (r.all_class, r.disambiguated_class, r.segments)
    IS DISTINCT FROM (f.all_class, f.disambiguated_class, f.segments)
UNION ALL
SELECT 'syntactic words whose frequency differs from a recount', count(*)
FROM (SELECT unnest(entries[length + 1 :]) AS entry_id, count(*) AS words FROM s GROUP BY 1) r
FULL JOIN (SELECT * FROM spejdb_core.word_frequency WHERE corpus_id = :corpus) f USING (entry_id)
WHERE r.words IS DISTINCT FROM f.words
UNION ALL
SELECT 'entries that are counted under other lemmas than their own', count(*)
FROM spejdb_core.frequency f
JOIN spejdb_core.entry e ON e.corpus_id = :corpus AND e.id = f.entry_id
WHERE f.corpus_id = :corpus AND f.lemmas <> ARRAY(
    SELECT DISTINCT e.bases[n] FROM generate_subscripts(e.bases, 1) n
    WHERE get_bit(e.disambiguated, n - 1) = 1 ORDER BY 1
)
UNION ALL
SELECT 'blocks of class strings that differ from their sentences', count(*)
FROM (
    SELECT id / 16 AS id, string_agg(all_classes, ' ' ORDER BY id) AS all_classes,
        string_agg(disambiguated_classes, ' ' ORDER BY id) AS disambiguated_classes
    FROM s GROUP BY 1
) r
FULL JOIN (SELECT * FROM spejdb_core.class_block WHERE corpus_id = :corpus) b USING (id)
WHERE (r.all_classes, r.disambiguated_classes)
    IS DISTINCT FROM (b.all_classes, b.disambiguated_classes)
UNION ALL
SELECT 'strings of groups that differ from their sentences', count(*)
FROM (SELECT * FROM s WHERE cardinality(group_types) > 0) r
FULL JOIN (
    SELECT id * 16 + slot - 1 AS id, char_length(tree) AS size,
        regexp_replace(tree, '[\U00020000-\U0010ffff]+', '', 'g') AS bare
    FROM spejdb_core.tree_block, string_to_table(trees, ' ') WITH ORDINALITY own (tree, slot)
    WHERE corpus_id = :corpus AND tree <> ''
) t USING (id)
WHERE length + 3 * cardinality(group_types) IS DISTINCT FROM size
    OR (bare <> disambiguated_classes AND disambiguated_classes !~ '[\U00020000-\U0010ffff]')
UNION ALL
SELECT 'documents whose size differs from a recount', count(*)
FROM (SELECT document_id AS id, count(*) AS sentences, sum(length) AS segments FROM s GROUP BY 1) r
FULL JOIN (
    SELECT * FROM spejdb_core.current_document WHERE corpus_id = :corpus AND sentences > 0
) d USING (id)
WHERE (r.sentences, r.segments) IS DISTINCT FROM (d.sentences, d.segments)
UNION ALL
SELECT 'rules whose counters differ from a recount', count(*)
FROM (
    SELECT rule_id FROM stored r FULL JOIN matched m USING (rule_id)
    WHERE (r.sentences, r.matches, r.completions)
        IS DISTINCT FROM (m.sentences, m.matches, m.completions)
    UNION
    SELECT rule_id
    FROM (
        SELECT rule_id, counter, CAST(to_jsonb(stored) -> counter AS bigint) AS n
        FROM stored, (SELECT DISTINCT counter FROM spejdb_core.effect_kind) k
    ) r
    FULL JOIN acted a USING (rule_id, counter)
    WHERE counter IS NOT NULL AND coalesce(r.n, 0) <> coalesce(a.n, 0)
) differing
UNION ALL
SELECT 'gaps or overlaps in the history of sentences', count(*)
FROM (
    SELECT since, until, lead(since) OVER (PARTITION BY id, document_id ORDER BY until) AS next
    FROM versions
) v
WHERE since >= until OR next < until OR next > until AND EXISTS (
    -- Pruning leaves a gap after an edition.
    SELECT FROM spejdb_core.run WHERE corpus_id = :corpus AND number BETWEEN until AND next - 1
)
