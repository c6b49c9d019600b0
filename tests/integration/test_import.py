import io
import json
import os

import pytest

from spejdb.engine.errors import InputError, LimitError
from spejdb.engine.formats.reading import ReadOptions
from spejdb.engine.model.sentence import Interpretation, Segment, Sentence
from spejdb.store.exporting import export, read_corpus
from spejdb.store.passes.annotating.annotation import annotate
from spejdb.store.passes.importing.imports import import_files
from spejdb.store.tables.corpora import find_corpus, get_corpus
from spejdb.store.upkeep.verification import verify
from tests.samples import GRAMMAR, PAGE, TEXT, write
from tests.snapshots import rows, snapshot

XCES = """<cesAna><chunkList><chunk type="p"><chunk type="s" id="s1">
<tok id="t1"><orth>Koty</orth>
<lex disamb="1"><base>kot</base><ctag>subst:pl:nom:m2</ctag></lex>
<lex><base>kot</base><ctag>{}</ctag></lex></tok>
</chunk></chunk></chunkList></cesAna>
"""
GOOD = XCES.format("subst:pl:acc:m2")


def names(corpus):
    return [name for (name,) in rows(corpus, DOCUMENTS)]


DOCUMENTS = "SELECT name FROM documents WHERE corpus = :corpus ORDER BY number"


def test_ids_and_the_sources_choice_are_kept(import_corpus, tmp_path):
    corpus = import_corpus(write(tmp_path, "a.xml", GOOD), metadata={"year": "1890"})
    assert rows(corpus, "SELECT orth, source_id FROM segments WHERE corpus = :corpus") == [
        ("Koty", "t1")
    ]
    marks = rows(corpus, "SELECT tag, chosen FROM interpretations WHERE corpus = :corpus")
    assert dict(marks) == {"subst:pl:nom:m2": True, "subst:pl:acc:m2": False}
    assert rows(corpus, "SELECT metadata FROM documents WHERE corpus = :corpus") == [
        ({"year": "1890"},)
    ]


def test_offsets_and_other_paths_of_raw_text_are_in_sql(make_corpus):
    source = "Miałem  ko\u00adta.\n"
    corpus = make_corpus(source)
    spans = rows(corpus, "SELECT start_offset, end_offset FROM segments WHERE corpus = :corpus")
    assert [source[start:end] for start, end in sorted(spans)] == ["Miał", "em", "ko\u00adta", "."]
    assert rows(corpus, "SELECT source_text FROM sentences WHERE corpus = :corpus") == [(source,)]
    others = rows(corpus, "SELECT orth, base FROM alternative_segments WHERE corpus = :corpus")
    assert ("Miałem", "miał") in others


def test_the_report_counts_unknown_words(database, corpus_name, tmp_path):
    report = import_files(database, corpus_name, [write(tmp_path, "a.txt", "Ten blorpek śpi.")])
    assert (report.segments, report.words, report.unknown) == (4, 3, 1)


def test_the_same_file_is_not_imported_twice(import_corpus, tmp_path):
    path = write(tmp_path, "a.xml", GOOD)
    corpus = import_corpus(path)
    report = import_files(corpus.database, corpus.name, [path, tmp_path])
    assert (report.run, report.unchanged, names(corpus)) == (None, 1, ["a"])


def test_a_changed_file_takes_its_documents_place(import_corpus, tmp_path):
    paths = [write(tmp_path, f"{name}.txt", TEXT) for name in "abc"]
    grammar = write(tmp_path, "g.sr", GRAMMAR)
    corpus = import_corpus(*paths[:2])
    annotate(corpus, [grammar])
    write(tmp_path, "a.txt", "Kot śpi w dużym domu.")
    report = import_files(corpus.database, corpus.name, paths)
    assert (report.documents, report.replaced, report.unchanged) == (2, ["a"], 1)
    assert annotate(corpus).evaluated == 1 + 5
    fresh = import_corpus(*paths)
    annotate(fresh, [grammar])
    assert snapshot(corpus) == snapshot(fresh)
    assert [len(list(each.sentences)) for each in read_corpus(corpus, run=2)] == [5, 5]
    assert verify(corpus).problems == []


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    ("bad", "message"),
    [(GOOD[:-20], r"b\.xml:5"), (XCES.format("subst:pl:abl:m2"), r"b\.xml:\d.*abl")],
)
def test_a_bad_file_leaves_the_store_as_it_was(
    database, corpus_name, import_corpus, tmp_path, bad, message, jobs
):
    paths = [write(tmp_path, "a.xml", GOOD), write(tmp_path, "b.xml", bad)]
    with pytest.raises(InputError, match=message):
        import_files(database, corpus_name, paths, tagset="sgjp", jobs=jobs)
    assert find_corpus(database, corpus_name, unfinished=True) is None
    corpus = import_corpus(write(tmp_path, "c.txt", TEXT))
    before = snapshot(corpus)
    with pytest.raises(InputError, match=message):
        import_files(database, corpus.name, paths, jobs=jobs)
    assert snapshot(corpus) == before
    assert import_files(database, corpus.name, paths[:1]).run == 2


