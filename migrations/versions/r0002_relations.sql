CREATE VIEW public.spans AS
SELECT d.corpus, d.id AS document_id, d.number * 100000000::bigint + s.sentence AS sentence_id,
    s.number, s.layer COLLATE "default" AS layer, s.type COLLATE "default" AS type,
    s.start + 1 AS first_position, s.stop AS last_position,
    (SELECT spejdb_core.span_text(corpus_id, entries[s.start + 1:s.stop]) FROM spejdb_core.sentence
        WHERE corpus_id = d.corpus_id AND id = d.number * 100000000::bigint + s.sentence) AS text,
    s.attributes
FROM spejdb_core.current_document d
JOIN spejdb_core.span s ON s.corpus_id = d.corpus_id AND s.document_id = d.id;

CREATE VIEW public.corrections AS
SELECT c.name AS corpus, k.id AS correction_id, k.document, d.id AS document_id,
    CASE WHEN d.id IS NOT NULL THEN k.sentence_id END AS sentence_id,
    k.position + 1 AS position, k.forms[k.position + 1] AS orth, k.base, k.tag, k.note, k.made,
    d.id IS NOT NULL AS placed
FROM spejdb_core.corpus c
JOIN spejdb_core.correction k ON k.corpus_id = c.id
LEFT JOIN spejdb_core.current_document d ON d.id = k.document_id AND k.sentence_id IS NOT NULL;

CREATE OR REPLACE VIEW public.interpretations AS
SELECT c.name AS corpus, s.document_id, s.id AS sentence_id, t.token::integer,
    CASE WHEN t.token <= s.length THEN t.token::integer END AS position,
    e.orth COLLATE "default" AS orth, i.base COLLATE "default" AS base,
    (SELECT tag FROM spejdb_core.tag WHERE corpus_id = c.id AND id = i.tag_id) AS tag,
    (SELECT pos FROM spejdb_core.tag WHERE corpus_id = c.id AND id = i.tag_id) AS pos,
    (SELECT categories FROM spejdb_core.tag WHERE corpus_id = c.id AND id = i.tag_id) AS categories,
    get_bit(e.live, i.n::integer - 1) = 1 AS live,
    get_bit(e.chosen, i.n::integer - 1) = 1 AS chosen,
    get_bit(e.disambiguated, i.n::integer - 1) = 1 AS disambiguated,
    CASE WHEN get_bit(e.live, i.n::integer - 1) = 0 THEN
        (SELECT title FROM spejdb_core.run_rule
            WHERE corpus_id = c.id AND run = c.run AND rule_id = s.effect_rules[last.deletion])
    END AS deleted_by,
    CASE WHEN 1 = ANY (s.effect_kinds) THEN
        (SELECT title FROM spejdb_core.run_rule
            WHERE corpus_id = c.id AND run = c.run AND rule_id = s.effect_rules[last.addition])
    END AS added_by,
    s.effect_rules[last.deletion] AS deleted_by_rule_id,
    s.effect_rules[last.addition] AS added_by_rule_id,
    s.effect_confidences[coalesce(last.deletion, last.addition)] AS confidence, s.since AS run
FROM spejdb_core.corpus c
JOIN spejdb_core.sentence s ON s.corpus_id = c.id
CROSS JOIN unnest(CASE WHEN s.corpus_id = c.id THEN s.entries END) WITH ORDINALITY t (id, token)
CROSS JOIN LATERAL (
    SELECT * FROM spejdb_core.entry WHERE corpus_id = s.corpus_id AND id = t.id OFFSET 0
) e
CROSS JOIN unnest(e.bases, e.tag_ids) WITH ORDINALITY i (base, tag_id, n)
CROSS JOIN LATERAL (
    SELECT
        CASE WHEN get_bit(e.live, i.n::integer - 1) = 0 THEN (
            SELECT max(n) FROM unnest(array_positions(s.effect_targets, t.token::integer - 1)) n
            WHERE CASE WHEN s.effect_kinds[n] = 0
                THEN get_bit(s.effect_masks[n], i.n::integer - 1) = 1 END
        ) END AS deletion,
        CASE WHEN 1 = ANY (s.effect_kinds) THEN (
            SELECT max(n) FROM unnest(array_positions(s.effect_targets, t.token::integer - 1)) n
            WHERE CASE WHEN s.effect_kinds[n] = 1
                THEN get_bit(s.effect_masks[n], i.n::integer - 1) = 1 END
        ) END AS addition
) last;
