import pytest
from hypothesis import given, settings, strategies as st

from spejdb.engine.errors import InputError, LimitError
from spejdb.engine.formats.inputs import find_inputs
from spejdb.engine.formats.reading import ReadOptions, read_documents
from spejdb.engine.joskipi import compiler
from spejdb.engine.joskipi.compiler import Compiler, Context
from spejdb.engine.joskipi.parser import Parser
from spejdb.engine.joskipi.step import JoskipiStep
from spejdb.engine.model.rule import imported_rule
from spejdb.engine.model.sentence import Interpretation, Sentence
from spejdb.engine.model.tagset import load_tagset
from spejdb.engine.steps.interface import HasBase, HasForm, Settings, StepFiles
from tests.notation import live, sentence

IPI = load_tagset("ipi")
DO = "do do/prep:gen"
NOWEJ = "nowej nowy/adj:sg:gen:f:pos nowy/adj:sg:loc:f:pos"
SALI = "sali sala/subst:sg:gen:f sala/subst:sg:loc:f sala/subst:pl:gen:f"
LATA = "Lata latać/fin:sg:ter:imperf rok/subst:pl:nom:m3"
AFTER_DO = 'delete(not(in(cas[0],cas[-1]))) # 1 :- equal(orth[-1],{"do"})\n'


def step(text):
    return JoskipiStep(StepFiles("a.rul", {"": text.encode()}), IPI, Settings())


def deletions(text, subject):
    step(text).apply(subject)
    return [(effect.rule.title, effect.token, effect.interpretations) for effect in subject.effects]


def literal_deletions(text, subject):
    """Follow the manual to the letter: no sieve, and back to the first token after each change."""
    compiled = Compiler(IPI)
    rules = [
        (rule.number, compiled.condition(rule.condition), compiled.condition(rule.test))
        for rule in Parser(text, "a.rul", IPI).rules()
    ]
    states = [[segment.orth, segment.interpretations] for segment in subject.segments]
    done, centre = [], 0

    def context(only=None, variables=()):
        made = Context([compiled.view(*state) for state in states])
        made.centre, made.variables = centre, dict(variables)
        if only:
            made.views[centre] = compiled.view(states[centre][0], (only,))
        return made

    while centre < len(states):
        before = len(done)
        for title, condition, test in rules:
            current, whole = states[centre][1], context()
            if len(current) > 1 and condition(whole):
                doomed = tuple(each for each in current if test(context(each, whole.variables)))
                if 0 < len(doomed) < len(current):
                    states[centre][1] = tuple(each for each in current if each not in doomed)
                    done.append((title, centre, doomed))
        centre = 0 if len(done) > before else centre + 1
    return done


def meets(requirement, subject):
    def met(need):
        readings = [each for token in subject.tokens for each in token.interpretations]
        if isinstance(need, HasForm):
            return any(need.value.matches(token.orth) for token in subject.tokens)
        if isinstance(need, HasBase):
            return any(need.value.matches(base) for base, _ in readings)
        return any(need.accepts(tag) for _, tag in readings)

    return all(any(map(met, clause)) for clause in requirement)


def test_a_rule_never_deletes_the_last_interpretation_nor_counts_a_match_then():
    subject = sentence(DO, LATA)
    assert deletions(AFTER_DO, subject) == []
    assert subject.matches == {}


def test_a_change_lets_rules_fire_further_left():
    text = """
        delete(not(in(cas[0],cas[1]))) # 1 :- inter(flex[0],{adj})
        delete(inter(cas[0],{gen})) # 2 :- inter(flex[0],{subst})
    """
    subject = sentence(NOWEJ, SALI)
    assert [(title, token) for title, token, _ in deletions(text, subject)] == [("2", 1), ("1", 0)]
    assert live(subject.tokens[0]) == ["nowy/adj:sg:loc:f:pos"]
    assert list(subject.matches.values()) == [(1, 1), (1, 1)]


def test_rules_see_a_word_in_place_of_its_segments_and_look_into_groups():
    subject, earlier = sentence(DO, NOWEJ, SALI), imported_rule("earlier")
    readings = [Interpretation("x", f"subst:sg:{case}:f") for case in ("gen", "loc")]
    word = subject.make_word(earlier, 1, 3, readings)
    subject.make_group(earlier, 0, 3, "PG", subject.tokens[0], word)
    step(AFTER_DO).apply(subject)
    assert live(word) == ["x/subst:sg:gen:f"]
    assert len(subject.tokens[1].live) == 2


def test_a_digest_ignores_number_layout_and_names_but_not_meaning():
    first, same, other = step("""
        delete(in(cas[0],{gen,loc})) # 1 :- llook(-1,begin,$A,isbig(orth[$A]))
        delete( in(case[0], {loc, gen}) ) # 7 :- // a comment
            llook(-1, begin, $B, isbig(orth[$B]))
        delete(in(cas[0],{gen,loc})) # 1 :- llook(-1,begin,$A,isbig(orth[$+1A]))
    """).rules
    assert first.digest == same.digest != other.digest
    assert (same.title, same.line) == ("7", 3)


