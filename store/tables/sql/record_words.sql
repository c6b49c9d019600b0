-- Add the forms of the new entries, and return those of their bases that are not lemmas yet.
WITH new AS NOT MATERIALIZED (
    SELECT id, orth, bases FROM spejdb_core.entry WHERE corpus_id = :corpus AND id > :last
), forms AS (
    INSERT INTO spejdb_core.form (corpus_id, entry_id, orth) SELECT :corpus, id, orth FROM new
)
SELECT base
FROM (SELECT DISTINCT unnest(bases) AS base FROM new) found
-- A subquery stays a probe of the index, however few lemmas the planner believes there are.
WHERE base IS DISTINCT FROM (
    SELECT l.base FROM spejdb_core.lemma l
    WHERE corpus_id = :corpus AND hashtextextended(l.base, 0) = hashtextextended(found.base, 0)
)
