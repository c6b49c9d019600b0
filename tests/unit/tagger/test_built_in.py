"""The step `tag`, and the pipeline `standard`."""

from importlib.resources import files
from itertools import islice
from statistics import fmean

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from spejdb.engine import (
    Add,
    Analyser,
    Delete,
    InputError,
    ReadOptions,
    Sentence,
    Settings,
    StepFiles,
    find_inputs,
    load_pipeline,
    load_tagset,
    read_documents,
)
from spejdb.engine.incremental.ablation import Ablator
from spejdb.engine.model.sentence import Trace
from spejdb.engine.scoring.evaluation import evaluate_sentences
from spejdb.engine.scoring.judge import right_tags
from spejdb.engine.tagger.neural import inference, model
from spejdb.engine.tagger.neural.inference import (
    NeuralTagger,
    fastest_chances,
    plain_chances,
    windows,
)
from spejdb.engine.tagger.neural.network import WINDOW
from tests.notation import live

SGJP = load_tagset("sgjp")
ANALYSER = Analyser(SGJP)
TAG = load_pipeline(["guess", "tag"], SGJP)

needs_native = pytest.mark.skipif(
    fastest_chances(model.read_model(model.FILE)).func is plain_chances,
    reason="it needs the compiled kernel, and AVX2 on x86",
)


def tagged(text, steps=None, tagset=SGJP, threshold=0.0):
    [sentence] = Analyser(tagset).sentences([text])
    load_pipeline(steps or ["guess", "tag"], tagset, Settings(threshold=threshold)).apply(sentence)
    return sentence


def left(sentence, orth):
    return live(next(token for token in sentence.tokens if token.orth == orth))


@pytest.mark.parametrize("name", ["sgjp", "nkjp", "ipi"])
def test_each_segment_gets_one_interpretation_of_the_corpus_s_tagset(name):
    tagset = load_tagset(name)
    sentence = tagged("Kupiłem 5 książek w dużym domu Brzdękalskiego.", tagset=tagset)
    assert {len(token.live) for token in sentence.tokens} == {1}
    assert all(tagset.values(token.live[0].tag) for token in sentence.tokens)
    assert left(sentence, "domu") == ["dom/subst:sg:loc:m3"]


@pytest.mark.parametrize("plain", [False, True])
def test_a_sentence_s_chances_do_not_depend_on_what_is_tagged_with_it(monkeypatch, plain):
    if plain:
        monkeypatch.setattr(inference, "compiled_files", dict)
    text = (files("spejdb.engine") / "data/demo.txt").read_text(encoding="utf-8")
    long = " ".join(["stary kot i duże psy"] * WINDOW)
    sentences = [Sentence([]), *ANALYSER.sentences([text, long, text]), Sentence([])]
    tagger = NeuralTagger(model.read_model(model.FILE), SGJP)
    assert list(tagger.weigh_all(sentences)) == list(map(tagger.probabilities, sentences))
    together = list(TAG.applied(Sentence(each.segments) for each in sentences))
    for each in sentences:
        TAG.apply(each)
    assert [each.effects for each in together] == [each.effects for each in sentences]


def windows_of_the_demo():
    shipped = model.read_model(model.FILE)
    describer = NeuralTagger(shipped, SGJP).describer
    text = (files("spejdb.engine") / "data/demo.txt").read_text(encoding="utf-8")
    sentences = [describer.words(each) for each in ANALYSER.sentences([text, "W 1950 r. Xyz V."])]
    words = [word for each in sentences for word in each]
    stretches = [words[length : 2 * length] for length in range(WINDOW)]
    return shipped, tuple((describer.start, *each) for each in [*sentences, *stretches])


@needs_native
@pytest.mark.parametrize("sure", [0, 0.9, 2])
def test_the_network_in_c_agrees_with_the_plain_one(monkeypatch, sure):
    monkeypatch.setattr(inference, "SURE", sure)
    shipped, texts = windows_of_the_demo()
    fast, plain = fastest_chances(shipped)(texts), plain_chances(shipped, texts)
    assert list(map(len, fast)) == list(map(len, plain))
    fast, plain = (np.frombuffer(b"".join(each), np.float32) for each in (fast, plain))
    assert abs(fast - plain).max() < 0.002


@needs_native
def test_wider_registers_change_no_result():
    shipped, texts = windows_of_the_demo()
    assert fastest_chances(shipped)(texts) == fastest_chances(shipped, wide=False)(texts)


@needs_native
def test_the_network_in_c_refuses_what_it_cannot_read():
    shipped, [(start, word, *_), *_] = windows_of_the_demo()
    faulty = [
        word._replace(features=b"\xff" * len(word.features)),
        word._replace(traits=b"\xff" * len(word.traits)),
        word._replace(traits=word.traits[1:]),
        word._replace(features=None),
        (),
    ]
    for text in [(), (word,) * (WINDOW + 1), [word], *((start, each) for each in faulty)]:
        with pytest.raises(ValueError, match=r"a word|a window|the model"):
            fastest_chances(shipped)((text,))


