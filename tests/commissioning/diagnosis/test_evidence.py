"""The evidence, as a protection engineer would read it."""

import re

import pytest

import relayproof
from benchmarks.random_jobs import random_job
from tests.crews import assessed
from tests.cts import low_voltage_set
from tests.jobs import SHORT, job, stage, wanted, zone

HEADER = "Phase,Primary voltage (kV),Secondary voltage (V),Phase error (min)\n"
CURVE = stage("51", pickup_a=1, curve="iec-standard-inverse", time_multiplier=0.1)


def first(plan, defect):
    return relayproof.rehearse(plan, relayproof.Simulator(defects=[defect])).findings[0]


def called_wrong(finding):
    return "".join(re.findall(r"Wrong: (.*?)\. [A-Z]", f"{finding.evidence} E"))


def test_a_sound_high_set_is_not_called_wrong_because_a_curve_tripped_first():
    # At 12 A the approved curve takes 0.27 s, and the very inverse one 0.12 s: within the high set's own hold.
    finding = first(job(CURVE, stage("50", pickup_a=12, delay_ms=50)), "wrong-curve")
    assert re.match("51 time", called_wrong(finding))
    assert "50 pickup" not in called_wrong(finding)
    assert "Spoilt by 51 tripping first: 50 pickup" in finding.evidence


def test_a_stage_that_the_job_lacks_makes_none_of_its_stages_wrong():
    finding = first(job(CURVE, stage("50", pickup_a=12, delay_ms=150)), "stray-overcurrent")
    assert (finding.kind, called_wrong(finding)) == ("stray", "")
    assert "Spoilt by that stage tripping first: 51" in finding.evidence


def test_a_sound_timer_is_not_called_wrong_because_zone_1_reaches_into_its_test():
    zones = zone("Z1", reach_ohm=5), zone("Z2", reach_ohm=5.9, delay_ms=400)
    tests = wanted("distance.reach", faults=["AG", "BC"], angles_deg=[80]), wanted("distance.timing", faults=["AG"])
    finding = first(job(SHORT, *zones, *tests), "reach-long")
    assert (finding.element, "time" in called_wrong(finding)) == ("Z1, Z2", False)
    assert "Spoilt by Z1 tripping first: Z2 time" in finding.evidence


@pytest.mark.parametrize(("set_s", "side", "within_s"), [(6, "less", (6, 9)), (12, "more", (9, 12))])
def test_a_reclaim_time_is_given_its_bound(set_s, side, within_s):
    slow_trip = relayproof.make_plan(relayproof.parse_job(random_job(100, "schemes"))).only(["schemes.reclose"])
    finding = first(slow_trip, f"Auto-reclose reclaim time={set_s}")
    bound_s = float(re.search(rf"Auto-reclose reclaim time: (\S+) s or {side} for 9 s", finding.evidence)[1])
    assert (finding.setting, within_s[0] < bound_s < within_s[1]) == ("reclaim time", True)
    assert "cycles" not in finding.cause


@pytest.mark.parametrize(
    ("capacitive", "odd_v", "words"),
    [
        (True, 8.233, "reads 1.2 % lower than the nearest: if they are right, it may have too great a burden"),
        (False, 8.433, "reads 1.2 % higher than the nearest"),
    ],
)
def test_a_comparison_alone_does_not_say_which_vt_is_out(tmp_path, capacitive, odd_v, words):
    # 10 kV should give 8.333 V, and 0.1 V is 1.2 % of that.
    rows = "".join(f"{phase},10.000,{volts},0.0\n" for phase, volts in zip("ABC", (odd_v, 8.333, 8.333), strict=True))
    (finding,) = assessed(tmp_path, low_voltage_set(capacitive=capacitive), HEADER + rows).findings
    assert finding.cause == f"Main, phase A, differs from its sisters, and {words}"
    assert "% beside phase B (limit ±0.5 %)" in finding.evidence
    assert "cannot say which VT is out of class" in finding.evidence


def test_one_shot_that_only_bounds_a_setting_names_no_slip():
    # 40-2 has no start contact, so one shot just outside its offset of 12.23 Ω is all that shows it.
    plan = relayproof.make_plan(relayproof.parse_job(random_job(623, "generator"))).only(["generator.pickup"])
    assert re.fullmatch(
        r"40-2 behaves as if its offset were 11\.\d+ Ω or less; approved 12\.23 Ω", first(plan, "40-2 offset=11").cause
    )
    assert first(plan, "40-2 diameter=105").cause.endswith("Ω or more; approved 94.45 Ω")
    assert first(plan, "field-offset-reversed").cause.endswith("its sign appears to be reversed")


def test_a_hidden_stage_that_trips_too_soon_is_not_excused_by_a_replica_that_was_cold():
    plan = relayproof.make_plan(relayproof.parse_job(random_job(47, "feeder"))).only(["overcurrent.timing"])
    finding = first(plan, "51 pickup=0.825")
    (pickup,) = (own for own in (finding, *finding.alternatives) if own.setting == "pickup")
    assert (finding.element, pickup.apparent) == ("51", pytest.approx(0.825, abs=0.02))
