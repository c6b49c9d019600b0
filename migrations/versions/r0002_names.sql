-- The tables of names, filled from what the store holds. Indexes are built after the rows are in.

CREATE TABLE spejdb_core.form (
    corpus_id INTEGER NOT NULL,
    entry_id INTEGER NOT NULL,
    orth TEXT NOT NULL
);

INSERT INTO spejdb_core.form SELECT corpus_id, id, orth FROM spejdb_core.entry;

ALTER TABLE spejdb_core.form ADD PRIMARY KEY (corpus_id, entry_id);

CREATE INDEX form_by_orth ON spejdb_core.form USING hash (orth);

CREATE TABLE spejdb_core.lemma (
    corpus_id INTEGER NOT NULL,
    base TEXT NOT NULL,
    key TEXT COLLATE "C" NOT NULL
);

CREATE UNIQUE INDEX lemma_by_hash ON spejdb_core.lemma (corpus_id, hashtextextended(base, 0));

CREATE INDEX lemma_by_base ON spejdb_core.lemma USING hash (base);

CREATE TABLE spejdb_core.rule_title (
    corpus_id INTEGER NOT NULL,
    rule_id INTEGER NOT NULL,
    title TEXT COLLATE "C" NOT NULL,
    PRIMARY KEY (corpus_id, rule_id),
    FOREIGN KEY(corpus_id) REFERENCES spejdb_core.corpus (id) ON DELETE CASCADE
);

INSERT INTO spejdb_core.rule_title SELECT corpus_id, rule_id, title FROM spejdb_core.current_rule;

CREATE TABLE spejdb_core.group_type (
    corpus_id INTEGER NOT NULL,
    rule_id INTEGER NOT NULL,
    type TEXT COLLATE "C" NOT NULL,
    FOREIGN KEY(corpus_id) REFERENCES spejdb_core.corpus (id) ON DELETE CASCADE
);

INSERT INTO spejdb_core.group_type
SELECT corpus_id, unnest(group_rules), unnest(group_types) FROM spejdb_core.sentence
UNION SELECT corpus_id, unnest(group_rules), unnest(group_types) FROM spejdb_core.past_sentence;

CREATE UNIQUE INDEX group_type_by_rule
ON spejdb_core.group_type (corpus_id, rule_id, hashtextextended(type, 0));

CREATE UNIQUE INDEX tag_by_key ON spejdb_core.tag ((corpus_id * 4294967296 + id));

-- An expression, because a partition's copy of an index would lose a bare COLLATE "default".
CREATE INDEX entry_by_form ON spejdb_core.entry USING hash ((orth COLLATE "default" || ''));

-- Entries are joined to sentences by two conditions that say the same, and the planner multiplies
-- their selectivities. Claiming fewer distinct ids makes up for part of that.
ALTER TABLE ONLY spejdb_core.entry ALTER COLUMN id SET (n_distinct_inherited = -0.05);
