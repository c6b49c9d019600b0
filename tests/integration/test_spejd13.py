"""A Spejd 1.3 project, run through the store."""

import io
import shutil

import pytest

from spejdb.engine import InputError
from spejdb.store import annotate, export, get_corpus
from spejdb.store.tables.pipelines import stored_pipeline
from tests.unit.spejd13.projects import WORDS, project

TEXT = "kot śpi. pies śpi. np. tak. kot i kot.\n"


def exported(corpus, format="xces"):
    stream = io.BytesIO()
    export(corpus, stream, format=format)
    return stream.getvalue()


def test_the_kashubian_project_gives_spejd_s_own_file(cli, corpus_name, reference_data):
    folder = reference_data / "spejd13" / "kashubian"
    cli("import", corpus_name, folder, folder / "config.ini", "--jobs", 1)
    expected = (folder / "kaszebeSh.xml").read_text(encoding="utf-8")
    assert cli("export", corpus_name, "--format", "spejd").stdout == expected
    assert 'string-range="string-range(p-1,12763,7)"' in cli("export", corpus_name).stdout


@pytest.mark.slow
def test_edits_of_every_file_are_picked_up_and_cost_little(import_corpus, tmp_path):
    config = project(tmp_path, {"in.txt": TEXT, "more": "", "other.sr": ""})
    corpus = import_corpus(tmp_path / "in.txt", config=config)
    annotate(corpus, [config], jobs=1)
    more = {"dictionary:own": "words more"}
    edits = [
        ({"more": "pies,pies:noun:sg:nom"}, more, 1),
        ({"more": ",pies:good\npies,pies:noun:sg:nom"}, more, 1),
        ({"words": WORDS + "kot i,x:adv"}, {}, 2),
        ({}, {"rules": "other.sr", "matchStrategy": "?"}, 2),
    ]
    for files, keys, changed in edits:
        project(tmp_path, files, **keys)
        report = annotate(corpus, jobs=1)
        assert report.changed == changed and report.evaluated < report.sentences
        assert annotate(corpus, full=True, jobs=1).changed == 0
    assert stored_pipeline(corpus).steps[-1].settings.strategy == "reluctant"


def test_a_run_is_built_again_from_the_store_alone(cli, database, corpus_name, tmp_path):
    (folder := tmp_path / "project").mkdir()
    files = {"in.txt": TEXT, "sub/more": ",kot:bad"}
    config = project(folder, files, nullAgreement="yes", **{"dictionary:own": "words sub/more"})
    cli("import", corpus_name, folder / "in.txt", config, "--jobs", 1)
    corpus = get_corpus(database, corpus_name)
    before = exported(corpus)
    shutil.rmtree(folder)
    with pytest.raises(InputError, match=r"config\.ini: cannot be read"):
        annotate(corpus, jobs=1)
    assert annotate(corpus, stored_pipeline(corpus), full=True, jobs=1).changed == 0
    assert exported(corpus) == before
    assert b"noun:sg:nom:bad" in before
