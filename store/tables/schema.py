"""The tables beneath the documented relations. docs/explanation/architecture.md gives the design.

Inside arrays, positions, token numbers and group numbers count from 0 and spans end exclusively,
as in the engine. A mask has one bit per interpretation of an entry.
"""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Float,
    ForeignKey,
    Identity,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    PrimaryKeyConstraint,
    Sequence,
    SmallInteger,
    Table,
    Text,
    UniqueConstraint,
    Uuid,
    func,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY, BIT, JSONB, REAL
from sqlalchemy.schema import SchemaItem

from spejdb.store.server.versions import SCHEMA

SENTENCES_PER_DOCUMENT = 100_000_000
"""A sentence's id is its document's number times this, plus its own number from 1."""

SENTENCES_PER_BLOCK = 16

metadata = MetaData(schema=SCHEMA)

# Byte order, so that results and index ranges do not depend on the server's locale.
_TEXT = Text(collation="C")
_MASK = BIT(varying=True)
_JSON = JSONB(none_as_null=True)


def _column(name: str, kind: Any, *, nullable: bool = False) -> Column[Any]:
    return Column(name, kind, nullable=nullable)


def _owned(name: str, *items: SchemaItem) -> Table:
    """Declare a small table whose rows go when their corpus does."""
    owner = ForeignKey(corpus.c.id, ondelete="CASCADE")
    return Table(name, metadata, Column("corpus_id", Integer, owner, nullable=False), *items)


def _partitioned(name: str, *items: SchemaItem) -> Table:
    """Declare a big table, which has a partition `NAME_ID` for each corpus."""
    key = _column("corpus_id", Integer)
    return Table(name, metadata, key, *items, postgresql_partition_by="LIST (corpus_id)")


corpus = Table(
    "corpus",
    metadata,
    Column("id", Integer, Identity(), primary_key=True),
    Column("name", _TEXT, nullable=False, unique=True),
    _column("tagset_name", Text),
    _column("tagset", Text),
    # The latest finished run; 0 until the first import has finished.
    _column("run", Integer),
    # The first run whose rows have phrases. Null in a corpus of schema 0002 that awaits them.
    Column("phrases_since", Integer, server_default="0"),
)

run = _owned(
    "run",
    _column("number", Integer),
    _column("kind", Text),
    Column("started", DateTime(timezone=True), nullable=False, server_default=func.now()),
    _column("finished", DateTime(timezone=True), nullable=True),
    # Names the work, so that a command can tell whether an unfinished run is its own.
    _column("purpose", Text),
    _column("note", Text),
    # [{"name": as typed, "path": absolute, "files": {relative name: digest in step_file}}]
    _column("steps", _JSON),
    _column("settings", _JSON),
    _column("analyser", Text, nullable=True),
    # How raw text is analysed: see `tables.analysis`. Null if no import has recorded it.
    _column("analysis", _JSON, nullable=True),
    # Documents that the pipeline has not been run on.
    _column("backlog", ARRAY(Integer)),
    _column("last_rule_id", Integer),
    _column("edits", _JSON),
    # [[cause, sentences, {knock-on rule: sentences}], ...]
    _column("causes", _JSON),
    # [[cause, segments fixed, segments broken, [the first broken sentences' ids],
    #   {groups, links or spans: [fixed, broken]}], ...]
    _column("gold_changes", _JSON, nullable=True),
    _column("sentences", BigInteger),
    _column("evaluated", BigInteger),
    _column("changed", BigInteger),
    _column("seconds", Float),
    # Null in the runs of earlier schemas.
    *(_column(name, Text, nullable=True) for name in ("author", "role", "message", "git_commit")),
    # The names of its documents that have been erased since.
    Column("lost_documents", ARRAY(Text), nullable=False, server_default="{}"),
    # The changed sentences in which only the rules behind the annotation differ, if counted.
    _column("reattributed", BigInteger, nullable=True),
    # What made its analyses and its annotation: see `tables.software`. Null in earlier schemas.
    _column("software", _JSON, nullable=True),
    PrimaryKeyConstraint("corpus_id", "number"),
    Index("run_unfinished", "corpus_id", "number", postgresql_where=text("finished IS NULL")),
)

