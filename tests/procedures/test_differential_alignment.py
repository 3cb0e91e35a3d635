import pytest

import relayproof
from tests.jobs import wanted
from tests.transformers import transformer

PLAN = relayproof.make_plan(transformer("Dyn1", wanted("differential.alignment"), bias="half-sum"))


@pytest.mark.parametrize(
    ("defects", "verdict", "level_pu"),
    [([], "pass", 0.2464), (["LV clock number=2"], "fail", 0.1891), (["LV clock number=0"], "fail", 0.392)],
)
def test_the_pickup_shows_which_way_a_clock_number_is_out(defects, verdict, level_pu):
    """Equal currents θ from opposition spill 2 sin(θ/2) of their size. For 0.3 pu, with θ at 75°, 105° and 45°."""
    (result,) = relayproof.rehearse(PLAN, relayproof.Simulator(defects=defects)).measurements
    assert result.expected == pytest.approx(0.2464, abs=1e-4)
    assert (result.verdict, result.measured) == (verdict, pytest.approx(level_pu, rel=0.03))
