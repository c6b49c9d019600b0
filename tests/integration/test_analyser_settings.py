"""A corpus remembers how its text is analysed."""

import pytest
from sqlalchemy import text

from spejdb.engine.formats.reading import ReadOptions
from spejdb.store.passes.annotating.reanalysis import analyse
from spejdb.store.passes.annotating.revert import revert
from spejdb.store.passes.importing.imports import import_files
from spejdb.store.tables.corpora import get_corpus
from spejdb.store.upkeep.pruning import prune
from tests.samples import write
from tests.snapshots import rows

# By the label of each document: the dictionary's first letter, and the gender of its cat.
CATS = """
    SELECT d.name, left(d.analyser, 1), i.categories ->> 'gender'
    FROM documents d JOIN interpretations i USING (corpus, document_id)
    WHERE corpus = :corpus AND base = 'kot' AND tag LIKE 'subst:sg:nom:m_' AND tag NOT LIKE '%m1'
    ORDER BY d.name
"""
BUILT_IN, OTHER = ("p", "m2"), ("x", "m3")


@pytest.fixture(scope="module")
def dictionary(compiled_dictionary, tmp_path_factory):
    """A dictionary lists its tags by name, so in this one a cat in the nominative is a thing."""
    path = tmp_path_factory.mktemp("dictionary") / "other-a.dict"
    path.write_bytes(compiled_dictionary.replace(b"subst:sg:nom:m2\0", b"subst:sg:nom:m3\0"))
    return path


def add(corpus, path, **options):
    return import_files(
        corpus.database, corpus.name, [path], options=ReadOptions(**options), jobs=1
    )


def cats(corpus):
    return {name: tuple(rest) for name, *rest in rows(corpus, CATS)}


@pytest.mark.slow
def test_abbreviations_outlive_their_file_and_old_runs(import_corpus, tmp_path):
    listed = write(tmp_path, "list.txt", "kwt\n")
    sentence = "Mieszka w kwt. Zachodnim od lat."
    corpus = import_corpus(
        write(tmp_path, "a.txt", sentence), options=ReadOptions(abbreviations=listed)
    )
    listed.unlink()
    assert analyse(corpus).changed == 0
    prune(corpus, keep=1)
    assert add(corpus, write(tmp_path, "b.txt", sentence)).sentences == 1
    tags = "SELECT tag FROM interpretations WHERE corpus = :corpus AND orth = 'kwt'"
    assert rows(corpus, tags) == [("brev:pun",)] * 2
    assert analyse(corpus, abbreviations="built-in").changed == 2


@pytest.mark.slow
def test_later_imports_follow_analyse_and_revert(import_corpus, dictionary, tmp_path):
    a, b, c = (write(tmp_path, f"{name}.txt", f"Mały kot śpi, {name}.") for name in "abc")
    corpus = import_corpus(a)
    analyse(corpus, dictionary)
    report = add(corpus, tmp_path / "b.txt")
    assert (cats(corpus), report.warnings) == ({"a": OTHER, "b": OTHER}, [])
    assert add(corpus, a).unchanged == 1
    revert(corpus, 1)
    add(corpus, c)
    assert cats(corpus) == dict.fromkeys("abc", BUILT_IN)
    assert add(corpus, b, dictionary=dictionary).replaced == ["b"]


@pytest.mark.slow
def test_a_mixed_corpus_is_reported_and_restored(import_corpus, dictionary, tmp_path):
    corpus = import_corpus(write(tmp_path, "a.txt", "Mały kot śpi."))
    report = add(corpus, write(tmp_path, "b.txt", "Duży kot śpi."), dictionary=dictionary)
    assert [f"spejdb analyse {corpus.name}" in each for each in report.warnings] == [True]
    analyse(corpus)
    assert cats(corpus) == {"a": OTHER, "b": OTHER}
    revert(corpus, report.run)
    assert cats(corpus) == {"a": BUILT_IN, "b": OTHER}


@pytest.mark.slow
def test_a_dictionary_is_known_by_its_content(
    import_corpus, dictionary, compiled_dictionary, tmp_path
):
    (rebuilt := tmp_path / "mine-a.dict").write_bytes(compiled_dictionary)
    path = write(tmp_path, "a.txt", "Mały kot śpi.")
    corpus = import_corpus(path, options=ReadOptions(dictionary=rebuilt))
    rebuilt.write_bytes(dictionary.read_bytes())
    assert add(corpus, path, dictionary=rebuilt).replaced == ["a"]
    assert cats(corpus) == {"a": OTHER}
    assert add(corpus, path, dictionary=dictionary).unchanged == 1


def test_a_corpus_without_morfeusz_stays_so(cli, database, corpus_name, tmp_path):
    cli("import", corpus_name, write(tmp_path, "a.txt", "Kot śpi."), "--no-morfeusz")
    cli("import", corpus_name, write(tmp_path, "b.txt", "Kot śpi."))
    lemmas = "SELECT count(*) FROM interpretations WHERE corpus = :corpus AND base = 'spać'"
    assert rows(get_corpus(database, corpus_name), lemmas) == [(0,)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fingerprint", "metadata"),
    [
        ("8edad1f30c8e66e1d5727955bbdb3a28", {}),
        ("8f17c2c33cc716759eb1384f58c04734", {"author": "B"}),
    ],
)
def test_a_file_that_the_first_release_imported_is_skipped(
    import_corpus, tmp_path, fingerprint, metadata
):
    """That release gave these fingerprints to this text."""
    path = write(tmp_path, "a.txt", "Kot śpi.")
    corpus = import_corpus(path, metadata=metadata)
    older = "UPDATE spejdb_core.document SET fingerprint = :fingerprint, given_metadata = NULL"
    with corpus.database.writing() as connection:
        parameters = {"fingerprint": fingerprint, "id": corpus.id}
        connection.execute(text(f"{older} WHERE corpus_id = :id"), parameters)
    for given in (metadata, {"genre": "x"}, {}):
        assert import_files(corpus.database, corpus.name, [path], metadata=given).unchanged == 1
    assert add(corpus, write(tmp_path, "a.txt", "Pies śpi.")).replaced == ["a"]
    assert rows(corpus, "SELECT metadata FROM documents WHERE corpus = :corpus") == [
        ({**metadata, "genre": "x"},)
    ]
