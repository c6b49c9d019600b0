-- The documented relations that are new or changed: see docs/schema.md, and r0001_relations.sql.
--
-- A statement may read a whole corpus, look sentences up, or ask for a rare name. To leave the
-- planner all three ways, each name comes from a table (see store/tables/names.py) that is joined
-- twice over: to the array's element, which leads from the sentence, and with && to the whole
-- array, which leads to the sentence through its index. These joins are LEFT JOINs on unique keys,
-- although they always find a row. So they are dropped if their columns are not used, and cannot
-- come first unless there is a condition on them.
--
-- In a join of relations, one side's rows can be looked up for each row of the other because each
-- view has at most eight tables and functions, and its first unnest depends on the corpus, through
-- a CASE that is always true, while no LEFT JOIN does. Planned as one, two relations do better
-- still: only the wanted token of each sentence is looked up. That takes limits above the default.

DO $$
DECLARE
    owned boolean := (
        SELECT pg_has_role(datdba, 'USAGE') FROM pg_database WHERE datname = current_database()
    );
    setting text;
BEGIN
    FOREACH setting IN ARRAY
        ARRAY['join_collapse_limit = 13', 'from_collapse_limit = 13', 'geqo_threshold = 14']
    LOOP
        EXECUTE format(
            'ALTER %s DATABASE %I SET %s',
            CASE WHEN NOT owned THEN 'ROLE SESSION_USER IN' END, current_database(), setting
        );
    END LOOP;
EXCEPTION WHEN insufficient_privilege THEN
    -- The rows are the same without them, and spejdb sets them in its own sessions.
    NULL;
END
$$;

-- The targets of a sentence's effects, from the first of a rule's to the last.
CREATE FUNCTION spejdb_core.targets_of(rule integer, rules integer[], targets integer[])
RETURNS integer[] LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT targets[
        array_position(rules, rule)
        : (array_positions(rules, rule))[cardinality(array_positions(rules, rule))]
    ]
$$;

CREATE OR REPLACE VIEW public.segments AS
SELECT c.name AS corpus, s.document_id, s.id AS sentence_id, t.position::integer, f.orth,
    (SELECT space FROM spejdb_core.entry WHERE corpus_id = s.corpus_id AND id = t.id) AS space,
    o.segment_ids[t.position] AS source_id,
    o.start_offset + o.starts[t.position] AS start_offset,
    o.start_offset + o.ends[t.position] AS end_offset
FROM spejdb_core.corpus c
JOIN spejdb_core.sentence s ON s.corpus_id = c.id
LEFT JOIN spejdb_core.origin o
    ON (o.corpus_id, o.document_id, o.number) = (s.corpus_id, s.document_id, s.id % 100000000)
CROSS JOIN unnest(CASE WHEN s.corpus_id = c.id THEN s.entries[:s.length] END)
    WITH ORDINALITY t (id, position)
-- By && alone, the planner would expect each form in one sentence of a hundred.
LEFT JOIN spejdb_core.form f
    ON (f.corpus_id, f.entry_id) = (s.corpus_id, t.id)
    AND s.entries && ARRAY[f.entry_id] AND s.entries && ARRAY[f.entry_id, NULL];

CREATE OR REPLACE VIEW public.interpretations AS
SELECT c.name AS corpus, s.document_id, s.id AS sentence_id, t.token::integer,
    CASE WHEN t.token <= s.length THEN t.token::integer END AS position,
    e.orth COLLATE "default" || '' AS orth, l.base, tag.tag, tag.pos, tag.categories,
    -- The planner would expect `= 1` to hold for one row in 200.
    get_bit(e.live, i.n::integer - 1) <> 0 AS live,
    get_bit(e.chosen, i.n::integer - 1) <> 0 AS chosen,
    get_bit(e.disambiguated, i.n::integer - 1) <> 0 AS disambiguated,
    deleter.title AS deleted_by,
    CASE WHEN 1 = ANY (s.effect_kinds) THEN
        (SELECT title FROM spejdb_core.rule_title
            WHERE corpus_id = s.corpus_id AND rule_id = s.effect_rules[last.addition])
    END AS added_by,
    deleter.rule_id AS deleted_by_rule_id,
    s.effect_rules[last.addition] AS added_by_rule_id,
    s.effect_confidences[coalesce(last.deletion, last.addition)] AS confidence, s.since AS run
