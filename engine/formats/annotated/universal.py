"""Tags made of the UPOS and features of Universal Dependencies, for words that have no other."""

import re
from functools import lru_cache

UPOS = frozenset((
    "ADJ", "ADP", "ADV", "AUX", "CCONJ", "CONJ", "DET", "INTJ", "NOUN", "NUM", "PART", "PRON",
    "PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X",
))  # fmt: skip

# A value in a tag must show whose it is. These do so alone, and the others name their feature.
_OWN_VALUES = {
    "animacy": "Anim Hum Inan Nhum",
    "aspect": "Hab Imp Iter Perf Prog Prosp",
    "case": "Abe Abl Abs Acc Add Ade All Ben Cau Com Dat Del Ela Erg Ess Gen Ill Ine Ins Lat Loc "
    "Nom Par Tem Ter Tra Voc",
    "definite": "Def",
    "degree": "Cmp Pos Sup",
    "gender": "Fem Masc Neut",
    "mood": "Cnd Ind Jus Opt Pot Qot Sub",
    "number": "Coll Count Dual Plur Ptan Sing",
    "numtype": "Card Frac Mult Ord Sets",
    "person": "0 1 2 3 4",
    "polarity": "Neg",
    "prontype": "Art Dem Emp Int Prs Rcp Rel Tot",
    "tense": "Fut Past Pqp Pres",
    "verbform": "Conv Fin Gdv Ger Inf Part Vnoun",
    "voice": "Act Mid Pass",
}
_OWNERS = {value: name for name, values in _OWN_VALUES.items() for value in values.split()}
_SPELT = ("AdpType", "NumForm", "NumType", "PronType", "PunctSide", "PunctType", "VerbForm")
_UNFIT = re.compile(r"[\W_]+")
_RESERVED = ("pos", "orth", "base", "tag", "upos", "feats", "type")


@lru_cache(maxsize=1 << 14)
def universal_tag(upos: str, feats: str) -> str:
    """Turn `NOUN` and `Case=Nom|Number[psor]=Sing` into `NOUN:Nom:number-psor_Sing`."""
    found = {}
    for name, _, value in (each.partition("=") for each in feats.split("|")):
        name, value = _plain(name.lower()), _plain(value)
        if name and value:
            name += "-feature" * (name in _RESERVED)
            found[name] = value if _OWNERS.get(value) == name else f"{name}_{value}"
    return ":".join([upos, *(found[name] for name in sorted(found))])


def feature_of(value: str) -> str | None:
    """Return the attribute of a value that `universal_tag` wrote."""
    name, joined, _ = value.partition("_")
    return name if joined and name and name not in _RESERVED else _OWNERS.get(value)


def features_of(tag: str, former: str) -> str:
    """Undo `universal_tag`, spelling the features as the word's former ones were spelt."""
    names = [*_SPELT, *(each.partition("=")[0] for each in former.split("|"))]
    spelt = {_plain(name.lower()): name for name in names}
    found = []
    for value in tag.split(":")[1:]:
        if name := feature_of(value):
            value = value.removeprefix(f"{name}_").replace("-", ",")
            found.append(f"{spelt.get(name, name.capitalize())}={value}")
    return "|".join(sorted(found, key=str.lower)) or "_"


def _plain(text: str) -> str:
    return _UNFIT.sub("-", text).strip("-")
