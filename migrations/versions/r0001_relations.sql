-- The documented relations: see docs/schema.md. They show each corpus's latest run, and count
-- positions and tokens from 1. Forms and bases take the database's collation, so that lower(),
-- ILIKE and ORDER BY treat them like any other text.
--
-- The planner cannot estimate joins on array elements, and a wrong guess costs hours. So the views
-- start from sentences and look the rest up: in subqueries, which cost nothing when their column
-- is not used, or behind OFFSET 0, which keeps a lookup from being turned into a join. The
-- CASE inside each unnest is always true: it makes the planner choose the corpus before unnesting.

CREATE VIEW spejdb_core.current_document AS
SELECT c.name AS corpus, d.*
FROM spejdb_core.corpus c
JOIN spejdb_core.document d
    ON d.corpus_id = c.id AND d.since <= c.run AND d.until IS NULL;

CREATE VIEW spejdb_core.current_rule AS
SELECT c.name AS corpus, r.*
FROM spejdb_core.corpus c
JOIN spejdb_core.run_rule r ON r.corpus_id = c.id AND r.run = c.run;

CREATE FUNCTION spejdb_core.span_text(corpus integer, entries integer[]) RETURNS text
LANGUAGE sql STABLE PARALLEL SAFE AS $$
    SELECT string_agg(CASE WHEN e.space AND t.n > 1 THEN ' ' ELSE '' END || e.orth, '' ORDER BY t.n)
    FROM unnest(entries) WITH ORDINALITY t (id, n)
    CROSS JOIN LATERAL (
        SELECT orth, space FROM spejdb_core.entry WHERE corpus_id = corpus AND id = t.id OFFSET 0
    ) e
$$;

CREATE VIEW public.corpora AS
SELECT c.name, c.tagset_name AS tagset, c.run,
    count(d.id) AS documents,
    coalesce(sum(d.sentences), 0)::bigint AS sentences,
    coalesce(sum(d.segments), 0)::bigint AS segments
FROM spejdb_core.corpus c
LEFT JOIN spejdb_core.current_document d ON d.corpus_id = c.id
WHERE c.run > 0
GROUP BY c.id;

CREATE VIEW public.documents AS
SELECT corpus, id AS document_id, number, name, path, metadata, analyser, sentences, segments,
    since AS run
FROM spejdb_core.current_document;

CREATE VIEW public.sentences AS
SELECT c.name AS corpus,
    (SELECT name FROM spejdb_core.document WHERE id = s.document_id) AS document,
    s.document_id, s.id AS sentence_id,
    (s.id % 100000000)::integer AS number, s.paragraph, s.length AS segments,
    spejdb_core.span_text(s.corpus_id, s.entries[:s.length]) AS text,
    o.source_id, o.text AS source_text, s.since AS run
FROM spejdb_core.corpus c
JOIN spejdb_core.sentence s ON s.corpus_id = c.id
LEFT JOIN spejdb_core.origin o
    ON (o.corpus_id, o.document_id, o.number) = (s.corpus_id, s.document_id, s.id % 100000000);

CREATE VIEW public.segments AS
SELECT c.name AS corpus, s.document_id, s.id AS sentence_id, t.position::integer,
    (SELECT orth FROM spejdb_core.entry WHERE corpus_id = s.corpus_id AND id = t.id)
        COLLATE "default" AS orth,
    (SELECT space FROM spejdb_core.entry WHERE corpus_id = s.corpus_id AND id = t.id) AS space,
    o.segment_ids[t.position] AS source_id,
    o.start_offset + o.starts[t.position] AS start_offset,
    o.start_offset + o.ends[t.position] AS end_offset
FROM spejdb_core.corpus c
JOIN spejdb_core.sentence s ON s.corpus_id = c.id
LEFT JOIN spejdb_core.origin o
    ON (o.corpus_id, o.document_id, o.number) = (s.corpus_id, s.document_id, s.id % 100000000)
CROSS JOIN unnest(CASE WHEN s.corpus_id = c.id THEN s.entries[:s.length] END)
    WITH ORDINALITY t (id, position);

CREATE VIEW public.interpretations AS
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
    s.effect_confidences[last.deletion] AS confidence, s.since AS run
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

