"""What a released main offered is still there. surface.py says how a release is recorded."""

import pytest
from conftest import ROOT
from surface import surface

RELEASES = sorted((ROOT / "tests/data/surface").glob("*.txt"))


@pytest.fixture(scope="module")
def today():
    return surface(ROOT)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_of_a_release_is_gone(today, release):
    assert set(release.read_text("utf-8").splitlines()) - today == set()


def test_results_sort_by_severity_and_tell_their_notes_apart(folder):
    (near,), (far,) = (folder.radio(tune_up="20 dBm", distance=one) for one in ("5 mm", "1 m"))
    assert (near.passed, far.passed) == (False, True)
    assert near.severity > far.severity
    assert far.severity[1] == -far.headroom_db
    radiated = folder.one(eirp="0 dBm", gain=None)
    assert radiated.other_notes == ["No gain is declared, so EIRP stands in for conducted power."]
