"""The predicates of Eval, each compiled to a function of a match."""

from collections.abc import Callable, Sequence

from spejdb.engine.errors import LimitError
from spejdb.engine.rule import Rule
from spejdb.engine.sentence import Group, Interpretation, Node, Sentence, Token
from spejdb.engine.spejd import tags, tree
from spejdb.engine.spejd.conditions import tag_satisfies, text_satisfies
from spejdb.engine.spejd.memo import TABLES, Memo
from spejdb.engine.tagset import Tagset

MAX_BASE_LENGTH = 100_000
"""Characters in a base that a rule puts together."""
MAX_INTERPRETATIONS = 5_000
"""Interpretations that rules may give one token."""

Bound = dict[int, list[Node]]
"""The tokens and groups of a match by reference. Under 0 are all those of Match."""
Action = Callable[[Sentence, Bound], bool]


class Evaluator:
    """Runs one rule's predicates."""

    def __init__(
        self, rule: Rule, predicates: Sequence[tree.Predicate], tagset: Tagset, null_agreement: bool
    ) -> None:
        self.rule = rule
        self._tagset = tagset
        self._null_agreement = null_agreement
        self.actions = [self._compile(predicate) for predicate in predicates]

    def run(self, sentence: Sentence, bound: Bound) -> None:
        for action in self.actions:
            if not action(sentence, bound):
                sentence.count_match(self.rule, False)
                return
        sentence.count_match(self.rule)

    def _compile(self, predicate: tree.Predicate) -> Action:
        match predicate:
            case tree.Agreement():
                return self._agreement(predicate)
            case tree.Selection():
                return self._selection(predicate)
            case tree.Addition():
                return self._addition(predicate)
            case tree.FormTest():
                return _form_test(predicate)
            case tree.Word():
                return self._word(predicate)
            case tree.WordCopy():
                return self._word_copy(predicate)
            case tree.Grouping():
                return self._grouping(predicate)

    def _agreement(self, predicate: tree.Agreement) -> Action:
        rule, numbers, deletes = self.rule, _numbers(predicate), predicate.name == "unify"
        of_tag: Memo[str, int] = Memo(
            lambda tag: tags.combination(
                tag, predicate.categories, self._tagset, self._null_agreement
            ),
            TABLES,
        )

        def agree(sentence: Sentence, bound: Bound) -> bool:
            tokens = tokens_of(bound, numbers)
            shared = -1
            for token in tokens:
                offered = 0
                for _, tag in token.live:
                    offered |= of_tag[tag]
                shared &= offered
            if shared and deletes:
                for token in tokens:
                    if len(token.live) > 1:
                        doomed = [each for each in token.live if not of_tag[each[1]] & shared]
                        if doomed:
                            sentence.delete(rule, token, tuple(doomed))
            return bool(shared)

        return agree

    def _selection(self, predicate: tree.Selection) -> Action:
        rule, numbers, deletes = self.rule, _numbers(predicate), predicate.name == "delete"
        conditions = predicate.specification.conditions
        on_form = [each for each in conditions if each.attribute == tree.ORTH]
        on_base = [each for each in conditions if each.attribute == tree.BASE]
        on_tag = [each for each in conditions if each.attribute not in (tree.ORTH, tree.BASE)]
        tag_holds: Memo[str, bool] = Memo(
            lambda tag: all(tag_satisfies(tag, each, self._tagset) for each in on_tag), TABLES
        )

        def select(sentence: Sentence, bound: Bound) -> bool:
            for token in tokens_of(bound, numbers):
                possible = not on_form or text_satisfies(token.orth, on_form)
                doomed = [
                    each
                    for each in token.live
                    if deletes
                    == (
                        possible
                        and tag_holds[each[1]]
                        and (not on_base or text_satisfies(each[0], on_base))
                    )
                ]
                if doomed:
                    sentence.delete(rule, token, tuple(doomed))
            return True

        return select

    def _addition(self, predicate: tree.Addition) -> Action:
        rule, numbers, replaces = self.rule, _numbers(predicate), predicate.name == "set"
        listed = tags.expand(predicate.tags.text, self._tagset)

        def add(sentence: Sentence, bound: Bound) -> bool:
            for token in tokens_of(bound, numbers):
                base = _spell(predicate.base, sentence, bound, _first_base(token))
                wanted = dict.fromkeys([Interpretation(base, tag) for tag in listed])
                if replaces:
                    sentence.delete(rule, token, tuple([i for i in token.live if i not in wanted]))
                sentence.add(rule, token, wanted)
                _check_count(len(token.interpretations))
            return True

        return add

    def _word(self, predicate: tree.Word) -> Action:
        listed = [
            (tags.expand(t.text, self._tagset), base) for t, base in predicate.interpretations
        ]

        def word(sentence: Sentence, bound: Bound) -> bool:
            if not (matched := bound[0]):
                return False
            interpretations = []
            for own_tags, parts in listed:
                base = _spell(parts, sentence, bound, "")
                interpretations += [Interpretation(base, tag) for tag in own_tags]
                _check_count(len(interpretations))
            sentence.make_word(self.rule, matched[0].start, matched[-1].end, interpretations)
            return True

        return word

    def _word_copy(self, predicate: tree.WordCopy) -> Action:
        numbers, keeps_base = (predicate.source.number,), predicate.base == tree.OWN_BASE
        amended: Memo[str, list[str]] = Memo(
            lambda tag: tags.amend(tag, predicate.fragment.text, self._tagset), TABLES
        )

        def word(sentence: Sentence, bound: Bound) -> bool:
            matched, sources = bound[0], tokens_of(bound, numbers)
            if not (matched and sources):
                return False
            copies: list[Interpretation] = []
            chosen: list[Interpretation] = []
            for source in sources:
                for original in source.live:
                    base, tag = original
                    if not keeps_base:
                        base = _spell(predicate.base, sentence, bound, base)
                    made = [Interpretation(base, each) for each in amended[tag]]
                    copies += made
                    if original in source.chosen:
                        chosen += made
                    _check_count(len(copies))
            sentence.make_word(self.rule, matched[0].start, matched[-1].end, copies, tuple(chosen))
            return True

        return word

    def _grouping(self, predicate: tree.Grouping) -> Action:
        rule, named = self.rule, predicate.type
        synh, semh = predicate.synh.number, predicate.semh.number

        def group(sentence: Sentence, bound: Bound) -> bool:
            matched = bound[0]
            if not (matched and bound.get(synh) and bound.get(semh)):
                return False
            if isinstance(named, str):
                kind = named
            else:
                models = [each for each in bound.get(named.number, ()) if type(each) is Group]
                if not models:
                    return False
                kind = models[0].type
            syntactic, semantic = bound[synh][0], bound[semh][0]
            sentence.make_group(
                rule,
                matched[0].start,
                matched[-1].end,
                kind,
                syntactic.synh if isinstance(syntactic, Group) else syntactic,
                semantic.semh if isinstance(semantic, Group) else semantic,
                synh == semh,
            )
            return True

        return group


