from dataclasses import replace

import pytest

import relayproof
from simulated_hardware.defects import schemes as defects
from tests.jobs import job, of, rehearse, wanted, zone
from tests.schemes import BLOCKING, FEEDER, LINE, UNDERREACH, USUAL, scheme


def only(name):
    return wanted(f"schemes.{name.replace('_', '-')}")


def one(record, sequence, expects):
    (found,) = (m for m in of(record, sequence=sequence) if m.point["expects"].startswith(expects))
    return found


def test_every_scheme_at_once_passes_and_so_do_the_ordinary_tests():
    record = rehearse(LINE, *map(scheme, USUAL))
    assert record.verdict == "pass"
    assert {"distance.reach", "distance.timing"} < set(record.methods)
    assert sum(name.startswith("schemes.") for name in record.methods) == 7
    # The timers as set, plus the 3 to 4 ms of the simulated contact when timed from an input.
    assert one(record, "Lasting AG fault", "“close” closes in dead time 1").measured == pytest.approx(0.454, abs=0.002)
    assert one(record, "Lasting BC fault", "“close” closes in dead time 1").measured == pytest.approx(0.304, abs=0.002)
    assert one(record, "Breaker stuck on AG in Z1", "“back-trip”").measured == pytest.approx(0.150, abs=0.002)
    assert one(record, "AG in Z2, signal received", "“trip”").measured < 0.05
    assert one(record, "AG in Z2, no signal", "“trip”").measured > 0.3


@pytest.mark.parametrize("seed", [2, 3])
def test_schemes_work_from_overcurrent(seed):
    record = rehearse(
        FEEDER,
        scheme("reclose", initiated_by=["50"], single_pole_dead_ms=None, lockout_contact=True, block_input=True),
        scheme("breaker_failure", start_input=True),
        scheme("switch_onto_fault", elements=["51"]),
        scheme("intertrip", sent_by=["51"]),
        scheme("teleprotection", **UNDERREACH | {"overreaching": ["51"], "underreaching": ["50"]}),
        seed=seed,
    )
    assert record.verdict == "pass"
    assert one(record, "Closed onto AG in 51", "“trip”").measured < 0.05


CAUGHT_IN = {
    "reclose-off": ("reclose", "Lasting BC fault"),
    "dead-time-long": ("reclose", "Lasting BC fault"),
    "extra-shot": ("reclose", "Lasting AG fault"),
    "reclaim-short": ("reclose", None),  # It is found by several sequences.
    "poles-crossed": ("reclose", "Passing BG fault"),
    "dead-times-swapped": ("reclose", "Lasting BC fault"),
    "sectionaliser-off": ("sectionaliser", "AG faults of 1.05 A"),
    "breaker-failure-off": ("breaker_failure", "Breaker stuck on AG in Z1"),
    "retrip-off": ("breaker_failure", "Breaker stuck on AG in Z1"),
    "teleprotection-off": ("teleprotection", "AG in Z2, signal received"),
    "count-high": ("sectionaliser", "AG faults of 1.05 A"),
    "back-trip-instant": ("breaker_failure", "Breaker opens"),
    "dead-back-trip-lead": ("breaker_failure", "Breaker stuck on AG in Z1"),
    "switch-onto-fault-off": ("switch_onto_fault", "Closed onto BC in Z2"),
    "vt-supervision-off": ("vt_supervision", "Load seen in Z1"),
    "intertrip-off": ("intertrip", "Intertrip received"),
    "wrong-scheme": ("teleprotection", "AG in Z2, no signal"),
    "no-reversal-guard": ("teleprotection", "From AG in Z4 to Z2, signal received"),
    "dead-receive-lead": ("teleprotection", "AG in Z2, signal received"),
}


@pytest.mark.parametrize("defect", defects.DEFECTS)
def test_each_defect_is_caught(defect):
    name, sequence = CAUGHT_IN[defect]
    record = rehearse(LINE, scheme(name), only(name), defects=[defect])
    assert of(record, sequence=sequence, verdict="fail")
    assert record.inconsistencies() == []


@pytest.mark.parametrize(
    ("name", "approved", "held"),
    [
        ("reclose", {}, {"initiated_by": ["Z1", "Z2"]}),
        ("reclose", {}, {"reclaim_ms": 2300}),
        ("reclose", {"block_input": True}, {"block_input": False}),
        ("reclose", {"lockout_contact": True}, {"dead_ms": [300, 600, 60_000]}),
        ("sectionaliser", {}, {"counts": 2}),
        ("sectionaliser", {}, {"current_a": 0.9}),
        ("sectionaliser", {}, {"reset_ms": 2200}),
        ("breaker_failure", {}, {"current_a": 0.23}),
        ("breaker_failure", {}, {"back_trip_ms": 170}),
        ("switch_onto_fault", {}, {"elements": ["Z2", "Z4"]}),
        ("switch_onto_fault", {}, {"window_ms": 600}),
        ("vt_supervision", {}, {"voltage_v": 9}),
        ("vt_supervision", {"mcb_input": True}, {"mcb_input": False}),
        ("intertrip", {}, {"sent_by": ["Z1", "Z2"]}),
        ("intertrip", {}, {"sent_by": ["Z2", "Z4"]}),
        ("teleprotection", {}, {"reverse": ["Z4", "Z1"]}),
        ("teleprotection", UNDERREACH, {"underreaching": ["Z2"]}),
        ("teleprotection", BLOCKING, {"reverse": ["Z1"]}),
        ("teleprotection", BLOCKING | {"channel_input": True}, {"channel_input": False}),
    ],
)
def test_a_wrong_setting_fails(name, approved, held):
    parts = (LINE, scheme(name, **approved), only(name))
    assert rehearse(*parts, relay_settings=job(LINE, scheme(name, **approved | held))).verdict == "fail"


