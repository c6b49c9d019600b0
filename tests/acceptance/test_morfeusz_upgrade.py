"""What a new dictionary of Morfeusz's changes is put down to Morfeusz."""

import json

import pytest

from spejdb.engine.formats import analysing
from spejdb.engine.spejd import inflection
from spejdb.engine.text.morphology import Morphology

INFLECTING = 'Rule "form" Match: [orth~Kot]; Eval: word(1, , inflect(1, case=nom));'


@pytest.fixture
def upgrade(monkeypatch):
    """A function that installs a dictionary in which each word has lost its last entry."""
    opened, uncut = Morphology.__init__, Morphology.uncut

    def open_newer(self, own=None):
        opened(self, own)
        self.version = f"x{self.version[1:]}"

    def forget():
        analysing._shared_analyser.cache_clear()
        inflection._morphology.cache_clear()

    def install():
        monkeypatch.setattr(Morphology, "__init__", open_newer)
        monkeypatch.setattr(Morphology, "uncut", lambda s, word: (uncut(s, word) or [])[:-1])
        forget()

    yield install
    forget()


@pytest.mark.slow
def test_a_new_dictionary_is_named(cli, make_corpus, upgrade, tmp_path):
    def printed(command, *arguments):
        return json.loads(cli(command, name, *arguments, "--json").stdout)

    def named(reasons):
        assert all(f"dictionary x{old[1:]}" in each and old in each for each in reasons)
        return [each.split()[0].rpartition("/")[2] for each in reasons]

    name, old = make_corpus("Kot blurgotał na piecu.").name, Morphology().version
    (grammar := tmp_path / "forms.sr").write_text(INFLECTING)
    cli("annotate", name, "guess", str(grammar))
    upgrade()
    assert "has replaced Morfeusz's" in cli("db", "verify", name, status=1).output
    expected = {"the", "guess", "forms.sr"}
    for report in printed("analyse"), printed("diff"), printed("runs")[-1]:
        assert (set(named(report["upgrades"])), report["edits"]) == (expected, [])
    assert "Not an edit: the words" in cli("why", name, "[orth=na]", "--history").output
    assert printed("annotate")["upgrades"] == []
    assert named(printed("revert", "2")["warnings"]) == ["guess", "forms.sr"]
    assert printed("annotate")["upgrades"] == printed("runs")[-1]["upgrades"] == []
