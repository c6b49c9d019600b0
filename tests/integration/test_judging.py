"""Every command that scores asks the same judge about groups, links and spans."""

import json

import pytest

from spejdb import store
from tests.samples import write

WORDS = """\
1 Mała mały adj:sg:nom:f:pos 2 amod
2 dziewczynka dziewczynka subst:sg:nom:f 3 nsubj
3 czyta czytać fin:sg:ter:imperf 0 root
4 grubą gruby adj:sg:acc:f:pos 5 amod
5 książkę książka subst:sg:acc:f 3 obj"""
TREEBANK = "".join(
    "{}\t{}\t{}\t_\t{}\t_\t{}\t{}\t_\t_\n".format(*line.split()) for line in WORDS.splitlines()
)
GRAMMARS = {
    "good": "[pos~adj]* [pos~subst]; Eval: group(NG, 2, 2)",
    "bare": "[pos~subst]; Eval: group(NG, 1, 1)",
    "wrong": "[pos~subst] [pos~fin] [pos~adj]; Eval: group(NG, 2, 2)",
    "links": "[pos~adj] [pos~subst]; Eval: link(amod, 2, 1)",
    "backwards": "[pos~adj] [pos~subst]; Eval: link(amod, 1, 2)",
}


@pytest.fixture
def grammar(tmp_path):
    return lambda name: str(write(tmp_path, "g.sr", f'Rule "mine"\nMatch: {GRAMMARS[name]};\n'))


