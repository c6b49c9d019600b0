"""Steps from packages and from .py files, with their options, resources and failures."""

import json
import re
import shlex
from pathlib import Path

import pytest
from sqlalchemy import func, select

from spejdb import store
from spejdb.engine import StepFiles, load_pipeline, load_tagset
from spejdb.store.passes.annotating.batches import BATCH_SENTENCES
from spejdb.store.tables import schema
from tests import tiny_treebank
from tests.acceptance.test_manual import blocks, page
from tests.step_packages import EXAMPLE

pytestmark = pytest.mark.usefixtures("own_machine")

TEXT = "Stary kot śpi na piecu. Pies czyta „Pana Tadeusza” i szczeka."
GRAMMAR = 'Rule "verb" Match: [orth~śpi]; Eval: group(VG, 1, 1);'
FUNCTION = """
from pathlib import Path
from spejdb.engine import as_step

Path("ran").touch()

@as_step
def animals(sentence, rule, word="kot"):
    for token in sentence.tokens:
        if token.orth.lower() == word:
            sentence.make_group(rule, token.start, token.end, "ANIMAL", token, token)
"""
# It uses the paths and the members that the release with schema 0002 had.
RELEASED_STEP = """
from spejdb.engine import Settings, Step, StepFiles
from spejdb.engine.rule import Rule, digest_of
from spejdb.engine.step import Finding, HasForm
from spejdb.engine.values import Value

class Cats(Step):
    version = 2

    def __init__(self, files: StepFiles, tagset, settings: Settings):
        super().__init__(files, tagset, settings)
        self.options = self.source = "its own business"
        self.rules = [Rule("cats", digest_of("cats"), files.name)]

    def apply(self, sentence, start=0, stop=None):
        for rule in self.rules[start:stop]:
            for token in sentence.tokens:
                if token.orth == "kot":
                    sentence.count_match(rule)
                    sentence.make_group(rule, token.start, token.end, "CAT", token, token)

    def requirement(self, index):
        return [[HasForm(Value.exactly("kot"))]]

    def explain(self, sentence, index, start, end):
        return [Finding("it wants a cat")]
"""
SERIES = """
from spejdb.engine import StepList

class Series(StepList):
    members = {}
"""


@pytest.fixture
def name(make_corpus):
    Path("a.sr").write_text(GRAMMAR, encoding="utf-8")
    return make_corpus(TEXT).name


@pytest.fixture
def found(database):
    def matches(name, query):
        return [" ".join(each.orth for each in hit.match) for hit in database[name].query(query)]

    return matches


def printed(result):
    return json.loads(result.stdout)


def assert_readable(cli, name):
    cli("query", name, "[orth=kot]")
    cli("why", name, "[orth=kot]")
    cli("why", name, "[orth=kot]", "--rule", "verb")
    for command in ("diff", "rules", "runs", "export"):
        cli(command, name)


def test_the_example_package_works_as_a_built_in_step_does(cli, example, name, found):
    listed = {each["name"]: each for each in printed(cli("steps", "--json"))}
    assert listed["quotations"]["package"] == "spejdb-example 1.0"
    assert [each["name"] for each in listed["quotations"]["options"]] == ["source", "longest"]
    assert [each for each in listed.values() if each["error"] or not each["summary"]] == []
    assert re.search(r"drop-classes +Deletes .*spejdb-example 1.0", cli("steps").stdout)
    cli("check", "quotations", "drop-classes")
    assert found(name, "[pos=interj]") == ["na", "i"]
    cli("annotate", name, "drop-classes")
    assert found(name, "[pos=interj]") == []
    assert printed(cli("annotate", name, "--json"))["evaluated"] == 0
    assert "drop interj" in cli("why", name, "[orth=na]").stdout
    refused = cli("annotate", name, "drop-classes:classes=noun", status=1)
    assert "drop-classes: the tagset sgjp has no class 'noun'" in refused.stderr


def test_the_example_packages_spans(cli, example, name, found):
    cli("annotate", name, "quotations")
    assert found(name, "<quotation/>") == ["Pana Tadeusza"]
    cli("annotate", name, "quotations:longest=1")
    assert not printed(cli("rules", name, "--json"))[-1]["matches"]


