"""Vertical files, Concraft's two formats, and TEI whose words are marked."""

import pytest

from spejdb.engine.errors import InputError

CHOICES = ["kot/subst:sg:nom:m2", "spać/fin:sg:ter:imperf"]
ROWS = [("Kot", "kot", "subst:sg:nom:m2"), ("śpi", "spać", "fin:sg:ter:imperf")]
VERTICAL = """\
<doc id="a" date="2020-05-01">
<text author="A &amp; B">
<speech speaker_id="Jan" party="X">
<s id="s1">
<name type="LOC">
Łódź	łódź	subst:sg:nom:f	7
</name>
<g/>
&lt;	&lt;	interp	8
</s>
<note/>
<s>
Tak	tak	part	9
</s>
</speech>
</text>
</doc>
<doc id="b">
i	i	conj	1
</doc>
"""


def rows(pattern):
    return "".join(pattern.format(*row, n=n, m=n + 1) for n, row in enumerate(ROWS))


def tei(body):
    return f"<TEI><text><body>{body}</body></text></TEI>"


@pytest.mark.parametrize(
    "text",
    [
        "<s>\n" + rows("{0}\t{1}\t{2}\n") + "</s>\n",
        "<s>\n" + rows("{0}\t{2}\t{1}\n") + "</s>\n",
        rows("{0}\t{1}\t{2}\n"),
        "<s>\n" + rows("{0}\t{0}\t{1}\tX\tA=b C=d\t{2}\tt{m}\n") + "</s>\n",
        rows("{m}\t{0}\t{1}\t{2}\n"),
        "1\tKot\tkot\tN\tsubst\tsg|nom|m2\t2\tsubj\t_\t_\n"
        "2\tśpi\tspać\tV\tfin\tsg|ter|imperf\t0\tpred\t_\t_\n",
        "orth\tctag\tbase\n" + rows("{0}\t{2}\t{1}\n"),
        "-DOCSTART CONFIG FEATURES orth base ctag\n" + rows("{0}\t{1}\t{2}\tO\n"),
        rows(
            "{n}\t{m}\t{0}\t{1}:s1\t{2}\t\t\t1.000\t\t\tdisamb\n{n}\t{m}\t{0}\tx\tign\t\t\t0.000\t\t\t\n"
        ),
        rows("{0}\tspace\n\tx\tconj\n\t{1}\t{2}\tdisamb\n"),
        tei("<s>" + rows('<w lemma="{1}" msd="{2}">{0}</w> ') + "</s>"),
        tei("<p>" + rows('<w lemma="{1}" msd="UPosTag=X|XPosTag={2}">{0}</w>') + "</p>"),
        "<cesDoc><text><s>"
        + rows('<t word="{0}" lemma="{1}" tag="{2}"/>')
        + "</s></text></cesDoc>",
    ],
)
def test_each_is_known_by_its_content_and_read_by_its_structure(make, survey, text):
    found = survey(make("a.txt", text))
    assert (found.texts, found.choices) == (["Kot śpi"], CHOICES)


def test_a_vertical_file_has_documents_spans_and_glue_and_is_written_back(make, survey):
    found = survey(make("c.vrt", VERTICAL))
    assert [(each.name, each.metadata) for each in found.documents] == [
        ("c#a", {"id": "a", "date": "2020", "full_date": "2020-05-01", "author": "A & B"}),
        ("c#b", {"id": "b"}),
    ]
    assert found.texts == ["Łódź<", "Tak", "i"]
    assert found.spans == [
        ("speaker", "Jan", "Łódź<"),
        ("ne", "LOC", "Łódź"),
        ("speaker", "Jan", "Tak"),
    ]
    assert found.report.omitted == {"cells of the column 4": 4, "<note> elements": 1}
    text, lost = found.written("vertical")
    again = survey(make("again.vrt", text))
    assert (again.texts, again.choices, again.spans) == (found.texts, found.choices, found.spans)
    assert (lost, list(again.report.lines())) == ({}, [])


def test_unclosed_elements_do_not_pile_up(make, survey):
    text = "".join(f'<page type="{n}">\n<s>\n{n}\n</s>\n' for n in "abc")
    assert survey(make("a.vrt", text)).spans == [("page", n, n) for n in "abc"]


def test_the_columns_can_be_named(make, survey):
    path = make("a.vrt", "NN\tCats\tfeline\n")
    assert survey(path, columns="tag, word,lemma").choices == ["feline/NN"]
    with pytest.raises(InputError, match="none of the columns tag,lemma is called word"):
        survey(path, columns="tag,lemma")


def test_a_graph_gives_the_path_that_was_chosen(make, survey):
    lines = [
        "0	2	Miałem	miał	subst:sg:inst:m3			0.1			",
        "0	1	Miał	mieć	praet:sg:m1:imperf			0.9			",
        "1	2	em	być	aglt:sg:pri:imperf:wok			0.9		eos	nps",
        "2	3	I	i	conj			1.0			",
    ]
    found = survey(make("a.dag", "\n".join(lines)))
    assert (found.texts, len(found.choices)) == (["Miałem", "I"], 3)
    assert found.report.omitted["segments on other paths through the graph"] == 1
    with pytest.raises(InputError, match=r"a\.dag:1: .* do not form a path"):
        survey(make("a.dag", f"{lines[1]}\n{lines[3]}"))


@pytest.mark.parametrize(
    "words",
    [
        '<w>Z</w>\n<name type="LOC">\n<w join="right">Łodzi</w>\n</name>\n<pc>,</pc>\n<w>tak</w>',
        '<w>Z</w> <name type="LOC"><w>Łodzi</w></name><pc>,</pc> <w>tak</w>',
        '<w>Z </w><name type="LOC"><w>Łodzi</w></name><c>, </c><w>tak</w>',
        '<w>Z</w> <name type="LOC"><w>Łodzi</w></name>, <w>tak</w>',
    ],
)
def test_words_in_tei_keep_their_spacing_and_are_analysed_if_untagged(make, survey, words):
    found = survey(make("a.xml", tei(f'<u who="#A"><seg><s>{words}</s></seg></u>')))
    assert found.spans == [("speaker", "A", "Z Łodzi, tak"), ("ne", "LOC", "Łodzi")]
    assert found.documents[0].analyser


def test_a_few_marked_words_leave_tei_raw_text(make, survey):
    found = survey(make("a.xml", tei('<p>Ala ma <w lemma="kot">kota</w>. Tak.</p>')))
    assert found.texts == ["Ala ma kota.", "Tak."]
    assert found.report.omitted == {"<w> tags (any text in them is kept)": 1}


def test_nkjps_segmentation_is_kept_and_analysed(make, survey, tmp_path):
    def seg(start, length, rest=""):
        return f'<seg corresp="text.xml#string-range(p1,{start},{length})"{rest}/>'

    rejected = seg(0, 6, ' xmlns:nkjp="http://www.nkjp.pl/ns/1.0" nkjp:rejected="true"')
    make("text.xml", tei('<ab xml:id="p1">Miałem kota</ab>'))
    make("ann_segmentation.xml", tei(f"<p><s>{rejected}{seg(0, 4)}{seg(4, 2)}{seg(7, 4)}</s></p>"))
    found = survey(tmp_path)
    assert (found.texts, found.choices[1]) == (["Miałem kota"], "być/aglt:sg:pri:imperf:wok")
    assert found.report.omitted == {"rejected segments": 1}
