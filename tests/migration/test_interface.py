from pathlib import Path

import pytest

from tests.migration.interface import interface

RELEASES = sorted(Path(__file__).parent.glob("interface-*.txt"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_all_that_a_release_offered_is_still_there(release):
    offered = set(release.read_text(encoding="utf-8").splitlines())
    assert len(offered) > 1_000
    assert sorted(offered - interface()) == []
