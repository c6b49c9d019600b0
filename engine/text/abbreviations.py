"""The abbreviations that the tokeniser and the sentence splitter know."""

from importlib.resources import files

from spejdb.engine.text.normalisation import normalise
from spejdb.engine.text.settings import AnalyserFile, StoredFile

_FINAL_SECTION = "[may end a sentence]"


class Abbreviations:
    """The built-in list, and a user's own on top of it. Case and the last dot are ignored."""

    def __init__(self, extra: AnalyserFile | None = None) -> None:
        self._may_end: dict[str, bool] = {}
        self._read((files("spejdb.engine") / "data" / "abbreviations.txt").read_text("utf-8"))
        if extra is not None:
            self._read(StoredFile.of(extra).text())

    def __contains__(self, form: str) -> bool:
        return form.lower() in self._may_end

    def never_ends(self, form: str) -> bool:
        """Say whether a form is listed as one whose dot cannot end a sentence."""
        return self._may_end.get(form.lower()) is False

    def _read(self, text: str) -> None:
        may_end = False
        for line in text.split("\n"):
            entry = line.partition("\t")[0].strip()
            if entry == _FINAL_SECTION:
                may_end = True
            elif entry and not entry.startswith("#"):
                self._may_end.setdefault(normalise(entry).text.lower().rstrip("."), may_end)