batch = _owned(
    "batch",
    _column("id", Uuid),
    _column("sentence_ids", ARRAY(BigInteger)),
    # Whether to run the whole pipeline, ignoring what is stored.
    _column("whole", Boolean),
    # Null until the batch is done.
    _column("outcome", _JSON, nullable=True),
    PrimaryKeyConstraint("corpus_id", "id"),
)

step_file = _owned(
    "step_file",
    _column("digest", _TEXT),
    _column("content", LargeBinary),
    PrimaryKeyConstraint("corpus_id", "digest"),
)

# The rules named by annotation that came with a source file. They are in no pipeline, and their
# ids lie above those that runs give out.
imported_rule = _owned(
    "imported_rule",
    Column("id", Integer, Identity(start=500_000_000), nullable=False),
    _column("digest", _TEXT),
    _column("title", Text),
    PrimaryKeyConstraint("corpus_id", "id"),
    UniqueConstraint("corpus_id", "digest"),
)

RULE_COUNTERS = (
    "sentences", "matches", "completions", "deleted", "added", "words", "groups",
    "emptied", "deleted_gold", "resolved", "links", "spans", "withdrawn", "cycles", "wrong",
    "respelt",
)  # fmt: skip

run_rule = _partitioned(
    "run_rule",
    _column("run", Integer),
    # A rule keeps its id when it is edited, so a sentence that it treats alike is not rewritten.
    _column("rule_id", Integer),
    _column("digest", Text),
    # From 1 in the pipeline; 0 for an imported rule.
    _column("position", Integer),
    _column("step_number", Integer),
    _column("divisible", Boolean),
    _column("step", Text),
    _column("title", _TEXT),
    _column("line", Integer, nullable=True),
    _column("text", Text),
    _column("trigger", Text),
    *(Column(name, BigInteger, nullable=False, server_default="0") for name in RULE_COUNTERS),
    PrimaryKeyConstraint("corpus_id", "run", "rule_id"),
)

document = _owned(
    "document",
    Column("id", Integer, Identity(), primary_key=True),
    # Its place in the corpus, which a replacement inherits; null until the import has finished.
    _column("number", Integer, nullable=True),
    _column("name", _TEXT),
    _column("path", Text),
    _column("fingerprint", _TEXT),
    # An object of strings.
    _column("metadata", _JSON),
    # What the user set in it, with null for a key removed. Null if imported under schema 0001.
    _column("given_metadata", _JSON, nullable=True),
    # What its file gave, once the user has set anything. Null too if an earlier schema lost it.
    _column("file_metadata", _JSON, nullable=True),
    _column("markup", _JSON, nullable=True),
    _column("analyser", Text, nullable=True),
    _column("sentences", Integer),
    _column("segments", BigInteger),
    # It belongs to the runs from `since` up to, but not including, `until`.
    _column("since", Integer),
    _column("until", Integer, nullable=True),
    # Those of its source's spans, and `links` if the source has any.
    Column("layers", ARRAY(Text), nullable=False, server_default="{}"),
    # Whether it was removed, and is kept only for an edition.
    Column("removed", Boolean, nullable=False, server_default="false"),
    # An array of `engine.model.divisions.DivisionExtent`, or null if it has none.
    _column("divisions", _JSON, nullable=True),
    # The versions of spejdb and Morfeusz that imported it. Null in earlier schemas.
    _column("software", _JSON, nullable=True),
    Index("document_by_name", "corpus_id", "name"),
)