FROM spejdb_core.corpus c
JOIN spejdb_core.sentence s ON s.corpus_id = c.id
CROSS JOIN unnest(CASE WHEN s.corpus_id = c.id THEN s.entries END) WITH ORDINALITY t (id, token)
JOIN spejdb_core.entry e ON e.corpus_id = c.id AND e.id = t.id
-- The planner takes && to drop most rows. Making it wait for `i` shows that it is cheaper to unnest
-- and filter each entry once than each of its tokens. `n > 0` brings the ten interpretations that
-- it expects of an entry down to three.
JOIN unnest(e.bases, e.tag_ids)
    WITH ORDINALITY i (base, tag_id, n) ON i.n > 0 AND s.entries && ARRAY[e.id + 0 * i.tag_id]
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
) last
-- One key, so that tags are never paired with all the entries by their corpus alone.
LEFT JOIN spejdb_core.tag
    ON tag.corpus_id * 4294967296 + tag.id = e.corpus_id * 4294967296 + i.tag_id
LEFT JOIN spejdb_core.lemma l
    ON l.corpus_id = e.corpus_id AND hashtextextended(l.base, 0) = hashtextextended(i.base, 0)
    AND e.base_keys @> ARRAY[l.key]
-- On the way from a rule, the last two conditions pass over sentences and tokens that it left alone.
LEFT JOIN spejdb_core.rule_title deleter
    ON (deleter.corpus_id, deleter.rule_id) = (s.corpus_id, s.effect_rules[last.deletion])
    AND s.matched_rules && ARRAY[deleter.rule_id]
    AND array_position(s.effect_rules, deleter.rule_id) IS NOT NULL
    AND t.token - 1 = ANY (spejdb_core.targets_of(deleter.rule_id, s.effect_rules, s.effect_targets));

CREATE OR REPLACE VIEW public.syntactic_words AS
SELECT c.name AS corpus, s.document_id, s.id AS sentence_id, s.length + w.n::integer AS token,
    s.word_starts[w.n] + 1 AS first_position, s.word_ends[w.n]::integer AS last_position,
    f.orth, r.title AS rule, r.rule_id, s.since AS run
FROM spejdb_core.corpus c
JOIN spejdb_core.sentence s ON s.corpus_id = c.id
CROSS JOIN unnest(CASE WHEN s.corpus_id = c.id THEN s.word_rules END) WITH ORDINALITY w (rule_id, n)
LEFT JOIN spejdb_core.form f
    ON (f.corpus_id, f.entry_id) = (s.corpus_id, s.entries[s.length + w.n])
    AND s.entries && ARRAY[f.entry_id]
LEFT JOIN spejdb_core.rule_title r
    ON (r.corpus_id, r.rule_id) = (s.corpus_id, w.rule_id) AND s.matched_rules && ARRAY[r.rule_id];

CREATE OR REPLACE VIEW public.groups AS
SELECT c.name AS corpus, s.document_id, s.id AS sentence_id, g.n::integer AS number, made.type,
    s.group_starts[g.n] + 1 AS first_position, s.group_ends[g.n]::integer AS last_position,
    s.group_synh[g.n] + 1 AS synh, s.group_semh[g.n] + 1 AS semh,
    spejdb_core.span_text(s.corpus_id, s.entries[s.group_starts[g.n] + 1:s.group_ends[g.n]]) AS text,
    r.title AS rule, r.rule_id, s.since AS run
FROM spejdb_core.corpus c
JOIN spejdb_core.sentence s ON s.corpus_id = c.id
CROSS JOIN unnest(CASE WHEN s.corpus_id = c.id THEN s.group_rules END)
    WITH ORDINALITY g (rule_id, n)
LEFT JOIN spejdb_core.group_type made
    ON (made.corpus_id, made.rule_id) = (s.corpus_id, g.rule_id)
    AND hashtextextended(made.type, 0) = hashtextextended(s.group_types[g.n], 0)
    AND s.matched_rules && ARRAY[made.rule_id]
LEFT JOIN spejdb_core.rule_title r
    ON (r.corpus_id, r.rule_id) = (s.corpus_id, g.rule_id) AND s.matched_rules && ARRAY[r.rule_id];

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
