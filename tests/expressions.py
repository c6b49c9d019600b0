"""Generated regular expressions, and texts to try them on."""

from hypothesis import strategies as st

_ATOMS = [*"aałŁb.", r"\.", r"\w", r"\W", r"\d", "[ał]", "[^Ł]", "[a-ż]", r"[^\w.]", "(^)", "($)"]
_QUANTIFIERS = ["?", "*", "+", "{2}", "{0,2}", "{2,}", "*?", "{0}"]

patterns = st.recursive(
    st.sampled_from(_ATOMS),
    lambda inner: st.one_of(
        st.lists(inner, max_size=3).map("".join),
        st.lists(inner, min_size=2, max_size=3).map(lambda parts: f"({'|'.join(parts)})"),
        st.builds("({}){}".format, inner, st.sampled_from(_QUANTIFIERS)),
    ),
    max_leaves=6,
)
texts = st.lists(st.text("aAłŁb.1", max_size=4), min_size=8, max_size=8)