metadata_change = _owned(
    "metadata_change",
    _column("document", _TEXT),
    _column("document_number", Integer),
    _column("field", Text),
    *(
        _column(name, Text, nullable=True)
        for name in ("old_value", "new_value", "author", "message")
    ),
    _column("role", Text),
    Column("made", DateTime(timezone=True), nullable=False, server_default=func.now()),
)

subcorpus = _owned(
    "subcorpus",
    _column("name", _TEXT),
    # As after `meta` in a query.
    _column("condition", Text),
    PrimaryKeyConstraint("corpus_id", "name"),
)

# A run that stays. It shares the corpus's rows, and holds only what is changed in place.
edition = _owned(
    "edition",
    _column("name", _TEXT),
    _column("run", Integer),
    # See `tables.digests`. The two differ once a document has been purged.
    _column("digest", Text),
    _column("original_digest", Text),
    _column("author", Text, nullable=True),
    _column("message", Text, nullable=True),
    Column("made", DateTime(timezone=True), nullable=False, server_default=func.now()),
    _column("tagset_name", Text),
    _column("tagset", Text),
    # The rows of `correction`, as they were.
    _column("corrections", _JSON),
    # {name: condition}
    Column("subcorpora", _JSON, nullable=False, server_default="{}"),
    PrimaryKeyConstraint("corpus_id", "name"),
)

# What a document was before its first change since an edition. A trigger on `document` writes it.
edition_document = _owned(
    "edition_document",
    _column("edition", _TEXT),
    _column("document_id", Integer),
    _column("metadata", _JSON),
    _column("analyser", Text, nullable=True),
    PrimaryKeyConstraint("corpus_id", "edition", "document_id"),
)

origin = _partitioned(
    "origin",
    _column("document_id", Integer),
    _column("number", Integer),
    _column("start_offset", BigInteger),
    _column("source_id", Text, nullable=True),
    _column("segment_ids", ARRAY(Text), nullable=True),
    _column("text", Text, nullable=True),
    _column("starts", ARRAY(Integer), nullable=True),
    _column("ends", ARRAY(Integer), nullable=True),
    # [[start, end, orth, [[base, tag], ...]], ...]
    _column("alternatives", _JSON, nullable=True),
    _column("markup", _JSON, nullable=True),
    PrimaryKeyConstraint("corpus_id", "document_id", "number"),
)

# What a linguist says is right. It outlives the document that it was made in.
correction = _owned(
    "correction",
    Column("id", Integer, Identity(), primary_key=True),
    _column("document", _TEXT),
    _column("path", Text),
    # It is placed while this is a current document.
    _column("document_id", Integer, nullable=True),
    _column("sentence_id", BigInteger, nullable=True),
    _column("position", Integer),
    # The sentence's forms, and what else finds it in a new version of the document.
    _column("forms", ARRAY(Text)),
    _column("landmarks", _JSON),
    _column("base", Text),
    _column("tag", Text),
    _column("note", Text),
    Column("made", DateTime(timezone=True), nullable=False, server_default=func.now()),
    # The gold mark that it hides: [[base, tag], ...]
    _column("hidden_gold", _JSON),
    # If it is of structure, the fields of its `Claim`; `base` and `tag` are then empty.
    _column("claim", _JSON, nullable=True),
    Index("correction_by_sentence", "corpus_id", "sentence_id"),
)

tag = _owned(
    "tag",
    _column("id", Integer),
    _column("tag", _TEXT),
    _column("pos", _TEXT),
    # Attribute to value.
    _column("categories", _JSON),
    PrimaryKeyConstraint("corpus_id", "id"),
    UniqueConstraint("corpus_id", "tag"),
    Index("tag_by_key", text("(corpus_id * 4294967296 + id)"), unique=True),
)

# A set of tags. Its id is the code point that stands for it in class strings.
tag_class = _owned(
    "tag_class",
    _column("id", Integer),
    _column("tag_ids", ARRAY(Integer)),
    PrimaryKeyConstraint("corpus_id", "id"),
)

entry_ids = Sequence("entry_ids", data_type=Integer, metadata=metadata)

