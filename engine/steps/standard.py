"""The built-in pipeline `standard`. docs/tagger.md has the measurements behind its order."""

from spejdb.engine.tagset import Tagset

STANDARD = ("spell", "guess", "tag", "entities", "polish")


def suits(member: str, tagset: Tagset) -> bool:
    """`polish` reads and makes tags that only sgjp and its extensions have."""
    return member != "polish" or {"part", "frag", "dig", "cond"} <= tagset.classes.keys()