def test_keep_going_names_the_bad_file_and_imports_the_rest(database, corpus_name, tmp_path):
    for name in "abcd":
        write(tmp_path, f"{name}.xml", GOOD[:-20] if name == "b" else GOOD)
    report = import_files(database, corpus_name, [tmp_path], keep_going=True, jobs=2)
    assert [("b.xml" in failure) for failure in report.failures] == [True]
    assert names(get_corpus(database, corpus_name)) == ["a", "c", "d"]


def test_a_corpus_keeps_its_tagset(import_corpus, tmp_path):
    corpus = import_corpus(write(tmp_path, "a.txt", TEXT))
    with pytest.raises(InputError, match="has another tagset, sgjp"):
        import_files(corpus.database, corpus.name, [tmp_path], tagset="ipi")


def test_awkward_text_stays_text(make_corpus):
    forms = ['"', "\\", "\\N", "NULL", "{a,b}", "%s", ":name", "';--", "<&>", "𝔞" * 1500]
    segments = [Segment(form, (Interpretation(form, "ign"),)) for form in forms]
    corpus = make_corpus([Sentence(segments)])
    stored = [sentence for document in read_corpus(corpus) for sentence in document.sentences]
    assert [each.segments for each in stored] == [segments]


@pytest.mark.slow
@pytest.mark.parametrize("format", ["xces", "tei"])
def test_export_then_import_loses_nothing(import_corpus, tmp_path, format):
    corpus = import_corpus(write(tmp_path, "a.txt", TEXT), write(tmp_path, "b.txt", PAGE))
    annotate(corpus, ["guess", write(tmp_path, "g.sr", GRAMMAR)])
    export(corpus, tmp_path / "out.xml.gz", format=format)
    copy = import_corpus(tmp_path / "out.xml.gz", tagset="sgjp")
    assert snapshot(copy, ["sentences"]) == snapshot(corpus, ["sentences"])
    again, first = io.BytesIO(), io.BytesIO()
    export(corpus, first)
    export(copy, again)
    assert again.getvalue() == first.getvalue()
    for statement in (
        "SELECT sentence_id, type, text, rule FROM groups",
        "SELECT sentence_id, orth, rule FROM syntactic_words",
        "SELECT sentence_id, orth, base, tag, deleted_by, added_by FROM interpretations",
    ):
        found = [rows(each, f"{statement} WHERE corpus = :corpus") for each in (corpus, copy)]
        assert found[0]
        assert sorted(found[0], key=repr) == sorted(found[1], key=repr)


def test_steps_build_on_imported_annotation_and_leave_it_when_dropped(
    make_corpus, import_corpus, tmp_path
):
    corpus = make_corpus(TEXT)
    annotate(corpus, [write(tmp_path, "g.sr", GRAMMAR)])
    export(corpus, tmp_path / "out.xml")
    copy = import_corpus(tmp_path / "out.xml", tagset="sgjp")
    imported = snapshot(copy)
    wrap = write(tmp_path, "wrap.sr", "Match: [type=PG]; Eval: group(XG, 1, 1);")
    assert annotate(copy, [wrap]).changed == 1
    annotate(copy, [], full=True)
    assert snapshot(copy) == imported
    assert verify(copy).problems == []


def test_a_failed_export_leaves_the_old_file(make_corpus, tmp_path):
    target = write(tmp_path, "out.xml", "old")
    with pytest.raises(InputError, match="rtf"):
        export(make_corpus(TEXT), target, format="rtf")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.slow
def test_every_reference_format_imports(import_corpus, reference_data):
    folders = sorted((reference_data / "formats").iterdir())
    for path in [*folders, *sorted((reference_data / "treebanks").iterdir())]:
        corpus = import_corpus(path)
        assert rows(corpus, "SELECT segments > 50 FROM corpora WHERE name = :corpus") == [(True,)]
        assert verify(corpus, 100).problems == []


def test_a_file_is_read_again_with_another_encoding(import_corpus, tmp_path):
    path = tmp_path / "a.txt"
    path.write_bytes("Źle się śpi.".encode("iso-8859-2"))
    corpus = import_corpus(path, options=ReadOptions(encoding="cp1250"))
    import_files(corpus.database, corpus.name, [path], options=ReadOptions(encoding="iso-8859-2"))
    assert rows(corpus, "SELECT text FROM sentences WHERE corpus = :corpus") == [("Źle się śpi.",)]


