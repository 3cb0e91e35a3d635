import math
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import pytest

import relayproof
from benchmarks.other_searches import Bisection, searching_by
from benchmarks.random_jobs import mixed_jobs, random_job
from procedures.methods.threshold import Threshold
from procedures.resetting import LAST_WAIT, Resetting, left_over_s
from tests.jobs import job, of, rehearse, stage, table, wanted

DISC = stage("51", pickup_a=1, curve="ieee-very-inverse", time_multiplier=0.5, inverse_reset=True)
HEAVY = stage(pickup_a=2, delay_ms=500), wanted("overcurrent.timing", faults=["AG"] * 7, multiples=[2])


def thermal(**keys):
    return table("[thermal]", **{"base_a": 1, "k_factor": 1.1, "time_constant_min": 0.5} | keys)


def waits_s(record):
    return [shot.duration_s if shot.action == LAST_WAIT else shot.cooling_s for shot in record.shot_log]


def assert_well_estimated(own):
    plan = relayproof.make_plan(own)
    assert plan.estimate_s == pytest.approx(relayproof.rehearse(plan).bench_s, rel=0.15)


def test_every_example_is_estimated_within_15_percent():
    jobs = sorted((Path(relayproof.__file__).parent / "examples").glob("*/job.toml"))
    assert len(jobs) > 8
    for path in jobs:
        assert_well_estimated(relayproof.load_job(path))


@pytest.mark.parametrize(("kind", "seed"), mixed_jobs(8))
def test_a_random_job_is_estimated_within_15_percent(kind, seed):
    assert_well_estimated(relayproof.parse_job(random_job(seed, kind)))


def test_searching_takes_under_three_shots_and_two_fifths_of_the_time_of_bisection(benin):
    plan = relayproof.make_plan(benin)
    plan = replace(plan, steps=tuple(step for step in plan.steps if isinstance(step.check, Threshold)))
    ours, theirs = map(relayproof.rehearse, (plan, searching_by(Bisection, plan)))
    assert ours.verdict == theirs.verdict == "pass"
    assert fmean(m.shots for m in ours.measurements) < 2.5
    assert theirs.bench_s > 2.5 * ours.bench_s


def test_a_shot_that_does_not_trip_outlasts_the_slowest_time_by_no_more_than_the_grace(benin_record):
    # The delay, the greater of 1 % and 10 ms, and 50 ms to operate.
    slowest_s = {"Z1": 0.06, "Z2": 0.41, "Z3": 1.06, "High set": 1.06}
    searches = {m.id: m.element for name in ("distance.reach", "overcurrent.pickup") for m in of(benin_record, name)}
    silent = [shot for shot in benin_record.shot_log if shot.measurement in searches and shot.time_s is None]
    assert {searches[shot.measurement] for shot in silent} == set(slowest_s)
    for shot in silent:
        assert 0 < shot.states[-1].duration_s - slowest_s[searches[shot.measurement]] < 0.1001


def test_the_wait_for_a_replica_follows_from_how_long_the_shot_lasted():
    record = rehearse(thermal(), *HEAVY)
    # From 40 %, 4 A read 2 % high heats towards (4.08 / 1.1)² with 0.95 × 30 s. It cools with 1.05 × 30 s.
    start = 0.4 * math.exp(-1 / 31.5)
    level = start + ((4.08 / 1.1) ** 2 - start) * (1 - math.exp(-record.shot_log[0].time_s / 28.5))
    assert waits_s(record)[:2] == pytest.approx([0, 31.5 * math.log(level / 0.4) - 0.2], abs=0.01)


def test_a_replica_on_a_contact_of_its_own_is_waited_for_only_at_the_end():
    record = rehearse(thermal(own_contact=True), *HEAVY)
    *between, last = waits_s(record)
    assert (record.verdict, between, record.shot_log[-1].action) == ("pass", [0] * 7, LAST_WAIT)
    assert last > 31.5 * math.log(1 / 0.4)


@pytest.mark.parametrize("own_contact", [False, True])
def test_the_slowest_replica_within_tolerance_is_cold_when_it_is_timed(own_contact):
    slow = job(thermal(own_contact=own_contact, cooling_time_constant_min=0.525), HEAVY[0])
    timed = wanted("thermal.timing", multiples=[1.5])
    parts = thermal(own_contact=own_contact), HEAVY[0]
    cold, heated = (rehearse(*parts, *tests, timed, relay_settings=slow) for tests in ((), HEAVY[1:]))
    # From 1 %, the time at 1.5 times the trip current is shorter by ln(2.25 / 2.24) / ln(2.25 / 1.25) = 0.76 %.
    assert heated.measurements[-1].measured == pytest.approx(cold.measurements[-1].measured, rel=0.008)


def test_a_point_that_need_not_wait_goes_ahead_of_one_that_must():
    earth = stage("50N", measures="earth", pickup_a=0.2, delay_ms=100)
    tests = [
        wanted("overcurrent.timing", stages=[name], faults=["ABC" if name == "51" else "AG"], multiples=[2, 3])
        for name in ("51", "50N")
    ]
    record = rehearse(DISC, earth, *tests)
    assert record.verdict == "pass"
    assert [shot.measurement for shot in record.shot_log if not shot.action] == [1, 3, 4, 2]
    # A full disc takes 0.5 × 21.6 s to run back, and 10 % more at the most. Three pauses of 0.2 s count.
    assert waits_s(record) == pytest.approx([0, 0, 0, 11.88 - 0.6, 11.88 - 0.2])


def test_a_count_that_cannot_fill_up_is_not_waited_for():
    high = stage("50", pickup_a=3, delay_ms=0)
    record = rehearse(DISC, high, wanted("overcurrent.timing", stages=["50"], faults=["AG"] * 3, multiples=[2]))
    # At 6 times its pickup the disc takes 0.53 s, and each shot would last for 0.19 s at the most.
    *between, last = waits_s(record)
    assert (record.verdict, between) == ("pass", [0, 0, 0])
    assert last > 0


def test_a_sitting_that_stopped_early_leaves_its_wait_to_the_next():
    own = job(DISC, wanted("overcurrent.timing", faults=["AG"], multiples=[2]))
    log, (shot,) = relayproof.rehearse(own).shot_log, relayproof.make_plan(own).steps[0].check.shots()
    assert left_over_s(own, log, [shot], []) == 0
    assert left_over_s(own, log[:-1], [shot], []) == left_over_s(own, [], [shot], [shot]) == pytest.approx(11.88)


def test_an_inherited_wait_cools_the_replica_no_further_than_it_is_taken_to_start():
    own = job(thermal(), *HEAVY)
    (shot,) = relayproof.make_plan(own).steps[0].check.shots()
    fresh, resumed = Resetting(own), Resetting(own)
    resumed.inherited_s = 100
    resumed.rest(resumed.wait_before_s(shot))
    for resetting in (fresh, resumed):
        resetting.played(shot, shot.duration_s, shot.duration_s)
    assert resumed.reset_s == fresh.reset_s > 0
