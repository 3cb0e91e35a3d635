from dataclasses import replace

import pytest

import relayproof
from tests.jobs import job, of, rehearse, stage, wanted
from tests.schemes import scheme

SLOW = stage("51", pickup_a=1, delay_ms=600)
RECLOSE = scheme("reclose", initiated_by=["51"], dead_ms=[300], single_pole_dead_ms=None, reclaim_ms=3000)


@pytest.fixture(scope="module")
def plan():
    return reclaim_only(job(SLOW, RECLOSE))


def reclaim_only(made):
    whole = relayproof.make_plan(made)
    return replace(whole, steps=tuple(step for step in whole.steps if step.check.quantity == "reclaim_time"))


# 3 s may be 1 % short, or 1 % and 50 ms long: 2.97 to 3.08 s.
@pytest.mark.parametrize(
    ("held_s", "verdict"),
    [(3.02, "pass"), (2.89, "fail"), (3.13, "fail"), (3.3, "fail"), (3.65, "fail"), (1.5, "fail")],
)
def test_an_error_smaller_than_the_trip_time_shows(plan, held_s, verdict):
    record = relayproof.rehearse(plan, relayproof.Simulator(defects=[f"Auto-reclose reclaim time={held_s}"]))
    (found,) = record.measurements
    assert found.verdict == verdict
    assert (found.at_least or 0) < held_s < (found.at_most or 99)


def test_the_named_defect_shows(plan):
    assert relayproof.rehearse(plan, relayproof.Simulator(defects=["reclaim-short"])).verdict == "fail"


@pytest.mark.parametrize(("held_s", "verdict"), [(2.98, "pass"), (3.05, "pass"), (3.2, "fail"), (2.8, "fail")])
def test_a_timer_that_a_start_stops_is_judged_by_the_start(held_s, verdict):
    plan = reclaim_only(job(SLOW, RECLOSE + "reclaim_stops_at_start = true"))
    record = relayproof.rehearse(plan, relayproof.Simulator(defects=[f"Auto-reclose reclaim time={held_s}"]))
    assert record.verdict == verdict


def test_such_a_relay_fails_a_job_that_does_not_say_so_and_the_key_is_named(plan):
    held = job(SLOW, RECLOSE + "reclaim_stops_at_start = true")
    (found,) = relayproof.rehearse(plan, relayproof.Simulator(relay_settings=held)).measurements
    assert found.verdict == "fail"
    assert "reclaim_stops_at_start" in found.note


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
