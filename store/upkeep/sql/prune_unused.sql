-- A set difference, which no estimate can turn into nested loops.
WITH files AS (
    DELETE FROM spejdb_core.step_file
    WHERE corpus_id = :corpus AND digest NOT IN (
        SELECT file.value
        FROM spejdb_core.run, jsonb_array_elements(steps) step, jsonb_each_text(step -> 'files') file
        WHERE corpus_id = :corpus
        UNION ALL
        SELECT file.value ->> 'digest'
        FROM spejdb_core.run, jsonb_each(analysis -> 'files') file
        WHERE corpus_id = :corpus
    )
)
DELETE FROM spejdb_core.entry
WHERE corpus_id = :corpus AND id IN (
    SELECT id FROM spejdb_core.entry WHERE corpus_id = :corpus
    EXCEPT SELECT unnest(entries) FROM spejdb_core.sentence WHERE corpus_id = :corpus
    EXCEPT SELECT unnest(entries) FROM spejdb_core.past_sentence WHERE corpus_id = :corpus
)
