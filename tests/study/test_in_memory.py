import subprocess
import sys

import pytest
from polars.testing import assert_frame_equal

import microsim


@pytest.fixture(scope="module")
def simulation():
    return microsim.Simulation(people=12_000)


def test_it_gives_the_rows_of_a_study(simulation, small_study):
    same = {"check_dtypes": False, "check_column_order": False, "check_exact": True}
    assert_frame_equal(simulation.persons(), small_study.table("persons"), **same)
    assert_frame_equal(
        simulation.outcomes("2010"), small_study.table("outcomes").filter(legislation="2010"), **same
    )
    for reform, by in (("1993", "epdr_decile"), ("2003", "sex"), ("1993", "all")):
        stored = small_study.table("group_impacts").filter(reform=reform, dimension=by)
        assert_frame_equal(simulation.impacts(reform, by), stored, **same)


def test_any_two_laws_compare(simulation):
    there, back = simulation.impacts("actual", against="1982"), simulation.impacts("1982", against="actual")
    assert there["epdr_change"].item() == pytest.approx(-back["epdr_change"].item())
    assert there["epdr_change"].item() < 0


@pytest.mark.parametrize(("arguments", "cause"), [(("1993", "sexe"), "sex"), (("pre1982",), "against")])
def test_bad_arguments(simulation, arguments, cause):
    with pytest.raises(microsim.InputError, match=cause):
        simulation.impacts(*arguments)


def test_frames_can_be_pickled():
    """In a process of its own, as a failure would be a deadlock."""
    script = """if True:
        import pickle, microsim
        people = microsim.Simulation(people=500)
        for frame in (people.outcomes(), people.persons(), microsim.explain(1).outcomes):
            assert pickle.loads(pickle.dumps(frame)).equals(frame)
    """
    assert subprocess.run([sys.executable, "-c", script], timeout=600).returncode == 0
