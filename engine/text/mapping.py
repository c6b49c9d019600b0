"""Morfeusz's tags in other tagsets."""

from collections.abc import Callable, Iterable
from sys import intern

from spejdb.engine.errors import InputError, Place
from spejdb.engine.model.sentence import Interpretation, Interpretations, record
from spejdb.engine.model.tagset import Tagset

_COLLECTIVITY = ("col", "ncol", "pt")
_PERSONS = ("pri", "sec", "ter")
_NKJP_CLASSES = {
    "part": ["qub"],
    "frag": ["burk"],
    "adjp": ["adjp"],
    "pacta": ["adja"],
    "numcomp": ["adja"],
    "sym": ["interp"],
    "xxs": ["xxx"],
    "dig": [],
    "romandig": ["tnum:integer"],
}
_IPI_CLASSES = {
    "comp": ["conj"],
    "interj": ["qub"],
    "burk": ["qub"],
    "adjc": ["adj:sg:nom:m1:pos", "adj:sg:nom:m2:pos", "adj:sg:nom:m3:pos"],
    "brev": [],
}
# A tagset that a mapping fits allows what the mapping makes of all of these.
_PROBES = """
    subst:sg:nom:n:ncol subst:pl:gen:m1:pt subst:sg:voc:f depr:pl:nom:m2 adj:sg:inst:m3:com
    adj:pl:loc:n:sup adja adjp:dat adjc adv adv:com num:pl:dat:m2:congr:ncol num:pl:acc:n:rec:col
    ppron12:sg:gen:f:pri:akc ppron3:sg:gen:m1:ter:nakc:praep siebie:dat fin:sg:ter:perf
    bedzie:pl:sec:imperf impt:sg:sec:perf aglt:sg:pri:imperf:wok praet:sg:m1:perf:nagl
    winien:sg:f:imperf inf:perf imps:perf pcon:imperf pant:perf ger:sg:nom:n:perf:neg
    pact:sg:nom:f:imperf:aff ppas:sg:nom:f:perf:aff pred prep:gen:nwok conj comp part interj frag
    brev:pun interp ign
"""


def _to_sgjp(tag: str) -> list[str]:
    return [tag]


def _to_nkjp(tag: str) -> list[str]:
    pos, *values = tag.split(":")
    if pos in _NKJP_CLASSES:
        vocalicity = values if pos == "part" else []
        return [":".join([each, *vocalicity]) for each in _NKJP_CLASSES[pos]]
    if pos == "num" and "col" in values:
        pos = "numcol"
    dropped = _PERSONS if pos in ("praet", "winien") else _COLLECTIVITY
    return [":".join([pos, *(value for value in values if value not in dropped)])]


def _to_ipi(tag: str) -> list[str]:
    if tag == "adv":
        # The IPI PAN corpus counts adverbs without degree among the particles.
        return ["qub"]
    tags = []
    for each in _to_nkjp(tag):
        pos, *values = each.split(":")
        values = ["comp" if value == "com" else value for value in values]
        tags += _IPI_CLASSES.get(pos, [":".join([pos, *values])])
    return tags


_MAPPINGS: dict[str, Callable[[str], list[str]]] = {
    "sgjp": _to_sgjp,
    "nkjp": _to_nkjp,
    "ipi": _to_ipi,
}
# What stands in for a class that a tagset file leaves out.
_STAND_INS = {"numcol": "num"}


class TagMapping:
    """The first of the mappings to sgjp, nkjp and ipi that fits a tagset, or the nearest."""

    def __init__(self, tagset: Tagset) -> None:
        self._tagset = tagset
        self._tags: dict[str, tuple[str, ...]] = {}
        faults: dict[str, list[str]] = {}
        for self.name in _MAPPINGS:
            tags = [tag for probe in _PROBES.split() for tag in self._convert(probe)]
            faults[self.name] = [fault for fault in map(tagset.fault, tags) if fault]
            if not faults[self.name]:
                return
        self.name = min(faults, key=lambda name: len(faults[name]))
        # A tagset that refuses most of them is for another language, or another description of it.
        if len(faults[self.name]) > len(_PROBES.split()) // 2:
            raise InputError(
                "Morfeusz's analyses can be mapped only to a tagset that resembles sgjp, nkjp or "
                f"ipi; this one is nearest to {self.name}, but {faults[self.name][0]}",
                Place(tagset.name),
            )

    def tags(self, tag: str) -> tuple[str, ...]:
        """Return what an sgjp tag becomes: nothing if the tagset has no place for it."""
        if tag not in self._tags:
            allowed = (each for each in self._convert(tag) if not self._tagset.fault(each))
            self._tags[tag] = tuple(intern(self._tagset.spelling(each)) for each in allowed)
        return self._tags[tag]

    def is_lost(self, tag: str) -> bool:
        """Say whether the tagset refuses what the mapping makes of one of Morfeusz's tags."""
        return bool(self._convert(tag)) and not self.tags(tag)

    def interpretations(self, pairs: Iterable[tuple[str, str]]) -> Interpretations:
        """Map pairs of base and sgjp tag, dropping duplicates."""
        mapped = {(base, each): None for base, tag in pairs for each in self.tags(tag)}
        return tuple([record(Interpretation, pair) for pair in mapped])

    def _convert(self, tag: str) -> list[str]:
        converted = []
        for each in _MAPPINGS[self.name](tag):
            pos, colon, values = each.partition(":")
            if pos not in self._tagset.classes:
                pos = _STAND_INS.get(pos, pos)
            converted.append(pos + colon + values)
        return converted
