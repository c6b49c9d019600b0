import json
from importlib.metadata import version

import pytest

from spejdb.engine.tagger.neural import model
from spejdb.store.tables.software import installed
from tests.samples import write

CONLLU = "1\tKot\tkot\tNOUN\tsubst:sg:nom:m2\t_\t0\troot\t_\t_\n\n"


@pytest.fixture
def corpus(import_corpus, tmp_path):
    return import_corpus(write(tmp_path, "a.txt", "Widziałem kota. Pies śpi, a kot je."))


@pytest.mark.slow
def test_it_names_what_made_an_edition(corpus, cli):
    corpus.annotate(["tag", "polish"])
    digest = corpus.freeze("v1").digest
    corpus.annotate([])
    assert "No tagger or grammar was run" in corpus.methods().text

    facts = json.loads(cli("methods", corpus.name, "--run", "v1", "--json").stdout)
    assert [facts[key] for key in ("run", "sentences", "segments", "words")] == [2, 2, 11, 8]
    assert [step["name"] for step in facts["steps"]] == ["tag", "polish"]
    text = cli("methods", corpus.name, "--run", "v1").stdout
    assert text == facts["text"] + "\n"
    for fact in (
        f"edition v1 (run 2 of {facts['date']}, SHA-256 {digest})",
        f"spejdb {version('spejdb')}",
        f"Morfeusz {version('morfeusz2')} with the dictionary pl.sgjp",
        model.read_model(model.FILE).digest[:12],
    ):
        assert fact in text


@pytest.mark.slow
def test_versions_are_those_that_did_the_work(corpus, tmp_path, monkeypatch):
    corpus.database.import_files(corpus.name, [write(tmp_path, "b.conllu", CONLLU)])
    corpus.annotate(["polish"])
    then = dict(installed())
    monkeypatch.setitem(installed(), "spejdb", "99")
    monkeypatch.setitem(installed(), "morfeusz", "98")

    def analysers():
        return [(each.segmented, each.morfeusz) for each in corpus.methods().texts]

    assert analysers() == [(True, then["morfeusz"]), (False, None)]
    assert corpus.methods().annotated_by == [then]
    corpus.analyse()
    assert analysers() == [(True, "98"), (False, None)]
    assert corpus.methods().annotated_by == [then, installed()]
    corpus.revert(3)
    assert analysers() == [(True, then["morfeusz"]), (False, None)]
