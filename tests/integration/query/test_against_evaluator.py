"""The SQL agrees with the plain evaluator, under every plan and at every run."""

import gzip
import os
from collections import Counter
from random import Random

import pytest
from lxml import etree
from sqlalchemy import select

from spejdb.engine.model.origin import ROOT, Link, Origin, Span
from spejdb.engine.model.sentence import Document, Sentence
from spejdb.store.passes.annotating.annotation import annotate
from spejdb.store.query import Query
from spejdb.store.query.planning import dictionary
from spejdb.store.query.planning.planner import Choices
from spejdb.store.query.snapshots import Target
from spejdb.store.tables import schema
from spejdb.store.tables.sentences import read_sentences
from tests.notation import segment
from tests.query_evaluator import Evaluation, Found, Row
from tests.query_generator import Generator

QUERIES = int(os.environ.get("SPEJDB_TEST_QUERIES", "24"))
PLANS = [
    Choices(index_share=0),
    Choices(index_share=1e9),
    Choices(shortcuts=False, class_scan=False, index_share=0),
    Choices(shortcuts=False, class_scan=False, outline=False, index_share=0),
]
SEGMENTS = [
    "stary stary/adj:sg:nom:m1:pos stary/subst:sg:nom:m1",
    "Stary *stary/adj:sg:nom:m1:pos stary/subst:sg:nom:m1",
    "starej stary/adj:sg:gen:f:pos stary/adj:sg:loc:f:pos",
    "kot kot/subst:sg:nom:m2 kota/subst:pl:gen:f",
    "łące łąka/subst:sg:dat:f *łąka/subst:sg:loc:f",
    "łąki łąka/subst:sg:gen:f łąka/subst:pl:nom:f",
    "na na/prep:loc na/prep:acc",
    "nie nie/part on/ppron3:pl:acc:f:ter:akc:praep",
    "ma mieć/fin:sg:ter:imperf mój/adj:sg:nom:f:pos",
    "+, ,/interp",
    "xyz xyz/ign",
]
LABELS = [("ne", "place"), ("ne", "person.surname"), ("group", "KG"), ("speaker", "Ala")]
DEPRELS = ["obj", "obl", "obl:arg", "amod", "case"]
UPOS = {"adj": "ADJ", "sub": "NOUN", "pre": "ADP"}
RULES = [
    'Rule "negation" Match: [orth~nie] [pos~fin]; Eval: word(2, neg, base);',
    'Rule "noun" Match: [orth~kot]; Eval: add(subst:sg:acc:m2, "kot", 1); delete(number~pl, 1);',
    'Rule "agree" Match: [pos~adj] [pos~subst]; Eval: unify(case, 1, 2); group(NG, 2, 2);',
    'Rule "comma" Match: [orth~na] ns [pos~interp]; Eval: delete(pos~prep, 1);',
    'Rule "noun" Match: [pos~subst]; Eval: group(NG, 1, 1);',
    'Rule "nest" Match: [type=NG] [type=NG]; Eval: group(NG, 1, 2);',
    'Rule "wrap" Match: [type=NG] [type=NG]?; Eval: group(NG, 1, 1);',
    'Rule "place" Match: [pos~prep] [type=NG]; Eval: leave(case~loc, 1); group(PG, 1, 2);',
    'Rule "verb" Match: [pos~fin]; Eval: leave(pos~fin, 1); group(VG, 1, 1);',
]
CHOSEN = [
    "[pos~adj] [pos~subst]",
    "[base~stary] [base~stary]",
    "[base~stary] []{0,5} [orth~na]",
    'kot []{1,3} [base~łąka] [orth!~"na|nie"] group by -1.orth',
    "[pos~adj] ^ [base~łąka] []{0,2} [base~mieć]",
    "[base~łąka] []{1,2}",
    "[base~stary] []? [orth~kot] within p",
    "[pos~adj]* [pos~prep]?",
    "([orth=stary]? [pos=subst]?)*",
    "[]{0}",
    "[type=NG]",
    "[type=NG] [type=NG]",
    "[type=NG]+ ^ [type=NG]* []?",
    "[pos~adj]+ ^ [pos~subst]+",
    "[] [] within [type=NG]",
    "[type=NG] [type=NG] within p",
    "[case~$1 & number~$2]{2,}",
    "[case==$1] [case!=$1] within [synh=[case=$1]]",
    "[pos~subst] group by base, case",
    "[type=NG] group by rule; deleted_by",
    "<s> [] | [] </s>",
    "<p> []{2} | [] </p>",
    "[] </s> <s> [] within p",
    "<s/> containing [pos~prep] [] !containing kot",
    "<p/> containing (<s/> containing [type=PG])",
    "[type=NG] !containing [pos=adj] group by synh.base, semh.case",
    "[pos~adj]+ !within [type=PG]",
    "[] [] within (<s/> containing kot)",
    "[] ([type=NG] containing [case=$1] [case=$1])+",
    "kot near -1..2 [pos~prep] within p",
    '<ne/> within <ne="place"/> group by type',
    "<ne> [] | <speaker/>",
    "[type=NG | type=place] group by type, rule",
    "[case=$1] within [type=NG & synh=[case=$1] | type=place]",
    "[upos=ADJ] [upos!=ADJ] within p group by upos",
    '[ign=true] | [word="LACE"%cd]',
    "a:[pos=adj] []? b:[pos=subst] :: a.case=b.case group by a.base, b.case",
    "1:[] 2:[] & 1.case~2.case & 1.pos!=2.pos within [type=PG]",
    "[]? 1:[pos=subst] []* group by 1.base, -1.base",
    'a:[] []{1,3} b:[] :: a.word=b.lemma%c & b.base="stary|kot"',
    "a:[pos=adj]? b:[pos=subst]+ :: a.number!=b.number group by a.orth, b.deleted_by",
    "(a:kot | [pos=prep] a:[]) [case=a.case]{1,2}",
    "<s/> containing (a:[] b:[] :: a.tag=b.tag) within p",
    "a:[case=$1] b:[] :: b.case=$1 | a.upos=b.upos",
    "[word=lemma] [word!=lemma%c]",
    "[deprel=obj & head.base=stary] group by deprel, head.base, head.head.case",
    '[child=[deprel="obl.*" & case=gen] & !child=[deprel=amod]]',
    "[case=head.case & head.pos~adj && head.case~nom] [] group by head.pos, deprel",
    "[case=$1 & child=[case=$1]] | [head.number=$2 & number!=$2] within p",
    "[child=[child=[pos=prep]] & head.child=[]]+ group by head.orth",
    "a:[]+ b:[] :: a.head.base=b.head.base group by a.head.deprel",
    '[type=NG & deprel="ob.*"] | [syntok=[] & child=[]] group by synh.deprel, synh.head.base',
]


