-- What some staged rows change outside the sentences: the rows that come, less the rows that go.
-- With no range, these are all the staged rows. An import's are numbered within their documents.
WITH came AS MATERIALIZED (
    SELECT CASE WHEN id > 100000000 THEN id
            ELSE id + 100000000 * CAST(CAST(:numbers AS jsonb) -> CAST(document_id AS text) AS bigint)
        END AS id,
        document_id, all_classes, disambiguated_classes, nesting, tree, cause, knock_on,
        entries[1 : length], entries[length + 1 :] AS words, matched_rules, matches, completions,
        effect_rules, effect_kinds, effect_masks, effect_flags, effect_targets,
        group_rules, group_types, span_rules, span_layers, span_types, link_labels, source_labels
    FROM spejdb_core.staged_sentence
    WHERE corpus_id = :corpus AND (CAST(:first AS bigint) IS NULL
        OR id BETWEEN :first AND :last AND id = ANY (CAST(:replaced AS bigint[])))
), went AS MATERIALIZED (
    SELECT id, entries[1 : length], entries[length + 1 :] AS words, matched_rules, matches, completions,
        effect_rules, effect_kinds, effect_masks, effect_flags
    FROM spejdb_core.sentence
    WHERE corpus_id = :corpus AND id = ANY (CAST(:replaced AS bigint[]))
),

-- Each block in which a sentence comes or goes. One that is left empty has only its id.
member AS (
    SELECT id / 16 AS block, id, document_id, all_classes, disambiguated_classes, nesting, tree
    FROM came
    UNION ALL
    SELECT touched.id, s.id, s.document_id, s.all_classes, s.disambiguated_classes, t.nesting,
        split_part(t.trees, ' ', CAST(s.id % 16 AS integer) + 1)
    FROM (
        SELECT id / 16 AS id FROM went GROUP BY 1 HAVING count(*) < 16
    ) touched
    CROSS JOIN LATERAL (
        SELECT id, document_id, all_classes, disambiguated_classes FROM spejdb_core.sentence
        WHERE corpus_id = :corpus AND id BETWEEN touched.id * 16 AND touched.id * 16 + 15 OFFSET 0
    ) s
    LEFT JOIN LATERAL (
        SELECT nesting, trees FROM spejdb_core.tree_block
        WHERE corpus_id = :corpus AND id = touched.id LIMIT 1
    ) t ON true
    WHERE s.id <> ALL (CAST(:replaced AS bigint[]))
    UNION ALL
    SELECT DISTINCT id / 16, CAST(NULL AS bigint), CAST(NULL AS integer), NULL, NULL, 0, NULL FROM went
), blocks AS (
    INSERT INTO spejdb_core.staged_block
        (corpus_id, id, document_id, all_classes, disambiguated_classes, nesting, trees)
    SELECT :corpus, block, min(document_id),
        string_agg(all_classes, ' ' ORDER BY id), string_agg(disambiguated_classes, ' ' ORDER BY id),
        max(nesting),
        CASE WHEN bool_or(tree <> '') THEN
            repeat(' ', CAST(min(id) % 16 AS integer))
            || string_agg(coalesce(tree, ''), ' ' ORDER BY id) FILTER (WHERE id IS NOT NULL)
            || repeat(' ', 15 - CAST(max(id) % 16 AS integer))
        END
    FROM member GROUP BY block
),

-- Most segments of a replaced row keep their entry, and are passed over at once.
moved AS (
    SELECT new, old, count(*) AS segments
    FROM (
        SELECT unnest(came.entries) AS new, unnest(went.entries) AS old
        FROM came FULL JOIN went USING (id)
    ) segment
    WHERE new IS DISTINCT FROM old
    GROUP BY new, old
), of_entries AS (
    SELECT id, sum(n) AS n
    FROM (SELECT new, segments FROM moved UNION ALL SELECT old, -segments FROM moved) side (id, n)
    WHERE id IS NOT NULL
    GROUP BY id
), of_words AS (
    SELECT id, sum(n) AS n
    FROM (SELECT unnest(words), 1 FROM came UNION ALL SELECT unnest(words), -1 FROM went) side (id, n)
    GROUP BY id
),

