-- After the entries have been pruned. Set differences, which no estimate can turn into nested loops.
WITH forms AS (
    DELETE FROM spejdb_core.form
    WHERE corpus_id = :corpus AND entry_id = ANY (ARRAY(
        SELECT entry_id FROM spejdb_core.form WHERE corpus_id = :corpus
        EXCEPT SELECT id FROM spejdb_core.entry WHERE corpus_id = :corpus
    ))
)
DELETE FROM spejdb_core.lemma
WHERE corpus_id = :corpus AND hashtextextended(base, 0) = ANY (ARRAY(
    SELECT hashtextextended(base, 0) FROM spejdb_core.lemma WHERE corpus_id = :corpus
    EXCEPT SELECT hashtextextended(unnest(bases), 0) FROM spejdb_core.entry WHERE corpus_id = :corpus
))