# A token in one state. Entries are shared by all runs and never change.
entry = _partitioned(
    "entry",
    _column("id", Integer),
    # The class of all its tags, and of the tags of its disambiguated interpretations.
    _column("all_class", Integer),
    _column("disambiguated_class", Integer),
    # How many of the interpretations it began with; the rest were added.
    _column("original", Integer),
    _column("digest", Uuid),
    _column("space", Boolean),
    _column("orth", _TEXT),
    _column("bases", ARRAY(_TEXT)),
    _column("tag_ids", ARRAY(Integer)),
    _column("live", _MASK),
    _column("chosen", _MASK),
    _column("disambiguated", _MASK),
    # [[base, tag], ...]
    _column("gold", _JSON, nullable=True),
    # `search_key` of the form, of the form reversed, and of each distinct base.
    _column("orth_key", _TEXT),
    _column("ending_key", _TEXT),
    _column("base_keys", ARRAY(_TEXT)),
    # The modern, correct spelling, where that is not the form.
    _column("norm", _TEXT, nullable=True),
    PrimaryKeyConstraint("corpus_id", "id"),
    UniqueConstraint("corpus_id", "digest"),
    Index("entry_by_orth", "orth_key"),
    Index("entry_by_form", text("""(orth COLLATE "default" || '')"""), postgresql_using="hash"),
    Index("entry_with_norm", "corpus_id", postgresql_where=text("norm IS NOT NULL")),
    Index("entry_by_ending", "ending_key"),
    Index("entry_by_base", "base_keys", postgresql_using="gin"),
    Index(
        "entry_with_gold",
        "corpus_id",
        postgresql_where=text("gold IS NOT NULL OR bit_count(chosen) > 0"),
    ),
)

# The next five are explained in `tables.names`. They are not partitioned, since PostgreSQL 15 drops
# an unused join only to a plain table. Texts are indexed by hash, as some are too long for a
# B-tree. Forms and lemmas are too many to check a foreign key for each.
form = Table(
    "form",
    metadata,
    _column("corpus_id", Integer),
    _column("entry_id", Integer),
    _column("orth", Text),
    PrimaryKeyConstraint("corpus_id", "entry_id"),
    Index("form_by_orth", "orth", postgresql_using="hash"),
)

lemma = Table(
    "lemma",
    metadata,
    _column("corpus_id", Integer),
    _column("base", Text),
    # As in `entry.base_keys`.
    _column("key", _TEXT),
    Index("lemma_by_hash", "corpus_id", text("hashtextextended(base, 0)"), unique=True),
    Index("lemma_by_base", "base", postgresql_using="hash"),
)

rule_title = _owned(
    "rule_title",
    _column("rule_id", Integer),
    _column("title", _TEXT),
    PrimaryKeyConstraint("corpus_id", "rule_id"),
)

group_type = _owned(
    "group_type",
    _column("rule_id", Integer),
    _column("type", _TEXT),
    Index(
        "group_type_by_rule", "corpus_id", "rule_id", text("hashtextextended(type, 0)"), unique=True
    ),
)

# The types of spans and the labels of links, whose layer is `links`. The source's have the rule 0.
label = _owned(
    "label",
    _column("layer", _TEXT),
    _column("type", _TEXT),
    _column("rule_id", Integer),
    PrimaryKeyConstraint("corpus_id", "layer", "type", "rule_id"),
)

# How many segments of the latest run each entry stands for.
frequency = _partitioned(
    "frequency",
    _column("entry_id", Integer),
    _column("all_class", Integer),
    _column("disambiguated_class", Integer),
    _column("segments", BigInteger),
    # The distinct bases of its disambiguated interpretations, in order.
    _column("lemmas", ARRAY(_TEXT)),
    PrimaryKeyConstraint("corpus_id", "entry_id"),
)

# And how many syntactic words.
word_frequency = _partitioned(
    "word_frequency",
    _column("entry_id", Integer),
    _column("words", BigInteger),
    PrimaryKeyConstraint("corpus_id", "entry_id"),
)

