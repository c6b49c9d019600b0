"""After any series of edits, annotation and provenance equal those of one fresh run."""

import random
import re
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

from spejdb.engine.pipeline import Pipeline, step_files
from spejdb.engine.step import Settings, StepFiles
from spejdb.store.passes.annotation import annotate
from spejdb.store.passes.dry_runs import preview
from spejdb.store.passes.removal import remove_corpus
from spejdb.store.provenance.diffs import diff
from spejdb.store.upkeep.verification import verify
from tests.samples import PAGE
from tests.snapshots import snapshot

MACROS = ["[pos~adj]", '[pos~"adj|ppas"]', "[pos~~adj] | [pos~num]"]
SPEJD = [
    "Match: [pos~prep] $modifier* [pos~subst]; Eval: unify(case, 1, 2, 3);",
    "Match: $modifier+ [pos~subst]; Eval: unify(case number gender, 1, 2); group(NG, 2, 2);",
    "Match: $modifier+ [pos~subst]; Eval: agree(case, 1, 2); group(XG, 2, 1);",
    "Match: [pos~~subst]; Eval: group(NG, 1, 1);",
    "Match: [pos~prep] [type=NG]; Eval: unify(case, 1, 2); group(PG, 1, 2);",
    "Match: [type=NG] [synh=[case~~gen]]; Eval: group(NG, 1, 1);",
    "Match: [pos~praet] ns [pos~aglt]; Eval: word(1, , base);",
    'Match: [orth~nie/i] [pos~"fin|praet"]; Eval: word(2, neg, "nie " base);',
    'Match: [base~"nie .*"]; Eval: group(VG, 1, 1);',
    'Match: [orth~po] [orth~prostu]; Eval: word(part, "po prostu");',
    'Match: [orth~"po prostu"]; Eval: add(adv, "zwyczajnie", 1);',
    "Match: [base~zwyczajnie]; Eval: delete(pos~part, 1);",
    "Match: [case~voc]; Eval: delete(case~voc, 1);",
    'Match: [base~morze]; Eval: set(subst:sg:case*:n:ncol, "morze", 1);',
    "Left: [type=PG]; Match: [pos~subst]; Eval: leave(case~gen, 2);",
    "Match: [pos~interp] se; Eval: agree(case, 1);",
]
JOSKIPI = [
    "delete(not(in(cas[0], cas[-1]))) # {} :- equal(flex[-1], {{prep}})",
    "delete(not(equal(flex[0], {{prep}}))) # {} :- inter(flex[0], {{prep}})",
    "delete(not(agrpp(0, 1, {{nmb, gnd, cas}}, 3))) # {} :- equal(flex[0], {{adj}})",
    'delete(equal(flex[0], {{subst}})) # {} :- equal(orth[0], {{"Miałem", "Miał"}})',
    "delete(equal(cas[0], {{acc}})) # {} :- equal(cas[1], {{gen}})",
]
LEXICON = [
    "latarniczką\tlatarniczka\tsubst:sg:acc:f",
    "blorpku\tblorpek\tsubst:sg:loc:m3",
    "morze\tmorzyć\tfin:sg:ter:imperf",
    "po\tpo\tpart",
]
TAGGER = str(Path(__file__).parents[1] / "unit" / "tagger" / "format-1.tagger")
TEXT = PAGE + "\nO starym blorpku mowi sie zle w Kwikowicach.\n"


