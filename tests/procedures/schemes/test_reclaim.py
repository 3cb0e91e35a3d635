from dataclasses import replace

import pytest

import relayproof
from commissioning.schemes.settings import CLOSE
from commissioning.shots import TRIP, Trace
from commissioning.uncertainty import Accuracy
from commissioning.verdicts import judge
from tests.jobs import job, of, rehearse, stage, wanted
from tests.schemes import scheme

SLOW = stage("51", pickup_a=1, delay_ms=600)
RECLOSE = scheme("reclose", initiated_by=["51"], dead_ms=[300], single_pole_dead_ms=None, reclaim_ms=3000)


@pytest.fixture(scope="module")
def plan():
    whole = relayproof.make_plan(job(SLOW, RECLOSE))
    return replace(whole, steps=tuple(step for step in whole.steps if step.check.quantity == "reclaim_time"))


# 3 s may be 1 % short, or 1 % and 50 ms long: 2.97 to 3.08 s.
@pytest.mark.parametrize(
    ("held_s", "verdict"), [(3.02, "pass"), (2.89, "fail"), (3.13, "fail"), (3.3, "fail"), (1.5, "fail")]
)
def test_an_error_smaller_than_the_trip_time_shows(plan, held_s, verdict):
    record = relayproof.rehearse(plan, relayproof.Simulator(defects=[f"Auto-reclose reclaim time={held_s}"]))
    (found,) = record.measurements
    assert found.verdict == verdict
    assert (found.at_least or 0) < held_s < (found.at_most or 99)


def test_the_named_defect_shows(plan):
    assert relayproof.rehearse(plan, relayproof.Simulator(defects=["reclaim-short"])).verdict == "fail"


def test_a_stage_that_is_still_resetting_is_aimed_all_the_same():
    disc = stage("51", pickup_a=1, curve="ieee-very-inverse", time_multiplier=1, inverse_reset=True)
    quick = stage(
        "51", pickup_a=1, curve="iec-very-inverse", time_multiplier=0.5, inverse_reset=True, reset_constant_s=8
    )
    for slow in (disc, quick):
        (found,) = of(rehearse(slow, RECLOSE, wanted("schemes.reclose")), quantity="reclaim_time")
        assert found.verdict == "pass"


def test_a_timer_that_is_long_by_the_trip_time_is_not_taken_for_one_that_a_start_stops():
    curve = stage("51", pickup_a=1, curve="iec-very-inverse", time_multiplier=0.1)
    # At five times pickup it trips in 1.35 / 4 = 0.34 s, and about 30 ms more.
    record = rehearse(curve, RECLOSE, wanted("schemes.reclose"), defects=["Auto-reclose reclaim time=3.39"])
    assert [m.verdict for m in of(record, quantity="reclaim_time")] == ["fail"]


class StopsOnStart:
    """A bench whose relay trips in 0.63 s, and stops its reclaim timer as the fault begins."""

    accuracy = Accuracy(0, 0, 0, 0, 0, timer_s=1e-4)

    def __init__(self, reclaim_s):
        self.reclaim_s = reclaim_s

    def trace(self, shot):
        # Pre-fault to 4 s, a fault to 5 s, a close command at 5.3 s, and the breaker closed 80 ms later.
        began_s = 5.38 + shot.states[3].duration_s
        again = (began_s + 1,) if began_s - 5.3 > self.reclaim_s else ()
        changes = {TRIP: (4.63, 5.01, began_s + 0.63, began_s + 0.71), CLOSE: (5.3, 5.38, *again)}
        return Trace((4, 5, 5.38, began_s, began_s + 0.7, began_s + 1.2), changes)


@pytest.mark.parametrize(("reclaim_s", "verdict"), [(3, "pass"), (3.2, "fail"), (2.8, "fail")])
def test_a_timer_that_a_start_stops_is_judged_by_the_start(plan, reclaim_s, verdict):
    check = plan.steps[0].check
    assert judge(check.limits, check.measure(StopsOnStart(reclaim_s)), "guarded") == verdict