def test_a_pipeline_imports_only_its_own_steps(site, spawn):
    site.add("noisy", "print('loaded')", {"noisy": "Step"})
    Path("a.sr").write_text(GRAMMAR, encoding="utf-8")
    output, imports = spawn("check", "a.sr", env={"PYTHONVERBOSE": "1"}).communicate()
    assert (output.startswith("1 rule"), "spejd.step" in imports) == (True, True)
    assert not re.search("import '(numpy|spacy|noisy|spejdb.engine.joskipi)'", imports)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("step", ["cats", "cats.py"])
def test_a_step_written_for_the_last_release_works_unchanged(cli, site, name, found, step):
    site.add("released", RELEASED_STEP, {"cats": "Cats"})
    Path("cats.py").write_text(RELEASED_STEP)
    assert printed(cli("annotate", name, step, "--json"))["evaluated"] == 1
    assert found(name, "[type=CAT]") == ["kot"]
    assert "it wants a cat" in cli("why", name, "[orth=Pies]", "--rule", "cats").stdout
    cli("db", "verify", name)


def test_options_are_kept_by_later_runs_from_any_folder(cli, site, name, found, monkeypatch):
    site.add("series", SERIES.format(("guess", "source-choice")), {"series": "Series"})
    Path("animals.py").write_text(FUNCTION)
    cli("annotate", name, "series:without=guess,after-guess=a.sr+animals.py:word=pies")
    assert printed(cli("annotate", name, "--json"))["edits"] == []
    steps = printed(cli("runs", name, "--json"))[-1]["steps"]
    assert steps == ["a.sr", "animals.py:word=pies", "source-choice"]
    monkeypatch.chdir("..")
    assert printed(cli("annotate", name, "--dry-run", "--json"))["evaluated"] == 0
    assert printed(cli("annotate", name, "--json"))["evaluated"] == 0
    cli("annotate", name, "work/animals.py")
    assert found(name, "[type=ANIMAL]") == ["kot"]
    cli("revert", name, 2)
    cli("annotate", name, "--full")
    assert found(name, "[type=ANIMAL]") == ["Pies"]


def test_a_path_among_the_options_is_watched_and_found_from_any_folder(
    cli, site, name, monkeypatch
):
    site.add("series", SERIES.format(("guess",)), {"series": "Series"})
    Path("animals.py").write_text(FUNCTION.replace('word="kot"', "word: Path"))
    (words := Path("words").absolute()).touch()
    step = "series:after-guess=animals.py:word=words"
    assert words in load_pipeline([step], load_tagset("sgjp")).steps[-1].files.paths
    cli("annotate", name, step)
    monkeypatch.chdir("..")
    for _ in "12":
        assert printed(cli("annotate", name, "--json"))["evaluated"] == 0
    words.write_text("kot")
    assert printed(cli("annotate", name, "--json"))["evaluated"] == 2


def test_an_option_of_a_built_in_step_is_the_users_edit(cli, name):
    cli("annotate", name, "entities")
    report = printed(cli("annotate", name, "entities:strategy=possessive", "--json"))
    assert ({each["kind"] for each in report["edits"]}, report["upgrades"]) == ({"edited"}, [])


def test_a_list_that_has_grown_says_which_steps_are_new(cli, site, name):
    site.add("series", SERIES.format(("guess",)), {"series": "Series"})
    cli("annotate", name, "series")
    site.add("series", SERIES.format(("guess", "source-choice")), {"series": "Series"}, "2.0")
    said = "`series` has the new step source-choice; `series:without=source-choice` leaves out"
    assert said in cli("annotate", name, "--dry-run").output
    assert said in cli("annotate", name).output
    assert "new step" not in cli("annotate", name).output


