"""After any history, annotation and provenance equal those of one fresh run."""

import os
import random
import re

import pytest

from spejdb.engine.steps.interface import Settings, StepFiles
from spejdb.engine.steps.pipeline import Pipeline
from spejdb.store.passes.annotating.annotation import annotate
from spejdb.store.passes.removal import remove_corpus
from spejdb.store.upkeep.verification import verify
from tests.histories import try_history
from tests.snapshots import snapshot

# .ci/run draws more of them, from a seed that follows the commit.
SEED = int(os.environ.get("SPEJDB_TEST_SEED", "0"))
HISTORIES = int(os.environ.get("SPEJDB_TEST_HISTORIES", "6"))


def assert_equals_a_fresh_run(corpus, fresh, pipeline):
    annotate(fresh, pipeline, full=True, jobs=1)
    assert snapshot(corpus) == snapshot(fresh)
    assert verify(corpus).problems == []
    remove_corpus(fresh)


@pytest.mark.parametrize("number", range(HISTORIES))
def test_any_history(database, number):
    print(f"`python -m tests.histories {SEED + number} 1` repeats this history")
    try_history(database, random.Random(SEED + number))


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
    for _ in range(4):
        rules.insert(chance.randrange(400), rules.pop(chance.randrange(400)))
        rules.insert(chance.randrange(400), chance.choice(rules))
        del rules[chance.randrange(400)]
        for n in chance.sample(range(400), 3):
            rules[n] = rules[n].replace("~~", "~").replace('Rule   "', 'Rule "new ')
        changed += annotate(corpus, pipeline(), jobs=1).changed
        assert verify(corpus).problems == []
    assert changed > 0
    assert_equals_a_fresh_run(corpus, fresh, pipeline())
