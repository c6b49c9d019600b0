import pickle
import re

import pytest
from hypothesis import given, settings, strategies as st

from spejdb.engine.errors import InputError
from spejdb.engine.regex.values import Value, fold
from tests.expressions import patterns, texts


@pytest.mark.parametrize(
    ("value", "matching", "other"),
    [
        (Value("kot.*"), ["kot", "kota"], ["Kot", "skot"]),
        (Value("łódź", ignore_case=True), ["ŁÓDŹ", "Łódź"], ["lodz"]),
        (Value("[^ł].*", ignore_case=True), ["l"], ["ł", "Ł"]),
        (Value("ot", partial=True), ["kota"], ["to"]),
        (Value("^ot|a$", partial=True), ["oto", "kra"], ["kot", "a\n"]),
        (Value(r"\w+"), ["Żółć_1"], ["a-b"]),
        (Value(r"\p{Lu}[[:lower:]]+"), ["Żuk"], ["żuk", "ŻUK"]),
        (Value(r"[[:punct:]]\d\S"), ["„1x", "+1x"], ["a1x", ",1 "]),
        (Value("[]a-]{,2}"), ["", "]-"], ["b", "aaa"]),
        (Value("a{x}"), ["a{x}"], ["a"]),
        (Value.exactly("a.b", "(", "a b"), ["a.b", "(", "a b"], ["axb"]),
        (Value.exactly(), [], ["", "a"]),
    ],
)
def test_matches(value, matching, other):
    assert [text for text in matching + other if value.matches(text)] == matching


@pytest.mark.parametrize(
    ("value", "literals"),
    [
        (Value("[Nn]ie"), {"Nie", "nie"}),
        (Value("by(m|ś)?"), {"by", "bym", "byś"}),
        (Value("SI[ĘE]", ignore_case=True), {"się", "sie"}),
        (Value("a{2,3}"), {"aa", "aaa"}),
        (Value.exactly(*map(str, range(2000))), set(map(str, range(2000)))),
        (Value("[0-9]{4}"), None),
        (Value("a+"), None),
        (Value("a", partial=True), None),
    ],
)
def test_literals(value, literals):
    assert value.literals == literals


def test_affixes():
    value = Value("(Na|po)d.*ość")
    assert value.affixes() == {"nad", "pod"}
    assert value.affixes(backwards=True) == {"ćśo"}
    assert Value("a.*|.*b").affixes() is None


@pytest.mark.parametrize(
    ("pattern", "reason"),
    [
        (r"(a)\1", "back-references"),
        ("(?!a)b", "lookahead"),
        ("(?i)a", "write /i"),
        ("(?>a)", r"only '\(\?:'"),
        ("a*+", "possessive"),
        (r"\ba", r"\\b is not supported"),
        ("*", "nothing to repeat"),
        ("(a", "never closed"),
        ("[a", "never closed"),
        ("a)", "closes nothing"),
        ("a\\", "ends in a backslash"),
        ("[z-a]", "range"),
        ("[a&&b]", "'&&'"),
        (r"\p{Nothing}", "not a Unicode category"),
        ("a{3,2}", "backwards"),
        ("a{256}", "past 255"),
        ("(a{200}){200}", "expand"),
        ("(" * 51 + ")" * 51, "nested"),
        ("a\0", "NUL"),
    ],
)
def test_refusals_give_the_reason(pattern, reason):
    with pytest.raises(InputError, match=reason):
        Value(pattern).check()


@pytest.mark.parametrize(
    "pattern", ["(a+)+b", "(a|aa)*b", "(.*a){20}b", "(" * 40 + "a" + ")+" * 40 + "b"]
)
def test_explosive_expressions_finish(pattern):
    assert not Value(pattern).matches("a" * 2000)


def test_folding_keeps_each_character_in_its_place():
    assert fold("İŁΟΔΟΣ") == "iłοδοσ"


def test_a_used_value_can_be_pickled():
    value = Value("a.*", ignore_case=True)
    assert value.matches("Ab")
    assert pickle.loads(pickle.dumps(value)) == value


@settings(max_examples=200)
@given(patterns, st.booleans(), st.booleans(), texts)
def test_agrees_with_pythons_own(pattern, ignore_case, partial, samples):
    value = Value(pattern, ignore_case, partial)
    compiled = re.compile(pattern, re.IGNORECASE if ignore_case else 0)
    for text in samples:
        expected = bool(compiled.search(text) if partial else compiled.fullmatch(text))
        assert value.matches(text) == expected
        if expected:
            assert fold(text).startswith(tuple(value.affixes() or [""]))
            assert fold(text)[::-1].startswith(tuple(value.affixes(backwards=True) or [""]))


@settings(max_examples=200)
@given(st.text(r"ab1,()[]{}|?*+^$\-:.pux", max_size=12))
def test_any_pattern_is_accepted_or_refused(pattern):
    try:
        assert Value(pattern).matches("ab") <= Value(pattern, partial=True).matches("ab")
    except InputError as error:
        assert str(error).startswith("bad regular expression")