class Draft:
    """A pipeline being edited: steps that are names, or lists of titled rules."""

    def __init__(self, draw):
        self.draw = draw
        self.macro = MACROS[0]
        self.settings = Settings()
        self.steps = [self.new_step(".sr")]
        for _ in range(draw(st.integers(0, 3))):
            self.add_step()

    def new_step(self, kind):
        pool = {".sr": SPEJD, ".rul": JOSKIPI, ".lex": LEXICON}.get(kind, [])
        size = self.draw(st.integers(2, 7)) if pool else 0
        return kind, pool, [self.new_rule(pool) for _ in range(size)]

    def new_rule(self, pool):
        return self.draw(st.integers(1, 5)), self.draw(st.sampled_from(pool))

    def place(self, items, extra=0):
        return self.draw(st.integers(0, len(items) - 1 + extra))

    def add_step(self):
        kinds = [".sr", ".rul", ".rul", ".lex", TAGGER]
        kinds += ["guess", "spell", "entities", "source-choice"]
        step = self.new_step(self.draw(st.sampled_from(kinds)))
        self.steps.insert(self.place(self.steps, 1), step)

    def edit(self):
        actions = ["insert", "delete", "move", "change", "retitle", "duplicate"] * 2
        actions += ["macro", "setting", "add step", "drop step", "move step", "split step"]
        action = self.draw(st.sampled_from(actions))
        at = self.place(self.steps)
        kind, pool, rules = self.steps[at]
        if action == "macro":
            self.macro = self.draw(st.sampled_from(MACROS))
        elif action == "setting":
            strategy = self.draw(st.sampled_from(["greedy", "possessive", "reluctant"]))
            threshold = self.draw(st.sampled_from([0.0, 0.9]))
            self.settings = Settings(strategy, self.draw(st.booleans()), threshold)
        elif action == "drop step" and len(self.steps) > 1:
            del self.steps[at]
        elif action == "move step":
            step = self.steps.pop(at)
            self.steps.insert(self.place(self.steps, 1), step)
        elif action == "add step" or len(rules) < 2:
            self.add_step()
        elif action == "split step":
            self.steps[at : at + 1] = [(kind, pool, rules[:1]), (kind, pool, rules[1:])]
        else:
            self.edit_rule(action, pool, rules)

    def edit_rule(self, action, pool, rules):
        at = self.place(rules)
        title, body = rules[at]
        new_title, new_body = self.new_rule(pool)
        if action in ("delete", "move"):
            del rules[at]
        if action in ("move", "duplicate", "insert"):
            rule = (new_title, new_body) if action == "insert" else (title, body)
            rules.insert(self.place(rules, 1), rule)
        elif action in ("change", "retitle"):
            rules[at] = (title, new_body) if action == "change" else (new_title, body)

    def pipeline(self, tagset):
        sources = []
        for kind, pool, rules in self.steps:
            lines = {
                ".sr": [f"Define modifier = {self.macro};"]
                + [f'Rule "{title}" {body}' for title, body in rules],
                ".rul": [body.format(title) for title, body in rules if kind == ".rul"],
                ".lex": [body for _, body in rules],
            }
            content = {"": "\n".join(lines.get(kind, ())).encode()}
            sources.append(StepFiles(f"step{kind}", content) if pool else step_files(kind))
        return Pipeline(sources, tagset, self.settings)


def assert_equals_a_fresh_run(corpus, fresh, pipeline):
    annotate(fresh, pipeline, full=True, jobs=1)
    assert snapshot(corpus) == snapshot(fresh)
    assert verify(corpus).problems == []
    remove_corpus(fresh)


@pytest.mark.slow
@settings(max_examples=15)
@given(st.data())
def test_any_series_of_edits_to_a_mixed_pipeline(make_corpus, data):
    corpus, draft = make_corpus(TEXT), Draft(data.draw)
    annotate(corpus, draft.pipeline(corpus.tagset), jobs=1)
    for _ in range(5):
        for _ in range(data.draw(st.integers(1, 3))):
            draft.edit()
        pipeline = draft.pipeline(corpus.tagset)
        expected = preview(corpus, pipeline, examples=0, jobs=1)
        report = annotate(corpus, pipeline, jobs=1)
        assert report.changed == expected.diff.changed == diff(corpus, examples=0).changed
        assert verify(corpus).problems == []
    assert_equals_a_fresh_run(corpus, make_corpus(TEXT), pipeline)
    remove_corpus(corpus)


@pytest.mark.slow
def test_edits_to_the_real_grammar(import_corpus, reference_data):
    folder, chance = reference_data / "spejd", random.Random(3)
    source = {"tagset": folder / "tagset.cfg"}
    corpus, fresh = (import_corpus(folder / "inputs/press.xml.gz", **source) for _ in range(2))
    text = (folder / "grammars/ppjp-rules.sr").read_text(encoding="utf-8")
    _, *rules = re.split(r"^(?=Rule\b)", text, flags=re.MULTILINE)

    def pipeline():
        files = StepFiles("edited.sr", {"": "".join(rules).encode()})
        return Pipeline([files], corpus.tagset, Settings())

    annotate(corpus, pipeline(), jobs=1)
    changed = 0
    for _ in range(8):
        rules.insert(chance.randrange(400), rules.pop(chance.randrange(400)))
        rules.insert(chance.randrange(400), chance.choice(rules))
        del rules[chance.randrange(400)]
        for n in chance.sample(range(400), 3):
            rules[n] = rules[n].replace("~~", "~").replace('Rule   "', 'Rule "new ')
        changed += annotate(corpus, pipeline(), jobs=1).changed
        assert verify(corpus).problems == []
    assert changed > 0
    assert_equals_a_fresh_run(corpus, fresh, pipeline())
