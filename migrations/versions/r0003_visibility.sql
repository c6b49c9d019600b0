-- An unfinished run's rows lie beside the current ones, so every view must pass over them.
ALTER TABLE spejdb_core.sentence DROP CONSTRAINT sentence_pkey, ADD PRIMARY KEY (corpus_id, id, since);

CREATE INDEX run_unfinished ON spejdb_core.run (corpus_id, number) WHERE finished IS NULL;

CREATE TABLE spejdb_core.staged_block (
    corpus_id INTEGER NOT NULL,
    id BIGINT NOT NULL,
    document_id INTEGER,
    all_classes TEXT COLLATE "C",
    disambiguated_classes TEXT COLLATE "C",
    nesting INTEGER,
    trees TEXT COLLATE "C"
) PARTITION BY LIST (corpus_id);

CREATE TABLE spejdb_core.staged_count (
    corpus_id INTEGER NOT NULL,
    replaced BIGINT[] NOT NULL,
    entry_ids INTEGER[],
    entry_changes BIGINT[],
    word_ids INTEGER[],
    word_changes BIGINT[],
    rule_ids INTEGER[],
    counters TEXT[] COLLATE "C",
    counter_changes BIGINT[],
    causes INTEGER[],
    knock_on INTEGER[],
    cause_sentences INTEGER[],
    label_rules INTEGER[],
    label_layers TEXT[] COLLATE "C",
    label_types TEXT[] COLLATE "C"
) PARTITION BY LIST (corpus_id);

-- They have no key, without which a published table refuses to have rows deleted.
ALTER TABLE spejdb_core.staged_block REPLICA IDENTITY FULL;
ALTER TABLE spejdb_core.staged_count REPLICA IDENTITY FULL;

DO $$
DECLARE
    name text;
    corpus integer;
BEGIN
    -- These rows are read once, so compressing them would only take time.
    FOR name IN
        SELECT format('%s ALTER %I', attrelid::regclass, attname) FROM pg_attribute
        WHERE attrelid = ANY ('{spejdb_core.staged_block, spejdb_core.staged_count}'::regclass[])
            AND attstorage = 'x'
    LOOP
        EXECUTE 'ALTER TABLE ' || name || ' SET STORAGE EXTERNAL';
    END LOOP;
    FOR name, corpus IN
        SELECT parent, id FROM spejdb_core.corpus, unnest('{staged_block, staged_count}'::text[]) parent
    LOOP
        EXECUTE format(
            'CREATE TABLE spejdb_core.%1$s_%2$s PARTITION OF spejdb_core.%1$s FOR VALUES IN (%2$s) '
            'WITH (autovacuum_enabled = off); '
            'ALTER TABLE spejdb_core.%1$s_%2$s REPLICA IDENTITY FULL',
            name, corpus
        );
    END LOOP;
END $$;

-- An earlier release's finished batches lack what publishing now needs, so their run starts anew.
UPDATE spejdb_core.run SET purpose = '' WHERE finished IS NULL AND kind <> 'import';

-- Define each view again, while the name `sentence` stands for the published rows. Those that read
-- the past too have a condition of their own.
DO $do$
DECLARE
    definitions text := (
        SELECT string_agg(
            format('CREATE OR REPLACE VIEW %s AS %s', view::regclass, pg_get_viewdef(view)), ''
        )
        FROM (
            SELECT ev_class AS view
            FROM pg_rewrite JOIN pg_depend ON (classid, objid) = (pg_rewrite.tableoid, pg_rewrite.oid)
            WHERE refobjid = ANY ('{spejdb_core.sentence, spejdb_core.past_sentence}'::regclass[])
            GROUP BY 1 HAVING every(refobjid = 'spejdb_core.sentence'::regclass)
        ) reading
    );
BEGIN
    ALTER TABLE spejdb_core.sentence RENAME TO any_sentence;
    -- A join would change the plans of the views. This list is read once, and is mostly empty.
    CREATE VIEW spejdb_core.sentence AS
    SELECT * FROM spejdb_core.any_sentence
    WHERE corpus_id * 4294967296 + since <> ALL (
        ARRAY(SELECT corpus_id * 4294967296 + number FROM spejdb_core.run WHERE finished IS NULL)
    );
    EXECUTE definitions;
    ALTER VIEW spejdb_core.sentence RENAME TO published_sentence;
    ALTER TABLE spejdb_core.any_sentence RENAME TO sentence;
END
$do$;
