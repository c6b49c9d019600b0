"""Trying a grammar: the dry run, and its limits."""

import json
import time
from http.client import HTTPConnection

import psutil
import pytest

from spejdb.store.passes.annotation import annotate
from spejdb.store.provenance.runs import list_runs
from spejdb.web import trials
from spejdb.web.trial_process import MAX_TRIALS_AT_ONCE

VERB = 'Rule "verb" Match: [orth~śpi]; Eval: group(VG, 1, 1);'


def trial_processes():
    children = psutil.Process().children()
    return [each for each in children if "spejdb.web.trial_process" in _command_line(each)]


def _command_line(process):
    try:
        return process.cmdline()
    except psutil.Error:
        return []


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_trial_is_the_dry_run_and_changes_nothing(web, cli, corpus, grammar_file, tmp_path):
    (step,) = web.get("/api/steps", corpus=corpus.name).json
    on_disk, text = grammar_file.read_bytes(), step["text"].replace("group(PG,", "group(PP,")
    tried = web.post("/api/try", corpus=corpus.name, step=step["step"], text=text).json
    assert (len(list_runs(corpus)), grammar_file.read_bytes()) == (3, on_disk)

    (tmp_path / "copy.sr").write_text(text, encoding="utf-8")
    dry = json.loads(
        cli("annotate", corpus.name, tmp_path / "copy.sr", "--dry-run", "--json").stdout
    )
    (group,), (expected,) = tried["diff"]["groups"], dry["diff"]["groups"]
    assert (tried["changed"], group["edit"]["kind"]) == (dry["changed"], "edited")
    assert group["examples"][0]["after"] == expected["examples"][0]["after"]
    assert "[PP w" in group["examples"][0]["after"]


def test_a_gazetteer_can_name_only_a_file_that_the_run_has(web, make_corpus, tmp_path):
    corpus, grammar = make_corpus("Kot śpi. Pies je."), tmp_path / "names.sr"
    (tmp_path / "cats.txt").write_text("Kot\n")
    (tmp_path / "dogs.txt").write_text("Pies\n")
    grammar.write_text('Gazetteer 1:\nFile "cats.txt" = group(Cat, 1, 1);\n')
    annotate(corpus, [grammar], jobs=1)
    (tmp_path / "cats.txt").unlink()

    def attempt(file):
        text = f'Gazetteer 1:\nFile "{file}" = group(Pet, 1, 1);\n'
        return web.post("/api/try", corpus=corpus.name, step=str(grammar), text=text)

    assert attempt("cats.txt").json["changed"] == 1
    for file in ("dogs.txt", tmp_path / "dogs.txt"):
        refused = attempt(file)
        assert (refused.status, refused.json["line"]) == (400, 2)
        assert "not among this step's files" in refused.json["error"]


def test_a_step_is_one_of_the_runs_and_never_a_path(web, corpus, tmp_path):
    (tmp_path / "other.sr").write_text(VERB, encoding="utf-8")
    step = str(tmp_path / "other.sr")
    assert web.post("/api/try", corpus=corpus.name, step=step, text="").status == 404
    assert web.get("/try", corpus=corpus.name, step=step).status == 404


def test_a_trial_is_killed_at_the_time_limit(serve, corpus):
    stopped = serve(timeout=0.02).post("/api/try", corpus=corpus.name, text=VERB)
    assert stopped.status == 422
    assert "time limit of 0.02 s" in stopped.json["error"]
    assert trial_processes() == []


def test_few_trials_run_at_once_and_one_that_is_abandoned_ends(serve, corpus):
    web, body = serve(timeout=3600), json.dumps({"corpus": corpus.name, "text": VERB})
    callers = [HTTPConnection(*web.address) for _ in range(MAX_TRIALS_AT_ONCE)]
    for count, caller in enumerate(callers, 1):
        caller.request("POST", "/api/try", body, {"Content-Type": "application/json"})
        wait_until(lambda count=count: len(trial_processes()) == count)
        # A suspended trial can end only by being killed.
        for process in trial_processes():
            process.suspend()
    assert web.post("/api/try", corpus=corpus.name, text=VERB).status == 429
    for caller in callers:
        caller.close()
    wait_until(lambda: not web.workbench.trials.running)
    assert trial_processes() == []


def test_a_long_text_is_refused(web, corpus, monkeypatch):
    refused = web.post("/api/try", corpus=corpus.name, text=" " * (trials.MAX_TEXT_LENGTH + 1))
    assert refused.status == 422
    assert "at most 2,000,000 characters" in refused.json["error"]
    monkeypatch.setattr(trials, "_MAX_BODY_BYTES", 100)
    assert web.post("/api/try", corpus=corpus.name, text=" " * 100).status == 413


@pytest.mark.parametrize(
    "body",
    ["", "[]", "[" * 100_000, b"\xff", "{}", '{"text": 1}', '{"text": "\\ud800"}',
     '{"text": "", "examples": true}', '{"text": "", "examples": 21}'],
    ids=lambda body: repr(body)[:30],
)  # fmt: skip
def test_a_malformed_body_is_refused(web, corpus, body):
    headers = {"Content-Type": "application/json"}
    answer = web.send("POST", f"/api/try?corpus={corpus.name}", body, headers)
    assert answer.status == 400
    assert answer.json["error"]