change AS NOT MATERIALIZED (
    SELECT 1 AS sign, matched_rules, matches, completions,
        effect_rules, effect_kinds, effect_masks, effect_flags
    FROM came
    UNION ALL
    SELECT -1, matched_rules, matches, completions,
        effect_rules, effect_kinds, effect_masks, effect_flags
    FROM went
), matched AS (
    SELECT rule_id, sum(sign) AS sentences,
        sum(sign * matches) AS matches, sum(sign * completions) AS completions
    FROM (
        SELECT sign, unnest(matched_rules) AS rule_id,
            unnest(matches) AS matches, unnest(completions) AS completions
        FROM change
    ) m
    GROUP BY rule_id
), alike AS (
    SELECT rule_id, code, flags, sum(sign) AS n,
        sum(sign * CAST(bit_count(mask) AS integer)) AS interpretations
    FROM (
        SELECT sign, unnest(effect_rules) AS rule_id, unnest(effect_kinds) AS code,
            unnest(effect_masks) AS mask, unnest(effect_flags) AS flags
        FROM change
    ) e
    GROUP BY 1, 2, 3
), of_rules (id, counter, n) AS (
    SELECT rule_id, counter, n FROM matched, LATERAL (
        VALUES ('sentences', sentences), ('matches', matches), ('completions', completions)
    ) each (counter, n)
    UNION ALL
    SELECT rule_id, counter, CASE WHEN by_interpretation THEN interpretations ELSE n END
    FROM alike JOIN spejdb_core.effect_kind USING (code)
    UNION ALL
    SELECT rule_id, counter, n FROM alike JOIN spejdb_core.effect_flag ON flags & flag > 0
),

-- How many sentences each cause changed, and in how many each other rule was involved.
of_causes AS (
    SELECT cause, rule_id, count(*) AS n
    FROM (
        SELECT cause, unnest(array_append(knock_on, NULL)) AS rule_id
        FROM came WHERE cause IS NOT NULL
    ) involved
    GROUP BY cause, rule_id
),

-- The type of a group has no layer.
labels (rule_id, layer, type) AS (
    SELECT unnest(group_rules), CAST(NULL AS text), unnest(group_types) FROM came
    UNION
    SELECT unnest(span_rules), unnest(span_layers), unnest(span_types)
    FROM came WHERE span_rules IS NOT NULL
    UNION
    SELECT rule_id, 'links', split_part(link_labels, ' ', target + 1)
    FROM (
        SELECT link_labels, unnest(effect_rules) AS rule_id, unnest(effect_kinds) AS code,
            unnest(effect_targets) AS target
        FROM came WHERE link_labels IS NOT NULL
    ) e
    WHERE code = (SELECT code FROM spejdb_core.effect_kind WHERE name = 'link') AND target >= 0
    UNION
    SELECT 0, 'links', label
    FROM came, string_to_table(source_labels, ' ') label
    WHERE source_labels IS NOT NULL AND label <> ''
)

INSERT INTO spejdb_core.staged_count (
    corpus_id, replaced, entry_ids, entry_changes, word_ids, word_changes,
    rule_ids, counters, counter_changes, causes, knock_on, cause_sentences,
    label_rules, label_layers, label_types
)
SELECT :corpus, CAST(:replaced AS bigint[]), *
FROM (SELECT array_agg(id), array_agg(CAST(n AS bigint)) FROM of_entries WHERE n <> 0) e,
    (SELECT array_agg(id), array_agg(n) FROM of_words WHERE n <> 0) w,
    (SELECT array_agg(id), array_agg(counter), array_agg(n) FROM of_rules WHERE n <> 0) r,
    (SELECT array_agg(cause), array_agg(rule_id), array_agg(n) FROM of_causes) c,
    (SELECT array_agg(rule_id), array_agg(layer), array_agg(type) FROM labels) l
