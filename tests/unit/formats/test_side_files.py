"""Every file of a folder is a document, a part of one, or in the report."""

from pathlib import Path

import pytest

from spejdb.engine.errors import InputError
from spejdb.engine.formats.inputs import find_inputs, fingerprint
from spejdb.engine.formats.report import ReadReport

CCL = "<chunkList><chunk><sentence><tok><orth>{}</orth></tok></sentence></chunk></chunkList>"


def tei(body, root="TEI"):
    inner = f"<text><body>{body}</body></text>" if root == "TEI" else body
    return f'<{root} xmlns:xi="http://www.w3.org/2001/XInclude">{inner}</{root}>'


def include(name):
    return f'<xi:include href="{name}"/>'


def passed(report):
    return {Path(file).name: why for why, files in report.passed_over.items() for file in files}


def test_side_files_are_neither_errors_nor_documents(make, survey, tmp_path):
    side_files = {
        "README.md": ("Korpus.", "about the corpus"),
        ".git": ("", "hidden"),
        "a.rel.xml": ("<relations/>", "relations"),
        "list.xml": ("<listPerson/>", "<listPerson>"),
        "metadata.xml": (tei("\n"), "no text"),
        "letter.rtf": ("", "RTF"),
        "build.sh": ("", ".sh"),
        "a.txt": ("u1\tKot", "the same text"),
        "files.csv": ("file,title\nb.xml,O kocie który spał na piecu\n", "metadata"),
        "counts.tsv": ("word\tn\nkot\t3\n", "no one column"),
        "guide.md": ("Jak znakować.", "documentation"),
    }
    for name, (text, _) in side_files.items():
        make(name, text)
    for name in "abc":
        make(f"{name}.xml", CCL.format("Kot"))
    make("a.ini", "[document]\ntitle = Stara Łódź\n")
    make("b.txt", "Inny tekst.")
    found = survey(tmp_path)
    assert [each.name for each in found.documents] == ["a", "b.txt", "b.xml", "c"]
    assert found.documents[0].metadata == {"title": "Stara Łódź"}
    reasons = passed(found.report)
    assert reasons.keys() == side_files.keys()
    assert [name for name, (_, why) in side_files.items() if why not in reasons[name]] == []
    assert survey(tmp_path / "README.md").texts == ["Korpus."]


def test_a_folder_with_nothing_to_read_says_what_it_has(make, tmp_path):
    make("a.doc", "")
    with pytest.raises(InputError, match=r"holds no file.*\n.*DOC.*a\.doc"):
        find_inputs([tmp_path])


def test_a_file_with_content_but_no_sentence_is_reported(make, survey, tmp_path):
    make("a.xml", "<cesAna><chunkList><word>Kot</word></chunkList></cesAna>")
    make("b.html", "<script>x</script>")
    make("c.txt", " \n")
    assert [Path(each).name for each in survey(tmp_path).report.empty] == ["a.xml", "b.html"]


def test_a_root_stands_for_the_documents_that_it_includes(make, survey, tmp_path):
    root = make("root.xml", tei(include("x/a.xml") + include("x/b.xml"), "teiCorpus"))
    make("x/a.xml", tei(f"<p>Raz.</p>{include('part.xml')}<p>Trzy.</p>"))
    make("x/b.xml", tei("<p>Cztery.</p>"))
    make("x/part.xml", "<div><p>Dwa.</p></div>")
    for path in (root, tmp_path):
        found = survey(path)
        assert found.texts == ["Raz.", "Dwa.", "Trzy.", "Cztery."]
        assert [each.name for each in found.documents] == ["a", "b"]
    before = fingerprint(find_inputs([root])[0])
    make("x/part.xml", "<div/>")
    assert fingerprint(find_inputs([root])[0]) != before


def test_a_roots_list_of_persons_describes_the_speakers(make, survey, tmp_path):
    header = f"<teiHeader>{include('persons.xml')}</teiHeader>"
    root = make("root.xml", tei(header + include("x/a.xml"), "teiCorpus"))
    make("persons.xml", '<listPerson><person xml:id="A"><sex value="F"/></person></listPerson>')
    make("x/a.xml", tei('<u who="#A">Tak.</u>'))
    for path in (root, tmp_path):
        assert survey(path).sentences[0].origin.spans[0].attributes == (("sex", "F"),)


def test_only_local_files_are_included_and_each_once(make, survey, tmp_path):
    outside = make("outside.xml", "<p>Nie.</p>")
    links = ["../outside.xml", str(outside), "link.xml", "absent.xml", "a.xml"]
    path = make("x/a.xml", tei("<p>Tak.</p>" + "".join(map(include, links))))
    (tmp_path / "x/link.xml").symlink_to(outside)
    found = survey(path)
    assert (found.texts, len(found.report.omitted)) == (["Tak."], len(links))
    with pytest.raises(InputError, match=r"only an xi:include of 'absent\.xml'"):
        survey(make("root.xml", tei(include("absent.xml"), "teiCorpus")))


def test_reports_add_up_through_json():
    one, total = ReadReport(empty=["e"]), ReadReport()
    one.pass_over("f", "why")
    one.omitted["notes"] += 1_000
    one.guesses["this"] += 1
    for _ in range(2):
        total.update(one.as_json())
    assert list(total.lines()) == [
        "Passed over 2 files (why): f, f",
        "Guessed: this (2 times)",
        "Left out: notes: 2,000",
        "No sentences in 2 files: e, e",
    ]
