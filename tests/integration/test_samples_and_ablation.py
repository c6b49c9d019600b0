import json

import pytest

from spejdb import store
from spejdb.engine import StepFiles
from spejdb.engine.formats.display import bracketed
from tests.samples import (
    NEGATION,
    NEVER,
    NOUN_GROUP,
    PAGE,
    PREPOSITION,
    PREPOSITION_GROUP,
    TEXT,
    write,
)

VOCATIVE = 'Rule "{}" Match: [case~voc]; Eval: delete(case~voc, 1);'
SPEJD = [VOCATIVE.format("first"), VOCATIVE.format("again"), PREPOSITION, NOUN_GROUP]
SPEJD += [PREPOSITION_GROUP, NEGATION, NEVER]
JOSKIPI = [
    "delete(not(equal(flex[0], {prep}))) # 1 :- inter(flex[0], {prep})",
    "delete(not(in(cas[0], cas[-1]))) # 2 :- equal(flex[-1], {prep})",
]


def steps(without=None):
    texts = {"a.rul": JOSKIPI, "b.sr": SPEJD}
    return [
        StepFiles(name, {"": "\n".join(rule for rule in rules if rule != without).encode()})
        for name, rules in texts.items()
    ]


@pytest.fixture(scope="module")
def repetitive(make_corpus):
    """Of its 1,000 sentences, 800 have a preposition."""
    return make_corpus((TEXT + "\n") * 200)


@pytest.mark.slow
@pytest.mark.parametrize("size", [10, 100], ids=["by probing", "from a list"])
def test_a_sample_estimates_the_whole(cli, repetitive, tmp_path, size):
    rules = write(tmp_path, "g.sr", 'Rule "r" Match: [pos~prep]; Eval: delete(base~"na|pod", 1);')

    def sampled(*more):
        arguments = ("annotate", repetitive.name, rules, "--dry-run", "--sample", size, "--json")
        return json.loads(cli(*arguments, "--jobs", 1, *more).stdout)

    first = sampled()
    estimate = first["estimate"]
    assert first["evaluated"] == estimate["sampled"] == size
    assert estimate["low"] <= estimate["changed"] <= estimate["high"]
    assert first["changed"] < estimate["low"] <= 400 <= estimate["high"] < 1000
    assert sampled()["diff"] == first["diff"] != sampled("--seed", 1)["diff"]


def test_a_sample_larger_than_the_work_is_exact(repetitive, tmp_path):
    rules = write(tmp_path, "g.sr", 'Rule "r" Match: [orth~kot]; Eval: delete(case~gen, 1);')
    assert store.preview(repetitive, [rules], sample=500, jobs=1).estimate == store.Estimate(
        200, 200, 200, 200
    )


def endings(corpus):
    return [
        (bracketed(sentence), [set(token.live) for token in sentence.tokens])
        for document in store.read_corpus(corpus)
        for sentence in document.sentences
    ]


@pytest.mark.slow
def test_ablation_agrees_with_real_removals(cli, make_corpus):
    corpus = make_corpus(TEXT + PAGE)
    store.annotate(corpus, steps(), jobs=1)
    whole = endings(corpus)
    store.correct(corpus, 100_000_001, 3, "na", "prep:acc")
    rules = store.ablate(corpus, jobs=1).rules
    for rule, text in zip(rules, JOSKIPI + SPEJD, strict=True):
        removal = store.preview(corpus, steps(without=text), jobs=1).diff
        assert (rule.fixed, rule.broken) == (removal.broken, removal.fixed)
    assert (
        'its work would fall to "again"'
        in cli("rules", corpus.name, "--ablate", "--jobs", 1).stdout
    )
    store.undo_corrections(corpus, [each.id for each in store.list_corrections(corpus)])
    for rule, text in zip(rules, JOSKIPI + SPEJD, strict=True):
        store.annotate(corpus, steps(without=text), jobs=1)
        assert rule.changed == sum(a != b for a, b in zip(whole, endings(corpus), strict=True))

    by_title = {rule.title: rule for rule in rules}
    assert [rule.title for rule in rules if rule.redundant] == ["first"]
    assert [each.title for each in by_title["noun group"].dependents] == ["preposition group"]
    assert by_title["preposition"].net_gold == -1
