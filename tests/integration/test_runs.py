import io

import pytest

from spejdb.engine.errors import InputError, LimitError
from spejdb.engine.formats.reading import ReadOptions
from spejdb.engine.steps.interface import Settings
from spejdb.engine.tagger.neural.inference import NeuralTagger
from spejdb.store.errors import BusyError, NotFoundError, StoreError
from spejdb.store.exporting import export
from spejdb.store.passes.annotating.annotation import annotate
from spejdb.store.passes.annotating.dry_runs import preview
from spejdb.store.passes.annotating.reanalysis import analyse
from spejdb.store.passes.annotating.revert import revert
from spejdb.store.passes.importing.imports import import_files
from spejdb.store.passes.removal import remove_document
from spejdb.store.passes.staging import begin_run
from spejdb.store.provenance.diffs import diff
from spejdb.store.provenance.runs import list_runs
from spejdb.store.tables.corpora import exclusive
from spejdb.store.upkeep.pruning import prune
from spejdb.store.upkeep.verification import verify
from tests.notation import sentence
from tests.samples import GRAMMAR, NEVER, NOUN_GROUP, PAGE, PREPOSITION, TEXT, write
from tests.snapshots import rows, snapshot


@pytest.fixture
def grammar(tmp_path):
    return write(tmp_path, "grammar.sr", GRAMMAR)


@pytest.fixture
def corpus(make_corpus, grammar):
    corpus = make_corpus(TEXT)
    annotate(corpus, [grammar])
    return corpus


def exported(corpus, run=None):
    stream = io.BytesIO()
    export(corpus, stream, run=run)
    return stream.getvalue()


def test_comments_layout_and_titles_evaluate_nothing(corpus, grammar):
    edited = "# A comment\n\n" + GRAMMAR.replace("Eval:  ", "Eval:\n").replace("noun group", "NG")
    grammar.write_text(edited)
    report = annotate(corpus)
    assert (report.evaluated, report.changed) == (0, 0)
    assert [(edit.kind, edit.old_title) for edit in report.edits] == [("retitled", "noun group")]
    assert rows(
        corpus, "SELECT DISTINCT rule FROM groups WHERE corpus = :corpus AND type = 'NG'"
    ) == [("NG",)]
    assert rows(corpus, "SELECT max(run) FROM sentences WHERE corpus = :corpus") == [(2,)]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("new.sr", "Match: [orth~Pies]; Eval: leave(gender~m2, 1);"),
        ("new.sr", 'Match: [orth~"PI[EĘ]S"/i] []; Eval: leave(gender~m2, 1);'),
        ("new.sr", 'Match: [base~"p.*s"]; Eval: leave(gender~m2, 1);'),
        ("new.sr", 'Match: [orth~"nie szczeka"]; Eval: group(VG, 1, 1);'),
        ("new.sr", "Match: [negation~neg && pos~fin]; Eval: group(VG, 1, 1);"),
        ("new.sr", "Match: [type=PG]; Eval: group(XG, 1, 1);"),
        ("new.rul", 'delete(equal(gnd[0], {m1})) # 1 :- equal(orth[0], {"Pies"})'),
        ("new.lex", "blorpek\tblorpek\tsubst:sg:nom:m3"),
    ],
)
def test_a_new_rule_evaluates_only_where_it_could_match(corpus, grammar, tmp_path, name, content):
    report = annotate(corpus, [grammar, write(tmp_path, name, content)])
    assert (report.evaluated, report.changed) == (1, 1)
    assert verify(corpus).problems == []


def test_a_rule_finds_what_a_later_rule_deleted(corpus, grammar):
    grammar.write_text("Match: [orth~na && pos~interj]; Eval: group(IG, 1, 1);\n" + GRAMMAR)
    assert annotate(corpus).changed == 1


def test_a_gazetteers_file_and_a_setting_are_part_of_the_pipeline(make_corpus, tmp_path):
    corpus = make_corpus(TEXT)
    names = write(tmp_path, "names.txt", "kot\n")
    grammar = write(
        tmp_path, "g.sr", "Gazetteer 1:\nFile names.txt = group(Name, 1, 1);\n" + NOUN_GROUP
    )
    annotate(corpus, [grammar])
    names.write_text("Pies\n")
    assert annotate(corpus).changed == 2
    assert annotate(corpus, settings=Settings(null_agreement=True)).evaluated > 0
    assert annotate(corpus).evaluated == 0
    assert verify(corpus).problems == []


def test_a_full_run_writes_nothing_that_is_there(corpus):
    report = annotate(corpus, full=True)
    assert (report.evaluated, report.changed) == (5, 0)
    assert rows(corpus, "SELECT max(run) FROM sentences WHERE corpus = :corpus") == [(2,)]


