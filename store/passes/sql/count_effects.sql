-- By how much each rule's counters change: the rows that came, less the rows that went.
WITH change AS NOT MATERIALIZED (
    SELECT 1 AS sign, matched_rules, matches, completions,
        effect_rules, effect_kinds, effect_masks, effect_flags
    FROM spejdb_core.staged_sentence
    WHERE corpus_id = :corpus AND id BETWEEN :first AND :last
    UNION ALL
    SELECT -1, matched_rules, matches, completions,
        effect_rules, effect_kinds, effect_masks, effect_flags
    FROM spejdb_core.past_sentence
    WHERE corpus_id = :corpus AND id BETWEEN :first AND :last AND until = :run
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
)
SELECT * FROM matched FULL JOIN effects USING (rule_id)