def test_without_vt_supervision_the_load_really_trips():
    record = rehearse(LINE, scheme("vt_supervision"), only("vt_supervision"), defects=["vt-supervision-off"])
    assert one(record, "Load seen in Z1", "“trip”").measured == 1
    assert one(record, "AG in Z2 after a fuse failure", "“trip” stays").measured == 1


def test_a_swing_seen_on_a_blown_fuse_does_not_trip_once_the_voltage_is_back(benin):
    reverse = zone("Z4", 1500, reach_ohm=20, direction="reverse")
    own = relayproof.parse_job("\n".join((benin.text, reverse, scheme("vt_supervision"), only("vt_supervision"))))
    assert {relayproof.rehearse(own, relayproof.Simulator(seed=seed)).verdict for seed in (0, 5)} == {"pass"}


def test_a_dead_lead_cannot_pass_for_a_breaker_that_opened():
    record = rehearse(LINE, scheme("breaker_failure"), only("breaker_failure"), defects=["dead-back-trip-lead"])
    assert one(record, "Breaker opens", "“back-trip”").verdict == "inconclusive"


def test_zones_behind_a_blocking_scheme_are_tested_with_the_block_held_on():
    record = rehearse(LINE, scheme("teleprotection", **BLOCKING))
    assert record.verdict == "pass"
    reaches = {own.id for own in of(record, "distance.reach", element="Z2")}
    assert {tuple(shot.held) for shot in record.shot_log if shot.measurement in reaches} == {("receive",)}
    assert one(record, "AG in Z2, signal received", "“trip”").measured > 0.3
    supervised = relayproof.make_plan(job(LINE, scheme("teleprotection", **BLOCKING, channel_input=True)))
    assert not any(shot.held for step in supervised.steps for shot in step.check.shots())


def test_a_short_zone_behind_a_blocking_scheme_is_caught_and_named():
    record = rehearse(LINE, scheme("teleprotection", **BLOCKING), defects=["reach-short:Z1"])
    assert {own.element for own in record.measurements if own.verdict == "fail"} >= {"Z1"}
    assert "Z1" in record.findings[0].cause


def test_a_block_that_does_not_arrive_is_not_blamed_on_the_zones():
    record = rehearse(LINE, scheme("teleprotection", **BLOCKING), defects=["dead-receive-lead"])
    assert "“receive” input" in record.findings[0].cause


def test_the_block_needs_a_binary_output_or_a_person_who_is_told_of_it():
    plan = relayproof.make_plan(job(LINE, scheme("teleprotection", **BLOCKING)))
    rig, _ = relayproof.Simulator().rig(plan)
    able = rig.test_set.capabilities
    rig.test_set.capabilities = replace(able, signals=frozenset())
    zones = [step for step in plan.on(rig).steps if step.procedure in ("distance.reach", "distance.timing")]
    assert {step.obstacle for step in zones} == {'needs the signal "receive", which is wired to no output'}
    for step in zones:
        assert 'Keep the input "receive" energised' in " ".join(step.check.by_hand(plan.job, able.accuracy).inject)


def test_the_wait_for_a_block_is_timed_from_a_start_contact():
    line = LINE.replace("reach_ohm = 14", "reach_ohm = 14\nstart_contact = true")
    hasty = job(line, scheme("teleprotection", **BLOCKING | {"delay_ms": 20}))
    record = rehearse(line, scheme("teleprotection", **BLOCKING), only("teleprotection"), relay_settings=hasty)
    (failed,) = of(record, verdict="fail")
    assert failed.measured == pytest.approx(0.020, abs=0.002)


def test_a_fault_that_looks_like_a_blown_fuse_is_left_out_of_the_distance_tests():
    line = LINE.replace("angle_deg = 80", "angle_deg = 80\nminimum_current_a = 0.1")
    record = rehearse(line, scheme("vt_supervision", current_a=0.1), wanted("distance.supervision"))
    assert [(m.point["fault"], m.verdict) for m in record.measurements] == [("ABC", "pass")]
    assert any("VT supervision" in gap.reason for gap in record.not_covered)
