"""Timers that show only in a swing or a sequence."""

import pytest

import relayproof
from tests.jobs import SHORT, job, table, wanted, zone
from tests.schemes import FEEDER, scheme

BOX = {"shape": "quadrilateral", "reach_ohm": 40, "reverse_reach_ohm": 20, "resistance_ohm": 20}


def swinging(unblock_ms, **keys):
    swing = table("[distance.swing]", inner=BOX, outer_ratio=2, transit_ms=50, unblock_ms=unblock_ms, **keys)
    zones = zone(reach_ohm=20), zone("Z2", 300, reach_ohm=30), zone("Z3", 1000, reach_ohm=35)
    return job(SHORT, *zones, swing, wanted("swing.blocking"))


def found(approved, held):
    """The relay holds another job's settings."""
    record = relayproof.rehearse(approved, relayproof.Simulator(relay_settings=held))
    return record.findings, {m.point.get("swing") for m in record.measurements if m.verdict == "fail"}


@pytest.mark.parametrize("held_ms", [1400, 2300])
def test_the_end_of_a_block_gives_the_unblocking_time(held_ms):
    (finding,), failed = found(swinging(2000), swinging(held_ms))
    assert failed == {"block ends"}
    assert (finding.element, finding.setting, finding.approved) == ("Power swing", "unblocking time", 2)
    assert finding.apparent == pytest.approx(held_ms / 1e3, abs=0.06)


@pytest.mark.parametrize(("held_ms", "point", "side"), [(1400, "block lasts", "less"), (2600, "block is over", "more")])
def test_under_a_zone_that_is_not_blocked_it_is_only_bounded(held_ms, point, side):
    (finding,), failed = found(swinging(2000, blocks=["Z2"]), swinging(held_ms, blocks=["Z2"]))
    assert failed == {point}
    assert (finding.element, finding.setting) == ("Power swing", "unblocking time")
    assert min(2, held_ms / 1e3) < finding.apparent < max(2, held_ms / 1e3)
    assert f"s or {side}" in finding.cause


def reclosing(dead_ms, reclaim_ms):
    keys = {"initiated_by": ["50"], "single_pole_dead_ms": None}
    return job(FEEDER, scheme("reclose", dead_ms=dead_ms, reclaim_ms=reclaim_ms, **keys), wanted("schemes.reclose"))


def test_scheme_timers_entered_in_cycles_are_one_finding():
    # At 50 Hz, 10, 15 and 60 cycles are 0.2, 0.3 and 1.2 s.
    (finding,), _ = found(reclosing([10_000, 15_000], 60_000), reclosing([200, 300], 1200))
    assert finding.cause == "Auto-reclose behaves as if its delay were in cycles; approved in seconds"
    assert (finding.apparent, finding.approved) == (0.2, 10)


def test_one_short_dead_time_is_not_taken_for_them_all():
    (finding,), _ = found(reclosing([1000, 3000], 10000), reclosing([1000, 500], 10000))
    assert (finding.setting, finding.apparent) == ("dead time 2", pytest.approx(0.5, abs=0.03))