def test_a_diff_names_the_edit_and_its_knock_on_effects(corpus, grammar):
    grammar.write_text(GRAMMAR.replace(PREPOSITION, "").replace("neg, base", "aff, base"))
    before = snapshot(corpus)
    tried = preview(corpus).diff
    assert snapshot(corpus) == before
    annotate(corpus)
    annotate(corpus)
    for result in (tried, diff(corpus, 2, 3), diff(corpus, 2, 4)):
        (group,) = result.groups
        assert (group.edit.kind, group.edit.title, group.sentences) == ("removed", "preposition", 4)
        assert {"preposition group", "negation"} <= {each.title for each in group.knock_on}
        first = group.examples[0]
        assert [each.type for each in first.before.groups] == ["NG", "NG", "PG"]
        assert [each.type for each in first.after.groups] == ["NG", "NG"]
    assert diff(corpus).changed == 0
    assert diff(corpus, 4, 2).groups[0].edit.kind == "added"


def test_an_edit_with_the_same_outcome_changes_nothing(corpus, grammar):
    grammar.write_text(GRAMMAR.replace("[pos~adj]+ [pos~subst]", '[pos~"adj|xxx"]+ [pos~subst]'))
    report = annotate(corpus)
    assert report.evaluated > 0
    assert (report.changed, diff(corpus).groups) == (0, [])
    assert rows(corpus, "SELECT max(run) FROM sentences WHERE corpus = :corpus") == [(2,)]
    assert verify(corpus).problems == []


def test_earlier_runs_can_be_exported_and_restored(corpus, grammar):
    annotated, state = exported(corpus), snapshot(corpus)
    grammar.write_text(NEVER)
    annotate(corpus)
    assert exported(corpus) == exported(corpus, run=1) != annotated == exported(corpus, run=2)
    grammar.unlink()
    assert revert(corpus, 2).run == 4
    assert snapshot(corpus) == state
    history = list_runs(corpus)
    assert [run.kind for run in history] == ["import", "annotate", "annotate", "revert"]
    assert [edit.kind for edit in history[2].edits] == ["removed"] * 4


def test_pruning_keeps_the_last_runs_whole(corpus, grammar):
    for text in (NEVER, NOUN_GROUP):
        grammar.write_text(text)
        annotate(corpus)
    kept = [exported(corpus, run) for run in (3, 4)]
    assert prune(corpus, keep=2) == 2
    assert [exported(corpus, run) for run in (3, 4)] == kept
    with pytest.raises(NotFoundError, match="runs 3 to 4"):
        exported(corpus, 2)
    grammar.write_text(GRAMMAR)
    annotate(corpus)
    assert verify(corpus).problems == []


def test_a_removed_document_leaves_every_run(corpus, tmp_path):
    alone = snapshot(corpus)
    import_files(corpus.database, corpus.name, [write(tmp_path, "page.txt", PAGE)])
    annotate(corpus)
    assert diff(corpus, 2).added_documents == ["page"]
    remove_document(corpus, "page")
    assert snapshot(corpus) == alone
    assert exported(corpus, run=4) == exported(corpus)
    assert verify(corpus).problems == []


def test_analysing_again_reruns_only_where_interpretations_changed(
    import_corpus, grammar, tmp_path
):
    # With no pattern for them, times are unknown words; the built-in patterns know them.
    patterns = write(tmp_path, "patterns.txt", "tnum\t[0-9]{4}\n")
    text = write(tmp_path, "text.txt", TEXT + "\nKot wraca o 12:30 do domu.\n")
    corpus = import_corpus(text)
    annotate(corpus, [grammar])
    state = snapshot(corpus)
    assert analyse(corpus).evaluated == 0
    report = analyse(corpus, patterns=patterns)
    assert (report.evaluated, report.changed) == (1, 1)
    (group,) = diff(corpus).groups
    assert group.edit is None
    assert [new.orth for _, _, new in group.examples[0].reanalysed] == ["12:30"]
    assert verify(corpus).problems == []
    revert(corpus, 2)
    assert snapshot(corpus) == state


@pytest.mark.slow
def test_analysing_with_another_dictionary_equals_importing_with_it(
    import_corpus, grammar, compiled_dictionary, tmp_path
):
    # A dictionary lists its tags by name, so in this one a cat in the nominative is a thing.
    path = tmp_path / "other-a.dict"
    path.write_bytes(compiled_dictionary.replace(b"subst:sg:nom:m2\0", b"subst:sg:nom:m3\0"))
    text = write(tmp_path, "text.txt", "Mały kot śpi. Anna idzie do domu.")
    corpus, fresh = import_corpus(text), import_corpus(text, options=ReadOptions(dictionary=path))
    for each in corpus, fresh:
        annotate(each, [grammar])
    before = snapshot(corpus)
    report = analyse(corpus, path)
    assert (report.evaluated, report.changed) == (1, 1)
    assert before != snapshot(corpus) == snapshot(fresh)
    assert analyse(corpus, "built-in").changed == 1
    assert snapshot(corpus) == before