def test_an_upgraded_package_runs_again_and_cannot_pass_for_the_old_one(cli, site, name, found):
    site.add("zoo", FUNCTION, {"animals": "animals"})
    cli("annotate", name, "animals")
    site.add("zoo", FUNCTION.replace('"kot"', '"pies"'), {"animals": "animals"}, "2.0")
    assert "animals runs again, as zoo 2.0 has replaced zoo 1.0" in cli("annotate", name).output
    assert "made with zoo 1.0, but zoo 2.0 is installed" in cli("revert", name, 2, status=1).stderr
    assert found(name, "[type=ANIMAL]") == ["Pies"]
    site.add("zoo", FUNCTION + "# edited in place", {"animals": "animals"}, "2.0")
    assert "animals has changed since run 3" in cli("revert", name, 3).stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "message"),
    [
        (None, "animals: this step came from the package zoo 1.0, which is no longer installed"),
        ("import absent", "animals: the package zoo 1.0 failed to load: ModuleNotFoundError"),
        ("raise SystemExit", "animals: the package zoo 1.0 failed to load: SystemExit"),
        ("animals = 1", "animals: the package zoo 1.0 declares zoo:animals, which is not a step"),
    ],
)
def test_a_package_that_is_gone_or_broken_harms_nothing(cli, site, name, found, code, message):
    site.add("zoo", FUNCTION, {"animals": "animals"})
    cli("annotate", name, "a.sr", "animals")
    site.add("zoo", code, {"animals": "animals"}) if code else site.remove("zoo")
    for command in (["annotate", name], ["revert", name, 2], ["rules", name, "--ablate"]):
        assert message in cli(*command, status=1).stderr
    assert message in cli("db", "verify", name, status=1).output
    assert ("Cannot be used" in cli("steps").stdout) == bool(code)
    assert_readable(cli, name)
    assert found(name, "[type=ANIMAL]") == ["kot"]
    assert printed(cli("annotate", name, "a.sr", "--json"))["run"] == 3
    assert found(name, "[type=ANIMAL]") == []


def test_a_package_takes_over_no_name(cli, site, name):
    site.add("zoo", FUNCTION, {"guess": "animals", "animals": "animals"})
    site.add("farm", FUNCTION, {"animals": "animals"})
    cli("annotate", name, "guess")
    assert not Path("ran").exists()
    assert "farm 1.0 and zoo 1.0 each provide" in cli("annotate", name, "animals", status=1).stderr
    assert cli("steps").stdout.count("has a step of the same name") == 3


def test_a_package_can_ship_a_grammar_and_a_kind_of_file(cli, site, name, found):
    code = "from pathlib import Path\nfrom spejdb.engine import SpejdStep\n"
    code += "class Verbs(SpejdStep): shipped_file = Path(__file__).with_name('verbs.sr')"
    site.add("grammars", code, {"verbs": "Verbs", ".spejd": "SpejdStep"})
    (site.folder / "verbs.sr").write_text(GRAMMAR, encoding="utf-8")
    Path("b.SPEJD").write_text(GRAMMAR.replace("śpi", "czyta"))
    cli("annotate", name, "verbs", "b.SPEJD")
    assert found(name, "[type=VG]") == ["śpi", "czyta"]


def faulty(line):
    return FUNCTION.replace("sentence.make_group(", f"{line} # ").replace(
        "import as_step", "import *"
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1 / 0", "ZeroDivisionError: division by zero (bad.py, line 11)"),
        ("exit(3)", "SystemExit: 3"),
        ("sentence.link(rule, 99, 0, 'obj')", "a link from 99 to 0 leaves the sentence"),
        ("sentence.link(rule, 1, 0, 'obj')", "it makes 'links', which is not among its `layers`"),
        ("sentence.add(rule, token, [Interpretation('a', 'noun')])", "it adds the tag noun, but"),
        ("sentence.delete(Rule('a', 'b', 'c'), token, token.live)", "an effect names a rule that"),
    ],
)
def test_a_step_that_fails_is_named_with_its_sentence(cli, name, line, message):
    Path("bad.py").write_text(faulty(line))
    Path("text.txt").write_text(TEXT, encoding="utf-8")
    for command in (["annotate", name], ["parse", "text.txt"]):
        error = cli(*command, "a.sr", "bad.py", "guess", status=1).stderr
        assert f'bad.py: the step failed on "Stary kot śpi na piecu.": {message}' in error
    assert len(printed(cli("runs", name, "--json"))) == 1


def test_a_failure_in_a_worker_leaves_the_store_as_it_was(cli, make_corpus):
    name = make_corpus("Pies śpi. " * (2 * BATCH_SENTENCES + 1) + "Oto kot.").name
    Path("a.sr").write_text(GRAMMAR, encoding="utf-8")
    Path("bad.py").write_text(faulty("raise OSError(lambda: 'does not pickle')"))
    cli("annotate", name, "a.sr")
    before = cli("export", name).stdout
    error = cli("annotate", name, "bad.py:word=kot", "--jobs", 2, status=1).stderr
    assert re.search(r'bad.py: the step failed on "Oto kot.": OSError.*\(sentence \d+\)', error)
    assert cli("export", name).stdout == before
    assert printed(cli("annotate", name, "--json"))["evaluated"] == 0


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def broken(:", "bad.py:1:12: invalid syntax"),
        ("import absent", "bad.py: the step failed: ModuleNotFoundError"),
        ("def plain(sentence, rule): pass", "must define one step"),
        (FUNCTION + FUNCTION.replace("animals", "more"), "this has animals and more"),
        (FUNCTION.replace(', rule, word="kot"', ""), "must take (sentence, rule)"),
        (
            "from spejdb.engine import Step\nclass A(Step):\n def apply(*_): pass",
            "must set `rules`",
        ),
    ],
)
def test_a_python_file_that_is_no_step(cli, code, message):
    Path("bad.py").write_text(code)
    assert message in cli("check", "bad.py", status=1).stderr


