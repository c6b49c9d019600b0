"""From the chances of each segment's candidates to what the step `tag` adds and deletes."""

from collections.abc import Sequence

from spejdb.engine.model.rule import Rule
from spejdb.engine.model.sentence import Interpretation, Interpretations, Sentence
from spejdb.engine.model.states import State
from spejdb.engine.tagger.choice import Chances, likeliest, unlikely
from spejdb.engine.tagger.neural.description import WordFeatures


def apply_verdicts(
    sentence: Sentence,
    words: list[WordFeatures],
    weights: Sequence[float],
    threshold: float,
    adding: Rule | None,
    choosing: Rule | None,
) -> None:
    """`weights` are laid out as the network gives them. A rule that is None is left out."""
    deletions, stop = [], 0
    for n in range(len(words)):
        token, word = sentence.tokens[n], words[n]
        start, stop = stop, stop + len(word[2]) + 1
        if not has_choice(token.state.live, word[2]):
            continue
        top = 0
        for place in range(1, stop - start - 1):
            if weights[start + place] >= weights[start + top]:
                top = place
        confidence, outcomes = weights[start + top], word[3]
        # Nearly every choice is this plain, and the rest would cost as much as the network.
        left = None
        if confidence > threshold and (confidence > 0.5 or _differ_in_tags(word[2])):
            left = outcomes[top] = outcomes[top] or _leaving_only(token.state, word[2], top)
        if left is None:
            chances = summed(word[2], [weights[at] for at in range(start, stop)])
            added, doomed, confidence = verdict(token.live, chances, threshold, adding is not None)
            if added and adding:
                sentence.add(adding, token, [added], chances[added])
                sentence.count_match(adding)
            left = token.state.without(doomed)
        deletions.append((token, left, confidence))
    if choosing:
        for token, left, confidence in deletions:
            if sentence.narrow(choosing, token, left, confidence):
                sentence.count_match(choosing)


def _differ_in_tags(candidates: Interpretations) -> bool:
    """Then no lemmas can add up to a likelier tag than the likeliest candidate's."""
    return len({each[1] for each in candidates}) == len(candidates)


def _leaving_only(state: State, candidates: Interpretations, place: int) -> State | None:
    """Return None if the candidate must first be added, or shares its interpretation."""
    best = candidates[place]
    return state.keeping(best) if best in state.live and candidates.count(best) == 1 else None


def has_choice(live: Interpretations, candidates: Interpretations) -> bool:
    return len(candidates) > 1 or len(live) > 1


def verdict(
    live: Interpretations, chances: Chances, threshold: float, adds: bool
) -> tuple[Interpretation | None, Interpretations, float]:
    """Return what to add, what to delete, and the chance that the right one is left."""
    left, best, added = {each: chances.get(each, 0.0) for each in live}, likeliest(chances), None
    if best in left or (adds and chances[best] >= threshold):
        added = None if best in left else best
        left[best] = chances[best]
    else:
        best = likeliest(left)
    doomed, risk = unlikely(left, best, threshold, 1 - sum(left.values()))
    return added, doomed, max(0.0, 1 - risk)


def summed(candidates: Interpretations, weights: list[float]) -> Chances:
    chances: dict[Interpretation, float] = {}
    for n in range(len(candidates)):
        chances[candidates[n]] = chances.get(candidates[n], 0.0) + weights[n]
    return chances
