"""Rows written in binary, published on two connections, and found by neighbouring tags."""

import pytest
from hypothesis import given, strategies as st

from spejdb.engine.model.effects import Add, Delete
from spejdb.engine.model.rule import imported_rule
from spejdb.engine.model.sentence import Interpretation, Segment, Sentence
from spejdb.store.passes import publishing, tidying
from spejdb.store.passes.annotating.annotation import annotate
from spejdb.store.passes.importing.imports import import_files
from spejdb.store.query import query
from spejdb.store.tables.binary import Fields
from spejdb.store.tables.sentences import read_sentences
from spejdb.store.upkeep.verification import verify
from tests.notation import sentence
from tests.samples import GRAMMAR, NEGATION, TEXT, write
from tests.snapshots import snapshot


def test_masks_of_every_length_and_confidences_come_back(make_corpus):
    rule, made = imported_rule("rule"), []
    for count in (1, 7, 8, 9, 64, 65):
        listed = tuple(Interpretation(f"{n}", "qub") for n in range(count))
        made.append(each := Sentence([Segment("a", listed), Segment("b", listed)]))
        each.apply(Add(rule, 0, (Interpretation("x", "qub"),)))
        each.apply(Delete(rule, 0, listed[::2], 0.1234))
        each.apply(Delete(rule, 1, listed[-1:]))
        each.make_group(rule, 0, 2, 'Ż{"\\,𝒳}', *each.tokens, single_head=False)
    corpus = make_corpus(made, "ipi")
    with corpus.database.reading() as connection:
        assert [s.effects for _, s in read_sentences(connection, corpus)] == [
            each.effects for each in made
        ]


@pytest.mark.slow
def test_a_large_run_is_published_as_a_small_one_is(make_corpus, tmp_path, monkeypatch):
    def annotated():
        corpus = make_corpus(TEXT)
        for grammar in (NEGATION, GRAMMAR):
            annotate(corpus, [write(tmp_path, "grammar.sr", grammar)], jobs=1)
        return corpus

    small = annotated()
    monkeypatch.setattr(tidying, "MANY_ROWS", 1)
    large = annotated()
    assert snapshot(large) == snapshot(small)
    assert verify(large).problems == []


def test_a_large_import_is_counted_whether_or_not_it_replaces_a_document(
    import_corpus, tmp_path, monkeypatch
):
    monkeypatch.setattr(tidying, "MANY_ROWS", 1)
    corpus = import_corpus(write(tmp_path, "a.txt", "Kot śpi. Kot je."))
    for name, text, cats in (("b.txt", "Kot biegnie.", 3), ("a.txt", "Pies śpi.", 1)):
        import_files(corpus.database, corpus.name, [write(tmp_path, name, text)])
        assert (query(corpus, "Kot").count(), verify(corpus).problems) == (cats, [])


def test_a_failure_on_the_second_connection_publishes_nothing(make_corpus, tmp_path, monkeypatch):
    corpus, grammar = make_corpus(TEXT), write(tmp_path, "grammar.sr", GRAMMAR)
    before = snapshot(corpus)
    with monkeypatch.context() as patch:
        patch.setattr(tidying, "MANY_ROWS", 1)
        patch.setattr(publishing, "record_words", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            annotate(corpus, [grammar], jobs=1)
    assert snapshot(corpus) == before
    assert annotate(corpus, [grammar], jobs=1).resumed


WORD = 'Rule "word" Match: [orth~w] [orth~czasie]; Eval: word(prep:gen, 0.orth);\n'
PAIR = 'Rule "pair" Match: [pos~prep] [pos~adj]; Eval: group(P, 1, 1);\n'


@pytest.mark.slow
@pytest.mark.parametrize(("grammar", "found"), [(WORD + PAIR, 2), (PAIR + WORD, 1)])
def test_a_new_rule_is_tried_only_where_its_tags_can_stand_together(
    make_corpus, tmp_path, grammar, found
):
    w, czasie, zlej = "w w/prep:loc", "czasie czas/subst:sg:loc:m3", "złej zły/adj:sg:gen:f:pos"
    corpus = make_corpus([sentence(w, zlej), sentence(w, czasie, zlej), sentence(zlej, w)], "ipi")
    annotate(corpus, [write(tmp_path, "grammar.sr", WORD)])
    report = annotate(corpus, [write(tmp_path, "grammar.sr", grammar)])
    assert (report.evaluated, report.changed) == (found, found)
    assert verify(corpus).problems == []


@pytest.mark.slow
@pytest.mark.parametrize("pattern", [".*ŁYM", "cIe.+", "(c|x).*(łym|y)", ".*ep.*"])
def test_a_pattern_on_forms_finds_its_sentence(make_corpus, tmp_path, pattern):
    rule = f'Match: [orth~"{pattern}"/i]; Eval: group(A, 1, 1);'
    report = annotate(make_corpus(TEXT), [write(tmp_path, "grammar.sr", rule)])
    assert (report.evaluated, report.changed) == (1, 1)


ONLY_PREP = 'Rule "only" Match: [pos~~prep] [pos~adj]; Eval: group(P, 1, 1);\n'
NO_PARTICLE = 'Rule "sift" Match: [orth~z]; Eval: delete(pos~qub, 1);\n'
ALSO_PARTICLE = 'Rule "also" Match: [orth~w]; Eval: add(qub, "w", 1);\n'


@pytest.mark.slow
@pytest.mark.parametrize(
    ("earlier", "later", "evaluated", "changed"),
    [("", "", 1, 1), (NO_PARTICLE, "", 2, 2), ("", NO_PARTICLE, 1, 1), ("", ALSO_PARTICLE, 1, 1)],
)
def test_a_new_rule_is_not_tried_where_a_tag_would_fail_its_test_of_all(
    make_corpus, tmp_path, earlier, later, evaluated, changed
):
    zlej = "złej zły/adj:sg:gen:f:pos"
    text = [sentence("w w/prep:loc", zlej), sentence("z z/prep:gen:nwok z/qub", zlej)]
    corpus = make_corpus(text, "ipi")
    annotate(corpus, [write(tmp_path, "grammar.sr", earlier + later + WORD)])
    report = annotate(corpus, [write(tmp_path, "grammar.sr", earlier + ONLY_PREP + later + WORD)])
    assert (report.evaluated, report.changed) == (evaluated, changed)
    assert verify(corpus).problems == []


@given(st.text(st.characters(exclude_categories=["Cs"])))
def test_characters_are_written_as_their_text_is(text):
    one_by_one, whole = Fields(), Fields()
    start = one_by_one.open()
    for character in text:
        one_by_one.character(ord(character))
    one_by_one.close(start)
    whole.text(text)
    assert one_by_one.take() == whole.take()