CREATE VIEW public.gold_interpretations AS
SELECT c.name AS corpus, s.document_id, s.id AS sentence_id, t.position::integer,
    e.orth COLLATE "default" AS orth, gold.base COLLATE "default" AS base, gold.tag
FROM spejdb_core.corpus c
JOIN spejdb_core.sentence s ON s.corpus_id = c.id
CROSS JOIN unnest(CASE WHEN s.corpus_id = c.id THEN s.entries[:s.length] END)
    WITH ORDINALITY t (id, position)
CROSS JOIN LATERAL (
    SELECT * FROM spejdb_core.entry WHERE corpus_id = s.corpus_id AND id = t.id OFFSET 0
) e
CROSS JOIN LATERAL (
    SELECT pair ->> 0, pair ->> 1 FROM jsonb_array_elements(e.gold) pair
    UNION ALL
    SELECT i.base, (SELECT tag FROM spejdb_core.tag WHERE corpus_id = c.id AND id = i.tag_id)
    FROM unnest(e.bases, e.tag_ids) WITH ORDINALITY i (base, tag_id, n)
    WHERE e.gold IS NULL AND get_bit(e.chosen, i.n::integer - 1) = 1
) gold (base, tag);

CREATE VIEW public.alternative_segments AS
SELECT d.corpus, d.id AS document_id, d.number * 100000000::bigint + o.number AS sentence_id,
    o.start_offset + (edge ->> 0)::integer AS start_offset,
    o.start_offset + (edge ->> 1)::integer AS end_offset,
    edge ->> 2 AS orth, pair ->> 0 AS base, pair ->> 1 AS tag
FROM spejdb_core.current_document d
JOIN spejdb_core.origin o ON o.corpus_id = d.corpus_id AND o.document_id = d.id
CROSS JOIN jsonb_array_elements(o.alternatives) edge
CROSS JOIN jsonb_array_elements(edge -> 3) pair;

CREATE VIEW public.syntactic_words AS
SELECT c.name AS corpus, s.document_id, s.id AS sentence_id, s.length + w.n::integer AS token,
    w.start + 1 AS first_position, w.stop::integer AS last_position,
    (SELECT orth FROM spejdb_core.entry
        WHERE corpus_id = c.id AND id = s.entries[s.length + w.n]) COLLATE "default" AS orth,
    (SELECT title FROM spejdb_core.run_rule
        WHERE corpus_id = c.id AND run = c.run AND rule_id = w.rule_id) AS rule,
    w.rule_id, s.since AS run
FROM spejdb_core.corpus c
JOIN spejdb_core.sentence s ON s.corpus_id = c.id
CROSS JOIN unnest(CASE WHEN s.corpus_id = c.id THEN s.word_starts END, s.word_ends, s.word_rules)
    WITH ORDINALITY w (start, stop, rule_id, n);

CREATE VIEW public.groups AS
SELECT c.name AS corpus, s.document_id, s.id AS sentence_id, g.n::integer AS number, g.type,
    g.start + 1 AS first_position, g.stop::integer AS last_position,
    g.synh + 1 AS synh, g.semh + 1 AS semh,
    spejdb_core.span_text(s.corpus_id, s.entries[g.start + 1:g.stop]) AS text,
    (SELECT title FROM spejdb_core.run_rule
        WHERE corpus_id = c.id AND run = c.run AND rule_id = g.rule_id) AS rule,
    g.rule_id, s.since AS run
FROM spejdb_core.corpus c
JOIN spejdb_core.sentence s ON s.corpus_id = c.id
CROSS JOIN unnest(
    CASE WHEN s.corpus_id = c.id THEN s.group_types END,
    s.group_starts, s.group_ends, s.group_synh, s.group_semh, s.group_rules
) WITH ORDINALITY g (type, start, stop, synh, semh, rule_id, n);

CREATE VIEW public.run_rules AS
SELECT c.name AS corpus, r.run, r.rule_id, r.position, r.title, r.step AS file, r.line, r.text,
    r.sentences, r.matches, r.completions, r.deleted, r.added, r.words, r.groups,
    r.emptied, r.deleted_gold, r.resolved
FROM spejdb_core.corpus c
JOIN spejdb_core.run_rule r ON r.corpus_id = c.id;

CREATE VIEW public.rules AS
SELECT r.*
FROM public.run_rules r
JOIN spejdb_core.corpus c ON c.name = r.corpus AND c.run = r.run;

