import json

import pytest

from tests.golden import KINDS, RECORD, observe, verdict


@pytest.mark.parametrize("kind", KINDS)
def test_a_step_acts_differently_only_under_a_new_version(kind):
    recorded, observed = json.loads(RECORD.read_text())[kind], observe(kind)
    assert verdict(kind, recorded, observed) is None
    assert observed == recorded, "its rules or version changed: run `python -m tests.golden`"