def test_analysing_says_where_the_segmentation_would_differ(import_corpus, tmp_path):
    line = "1\tczytałem\tczytać\t_\tpraet:sg:m1:imperf\t_\t0\troot\t_\t_\n\n"
    path = write(tmp_path, "gold.conllu", line)
    corpus = import_corpus(path, tagset="sgjp", options=ReadOptions(analyse=True))
    assert analyse(corpus).resegmented == {"czytałem": 1}
    assert rows(corpus, "SELECT tag FROM gold_interpretations WHERE corpus = :corpus") == [
        ("praet:sg:m1:imperf",)
    ]
    with pytest.raises(InputError, match="--analyse"):
        analyse(import_corpus(path))


def test_an_explosive_rule_is_named_and_nothing_is_stored(corpus, grammar):
    # Each copy multiplies the length of the base. Only the second sentence has a dog.
    growth = 'Rule "greedy" Match: [orth~"Pies"]; Eval: word(xxx, ' + "1.base " * 300 + ");\n"
    grammar.write_text(GRAMMAR.replace(PREPOSITION, "") + growth * 2)
    before = snapshot(corpus)
    with pytest.raises(LimitError, match=r"the rule 'greedy' .*\(sentence 100000002\)"):
        annotate(corpus, jobs=1)
    assert (len(list_runs(corpus)), snapshot(corpus)) == (2, before)
    grammar.write_text(GRAMMAR)
    assert annotate(corpus).run == 3


@pytest.mark.slow
def test_a_second_writer_is_refused(corpus):
    with exclusive(corpus.database, corpus.name), pytest.raises(BusyError, match=corpus.name):
        annotate(corpus)
    assert annotate(corpus).run == 3


def test_readers_see_the_previous_run_until_the_end(make_corpus, grammar):
    corpus = make_corpus(TEXT * 250)
    count = "SELECT count(*) FROM groups WHERE corpus = :corpus"
    seen = []
    annotate(corpus, [grammar], jobs=2, progress=lambda *_: seen.extend(rows(corpus, count)))
    assert seen == [(0,)] * 2
    assert rows(corpus, count) == [(4 * 250,)]


def test_an_interrupted_run_is_carried_on_or_replaced(make_corpus, grammar):
    def interrupt(done, total):
        raise KeyboardInterrupt

    corpus = make_corpus(TEXT * 250)
    for text in (NOUN_GROUP, GRAMMAR):
        grammar.write_text(text)
        with pytest.raises(KeyboardInterrupt):
            annotate(corpus, [grammar], full=True, jobs=1, progress=interrupt)
    report = annotate(corpus, [grammar], full=True)
    assert (report.run, report.resumed, report.evaluated, report.changed) == (2, 239, 1011, 1000)
    assert verify(corpus, 2000).problems == []


def test_a_run_that_lost_its_lock_does_not_publish_anothers_work(corpus, grammar):
    def take_over(done, total):
        with corpus.database.writing() as connection:
            begin_run(connection, corpus, "annotate", "other work")

    grammar.write_text(NEVER)
    with pytest.raises(StoreError, match="taken over"):
        annotate(corpus, progress=take_over)
    assert len(list_runs(corpus)) == 2


def test_text_imported_since_a_restored_run_can_still_be_analysed(make_corpus, tmp_path):
    corpus = make_corpus([sentence("kot kot/subst:sg:nom:m2")])
    import_files(corpus.database, corpus.name, [write(tmp_path, "raw.txt", TEXT)])
    revert(corpus, 1)
    assert analyse(corpus).changed == 0


def test_editing_a_grammar_after_standard_never_runs_the_tagger(make_corpus, tmp_path, monkeypatch):
    corpus, steps = make_corpus(TEXT), ["standard", tmp_path / "own.sr"]
    write(tmp_path, "own.sr", "Match: [type=PrepG]; Eval: group(Place, 1, 1);")
    annotate(corpus, steps, jobs=1)
    write(tmp_path, "own.sr", "Match: [pos~fin] [type=PrepG]?; Eval: group(Clause, 1, 1);")
    with monkeypatch.context() as patch:
        patch.delattr(NeuralTagger, "probabilities")
        assert annotate(corpus, steps, jobs=1).changed > 0
    assert verify(corpus).problems == []
