-- For each cause: how many sentences it changed, and in how many each other rule was involved.
WITH change AS NOT MATERIALIZED (
    SELECT cause, knock_on
    FROM spejdb_core.staged_sentence
    WHERE corpus_id = :corpus AND cause IS NOT NULL
), causes AS (
    SELECT cause, count(*) AS sentences FROM change GROUP BY cause
), knock_on AS (
    SELECT cause, jsonb_object_agg(rule_id, sentences) AS rules
    FROM (
        SELECT cause, rule_id, count(*) AS sentences
        FROM (SELECT cause, unnest(knock_on) AS rule_id FROM change) involved
        GROUP BY cause, rule_id
    ) counted
    GROUP BY cause
)
UPDATE spejdb_core.run
SET causes = (
    SELECT coalesce(jsonb_agg(jsonb_build_array(cause, sentences, coalesce(rules, '{}'))), '[]')
    FROM causes FULL JOIN knock_on USING (cause)
)
WHERE corpus_id = :corpus AND number = :run
