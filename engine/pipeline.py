"""A list of steps, and how a name or a file becomes a step."""

from collections.abc import Collection, Iterable, Sequence
from importlib.resources import files as package_files
from os import PathLike
from pathlib import Path
from pkgutil import resolve_name

from spejdb.engine.errors import InputError, Place, suggestion
from spejdb.engine.formats.decoding import printable_name
from spejdb.engine.sentence import Sentence
from spejdb.engine.step import Membership, Settings, Step, StepFiles
from spejdb.engine.tagset import Tagset

StepName = str | PathLike[str] | StepFiles

# Named as text, so that a pipeline imports only the steps it has.
_GRAMMAR = "spejd.step:SpejdStep"
_BY_SUFFIX = {
    ".sr": _GRAMMAR,
    ".rul": "joskipi.step:JoskipiStep",
    ".lex": "steps.user_lexicon:UserLexiconStep",
    ".tagger": "tagger.step:TaggerStep",
}
_BUILT_IN = {
    "guess": "steps.guess:GuessStep",
    "spell": "steps.spell:SpellStep",
    "tag": "steps.tag:TagStep",
    "entities": _GRAMMAR,
    "polish": _GRAMMAR,
    "source-choice": "steps.source_choice:SourceChoiceStep",
}
_STANDARD = "standard"


class Pipeline:
    """Steps in the order in which they run. It pickles as the files it was built from."""

    def __init__(self, sources: Sequence[StepFiles], tagset: Tagset, settings: Settings) -> None:
        self.tagset = tagset
        self.settings = settings
        self.steps = [_build_step(files, tagset, settings) for files in sources]
        self.rules = [rule for step in self.steps for rule in step.rules]

    def __reduce__(self) -> tuple[type["Pipeline"], tuple[list[StepFiles], Tagset, Settings]]:
        read = [step.files for step in self.steps]
        sources = [StepFiles(files.name, files.contents, files.membership) for files in read]
        return Pipeline, (sources, self.tagset, self.settings)

    def apply(self, sentence: Sentence, start: int = 0, stop: int | None = None) -> None:
        """Run `rules[start:stop]` on the sentence, in place."""
        stop = len(self.rules) if stop is None else stop
        for step in self.steps:
            count = len(step.rules)
            if max(start, 0) < min(stop, count):
                step.apply(sentence, max(start, 0), min(stop, count))
            start -= count
            stop -= count

    def locate(self, position: int) -> tuple[Step, int]:
        """Return the step that holds `rules[position]`, and the rule's index in it."""
        for step in self.steps:
            if position < len(step.rules):
                return step, position
            position -= len(step.rules)
        raise IndexError(position)


def load_pipeline(
    steps: Iterable[StepName], tagset: Tagset, settings: Settings | None = None
) -> Pipeline:
    """Build a pipeline from rule files and names of built-in steps."""
    return Pipeline(expand_steps(steps), tagset, settings or Settings())


def expand_steps(steps: Iterable[StepName], overridden: Collection[str] = ()) -> list[StepFiles]:
    """Return the files of each step, with `standard` and a config.ini replaced by their steps.

    `overridden` names the settings that the user has given, which a config.ini then does not.
    """
    sources = []
    for step in steps:
        if isinstance(step, StepFiles):
            sources.append(step)
        elif members := _members(str(step), overridden):
            sources += [step_files(name, membership) for name, membership in members]
        else:
            sources.append(step_files(str(step)))
    return sources


def _members(name: str, overridden: Collection[str]) -> list[tuple[str, Membership]]:
    if name == _STANDARD:
        members = resolve_name("spejdb.engine.steps.standard:STANDARD")
        return [(member, Membership(name, n)) for n, member in enumerate(members)]
    return []


def step_files(name: str, membership: Membership | None = None) -> StepFiles:
    """Return the files of a single step."""
    if _BUILT_IN.get(name) == _GRAMMAR:
        grammar = package_files("spejdb.engine") / "data" / f"{name}.sr"
        return StepFiles(name, {"": grammar.read_bytes()}, membership)
    # A run records the whole path, to read the file again.
    if not is_built_in(name) and printable_name(path := Path(name).absolute()) != str(path):
        raise InputError("this path is not valid UTF-8; rename it", Place(printable_name(path)))
    return StepFiles(name, {} if is_built_in(name) else None, membership)


def is_built_in(name: str) -> bool:
    return name in _BUILT_IN or name == _STANDARD


def _build_step(files: StepFiles, tagset: Tagset, settings: Settings) -> Step:
    target = _BUILT_IN.get(files.name) or _BY_SUFFIX.get(Path(files.name).suffix.lower())
    if target is None:
        names = [*_BUILT_IN, _STANDARD]
        raise InputError(
            f"a step is a file ending in {', '.join(_BY_SUFFIX)}, or one of "
            f"{', '.join(names)}{suggestion(files.name, names)}",
            Place(files.name),
        )
    kind: type[Step] = resolve_name(f"spejdb.engine.{target}")
    return kind(files, tagset, settings)
