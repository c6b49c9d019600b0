"""A release that changes what a step does: here, its version or its data is changed in place."""

import pytest

from spejdb import store
from spejdb.engine import Settings, StepFiles
from spejdb.engine.spejd.step import SpejdStep
from tests.samples import GRAMMAR, NOUN_GROUP, PREPOSITION, TEXT, write
from tests.snapshots import snapshot


@pytest.mark.slow
def test_a_step_of_a_new_version_is_redone_and_not_called_edited(
    cli, make_corpus, tmp_path, monkeypatch
):
    steps, corpus = ["guess", write(tmp_path, "g.sr", GRAMMAR)], make_corpus(TEXT)
    store.annotate(corpus, steps, jobs=1)
    apply = SpejdStep.apply
    monkeypatch.setattr(
        SpejdStep,
        "apply",
        lambda self, each, start=0, stop=None: apply(self, each, max(start, 1), stop),
    )
    stale = store.verify(corpus)
    assert "differs from what the pipeline makes" in stale.problems[0]
    assert stale.remedies == [f"run `spejdb annotate {corpus.name} --full`"]

    monkeypatch.setattr(SpejdStep, "version", SpejdStep.version + 1)
    outdated = store.verify(corpus)
    assert (outdated.damaged, outdated.remedies) == (
        False,
        [f"run `spejdb annotate {corpus.name}`"],
    )
    printed = cli("annotate", corpus.name, "--jobs", 1).stdout
    assert "no rule edited" in printed
    assert f"this release of spejdb runs {steps[1]} differently" in printed
    assert "guess" not in printed
    diff = store.diff(corpus)
    assert diff.edits == []
    assert [(group.edit, group.reason[:25]) for group in diff.groups] == [
        (None, "another release of spejdb")
    ]
    store.annotate(fresh := make_corpus(TEXT), steps, jobs=1)
    assert snapshot(corpus) == snapshot(fresh)
    assert store.annotate(corpus, jobs=1).evaluated == 0


def test_a_built_in_step_is_edited_by_a_release_but_set_by_the_user(make_corpus):
    def polish(text):
        return [StepFiles("polish", {"": text.encode()})]

    corpus = make_corpus(TEXT)
    assert len(store.annotate(corpus, polish(PREPOSITION), jobs=1).edits) == 1
    upgraded = store.annotate(corpus, polish(PREPOSITION + NOUN_GROUP), jobs=1)
    assert (upgraded.edits, len(upgraded.upgrades), upgraded.changed > 0) == ([], 1, True)
    reluctant = Settings("reluctant")
    reset = store.annotate(corpus, polish(PREPOSITION + NOUN_GROUP), settings=reluctant, jobs=1)
    assert (len(reset.edits), reset.upgrades) == (2, [])


def test_rules_says_that_documents_await_annotation(cli, import_corpus, tmp_path):
    corpus = import_corpus(write(tmp_path, "a.txt", TEXT))
    store.annotate(corpus, [write(tmp_path, "g.sr", GRAMMAR)], jobs=1)
    store.import_files(corpus.database, corpus.name, [write(tmp_path, "b.txt", TEXT)], jobs=1)
    assert "1 document is not yet annotated" in cli("rules", corpus.name).stderr
    assert cli("rules", corpus.name, "--run", 2).stderr == ""
    store.annotate(corpus, jobs=1)
    assert cli("rules", corpus.name).stderr == ""