def test_a_rule_that_needs_a_word_says_so():
    text = 'delete(in(cas[0],{loc})) # 1 :- or(in(orth[-1],{"do"}), inter(base[1],{"rok"}))'
    requirement = step(text).requirement(0)
    assert meets(requirement, sentence(DO, SALI))
    assert meets(requirement, sentence(SALI, LATA))
    assert not meets(requirement, sentence(NOWEJ, SALI))


def test_explain_names_the_failing_part_and_the_deletion_behind_it():
    rules = step(AFTER_DO + "delete(in(nmb[0],{pl})) # 2 :-\n inter( cas[-1], {loc} )")
    (finding,) = rules.explain(sentence(DO, NOWEJ, SALI), 1, 2, 3)
    assert finding.text == "sali: inter(cas[-1],{loc}) is false, with cas[-1] = {gen}"
    assert [deletion.rule.title for deletion in finding.deletions] == ["1"]
    assert "deletes adj:sg:loc:f:pos" in rules.explain(sentence(DO, NOWEJ), 0, 1, 2)[0].text
    assert "one is always kept" in rules.explain(sentence(DO, LATA), 0, 1, 2)[0].text


def test_runaway_searches_are_stopped(monkeypatch):
    monkeypatch.setattr(compiler, "MAX_SEARCH_STEPS", 10_000)
    inner = "rlook(begin,end,$B,rlook(begin,end,$C,hasnum(orth[$C])))"
    rules = step(f"delete(isbig(orth[0])) # 9 :- rlook(begin,end,$A,{inner})")
    with pytest.raises(LimitError, match=r"a\.rul:1: rule 9: searches visit over 10,000"):
        rules.apply(sentence(*[SALI] * 100))


def test_a_syntax_error_has_its_line_and_column():
    with pytest.raises(InputError, match=r"a\.rul:2:24: expected '#'"):
        step(AFTER_DO + "delete(isbig(orth[0])) :- isbig(orth[0])")


POSITIONS = st.sampled_from(["0", "0", "0", "-1", "1", "2", "begin", "end", "$V", "$+1V"])
SIMPLE = st.builds(
    str.format,
    st.sampled_from(
        [
            "equal(cas[{0}],{{gen}})",
            "inter(cas[{0}],{{loc,none}})",
            "in(cas[{0}],cas[{1}])",
            "inter(nmb[{0}],{{pl}})",
            'in(orth[{0}],{{"do","sali"}})',
            'inter(suff(base[{0}],2),{{"ok"}})',
            "inter(flex[{0}] ? isbig(orth[{1}]),{{fin}})",
            "wagr({0},{1},{{nmb,cas}},2)",
        ]
    ),
    POSITIONS,
    POSITIONS,
)
CONDITIONS = st.recursive(
    SIMPLE,
    lambda inner: (
        st.builds("{}({},{})".format, st.sampled_from(["and", "or", "not"]), inner, inner)
        | st.builds("not({})".format, inner)
        | st.builds(
            "{}({},{},$V,{})".format,
            st.sampled_from(["llook", "rlook", "only"]),
            POSITIONS,
            POSITIONS,
            inner,
        )
    ),
    max_leaves=3,
)
RULE = "delete({}) # 1 :- and(rlook(0,1,$V,inter(gnd[$V],gnd[0])), {})\n"


@pytest.mark.slow
@settings(max_examples=300)
@given(
    st.lists(st.builds(RULE.format, CONDITIONS, CONDITIONS), min_size=2, max_size=5).map("".join),
    st.lists(st.sampled_from([DO, NOWEJ, SALI, LATA]), min_size=2, max_size=8),
)
def test_shortcuts_change_nothing_and_requirements_are_sound(text, segments):
    subject, rules = sentence(*segments), step(text)
    rules.apply(subject)
    done = [(each.rule.title, each.token, each.interpretations) for each in subject.effects]
    assert done == literal_deletions(text, subject)
    for rule in subject.matches:
        assert meets(rules.requirement(rules.rules.index(rule)), subject)


def test_takipi_rules_load_unchanged_and_follow_the_manual(reference_data):
    text = (reference_data / "joskipi/takipi.rul").read_text(encoding="utf-8")
    rules = step(text)
    assert (len(rules.rules), rules.notices) == (35, [])
    (press,) = find_inputs([reference_data / "spejd/inputs/press.xml.gz"])
    documents = read_documents(press, IPI, ReadOptions())
    subjects = [Sentence(each.segments) for document in documents for each in document.sentences]
    fired = set()
    for subject in subjects[::6]:
        rules.apply(subject)
        done = [(each.rule.title, each.token, each.interpretations) for each in subject.effects]
        assert done == literal_deletions(text, subject)
        assert all(meets(rules.requirement(rules.rules.index(r)), subject) for r in subject.matches)
        fired.update(subject.matches)
    assert len(fired) > 10