def rows_at(corpus, run):
    with corpus.database.reading() as connection:
        documents = select(schema.document).filter_by(corpus_id=corpus.id)
        fields = {
            d.number: {"document": d.name, **d.metadata} for d in connection.execute(documents)
        }
        return [
            Row(id, fields[id // schema.SENTENCES_PER_DOCUMENT], sentence)
            for id, sentence in read_sentences(connection, corpus, run)
        ]


def check(corpus, run, rows, text, plans=PLANS, overlap=False):
    """Compare the results under each plan, and return whether there are any."""
    expected = Evaluation(text, corpus.tagset, rows, overlap)
    for choices in plans:
        target = Target(corpus, run, None, choices)
        found = Query(target, text, overlap)
        hits = [Found(h.sentence_id, h.start, h.end, h.aligned) for h in found.hits(context=0)]
        assert hits == expected.hits, text
        assert found.count() == len(hits), text
        if found.grouped:
            frequencies = list(found.frequencies())
            assert (
                Counter({row.values: row.hits for row in frequencies}) == expected.frequencies()
            ), text
            for row in frequencies[:1] + frequencies[1:][-1:]:
                assert Query(target, found.row_query(row), overlap).count() == row.hits, (text, row)
    return bool(expected.hits)


def check_generated_queries(corpus, run, seed, plans=PLANS):
    rows = rows_at(corpus, run)
    generator = Generator(seed, corpus.tagset, [row.sentence for row in rows])
    with_hits = sum(
        check(corpus, run, rows, generator.query(), plans, overlap=n % 4 == 3)
        for n in range(QUERIES)
    )
    assert with_hits > QUERIES / 4


@pytest.fixture(scope="module")
def generated(make_corpus, tmp_path_factory):
    """Run 1 is the import, run 2 has half of the rules, and run 3 all of them."""
    random, linking = Random(0), Random(1)

    def random_links(length):
        order = linking.sample(range(length), length)
        yield Link(order[0], ROOT, "root")
        for n in range(1, length):
            if linking.random() < 0.85:
                yield Link(order[n], linking.choice(order[:n]), linking.choice(DEPRELS))

    def sentences():
        for n in range(12):
            segments = [segment(each) for each in random.choices(SEGMENTS, k=random.randint(1, 9))]
            edges = (sorted(random.sample(range(len(segments) + 1), 2)) for _ in range(n % 4))
            spans = [Span(*random.choice(LABELS), a, b, (("size", str(b - a)),)) for a, b in edges]
            upos = [UPOS.get(each.interpretations[0].tag[:3], "_") for each in segments]
            markup = {"columns": {"upos": upos}} if n % 5 else None
            links = sorted(random_links(len(segments))) if n % 6 else ()
            yield Sentence(segments, Origin(n // 3 + 1, markup=markup, spans=spans, links=links))

    corpus = make_corpus([Document(name, sentences()) for name in ("a", "b")])
    grammar = tmp_path_factory.mktemp("grammar") / "rules.sr"
    for rules in (RULES[1:6], RULES):
        grammar.write_text("\n".join(rules), encoding="utf-8")
        annotate(corpus, [grammar], jobs=1)
    return corpus


@pytest.mark.parametrize("text", CHOSEN)
def test_chosen_queries(generated, text):
    rows = rows_at(generated, None)
    assert check(generated, None, rows, text) == (text != "[]{0}")
    check(generated, None, rows, text, PLANS[:1], overlap=True)


@pytest.mark.parametrize("run", [1, 2, 3])
def test_generated_queries_on_a_generated_corpus(generated, run):
    check_generated_queries(generated, run, seed=run)


@pytest.mark.slow
def test_entries_that_are_too_many_to_list(generated, monkeypatch):
    monkeypatch.setattr(dictionary, "MAX_LISTED_ENTRIES", 1)
    check_generated_queries(generated, None, seed=4, plans=PLANS[:1])


@pytest.mark.slow
def test_generated_queries_on_a_real_corpus(import_corpus, reference_data, tmp_path):
    tagset = reference_data / "spejd/tagset.cfg"
    with gzip.open(reference_data / "spejd/inputs/press.xml.gz") as file:
        press = etree.parse(file, etree.XMLParser(load_dtd=False))
    for sentence in press.xpath("//chunk[@type='s']")[25:]:
        sentence.getparent().remove(sentence)
    press.write(tmp_path / "press.xml", encoding="utf-8")
    corpus = import_corpus(tmp_path / "press.xml", tagset=tagset)
    check_generated_queries(corpus, None, seed=5, plans=PLANS[1:2])
    annotate(corpus, [reference_data / "spejd/grammars/ppjp-rules.sr"], jobs=1)
    check_generated_queries(corpus, None, seed=6, plans=PLANS[1:3])
