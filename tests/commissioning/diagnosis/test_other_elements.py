"""Mistakes that show mostly in the tests of elements that are sound."""

import pytest

import relayproof
from tests.jobs import SHORT, job, stage, table, wanted, zone
from tests.transformers import transformer

CURVE = stage("51", pickup_a=1.2, curve="iec-standard-inverse", time_multiplier=0.1)
UNDER = table("[[frequency.stages]]", name="81U", kind="under", pickup_hz=48.5, delay_ms=1500)
RATE = table("[[frequency.stages]]", name="81R", kind="rate", pickup_hz_per_s=1, direction="falling", delay_ms=300)
THERMAL = table("[thermal]", base_a=0.8, k_factor=1.1, time_constant_min=0.5, cooling_time_constant_min=1)


def first(plan, defect):
    return relayproof.rehearse(plan, relayproof.Simulator(defects=[defect])).findings[0]


def fields(finding):
    return finding.kind, finding.element, finding.setting


def test_a_stage_of_the_wrong_sense_is_not_taken_for_a_fast_one():
    finding = first(job(CURVE, UNDER), "frequency-sense-reversed")
    assert (*fields(finding), finding.apparent) == ("choice", "81U", "sense", "over")


def test_a_stuck_contact_and_a_stage_that_operates_at_rest_are_a_tie():
    over = table("[[voltage.stages]]", name="59", kind="over", pickup_percent=115, delay_ms=3000)
    finding = first(job(CURVE, over), "voltage-sense-reversed")
    assert [fields(own) for own in (finding, finding.alternatives[0])] == [
        ("stuck-contact", "trip", ""),
        ("choice", "59", "sense"),
    ]


@pytest.mark.parametrize(("name", "value", "within"), [("81U delay", 1.9, 0.06), ("81R pickup", 1.6, 0.08)])
def test_frequency_stages_are_fitted_from_their_ramps(name, value, within):
    finding = first(job(UNDER, RATE), f"{name}={value}")
    assert (f"{finding.element} {finding.setting}", finding.apparent) == (name, pytest.approx(value, abs=within))


def test_voltages_that_leave_no_frequency_to_measure_are_suspected():
    finding = first(job(CURVE, UNDER, RATE), "swapped-voltages")
    assert ("wiring", "voltages", "swapped") in map(fields, (finding, *finding.alternatives))


def test_a_thermal_trip_is_not_taken_for_a_stage_that_is_off():
    assert fields(first(job(CURVE, THERMAL), "stage-disabled")) == ("off", "51", "")


def test_the_other_rated_frequency_is_one_finding():
    stages = (stage("51", pickup_a=1.2, curve="iec-standard-inverse", time_multiplier=0.1, start_contact=True),)
    plan = job(*stages, stage("50", pickup_a=8, delay_ms=0), "[metering]\n")
    (finding,) = relayproof.rehearse(plan, relayproof.Simulator(defects=["wrong-frequency"])).findings
    assert (finding.setting, finding.apparent, finding.approved) == ("rated frequency", 60, 50)


def test_two_wrong_pickups_are_not_taken_for_the_other_frequency():
    plan = job(CURVE, stage("50N", measures="earth", pickup_a=0.4, delay_ms=100))
    found = relayproof.rehearse(plan, relayproof.Simulator(defects=["51 pickup=1.5", "50N pickup=0.33"])).findings
    assert set(map(fields, found)) == {("setting", "51", "pickup"), ("setting", "50N", "pickup")}


def test_an_unapproved_stage_is_told_from_a_delayed_one_set_low():
    finding = first(job(CURVE, stage("50", pickup_a=8, delay_ms=200)), "stray-overcurrent")
    assert (finding.kind, finding.setting) == ("stray", "phase pickup")


@pytest.mark.parametrize("method", ["six-current", "three-current", "single-source"])
@pytest.mark.parametrize("clock", [0, 2])
def test_a_clock_number_is_told_from_its_mirror_image(method, clock):
    finding = first(transformer("Dyn1", test_method=method), f"LV clock number={clock}")
    assert (*fields(finding), finding.apparent) == ("vector-group", "LV", "clock number", clock)


@pytest.mark.parametrize(("held_s", "bound_s"), [(0.12, 0.19), (0.3, 0.21)])
def test_a_voltage_memory_is_bounded_by_its_tolerance(held_s, bound_s):
    remembering = SHORT + 'polarisation = "memory"\nmemory_ms = 200\n'
    finding = first(job(remembering, zone(reach_ohm=10), wanted("distance.memory")), f"Distance memory time={held_s}")
    assert (*fields(finding), finding.apparent) == ("setting", "Distance", "memory time", bound_s)


def test_a_table_of_times_is_never_tried_at_zero():
    points = [{"multiple": multiple, "time_s": time_s} for multiple, time_s in ((1.5, 4), (3, 1.5), (10, 0.4))]
    curve = stage("51", pickup_a=1, curve="table", table=points, time_multiplier=1)
    assert first(job(curve), "stray-overcurrent").kind == "stray"


def test_a_slow_reset_excuses_no_quick_trip_in_another_stages_search():
    keys = {"pickup_a": 1.2, "curve": "ieee-very-inverse", "time_multiplier": 1.0, "inverse_reset": True}
    finding = first(job(stage("51", **keys), stage("50", pickup_a=12, delay_ms=0)), "50 pickup=10.8")
    assert (*fields(finding), finding.apparent) == ("setting", "50", "pickup", pytest.approx(10.8, rel=0.02))
