-- What a run noted of each cause, with the first sentences that it changed.
SELECT CAST(noted ->> 0 AS integer), CAST(noted ->> 1 AS bigint), noted -> 2,
    ARRAY(
        SELECT id FROM spejdb_core.past_sentence
        WHERE corpus_id = :corpus AND until = :run AND cause = CAST(noted ->> 0 AS integer)
        ORDER BY id
        LIMIT :examples
    )
FROM spejdb_core.run, jsonb_array_elements(causes) noted
WHERE corpus_id = :corpus AND number = :run