def test_a_file_name_in_a_legacy_encoding(import_corpus, tmp_path):
    corpus = import_corpus(write(tmp_path, os.fsdecode(b"za\xbf.txt"), TEXT))
    assert names(corpus) == ["za%BF"]
    with pytest.raises(InputError, match="not valid UTF-8; rename"):
        annotate(corpus, [write(tmp_path, os.fsdecode(b"\xbf.sr"), GRAMMAR)])


def test_small_files_share_batches_and_keep_their_order(database, corpus_name, tmp_path):
    for n in range(70):
        write(
            tmp_path, f"{n:02}.xml", GOOD[:-20] if n in (11, 12) else GOOD.replace("Koty", f"K{n}")
        )
    report = import_files(database, corpus_name, [tmp_path], keep_going=True, jobs=1)
    assert (report.documents, report.sentences, len(report.failures)) == (68, 68, 2)
    texts = "SELECT document, text FROM sentences WHERE corpus = :corpus ORDER BY sentence_id"
    corpus = get_corpus(database, corpus_name)
    assert rows(corpus, texts) == [(f"{n:02}", f"K{n}") for n in range(70) if n not in (11, 12)]
    assert verify(corpus).problems == []


def test_a_name_too_long_for_its_index_is_refused(database, corpus_name, tmp_path):
    line = "1\tKot\tkot\t_\tsubst:sg:nom:m2\t_\t0\troot\t_\t_\n\n"
    path = write(tmp_path, "a.conllu", f"# newdoc id = {os.urandom(2000).hex()}\n{line}")
    with pytest.raises(LimitError, match=r"a\.conllu.*name or id has at most 2,500 bytes"):
        import_files(database, corpus_name, [path])
    assert find_corpus(database, corpus_name, unfinished=True) is None


@pytest.mark.parametrize("name", ["in.conllu", "in.vrt"])
def test_a_tag_too_long_for_its_index_is_refused(import_corpus, tmp_path, name):
    tag = "".join(f"{n:x}" for n in range(1_100))
    line = f"1\tAla\tAla\tX\t{tag}\t_\t_\t_\t_\t_" if "conllu" in name else f"Ala\tAla\t{tag}"
    with pytest.raises(LimitError, match=f"{name}:1: a tag has more than 600 characters"):
        import_corpus(write(tmp_path, name, f"{line}\n\n"))


def test_a_files_name_cannot_command_the_terminal(cli, corpus_name, tmp_path):
    for name in ("a.txt", "x\033[31m.rtf", "y\033[31m.xml"):
        write(tmp_path, name, "<cesAna>" if "xml" in name else "Kot.")
    assert "y%1B[31m" in cli("import", corpus_name, tmp_path, status=1).stderr
    said = cli("import", corpus_name, tmp_path, "--keep-going").stderr
    assert "x%1B[31m.rtf" in said
    assert "y%1B[31m.xml" in said


def test_an_inferred_tagset_grows_with_the_corpus(import_corpus, tmp_path):
    line = "1\t{}\t_\t_\t{}\t_\t0\troot\t_\t_\n\n"
    corpus = import_corpus(write(tmp_path, "a.conllu", line.format("cat", "NN") * 2))
    later = write(tmp_path, "b.conllu", line.format("sleeps", "VBZ") * 2)
    report = import_files(corpus.database, corpus.name, [later])
    assert (report.omitted, ["widened" in each for each in report.guesses]) == ({}, [True])
    assert "VBZ" in get_corpus(corpus.database, corpus.name).tagset.classes


def test_the_command_says_what_it_passed_over(cli, corpus_name, tmp_path):
    write(tmp_path, "a.txt", TEXT)
    (tmp_path / "cover.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0")
    result = cli("import", corpus_name, tmp_path, "--json")
    assert "cover.png" in result.stderr
    assert list(json.loads(result.stdout)["passed_over"].values()) == [[f"{tmp_path}/cover.png"]]


def test_a_config_gives_the_steps_too(cli, database, corpus_name, tmp_path):
    write(tmp_path, "rules.sr", GRAMMAR)
    config = write(tmp_path, "config.ini", "rules = rules.sr\n")
    cli("import", corpus_name, write(tmp_path, "a.txt", TEXT), config)
    groups = "SELECT text FROM groups WHERE corpus = :corpus AND type = 'PG'"
    assert rows(get_corpus(database, corpus_name), groups) == [("na ciepłym piecu",)]
