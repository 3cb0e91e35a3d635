"""What can still be proved of an element that another hides, or that lies at the most that may be injected."""

from dataclasses import replace

import pytest

import relayproof
from benchmarks.random_jobs import random_job
from commissioning.points import describe
from procedures.thermal import replica
from tests import generators
from tests.generators import element
from tests.jobs import job, of, rehearse, stage, table, wanted

QUICK = "[injection]\nprefault_s = 0.3\n"
BEHIND_A_FASTER = stage("50-1", pickup_a=2, delay_ms=400), stage("50-2", pickup_a=8, delay_ms=1000)
SLOW_REPLICA = table("[thermal]", base_a=1, k_factor=1.1, time_constant_min=30, own_contact=True)


def at_random(kind, seed):
    return lambda test: relayproof.parse_job(random_job(seed, kind) + test)


def made_of(*parts, maker=job):
    return lambda test: maker(QUICK, *parts, test)


CASES = {
    "a delay cut short, behind a faster stage": (
        made_of(*BEHIND_A_FASTER),
        ("overcurrent.timing", "50-2"),
        ["50-2 delay=0.3", "seconds-as-cycles:50-2"],
    ),
    "the same, of only 110 ms": (at_random("feeder", 716), ("overcurrent.timing", "50N"), ["seconds-as-cycles"]),
    "an earth pickup that a phase stage hides on any one phase": (
        at_random("feeder", 715),
        ("overcurrent.pickup", "50N"),
        ["50N pickup=3.333", "50N pickup=4.074"],
    ),
    "a curve set low, just behind a cold replica": (
        at_random("feeder", 47),
        ("overcurrent.timing", "51"),
        ["51 pickup=0.825"],
    ),
    "a curve's pickup, where a zone hides all but its two ends": (
        at_random("line", 503),
        ("overcurrent.timing", "51"),
        ["51 pickup=1.08", "51 pickup=1.32"],
    ),
    "a reset beside a stage that forgets sooner": (
        made_of(
            stage("50-1", pickup_a=2, delay_ms=400, reset_ms=0), stage("50-2", pickup_a=4, delay_ms=300, reset_ms=500)
        ),
        ("overcurrent.reset", "50-2"),
        ["50-2 reset time=0.4", "50-2 reset time=0.6"],
    ),
    "a drop-off that one large step down would pass whatever it was": (
        at_random("feeder", 643),
        ("overcurrent.dropoff", "51N"),
        ["51N drop-off ratio=0.846", "51N drop-off ratio=0.7", "51N drop-off ratio=0.954"],
    ),
    "cooling, on the alarm contact": (
        made_of(
            table("[thermal]", base_a=1, k_factor=1.1, time_constant_min=1, alarm_percent=80, alarm_contact=True),
            stage("51", pickup_a=1.2, delay_ms=1000),
        ),
        ("thermal.cooling", "49"),
        ["49 cooling time constant=54", "49 cooling time constant=66"],
    ),
    "a high set whose upper limit is 59.7 A of the 60 A allowed": (
        at_random("transformer", 18),
        ("overcurrent.pickup", "50"),
        ["50 pickup=62.55", "stage-disabled:50"],
    ),
    "an overvoltage pickup set low, with a start contact that nothing can prove": (
        at_random("feeder", 641),
        ("voltage.pickup", "59-2"),
        ["59-2 pickup=94.97"],
    ),
    "a clock number that the first pair of phases cannot tell": (
        at_random("transformer", 636),
        ("differential.alignment", "87T"),
        ["wrong-vector-group"],
    ),
    "the end of a swing block, on a zone that no swing can enter": (
        at_random("line", 606),
        ("swing.blocking", "Power swing"),
        ["Power swing unblocking time=1.85"],
    ),
    "primary ohms in a zone that lies deep inside a faster one": (
        at_random("line", 646),
        ("distance.margins", "Z4"),
        ["primary-ohms:Z4"],
    ),
    "an offset set high, whose lower limit a curve hides": (
        at_random("generator", 660),
        ("generator.pickup", "40-2"),
        ["40-2 offset=13.84"],
    ),
    "a mixing factor whose balanced pickup needs 62 A": (
        at_random("line-differential", 648),
        ("line-differential.pickup", "87PC"),
        ["87PC mixing factor=0.1818", "87PC mixing factor=0.2222", "reversed-phase:A"],
    ),
    "a reach set long, tried at little more than its current check": (
        at_random("generator", 669),
        ("generator.pickup", "21"),
        ["21 reach=26.72"],
    ),
    "the delay of a high set at the most current allowed": (
        at_random("transformer", 18),
        ("overcurrent.timing", "50"),
        ["50 delay=0.06"],
    ),
    "a curve's pickup, under a tolerance that is wide at twice pickup": (
        at_random("feeder", 699),
        ("overcurrent.timing", "51N"),
        ["51N pickup=1.2895"],
    ),
    "an open star point, where one phase alone shows only low on the curve": (
        at_random("line-differential", 727),
        ("overcurrent.timing", "51"),
        ["open-residual"],
    ),
    "a frequency block behind undervoltage": (
        at_random("feeder", 687),
        ("frequency.block", "81U"),
        ["frequency-block-off"],
    ),
    "a V/Hz pickup set low, whose tolerance is 1 %": (
        at_random("generator", 701),
        ("generator.pickup", "24"),
        ["24 pickup=2.2148"],
    ),
    "swapped voltages under a directional negative-sequence stage": (
        at_random("feeder", 768),
        ("overcurrent.direction", "46"),
        ["swapped-voltages:BC"],
    ),
    "a voltage memory, where every waiting current starts some slow zone": (
        at_random("line", 927),
        ("distance.memory", "Voltage memory"),
        ["Distance memory time=0.17", "Distance memory time=0.03"],
    ),
    "a reversed lead, with one source and a neutral of another ratio": (
        at_random("transformer", 774),
        ("differential.series", "87T"),
        ["reversed-phase:C", "second-winding-swapped"],
    ),
    "the sign of a k0 angle of 1.4°": (at_random("schemes", 607), ("distance.margins", "Z2"), ["k0-angle-sign:Z2"]),
    "a power sign, a whole number of steps from the search's end": (
        at_random("generator", 606),
        ("generator.pickup", "32R"),
        ["power-sign-reversed"],
    ),
    "an I2²t timer that runs out during the trial": (
        at_random("generator", 620),
        ("generator.pickup", "46"),
        ["46 pickup=0.0602", "46 pickup=0.0904"],
    ),
    "the timers of two circles that are nearly alike": (
        at_random("generator", 623),
        ("generator.timing", "40-2"),
        ["stage-timers-swapped:40-1"],
    ),
    "a restraint voltage behind backup impedance": (
        at_random("generator", 626),
        ("generator.timing", "51V"),
        ["51V lower restraint voltage=22.5", "51V lower restraint voltage=27.5"],
    ),
    "the sign of an offset, with the circle's axis hidden": (
        at_random("generator", 630),
        ("generator.restraint", "40-2"),
        ["field-offset-reversed:40-2"],
    ),
    "the delay of a minimum power whose tolerance is half its setting": (
        made_of(
            element("minimum_power", pickup_percent=0.5),
            element("reverse_power", pickup_percent=5, delay_ms=200),
            maker=generators.job,
        ),
        ("generator.timing", "32L"),
        ["32L delay=0.37"],
    ),
}


