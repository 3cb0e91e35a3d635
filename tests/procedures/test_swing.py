import pytest

import relayproof
from tests.jobs import SHORT, job, of, rehearse, table, wanted, zone

ZONES = (SHORT.replace("= 80", "= 90"), zone(reach_ohm=20), zone("Z2", 300, reach_ohm=30))


def swing(**keys):
    box = {"shape": "quadrilateral", "reach_ohm": 40, "reverse_reach_ohm": 20, "resistance_ohm": 20}
    return table("[distance.swing]", **{"inner": box, "outer_ratio": 2, "transit_ms": 50} | keys)


def test_the_limiting_slip_is_the_textbook_one():
    # The sources total 80 Ω, so blinders at 40 and 20 Ω are crossed at 90° and 126.87°: 36.87° in 50 ms.
    record = rehearse(*ZONES, swing())
    assert record.verdict == "pass"
    for m in of(record, "swing.slip"):
        assert (m.expected, m.measured) == (pytest.approx(2.048, abs=0.001), pytest.approx(2.048, rel=0.06))
    assert len(of(record, "swing.slip")) == 2


@pytest.mark.parametrize(
    ("approved", "held", "procedure"),
    [
        ({}, {"blocks": ["Z1"]}, "swing.blocking"),
        ({"blocks": ["Z2"]}, {}, "swing.blocking"),
        ({"blocks": ["Z1"]}, {}, "swing.blocking"),
        ({}, {"unblock_ms": 1500}, "swing.blocking"),
        ({}, {"outer_ratio": 1.8}, "swing.boundaries"),
        ({}, {"transit_ms": 30}, "swing.slip"),
        ({}, {"out_of_step_trip": True}, "swing.out-of-step"),
        ({"out_of_step_trip": True}, {}, "swing.out-of-step"),
    ],
)
def test_wrong_swing_settings_are_caught(approved, held, procedure):
    assert rehearse(*ZONES, swing(**approved)).verdict == "pass"
    assert of(rehearse(*ZONES, swing(**approved), relay_settings=job(*ZONES, swing(**held))), procedure, verdict="fail")


def test_a_relay_that_stays_blocked_through_a_fault_fails(monkeypatch):
    monkeypatch.setattr("simulated_hardware.relay.swing._UNBALANCE", 99)
    assert of(rehearse(*ZONES, swing()), "swing.fault", verdict="fail")


def test_a_quick_frequency_stage_hides_a_swing_and_does_not_fail_it(benin_text):
    record = rehearse(
        table("[[frequency.stages]]", name="81U", kind="under", pickup_hz=49, delay_ms=0), head=benin_text
    )
    assert record.verdict == "pass"
    assert any(gap.procedure == "swing.out-of-step" and "81U" in gap.reason for gap in record.not_covered)


@pytest.mark.parametrize("polarisation", ["self", "memory"])
def test_the_block_is_timed_under_a_slower_zone_that_it_does_not_hold(polarisation):
    head, *zones = ZONES
    parts = (f'{head}polarisation = "{polarisation}"', *zones, zone("Z3", 1000, reach_ohm=35), swing(blocks=["Z2"]))
    plan = relayproof.make_plan(job(*parts, wanted("swing.blocking")))

    def failed(*defects):
        record = relayproof.rehearse(plan, relayproof.Simulator(defects=defects))
        return [m.point["swing"] for m in record.measurements if m.verdict != "pass"]

    assert failed() == []
    assert "block ends up to 0.3 s early" in [gap.what for gap in plan.not_covered]
    assert failed("Power swing unblocking time=1.5") == ["block lasts"]
    assert failed("Power swing unblocking time=2.16") == failed("swing-never-released") == ["block is over"]


OPEN_AT_THE_SIDES = (ZONES[0], zone(shape="reactance", reach_ohm=20))


def test_a_zone_that_no_swing_can_enter_is_still_tested_along_the_line():
    record = rehearse(*OPEN_AT_THE_SIDES, swing())
    assert record.verdict == "pass"
    (transit,) = of(record, "swing.slip")
    # A slip within 20 % is a time of 50 ms / 1.2 to 50 ms / 0.8.
    assert (transit.low, transit.high) == pytest.approx((0.04167, 0.0625), abs=1e-5)
    assert transit.measured == pytest.approx(0.05, abs=0.003)
    listed = {gap.procedure for gap in record.not_covered if "no blocked zone has an edge" in gap.reason}
    assert listed == {"swing.slip", "swing.blocking", "swing.fault", "swing.out-of-step"}


@pytest.mark.parametrize(
    ("held", "procedure"),
    [
        ({"transit_ms": 35}, "swing.slip"),
        ({"transit_ms": 80}, "swing.slip"),
        ({"outer_ratio": 1.8}, "swing.boundaries"),
        ({"unblock_ms": 1500}, "swing.blocking"),
    ],
)
def test_and_its_wrong_settings_are_caught(held, procedure):
    record = rehearse(
        *OPEN_AT_THE_SIDES, swing(), wanted(procedure), relay_settings=job(*OPEN_AT_THE_SIDES, swing(**held))
    )
    assert record.verdict == "fail"
