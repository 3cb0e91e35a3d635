import cmath
import math

import pytest

import relayproof
from tests.jobs import SHORT, job, of, stage, table, zone

CORNERS = [{"to_ohm": at} for at in ("0+j0", "7-j2", "8+j10", "-3+j10")]
OUTLINE = zone(shape="outline", outline=CORNERS)


def rehearsed(made, *defects, seed=1):
    return relayproof.rehearse(made, relayproof.Simulator(defects=defects, seed=seed))


def impedance(measurement):
    return cmath.rect(measurement.point["impedance_ohm"], math.radians(measurement.point["angle_deg"]))


def test_a_plain_mho_needs_no_further_point():
    assert not of(rehearsed(job(SHORT, zone(reach_ohm=10))), "distance.margins")


def test_a_corner_that_the_middle_of_its_edges_hides_is_probed():
    # The corner at −3 + j10 is 10.44 Ω out. At 10 % nearer, the middle of its one edge moves by about 5 %.
    made = job(SHORT, OUTLINE)
    (failed,) = of(rehearsed(made, "Z1 phase corner 4=9.4"), "distance.margins", verdict="fail")
    assert (failed.point["fault"], failed.note[:7]) == ("BC", "no trip")
    assert abs(impedance(failed) - (-3 + 10j)) < 2.5


@pytest.mark.parametrize("scale", [0.975, 1.025])
def test_a_relay_within_tolerance_passes_every_probe(scale):
    # With the simulated relay's own 2.4 %, these reach to the edge of the 5 % band.
    corners = [{"to_ohm": f"{z.real * scale}{z.imag * scale:+}j"} for z in (0j, 7 - 2j, 8 + 10j, -3 + 10j)]
    held = job(SHORT, zone(shape="outline", outline=corners))
    for seed in range(3):
        record = relayproof.rehearse(job(SHORT, OUTLINE), relayproof.Simulator(relay_settings=held, seed=seed))
        assert {m.verdict for m in of(record, "distance.margins")} == {"pass"}


def test_a_zone_inside_a_faster_one_is_listed_with_its_settings():
    plan = relayproof.make_plan(job(SHORT, zone(reach_ohm=10), zone("Z2", 400, reach_ohm=5)))
    (gap,) = (gap for gap in plan.not_covered if gap.procedure == "distance.margins")
    assert gap.element == "Z2"
    assert "earth reach" in gap.what
    assert "start contact" in gap.reason


def test_a_start_contact_reveals_the_directional_lines_of_a_hidden_zone():
    hidden = zone("Z2", 400, "quadrilateral", reach_ohm=4, resistance_ohm=3, start_contact=True)
    made = job(SHORT, zone(shape="impedance", reach_ohm=10), hidden)
    assert rehearsed(made).verdict == "pass"
    assert of(rehearsed(made, "Z2 earth lower direction=-21"), "distance.margins", verdict="fail")


def test_an_unapproved_stage_fails_the_heavy_current():
    made = job(SHORT, zone(shape="impedance", reach_ohm=10))
    (healthy,), (spoilt,) = (of(rehearsed(made, *d), "relay.heavy-current") for d in ((), ("stray-overcurrent",)))
    assert (healthy.point["current_a"], healthy.verdict, spoilt.verdict) == (3, "pass", "fail")


def test_the_heavy_current_stays_under_an_approved_instantaneous_stage():
    (shot,) = of(rehearsed(job(SHORT, zone(reach_ohm=10), stage(pickup_a=2.5, delay_ms=0))), "relay.heavy-current")
    assert 2 < shot.point["current_a"] < 2.5 * 0.95
    assert shot.verdict == "pass"


def test_the_tilt_of_a_swing_shape_gets_a_ray_of_its_own():
    inner = {"shape": "quadrilateral", "reach_ohm": 14, "resistance_ohm": 11, "reverse_reach_ohm": 7}
    made = job(SHORT, zone(reach_ohm=10), table("[distance.swing]", inner=inner, outer_ratio=1.4, transit_ms=40))
    assert rehearsed(made).verdict == "pass"
    assert of(rehearsed(made, "Power swing inner tilt=-8"), "swing.boundaries", verdict="fail")


def test_the_block_is_timed_away_from_a_zone_that_sticks_out_of_the_swing_shape():
    inner = {"shape": "mho", "reach_ohm": 8.4, "reverse_reach_ohm": 4.2}
    wide = zone(shape="quadrilateral", reach_ohm=4, resistance_ohm=9, left_resistance_ohm=3)
    made = job(SHORT, wide, table("[distance.swing]", inner=inner, outer_ratio=1.5, transit_ms=40))
    assert rehearsed(made).verdict == "pass"
    assert of(rehearsed(made, "swing-never-released"), "swing.blocking", verdict="fail")
    assert len(of(rehearsed(made), "swing.fault", verdict="pass")) == 6


def test_a_hidden_zone_is_caught_once_an_error_makes_it_stick_out():
    # Z2 is a sixth of Z1 and slower. Turned by 15°, its circle crosses Z1's beside the origin.
    plan = relayproof.make_plan(job(SHORT, zone(delay_ms=800, reach_ohm=20), zone("Z2", 1500, reach_ohm=3)))
    assert rehearsed(plan).verdict == "pass"
    assert of(rehearsed(plan, "wrong-angle:Z2"), "distance.margins", verdict="fail")
