from spejdb.engine.runtime.memo import Recent


def test_recent_results_are_kept_and_those_long_unused_are_not():
    computed = []
    recent = Recent(lambda key: computed.append(key) or key.upper(), 2)
    assert [recent[key] for key in "abcadaeb"] == list("ABCADAEB")
    assert computed == list("abcdeb")
