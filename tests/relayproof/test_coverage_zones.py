import pytest

import relayproof
from commissioning.coverage import Missed, Unseen
from relayproof.coverage import zones
from relayproof.coverage.seeds import Seed
from tests.jobs import SHORT, job, zone


@pytest.fixture(scope="module")
def covered():
    return relayproof.make_plan(job(SHORT, zone(delay_ms=800, reach_ohm=20), zone("Z2", 1500, reach_ohm=3)))


# Z1 may trip from 790 ms. Z2 is sure to be first only if its delay and 60 ms are well short of that.
@pytest.mark.parametrize(("delay_s", "outcome"), [(0.7, Missed), (0.75, Unseen), (2, Unseen)])
def test_a_covered_zone_is_not_unseen_if_its_wrong_timer_would_win(covered, delay_s, outcome):
    assert isinstance(zones.explained(covered, Seed(name=f"Z2 earth delay={delay_s}", description="")), outcome)