@pytest.mark.parametrize(("make", "test", "defects"), CASES.values(), ids=CASES)
def test_it_is_caught_and_the_healthy_relay_passes(make, test, defects):
    procedure, name = test
    plan = relayproof.make_plan(make(wanted(procedure)))
    plan = replace(plan, steps=tuple(step for step in plan.steps if step.check.element == name))
    assert relayproof.rehearse(plan).verdict == "pass"
    verdicts = [relayproof.rehearse(plan, relayproof.Simulator(defects=[defect])).verdict for defect in defects]
    assert verdicts == ["fail"] * len(defects)


def test_a_hidden_stage_is_held_until_just_before_the_other_may_trip_and_stays_not_covered():
    plan = relayproof.make_plan(job(*BEHIND_A_FASTER))
    (check,) = (s.check for s in plan.steps if (s.procedure, s.check.element) == ("overcurrent.timing", "50-2"))
    # 400 ms, less its 10 ms of tolerance and 30 ms of overshoot.
    assert (check.quantity, check.shot.timed_state.duration_s) == ("operation", 0.36)
    assert describe(check.point) == "1.7 × pickup, AG, not timed, only no trip in 0.36 s of its 1 s"
    assert ("50-2", "its time, and that it trips at all") in {(gap.element, gap.what) for gap in plan.not_covered}


def test_three_currents_that_cannot_make_a_through_fault_fall_back_on_the_series_check():
    plan = relayproof.make_plan(relayproof.parse_job(random_job(603, "transformer")))
    failed = of(relayproof.rehearse(plan, relayproof.Simulator(defects=["reversed-phase:A"])), verdict="fail")
    assert {result.procedure for result in failed} == {"differential.series"}


def test_asking_for_its_time_leaves_the_run_incomplete():
    assert rehearse(*BEHIND_A_FASTER, wanted("overcurrent.timing", stages=["50-2"])).verdict == "incomplete"


def test_a_delay_that_is_far_too_short_is_read_from_that_shot():
    (finding,) = rehearse(*BEHIND_A_FASTER, wanted("overcurrent.timing"), defects=["50-2 delay=0.2"]).findings
    assert (finding.element, finding.setting, finding.apparent) == ("50-2", "delay", pytest.approx(0.2, abs=0.03))


def test_a_slow_replica_gets_a_long_shot_unless_the_job_forbids_it():
    low, _ = rehearse(SLOW_REPLICA, wanted("thermal.timing")).measurements
    assert (low.verdict, low.expected) == ("pass", pytest.approx(1612.4, abs=0.1))  # 1800 s × ln(1.69 / 0.69)
    gaps = relayproof.make_plan(job("[injection]\nlongest_shot_s = 900\n", SLOW_REPLICA)).not_covered
    (gap,) = (gap for gap in gaps if gap.procedure == "thermal.timing")
    assert "more than injection.longest_shot_s = 900" in gap.reason


@pytest.mark.parametrize(("multiple", "is_borne"), [(1.3, True), (2.6, True), (2.8, False)])
def test_only_a_current_above_the_continuous_rating_overheats_an_input_in_the_end(multiple, is_borne):
    # 2.86 A and 3.08 A on an input that bears 3 A, each for over 20 minutes: an I²t of more than the 9,000 allowed.
    slowest = job(SLOW_REPLICA.replace("= 30", "= 120"))
    (found,) = replica.timing(slowest, [multiple])
    assert ("would overheat" in getattr(found, "reason", "")) != is_borne