@pytest.fixture
def treebank(import_corpus, tmp_path):
    return import_corpus(write(tmp_path, "t.conllu", TREEBANK + "\n"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("good", "bad", "name", "broken"),
    [
        ("good", "bare", "groups", 2),
        ("good", "wrong", "groups", 3),
        ("links", "backwards", "links", 4),
    ],
)
def test_a_worse_edit_is_refused_and_every_report_agrees(
    treebank, grammar, cli, good, bad, name, broken
):
    assert treebank.annotate(grammar(good), refuse_broken=True).structure[name] == store.Balance(
        2, 0
    )
    assert treebank.ablate().rules[-1].structure[name] == store.Balance(2, 0)
    for flags in ((), ("--dry-run",)):
        refused = cli("annotate", treebank.name, grammar(bad), "--refuse-broken", *flags, status=1)
        assert f"Against the gold for {name}: 0 fixed, {broken} broken." in refused.stdout
        assert f"breaks {broken} {name}; nothing is stored" in refused.stderr
    report = treebank.annotate(grammar(bad))
    recorded, backwards = treebank.diff(), treebank.diff(3, 2)
    assert report.run == 3
    assert report.structure == recorded.structure == recorded.groups[0].structure
    assert backwards.structure[name] == store.Balance(broken, 0)
    assert len(store.to_json(recorded)["groups"][0]["examples"][0]["structure"]) == broken
    score = treebank.evaluate().structure[name]
    assert treebank.rules()[-1].wrong == score.made - score.right
    assert treebank.evaluate().f1_change[name] < 0


def test_evaluate_says_that_it_leaves_the_source_out(treebank, grammar, cli):
    treebank.annotate(grammar("wrong"))
    report = json.loads(cli("evaluate", treebank.name, "--errors", "--json").stdout)
    assert report["links"] is None and "source's own" in report["warnings"][-1]
    assert (report["groups"]["precision"], report["groups"]["labels"]["NG"]["made"]) == (0, 1)
    assert [(each["kind"], each["match"], each["rule"]) for each in report["errors"]] == [
        ("amod in no group", "Mała dziewczynka", None),
        ("amod in no group", "grubą książkę", None),
        ("wrong NG", "dziewczynka czyta grubą", "mine"),
    ]
    assert "Groups: precision 0.00%" in cli("evaluate", treebank.name).stdout
    assert "groups: wrong NG (1)" in cli("evaluate", treebank.name, "--errors").stdout
    assert "made 1 wrong" in cli("rules", treebank.name).stdout
    assert "together" in repr(treebank.evaluate())


def test_names_are_scored_without_gold_tags(import_corpus, tmp_path, cli):
    corpus = import_corpus(write(tmp_path, "n.iob", "Jan\tB-persName\nśpi\tO\n\nKot\tO\nśpi\tO\n"))
    rule = 'Rule "capital"\nMatch: [orth~"[A-Z].*"]; Eval: span(ne, persName, 1, 1);'
    assert corpus.evaluate().spans is None
    report = corpus.annotate(write(tmp_path, "n.sr", rule))
    assert (report.fixed, report.structure) == (None, {"spans": store.Balance(1, 1)})
    assert "Spans: precision 50.00%, recall 100.00%" in cli("evaluate", corpus.name).stdout


def test_a_reanalysed_files_groups_stay_its_gold(treebank, grammar, import_corpus, tmp_path, cli):
    treebank.annotate(grammar("good"))
    cli("export", treebank.name, "--format", "xces", "-o", tmp_path / "gold.xml")
    cli("import", f"{treebank.name}_again", tmp_path / "gold.xml", "--analyse")
    again = treebank.database.corpus(f"{treebank.name}_again")
    assert again.query("[type=NG]").count() == 0
    again.annotate(grammar("good"))
    assert again.evaluate().groups.f1 == 1
    assert again.preview(grammar("bare")).diff.structure["groups"].broken >= 4


def test_what_the_gold_cannot_guard_is_said(import_corpus, tmp_path, grammar):
    tagged = "".join(
        "\t".join([*line.split("\t")[:6], *"____"]) + "\n" for line in TREEBANK.splitlines()
    )
    corpus = import_corpus(write(tmp_path, "t.conllu", tagged + "\n"))
    report = corpus.annotate(grammar("good"), refuse_broken=True)
    assert report.structure == {} and "no gold for groups" in report.warnings[-1]


@pytest.mark.parametrize(
    ("steps", "query", "expected"),
    [
        ("wrong", "[type=NG & wrong=true]", ["dziewczynka czyta grubą"]),
        ("good", "[type=NG & wrong=false] within p", ["Mała dziewczynka", "grubą książkę"]),
        ("backwards", "[wrong=link & gold.deprel=obj]", ["książkę"]),
        ("links", "[wrong=true | gold.deprel=root]", ["czyta"]),
        ("links", "[gold.case=acc && gold.pos!=adj & gold.lemma=książka]", ["książkę"]),
        ("links", '[head.gold.tag="subst:sg:nom.*"] within p', ["Mała"]),
    ],
)
def test_queries_reach_the_gold(treebank, grammar, steps, query, expected):
    treebank.annotate(grammar(steps))
    hits = treebank.query(query)
    assert [" ".join(each.orth for each in hit.match) for hit in hits] == expected
    assert hits.count() == len(expected)


def test_wrong_tags_are_those_that_evaluate_counts(tmp_path, cli, database, corpus_name):
    cli("import", corpus_name, write(tmp_path, "t.conllu", TREEBANK + "\n"), "--analyse")
    corpus = database.corpus(corpus_name)
    report = corpus.evaluate()
    assert 0 < corpus.query("[wrong=true]").count() == round(5 * (1 - report.accuracy))
    assert corpus.query("[wrong=tag]", run=1).count() == len(corpus.errors())
    assert "acc,2" in cli("query", corpus_name, "[] group by gold.case", "--format", "csv").stdout
    for query in ("[tag!=gold.tag]", "[gold.orth=a]", "[wrong=maybe]", "[gold.case=big]"):
        cli("query", corpus_name, query, status=1)
    cli("tagger", "train", corpus_name, "-o", tmp_path / "own.tagger")
    corpus.annotate(tmp_path / "own.tagger")
    assert "was trained on 1 of these sentences" in corpus.evaluate().warnings[-1]


def test_the_summary_counts_the_dead_rules_that_are_listed(treebank, tmp_path, cli):
    dead = 'Rule "idle"\nMatch: [orth~nic]; Eval: group(X, 1, 1);\n'
    treebank.annotate(write(tmp_path, "g.sr", f"{dead * 2}Match: {GRAMMARS['good']};"))
    listed = cli("rules", treebank.name, "--dead").stdout
    assert listed.count("idle") == 2 and "3 rules, of which 2 never fired" in listed


def test_a_correction_guards_its_own_group_alone(import_corpus, tmp_path, grammar, cli):
    corpus = import_corpus(write(tmp_path, "t.txt", "Mała dziewczynka czyta grubą książkę."))
    corpus.annotate(grammar("good"))
    cli("correct", corpus.name, 100000001, "4-5", "--group", "NG", "--head", 5)
    cli("label", corpus.name, "[orth=czyta]", "sense", "read", input="y\n")
    report = corpus.evaluate()
    assert (report.groups.made, report.groups.f1, report.spans) == (1, 1, None)
    assert corpus.preview(grammar("bare")).diff.structure == {"groups": store.Balance(0, 1)}
