"""The rules that choose one path through Morfeusz's graph."""

from collections.abc import Sequence

from spejdb.engine.text.morphology import Edge


def default_path(edges: Sequence[Edge], length: int) -> list[Edge]:
    """Return the path that a word takes unless its context says otherwise."""
    if len(edges) == 1:
        return list(edges)
    best: dict[int, list[Edge]] = {length: []}
    for edge in reversed(edges):
        if edge.end in best:
            path = [edge, *best[edge.end]]
            best[edge.start] = min(best.get(edge.start, path), path, key=_cost)
    return best[0]


def _cost(path: list[Edge]) -> tuple[bool, int]:
    verb = any(entry.tag.startswith(("praet", "winien")) for entry in path[0].entries)
    return not verb, len(path)
