"""The documented relations give the rows of schema 0001, and find rare names through indexes."""

import re
from importlib.resources import files

import pytest
from sqlalchemy import text

from spejdb.store.exporting import get_sentence
from spejdb.store.passes.annotating.annotation import annotate
from spejdb.store.passes.annotating.revert import revert
from spejdb.store.passes.importing.imports import import_files
from spejdb.store.passes.removal import remove_document
from spejdb.store.server.database import connect
from spejdb.store.tables.corpora import get_corpus
from spejdb.store.upkeep.pruning import prune
from tests.samples import GRAMMAR, PAGE, TEXT, write
from tests.snapshots import rows

FIRST = (files("spejdb.migrations.versions") / "r0001_relations.sql").read_text(encoding="utf-8")
REWRITTEN = ("segments", "interpretations", "syntactic_words", "groups")
NEWER = ("parent", "phrase", "norm")
# Schema 0001 gave an added interpretation no confidence.
AS_THEN = "to_jsonb(v) - CASE WHEN to_jsonb(v) ->> 'live' = 'true' THEN 'confidence' ELSE '' END"


def assert_rows_of_schema_0001(corpus):
    for name in REWRITTEN:
        first = re.search(rf"VIEW public\.{name} AS\n(.*?);\n", FIRST, re.DOTALL)[1]
        first = first.replace("[:", "[1 : ").replace(":g.stop", " : g.stop")
        then, now = (
            rows(corpus, f"SELECT {AS_THEN} FROM {source} v WHERE corpus = :corpus")
            for source in (f"({first})", name)
        )
        assert then
        now = [({key: row[key] for key in row if key not in NEWER},) for (row,) in now]
        assert sorted(now, key=repr) == sorted(then, key=repr)


@pytest.mark.slow
def test_the_rows_are_those_of_schema_0001_through_a_history(import_corpus, tmp_path):
    grammar = write(tmp_path, "g.sr", GRAMMAR)
    corpus = import_corpus(write(tmp_path, "a.txt", TEXT))
    annotate(corpus, ["guess", grammar])
    assert_rows_of_schema_0001(corpus)
    page = write(tmp_path, "b.txt", PAGE[:1000] + " İSTANBUL ΟΔΟΣ " + "Ż" * 1500)
    import_files(corpus.database, corpus.name, [page])
    write(tmp_path, "g.sr", GRAMMAR.replace("NG", "NP").replace('"preposition"', '"case"'))
    annotate(corpus)
    assert_rows_of_schema_0001(corpus)
    revert(corpus, 2)
    prune(corpus, keep=1)
    assert_rows_of_schema_0001(corpus)


SHARED = "orth, base, tag, pos, categories"
TOTALS = {
    "interpretation_counts": (f"{SHARED}, live, chosen, disambiguated", "true"),
    "deletion_counts": (f"{SHARED}, deleted_by, deleted_by_rule_id", "deleted_by IS NOT NULL"),
}
SECOND_THOUGHTS = """Rule "first" Match: [orth~"piecu|nocy"]; Eval: leave(case~loc, 1);
Rule "back" Match: [orth~piecu]; Eval: add(subst:sg:voc:m3, "piec", 1);
Rule "again" Match: [orth~piecu]; Eval: delete(case~voc, 1);
Rule "for good" Match: [orth~nocy]; Eval: add(subst:sg:gen:f, "noc", 1);
Rule "word" Match: [orth~Mała] []; Eval: word(subst:sg:nom.voc:f, "mała");
Rule "in a word" Match: [base~mała]; Eval: delete(case~voc, 1);
"""


def test_the_totals_add_up_to_the_interpretations(import_corpus, tmp_path):
    corpus = import_corpus(write(tmp_path, "a.txt", TEXT * 2), write(tmp_path, "b.txt", TEXT))
    annotate(corpus, ["guess", write(tmp_path, "g.sr", SECOND_THOUGHTS + GRAMMAR)])
    corpus.copy(f"{corpus.name}-copy")
    remove_document(corpus, "b")
    for name, (columns, test) in TOTALS.items():
        own = f"corpus = :corpus GROUP BY 1, {columns}"
        totals = f"SELECT is_segment, {columns}, CAST(sum(tokens) AS bigint) FROM {name} WHERE"
        plain = f"SELECT position > 0 IS TRUE, {columns}, count(*) FROM interpretations WHERE"
        found, expected = rows(corpus, f"{totals} {own}"), rows(corpus, f"{plain} {test} AND {own}")
        assert sorted(found, key=repr) == sorted(expected, key=repr)
    deleters = "SELECT deleted_by, is_segment FROM deletion_counts WHERE corpus = :corpus"
    assert rows(corpus, f"{deleters} AND tag = 'subst:sg:voc:m3' AND orth = 'piecu'") == [
        ("again", True)
    ]
    assert ("in a word", False) in rows(corpus, deleters)


