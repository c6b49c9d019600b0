"""The step `tag`: the tagger whose model comes with spejdb."""

from spejdb.engine.errors import InputError, Place
from spejdb.engine.step import Settings, StepFiles
from spejdb.engine.tagger.step import TaggerStep
from spejdb.engine.tagset import Tagset


class TagStep(TaggerStep):
    def __init__(self, files: StepFiles, tagset: Tagset, settings: Settings) -> None:
        raise InputError("the built-in model is missing; install spejdb again", Place(files.name))