CREATE VIEW public.runs AS
SELECT c.name AS corpus, r.number AS run, r.kind, r.started, r.finished, r.seconds, r.note,
    ARRAY(SELECT step ->> 'name' FROM jsonb_array_elements(r.steps) step) AS steps,
    r.settings, r.analyser, r.sentences, r.evaluated, r.changed
FROM spejdb_core.corpus c
JOIN spejdb_core.run r ON r.corpus_id = c.id AND r.finished IS NOT NULL;

CREATE VIEW public.rule_edits AS
SELECT c.name AS corpus, r.number AS run, e.kind, e.title, e.file, e.line, e.rule_id,
    e.old_title, e.old_rule_id
FROM spejdb_core.corpus c
JOIN spejdb_core.run r ON r.corpus_id = c.id AND r.finished IS NOT NULL
CROSS JOIN jsonb_to_recordset(r.edits) e (
    kind text, title text, file text, line integer, rule_id integer,
    old_title text, old_rule_id integer
);

CREATE VIEW public.sentence_changes AS
SELECT c.name AS corpus, p.until AS run, p.document_id, p.id AS sentence_id,
    CASE WHEN p.cause > 0 THEN p.cause END AS cause_rule_id, p.knock_on AS knock_on_rule_ids
FROM spejdb_core.corpus c
JOIN spejdb_core.past_sentence p ON p.corpus_id = c.id AND p.cause IS NOT NULL;

-- Rule first and then the index of matched rules, so that asking about one rule is quick.
CREATE VIEW public.rule_effects AS
SELECT r.corpus, s.document_id, s.id AS sentence_id, n AS number, r.title AS rule, r.rule_id,
    (ARRAY['delete', 'add', 'word', 'group'])[s.effect_kinds[n] + 1] AS kind,
    CASE WHEN s.effect_kinds[n] < 3 THEN s.effect_targets[n] + 1 END AS token,
    CASE WHEN s.effect_kinds[n] = 3 THEN s.effect_targets[n] + 1 END AS group_number,
    ARRAY(
        SELECT i.base || '/'
            || (SELECT tag FROM spejdb_core.tag WHERE corpus_id = e.corpus_id AND id = i.tag_id)
        FROM spejdb_core.entry e
        CROSS JOIN unnest(e.bases, e.tag_ids) WITH ORDINALITY i (base, tag_id, bit)
        WHERE e.corpus_id = s.corpus_id AND e.id = s.entries[s.effect_targets[n] + 1]
            AND CASE WHEN s.effect_kinds[n] < 3
                THEN get_bit(s.effect_masks[n], i.bit::integer - 1) = 1 END
        ORDER BY i.bit
    ) AS interpretations,
    s.effect_flags[n] & 1 > 0 AS emptied,
    s.effect_flags[n] & 2 > 0 AS deleted_gold,
    s.effect_confidences[n] AS confidence, s.since AS run
FROM spejdb_core.current_rule r
JOIN spejdb_core.sentence s ON s.corpus_id = r.corpus_id AND s.matched_rules @> ARRAY[r.rule_id]
CROSS JOIN unnest(array_positions(s.effect_rules, r.rule_id)) n;

CREATE VIEW public.effect_history AS
SELECT c.name AS corpus, s.document_id, s.id AS sentence_id,
    s.since AS first_run, coalesce(s.until - 1, c.run) AS last_run, e.n::integer AS number,
    e.rule_id, (ARRAY['delete', 'add', 'word', 'group'])[e.kind + 1] AS kind,
    CASE WHEN e.kind < 3 THEN e.target + 1 END AS token,
    CASE WHEN e.kind = 3 THEN e.target + 1 END AS group_number
FROM spejdb_core.corpus c
JOIN (
    SELECT corpus_id, document_id, id, since, NULL::integer AS until,
        effect_rules, effect_kinds, effect_targets
    FROM spejdb_core.sentence
    UNION ALL
    SELECT corpus_id, document_id, id, since, until, effect_rules, effect_kinds, effect_targets
    FROM spejdb_core.past_sentence
) s ON s.corpus_id = c.id
CROSS JOIN unnest(
    CASE WHEN s.corpus_id = c.id THEN s.effect_rules END, s.effect_kinds, s.effect_targets
) WITH ORDINALITY e (rule_id, kind, target, n);