def test_a_python_file_is_edited_and_reverted_as_a_grammar_is(cli, name, found):
    Path("animals.py").write_text(FUNCTION)
    cli("annotate", name, "animals.py")
    Path("animals.py").write_text(FUNCTION.replace("ANIMAL", "BEAST"))
    (edit,) = printed(cli("annotate", name, "--json"))["edits"]
    assert (edit["kind"], edit["title"], edit["line"]) == ("edited", "animals", 7)
    Path("animals.py").unlink()
    assert cli("revert", name, 2).stderr == ""
    assert found(name, "[type=ANIMAL]") == ["kot"]


def test_someone_elses_code_runs_only_when_it_is_named(cli, spawn, name, own_machine):
    Path("animals.py").write_text(code := f"{FUNCTION}# {name}")
    assert spawn("annotate", name, "a.sr", "animals.py").wait() == 0
    Path("ran").unlink()
    own_machine("second user")
    assert_readable(cli, name)
    for command in (
        ["why", name, "[]", "--rule", "animals"],
        ["rules", name, "--ablate"],
        ["db", "verify", name],
        ["revert", name, 2],
        ["analyse", name],
        ["annotate", name],
    ):
        assert "does not run it unasked" in cli(*command, status=1).output
    assert not Path("ran").exists()
    assert not StepFiles("animals.py", {"": code.encode()}).editable
    cli("check", "animals.py")
    assert Path("ran").exists()
    cli("revert", name, 2)


@pytest.mark.slow
def test_a_model_is_recorded_and_not_copied(cli, database, make_corpus, name):
    def copies():
        counted = select(func.count()).select_from(schema.step_file)
        with database.reading() as connection:
            return connection.scalar(counted.filter_by(corpus_id=database[name].id))

    def train(sentences):
        cli("tagger", "train", make_corpus(sentences).name, "-o", "own.tagger")

    train(list(tiny_treebank.gold_sentences()))
    first = Path("own.tagger").read_bytes()
    cli("annotate", name, "a.sr", "own.tagger:threshold=0.6")
    assert copies() == 1
    Path("own.tagger").unlink()
    assert_readable(cli, name)
    assert "own.tagger: cannot be read" in cli("annotate", name, status=1).stderr
    assert "which is missing" in cli("revert", name, 2, status=1).stderr
    train(list(tiny_treebank.gold_sentences())[:-1])
    assert "the run was made with own.tagger (digest" in cli("revert", name, 2, status=1).stderr
    assert "own.tagger runs again, as own.tagger (digest" in cli("annotate", name).output
    Path("own.tagger").write_bytes(first)
    cli("revert", name, 2)
    # Earlier releases kept a copy, and such a run needs no file.
    held = load_pipeline([StepFiles("own.tagger", {"": first})], database[name].tagset)
    run = store.annotate(database[name], held).run
    Path("own.tagger").unlink()
    assert (cli("revert", name, run).stderr, copies()) == ("", 2)


def test_the_manuals_examples(cli, example, found):
    shown = blocks(page("how-to/steps.md"))
    (function,), (declared,) = ([body for of, body in shown if of == k] for k in ("python", "toml"))
    assert declared in (EXAMPLE / "pyproject.toml").read_text()
    Path("shouts.py").write_text(function)
    results = []
    for line in "".join(body for language, body in shown if language == "sh").splitlines():
        program, *words = shlex.split(line)
        if program == "echo":
            Path(words[-1]).write_text(words[0], encoding="utf-8")
        elif words[0] == "query":
            results.append(found(*words[1:]))
        else:
            cli(*words)
    assert results == [["KONIEC"], ["NIE , nigdy"]]