# The latest run's class strings again, 16 sentences to a row with a space between them. A regular
# expression counts its matches here three times as fast as in the wide rows of `sentence`.
class_block = _partitioned(
    "class_block",
    # The id of any of its sentences, divided by 16.
    _column("id", BigInteger),
    _column("document_id", Integer),
    _column("all_classes", _TEXT),
    _column("disambiguated_classes", _TEXT),
    PrimaryKeyConstraint("corpus_id", "id"),
)

# The same blocks with their groups, as `tables.trees` writes them. Each has 16 strings, and that of
# a sentence without groups is empty. A block with no groups at all has no row.
tree_block = _partitioned(
    "tree_block",
    _column("id", BigInteger),
    _column("document_id", Integer),
    # No group in it has a higher level.
    _column("nesting", Integer),
    _column("trees", _TEXT),
    PrimaryKeyConstraint("corpus_id", "id"),
)


def _annotation() -> list[Column[Any]]:
    """Declare all that is known of a sentence in one run."""
    numbers, small = ARRAY(Integer), ARRAY(SmallInteger)
    return [
        _column("document_id", Integer),
        _column("id", BigInteger),
        _column("paragraph", Integer),
        # The run that wrote the row.
        _column("since", Integer),
        # Its segments.
        _column("length", Integer),
        # A character per segment, and in `word_classes` one per word, for all its tags.
        _column("all_classes", _TEXT),
        _column("disambiguated_classes", _TEXT),
        _column("word_classes", _TEXT),
        # One per token: the segments, then the syntactic words.
        _column("entries", numbers),
        # The live groups, in the order in which they were built.
        _column("group_types", ARRAY(_TEXT)),
        _column("group_starts", small),
        _column("group_ends", small),
        _column("group_synh", numbers),
        _column("group_semh", numbers),
        _column("group_single_head", ARRAY(Boolean)),
        _column("group_rules", numbers),
        _column("word_starts", small),
        _column("word_ends", small),
        _column("word_rules", numbers),
        # The live links and spans, as `tables.structure` has them; null if there are none. A span
        # of the source's has the rule 0, and one without attributes has null.
        _column("link_heads", small, nullable=True),
        _column("link_labels", _TEXT, nullable=True),
        _column("span_layers", ARRAY(_TEXT), nullable=True),
        _column("span_types", ARRAY(_TEXT), nullable=True),
        _column("span_starts", small, nullable=True),
        _column("span_ends", small, nullable=True),
        _column("span_attributes", ARRAY(_JSON), nullable=True),
        _column("span_rules", numbers, nullable=True),
        # The dictionary forms of the spans, groups and words, as `tables.phrases` has them.
        _column("span_phrases", _TEXT, nullable=True),
        _column("group_phrases", _TEXT, nullable=True),
        _column("word_phrases", _TEXT, nullable=True),
        # The gold of links and spans: the source's own, live or not, and corrections' claims.
        _column("source_heads", small, nullable=True),
        _column("source_labels", _TEXT, nullable=True),
        _column("source_spans", _JSON, nullable=True),
        _column("claims", _JSON, nullable=True),
        # The history: the effects in order. The views `effect_kind` and `effect_flag` name the
        # numbers. The target is the number of a token, or of a live group or span, or the dependent
        # of a live link. Any other effect has its fields in `effect_details`: the first has the
        # target -1, the second -2, and so on.
        _column("effect_details", _JSON, nullable=True),
        _column("effect_rules", numbers),
        _column("effect_kinds", small),
        _column("effect_targets", numbers),
        _column("effect_masks", ARRAY(_MASK)),
        _column("effect_flags", small),
        _column("effect_confidences", ARRAY(REAL), nullable=True),
        # The rules that matched, with an effect or without.
        _column("matched_rules", numbers),
        _column("matches", small),
        _column("completions", small),
    ]