def test_an_added_interpretation_has_the_confidence_of_its_addition(make_corpus):
    corpus = make_corpus("Ten blorpek śpi.")
    annotate(corpus, ["guess"])
    judged = "SET effect_confidences = ARRAY(SELECT kind / 2.0 FROM unnest(effect_kinds) kind)"
    with corpus.database.writing() as connection:
        connection.execute(text(f"UPDATE spejdb_core.sentence_{corpus.id} {judged}"))
    shown = "SELECT DISTINCT live, confidence FROM interpretations WHERE corpus = :corpus"
    assert sorted(rows(corpus, f"{shown} AND orth = 'blorpek'")) == [(False, 0), (True, 0.5)]


def test_spans_are_stored_with_their_version_of_the_document(import_corpus, tmp_path):
    tei = "<TEI xmlns='http://www.tei-c.org/ns/1.0'><text><body><p>{}</p></body></text></TEI>"
    path = write(tmp_path, "a.xml", tei.format("To <name type='person'>Jan Kot</name>."))
    corpus = import_corpus(path, write(tmp_path, "b.txt", "Pada."))
    listing = "SELECT sentence_id, first_position, last_position, text FROM spans"
    listing += " WHERE corpus = :corpus"
    assert rows(corpus, listing) == [(100000001, 2, 3, "Jan Kot")]
    write(tmp_path, "a.xml", tei.format("Pada. <name type='person'>Anna</name> śpi."))
    import_files(corpus.database, corpus.name, [path])
    assert rows(corpus, listing) == [(100000002, 1, 1, "Anna")]
    earlier = get_sentence(corpus, 100000001, run=1).origin.spans
    assert [(each.start, each.end) for each in earlier] == [(1, 3)]
    remove_document(corpus, "a")
    left = "SELECT count(source_spans) FROM spejdb_core.past_sentence WHERE corpus_id = :id"
    assert rows(corpus, left, id=corpus.id) == [(0,)]


RARE = """Rule "rare"
Match: [orth~żółta] [base~żyrafa];
Eval:  leave(case~nom, 1); link(amod, 2, 1); span(zoo, beast, 1, 2); group(ZG, 2, 2);
"""
COMMON = 'Rule "common" Match: [orth~na] []; Eval: link(case, 2, 1); span(zoo, place, 1, 2);\n'
NEXT = "(b.corpus, b.sentence_id, b.position) = (a.corpus, a.sentence_id, a.position + 1)"
HEADS = """groups a JOIN interpretations b
    ON (b.corpus, b.sentence_id, b.token) = (a.corpus, a.sentence_id, a.semh) WHERE a.type = 'ZG'"""
SENTENCES = 3_000


@pytest.fixture(scope="module")
def zoo(new_database_url, tmp_path_factory):
    """Alone in its store, and large enough for the planner to prefer an index."""
    folder = tmp_path_factory.mktemp("zoo")
    lines = [f"Kot numer {n} śpi na ciepłym piecu." for n in range(SENTENCES)]
    path = write(folder, "a.txt", "\n\n".join([*lines, "Żuje je żółta żyrafa."]))
    with connect(new_database_url()) as database:
        import_files(database, "zoo", [path], jobs=1)
        corpus = get_corpus(database, "zoo")
        # Autovacuum may do the same, and so record that no sentence has spans or links.
        with database.writing() as connection:
            connection.exec_driver_sql("ANALYZE spejdb_core.sentence")
        annotate(corpus, [write(folder, "g.sr", RARE + COMMON + GRAMMAR)], jobs=1)
        yield corpus


def plan_of(corpus, source):
    statement = f"EXPLAIN (ANALYZE, FORMAT JSON) SELECT * FROM {source} AND a.corpus = :corpus"
    [([found],)] = rows(corpus, statement)
    assert found["Plan"]["Actual Rows"] > 0
    return found["Plan"]


def rows_read(plan, table):
    own = plan.get("Relation Name", "").startswith(f"{table}_")
    seen = plan["Actual Rows"] + plan.get("Rows Removed by Filter", 0)
    below = sum(rows_read(each, table) for each in plan.get("Plans", ()))
    return own * seen * plan["Actual Loops"] + below


@pytest.mark.parametrize(
    "source",
    [
        "segments a WHERE a.orth = 'żyrafa'",
        "interpretations a WHERE a.orth = 'żyrafa'",
        "interpretations a WHERE a.base = 'żyrafa' AND a.live",
        "interpretations a WHERE a.deleted_by = 'rare'",
        "interpretations a WHERE a.sentence_id = 100000007",
        "groups a WHERE a.type = 'ZG'",
        "groups a WHERE a.rule = 'rare'",
        "links a WHERE a.rule = 'rare'",
        "spans a WHERE a.rule = 'rare'",
        "spans a WHERE a.type = 'beast'",
        f"segments a JOIN segments b ON {NEXT} WHERE a.orth = 'żółta'",
        f"interpretations a JOIN interpretations b ON {NEXT} WHERE a.base = 'żółty' AND b.live",
        HEADS,
    ],
)
def test_a_rare_name_reads_few_sentences(zoo, source):
    assert rows_read(plan_of(zoo, source), "sentence") < SENTENCES / 20


def test_a_join_looks_up_only_the_token_that_it_wants(zoo):
    # New sessions get the database's settings.
    zoo.database.close()
    heads, groups = plan_of(zoo, HEADS), plan_of(zoo, "groups a WHERE a.type = 'ZG'")
    assert rows_read(heads, "entry") - rows_read(groups, "entry") == 1
