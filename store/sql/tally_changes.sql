-- For each cause: how many sentences it changed, its knock-on rules, and the first examples.
WITH change AS (
    SELECT id, cause, knock_on
    FROM spejdb_core.past_sentence
    WHERE corpus_id = :corpus AND until = :run AND cause IS NOT NULL
), causes AS (
    SELECT cause, count(*) AS sentences,
        (array_agg(id ORDER BY id))[1 : coalesce(CAST(:examples AS integer), 2147483647)] AS examples
    FROM change
    GROUP BY cause
), knock_on AS (
    SELECT cause, json_object_agg(rule_id, sentences) AS rules
    FROM (
        SELECT cause, rule_id, count(*) AS sentences
        FROM (SELECT cause, unnest(knock_on) AS rule_id FROM change) involved
        GROUP BY cause, rule_id
    ) counted
    GROUP BY cause
)
SELECT cause, sentences, rules, examples FROM causes FULL JOIN knock_on USING (cause)