def _cause() -> list[Column[Any]]:
    """Declare why a row is replaced: the rule at the first difference, and the others."""
    return [
        # Null if the outcome is the same. `passes.changes` has the values that are not rules.
        _column("cause", Integer, nullable=True),
        _column("knock_on", ARRAY(Integer), nullable=True),
    ]


# The latest run, and the new rows of an unfinished one: a reader must test `since`, as the view
# `published_sentence` does.
sentence = _partitioned(
    "sentence",
    *_annotation(),
    PrimaryKeyConstraint("corpus_id", "id", "since"),
    Index("sentence_by_entry", "entries", postgresql_using="gin"),
    Index("sentence_by_rule", "matched_rules", postgresql_using="gin"),
    Index(
        "sentence_by_span",
        "span_types",
        postgresql_using="gin",
        postgresql_where=text("span_types IS NOT NULL"),
    ),
)

# Rows that the run `until` replaced, or will replace if it is unfinished.
past_sentence = _partitioned(
    "past_sentence",
    *_annotation(),
    _column("until", Integer),
    *_cause(),
    PrimaryKeyConstraint("corpus_id", "id", "until"),
    Index("past_sentence_by_cause", "until", "cause", "id"),
    # Whether an edition had it. Indexing only those keeps runs as quick as they are without any.
    Column("frozen", Boolean, nullable=False, server_default="false"),
    *(
        Index(
            f"frozen_sentence_by_{name}",
            column,
            postgresql_using="gin",
            postgresql_where=text("frozen"),
        )
        for name, column in (("entry", "entries"), ("rule", "matched_rules"))
    ),
)

# What an unfinished run has written so far.
staged_sentence = _partitioned(
    "staged_sentence",
    *_annotation(),
    *_cause(),
    # Its part of a `tree_block`.
    _column("nesting", Integer, nullable=True),
    _column("tree", _TEXT, nullable=True),
    Index("staged_sentence_by_id", "id"),
)

# The blocks that the staged rows change. What is null there is to be deleted.
staged_block = _partitioned(
    "staged_block",
    _column("id", BigInteger),
    _column("document_id", Integer, nullable=True),
    _column("all_classes", _TEXT, nullable=True),
    _column("disambiguated_classes", _TEXT, nullable=True),
    _column("nesting", Integer, nullable=True),
    _column("trees", _TEXT, nullable=True),
)

# The arrays of each line run side by side.
_STAGED_ARRAYS: tuple[dict[str, Any], ...] = (
    {"entry_ids": Integer, "entry_changes": BigInteger},
    {"word_ids": Integer, "word_changes": BigInteger},
    {"rule_ids": Integer, "counters": _TEXT, "counter_changes": BigInteger},
    {"causes": Integer, "knock_on": Integer, "cause_sentences": Integer},
    {"label_rules": Integer, "label_layers": _TEXT, "label_types": _TEXT},
)

# What a batch of staged rows changes in the counts.
staged_count = _partitioned(
    "staged_count",
    _column("replaced", ARRAY(BigInteger)),
    *(
        _column(name, ARRAY(kind), nullable=True)
        for line in _STAGED_ARRAYS
        for name, kind in line.items()
    ),
)

# What a linguist decided about a lemma that `lexicon acquire` proposed.
lemma_proposal = _owned(
    "lemma_proposal",
    _column("lemma", _TEXT),
    _column("inflection_class", _TEXT),
    _column("rank", Integer, nullable=True),
    _column("evidence", _JSON),
    _column("accepted", Boolean, nullable=True),
    PrimaryKeyConstraint("corpus_id", "lemma", "inflection_class"),
)

ANNOTATION_COLUMNS = tuple(column.name for column in _annotation())
STAGED = (staged_sentence, staged_block, staged_count)
PARTITIONED = tuple(
    table for table in metadata.sorted_tables if table.dialect_options["postgresql"]["partition_by"]
)