def test_context_decides():
    assert left(tagged("Czekam na dobre piwo."), "dobre") == ["dobry/adj:sg:acc:n:pos"]
    assert left(tagged("To są dobre książki."), "dobre") == ["dobry/adj:pl:nom:f:pos"]


def test_a_number_gets_its_case_as_a_recorded_addition():
    sentence = tagged("Urodził się w 1950 roku.")
    assert left(sentence, "1950") == ["1950/adj:sg:loc:m3:pos"]
    [added] = [each for each in sentence.effects if type(each) is Add]
    assert added.rule.title == "tag: add"
    assert 0.5 < added.confidence <= 1


def test_each_of_its_rules_can_be_left_out():
    pipeline = load_pipeline(["tag"], SGJP)
    [source] = ANALYSER.sentences(["Urodził się w 1950 roku."])
    absences = Ablator(pipeline).absences(Trace.of(source))
    assert [(each.rule, each.differs) for each in absences] == [(0, True), (1, True)]
    unadded, unchosen = Sentence(source.segments), Sentence(source.segments)
    pipeline.steps[0].apply_without(unadded, 0)
    pipeline.steps[0].apply_without(unchosen, 1)
    assert {type(each) for each in unadded.effects} == {Delete}
    assert {len(token.live) for token in unadded.tokens} == {1}
    assert {type(each) for each in unchosen.effects} == {Add}


def test_a_choice_that_a_rule_has_made_stands():
    rule = StepFiles("a.sr", {"": b"Match: [orth~domu]; Eval: leave(case~voc, 1);"})
    sentence = tagged("Mieszkam w dużym domu.", [rule, "tag"])
    assert left(sentence, "domu") == ["dom/subst:sg:voc:m3"]


def test_a_threshold_leaves_close_calls_open():
    text = "Byt określa świadomość, a dziecko widzi okno."
    sentence = tagged(text, threshold=0.99)
    assert any(len(token.live) > 1 for token in sentence.tokens)
    assert min(each.confidence for each in sentence.effects if type(each) is Delete) >= 0.99


@given(st.integers(0, 400))
def test_windows_judge_each_word_once(length):
    pairs = list(windows(length))
    assert [n for _, judged in pairs for n in judged] == list(range(length))
    assert all(set(judged) <= set(read) and len(read) < WINDOW for read, judged in pairs)


@settings(max_examples=40)
@given(st.text("aąłDŻ 19.,-%'IV𝒳", min_size=1, max_size=300))
def test_any_text_is_tagged(text):
    for sentence in ANALYSER.sentences([text]):
        TAG.apply(sentence)
        assert {len(token.live) for token in sentence.tokens} == {1}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (None, "is missing"),
        (lambda data: b"", "is damaged"),
        (lambda data: data[: len(data) // 2], "is damaged"),
        (lambda data: data[:900_000] + bytes(50) + data[900_050:], "is damaged"),
    ],
)
def test_a_bad_model_is_named(monkeypatch, tmp_path, change, message):
    path = tmp_path / "tag-model.npz"
    if change:
        path.write_bytes(change(model.FILE.read_bytes()))
    monkeypatch.setattr(model, "FILE", path)
    with pytest.raises(InputError, match=rf"tag-model\.npz: .*{message}.*install spejdb again"):
        load_pipeline(["tag"], SGJP)


def test_the_model_fits_in_a_wheel():
    assert model.FILE.stat().st_size <= 10_000_000


@pytest.mark.parametrize("name", ["sgjp", "nkjp", "ipi"])
def test_standard_works_in_each_built_in_tagset(name):
    sentence = tagged("Wrócił 3 maja 1950 roku do dużego domu.", ["standard"], load_tagset(name))
    assert left(sentence, "domu") == ["dom/subst:sg:gen:m3"]
    assert ("PrepG" in [group.type for group in sentence.groups]) == (name == "sgjp")
    last = load_pipeline(["standard"], load_tagset(name)).steps[-1]
    assert any("left out" in str(each) for each in last.notices) == (name != "sgjp")


@pytest.mark.slow
def test_its_accuracy_and_confidence_on_unseen_text(reference_data):
    tagset = load_tagset("nkjp")
    [source] = find_inputs([reference_data / "treebanks/pl_lfg-ud-dev.conllu.gz"])
    documents = read_documents(source, tagset, ReadOptions(analyse=True))
    sentences = list(islice((each for d in documents for each in d.sentences), 1_000))
    pipeline, choices = load_pipeline(["guess", "tag"], tagset), []
    for sentence in sentences:
        pipeline.apply(sentence)
        pipeline.apply(blind := Sentence([each._replace(gold=()) for each in sentence.segments]))
        assert blind.effects == sentence.effects
        right = right_tags(sentence)
        deletions = [each for each in sentence.effects if type(each) is Delete and each.confidence]
        choices += [(each.confidence, bool(right[each.token])) for each in deletions]
    assert evaluate_sentences(sentences, tagset).accuracy > 0.94
    given_chance, were_right = map(fmean, zip(*choices, strict=True))
    assert abs(given_chance - were_right) < 0.03