def _form_test(predicate: tree.FormTest) -> Action:
    numbers = _numbers(predicate)
    return lambda _, bound: (
        not any(predicate.value.matches(token.orth) for token in tokens_of(bound, numbers))
    )


def _numbers(
    predicate: tree.Agreement | tree.Selection | tree.Addition | tree.FormTest,
) -> Sequence[int]:
    return tuple(dict.fromkeys([reference.number for reference in predicate.references]))


def tokens_of(bound: Bound, numbers: Sequence[int]) -> list[Token]:
    """Return the tokens that references stand for: a group gives its syntactic head."""
    return [
        node.synh if isinstance(node, Group) else node
        for number in numbers
        if number in bound
        for node in bound[number]
    ]


def _first_base(token: Token) -> str:
    """As in Spejd, the first interpretation counts even if it has been deleted."""
    return token.interpretations[0].base if token.interpretations else token.orth


def _spell(parts: tree.Base, sentence: Sentence, bound: Bound, own: str) -> str:
    base = ""
    for part in parts:
        if isinstance(part, tree.Quotation):
            base += _quote(bound.get(part.reference.number, ()), part.attribute, sentence)
        else:
            base += own if part is None else part
        if len(base) > MAX_BASE_LENGTH:
            raise LimitError(f"it makes a base of more than {MAX_BASE_LENGTH:,} characters")
    return base


def _quote(nodes: Sequence[Node], attribute: str, sentence: Sentence) -> str:
    pieces: list[str] = []
    for node in nodes:
        if pieces and sentence.segments[node.start].space:
            pieces.append(" ")
        token = node.synh if isinstance(node, Group) else node
        pieces.append(token.orth if attribute == tree.ORTH else _first_base(token))
    return "".join(pieces)


def _check_count(interpretations: int) -> None:
    if interpretations > MAX_INTERPRETATIONS:
        raise LimitError(f"it gives a token more than {MAX_INTERPRETATIONS:,} interpretations")
