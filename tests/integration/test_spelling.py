import pytest

from spejdb.store.passes.annotating.annotation import annotate
from spejdb.store.passes.importing.metadata import get_metadata, set_metadata
from tests.samples import write
from tests.snapshots import rows, snapshot

TEXTS = {
    "novel": "Nikt o tem nie wiedział. Historja była długa. W domu niema chleba.",
    "forum": "Oni sa juz w domu. Bardzo sie ciesze. Mam prace.",
    "news": "Mówią o tym wszyscy. Ich prace są znane.",
}
RESPELT = "SELECT orth, norm FROM segments WHERE corpus = :corpus AND norm <> orth"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spelling")
    for name, text in TEXTS.items():
        write(folder, f"{name}.txt", text)
    return folder


def test_an_import_records_and_says_the_spelling_unless_it_is_given(cli, corpus_name, folder):
    said = cli("import", corpus_name, folder).stderr
    assert "spelling=old" in said
    assert "spelling=no-diacritics" in said
    given = cli("import", f"{corpus_name}-2", folder, "--meta", "spelling=modern").stderr
    assert "spelling=" not in given


def test_a_modern_form_warns_of_its_joined_spelling(import_corpus, folder):
    corpus, apart = import_corpus(folder), "[norm=nie] [norm=ma]"
    assert not corpus.query(apart).warnings()
    annotate(corpus, ["spell"])
    [warning] = corpus.query(apart).warnings()
    mended = corpus.query(f"{apart} | {warning.partition(', as in ')[2]}")
    assert (corpus.query(apart).count(), mended.count(), mended.warnings()) == (0, 1, [])
    assert not corpus.query("[norm=o] [norm=tym]").warnings()
    for text in ("[norm=ma]", "[norm=nie] [base=mieć]", '[norm="NIE"/i] [norm=ma] []'):
        assert corpus.query(text).warnings() == [warning]


def test_the_modern_form_is_found_grouped_and_explained(cli, import_corpus, folder):
    corpus = import_corpus(folder)
    assert get_metadata(corpus) == {
        "forum": {"spelling": "no-diacritics"},
        "news": {},
        "novel": {"spelling": "old"},
    }
    annotate(corpus, ["spell"])
    found = cli("query", corpus.name, '[norm="tym|nie ma"] group by norm, orth', "--format", "csv")
    assert set(found.stdout.splitlines()[1:]) == {"tym,tem,1", "tym,tym,1", "nie ma,niema,1"}
    assert "warning" not in found.stderr
    why = cli("why", corpus.name, "[orth=tem]").stdout
    assert 'read [tem] as [tym]  by "spell: old spelling"' in why


@pytest.mark.slow
def test_an_override_is_obeyed_as_in_a_fresh_run(import_corpus, folder):
    edited, fresh = import_corpus(folder), import_corpus(folder)
    annotate(edited, ["spell", "guess"])
    assert {("prace", "pracę"), ("tem", "tym")} <= set(rows(edited, RESPELT))
    for corpus in (edited, fresh):
        set_metadata(corpus, {"spelling": "modern"}, ["forum", "novel"])
        annotate(corpus, ["spell", "guess"])
    assert {("prace", "pracę"), ("tem", "tym")}.isdisjoint(rows(edited, RESPELT))
    assert snapshot(edited) == snapshot(fresh)
