-- A rule's counters are the previous run's, plus the rows that came, less the rows that went.
WITH change AS NOT MATERIALIZED (
    SELECT 1 AS sign, matched_rules, matches, completions,
        effect_rules, effect_kinds, effect_masks, effect_flags
    FROM spejdb_core.staged_sentence WHERE corpus_id = :corpus
    UNION ALL
    SELECT -1, matched_rules, matches, completions,
        effect_rules, effect_kinds, effect_masks, effect_flags
    FROM spejdb_core.past_sentence WHERE corpus_id = :corpus AND until = :run
), matched AS (
    SELECT rule_id, sum(sign) AS sentences,
        sum(sign * matches) AS matches, sum(sign * completions) AS completions
    FROM (
        SELECT sign, unnest(matched_rules) AS rule_id,
            unnest(matches) AS matches, unnest(completions) AS completions
        FROM change
    ) m
    GROUP BY rule_id
), effects AS (
    SELECT rule_id,
        sum(n * size) FILTER (WHERE kind = 0) AS deleted,
        sum(n * size) FILTER (WHERE kind = 1) AS added,
        sum(n) FILTER (WHERE kind = 2) AS words,
        sum(n) FILTER (WHERE kind = 3) AS groups,
        sum(n) FILTER (WHERE flags & 1 > 0) AS emptied,
        sum(n) FILTER (WHERE flags & 2 > 0) AS deleted_gold,
        sum(n) FILTER (WHERE flags & 4 > 0) AS resolved
    FROM (
        SELECT rule_id, kind, flags, bit_count(mask) AS size, sum(sign) AS n
        FROM (
            SELECT sign, unnest(effect_rules) AS rule_id, unnest(effect_kinds) AS kind,
                unnest(effect_masks) AS mask, unnest(effect_flags) AS flags
            FROM change
        ) e
        GROUP BY 1, 2, 3, 4
    ) alike
    GROUP BY rule_id
), listed AS (
    SELECT rule_id, digest, position, step_number, divisible, trigger, step, title, line, text
    FROM json_populate_recordset(CAST(NULL AS spejdb_core.run_rule), CAST(:rules AS json))
    UNION ALL
    SELECT id, digest, 0, 0, true, '',
        CASE digest WHEN 'correction' THEN digest ELSE 'import' END, title, NULL, ''
    FROM spejdb_core.imported_rule WHERE corpus_id = :corpus
)
INSERT INTO spejdb_core.run_rule (
    corpus_id, run,
    rule_id, digest, position, step_number, divisible, trigger, step, title, line, text,
    sentences, matches, completions, deleted, added, words, groups, emptied, deleted_gold, resolved
)
SELECT :corpus, :run, listed.*,
    coalesce(p.sentences, 0) + coalesce(m.sentences, 0),
    coalesce(p.matches, 0) + coalesce(m.matches, 0),
    coalesce(p.completions, 0) + coalesce(m.completions, 0),
    coalesce(p.deleted, 0) + coalesce(e.deleted, 0),
    coalesce(p.added, 0) + coalesce(e.added, 0),
    coalesce(p.words, 0) + coalesce(e.words, 0),
    coalesce(p.groups, 0) + coalesce(e.groups, 0),
    coalesce(p.emptied, 0) + coalesce(e.emptied, 0),
    coalesce(p.deleted_gold, 0) + coalesce(e.deleted_gold, 0),
    coalesce(p.resolved, 0) + coalesce(e.resolved, 0)
FROM listed
-- Full joins can only be hashed or merged, which is right however wrong the estimates are.
FULL JOIN (
    SELECT * FROM spejdb_core.run_rule WHERE corpus_id = :corpus AND run = :run - 1
) p ON p.rule_id = listed.rule_id
FULL JOIN matched m ON m.rule_id = listed.rule_id
FULL JOIN effects e ON e.rule_id = listed.rule_id
WHERE CASE listed.position
    WHEN 0 THEN coalesce(p.sentences, 0) + coalesce(m.sentences, 0) > 0
    ELSE listed.position IS NOT NULL
END
