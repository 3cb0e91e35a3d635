import pytest

import relayproof
from benchmarks.random_jobs import random_job
from tests.jobs import HEAD, LINE, SHORT, job, of, rehearse, stage, table, wanted, zone

Z1 = zone(reach_ohm=5)
QUAD = {"shape": "quadrilateral", "reach_ohm": 5, "resistance_ohm": 3}


def test_the_example_passes_and_says_what_it_cannot_see(benin_record):
    assert benin_record.verdict == "pass"
    assert {m.point["fault"] for m in of(benin_record, "distance.reach", element="Z1", angle_deg=83.35)} == {
        *("AG", "BG", "CG", "AB", "BC", "CA", "ABC")
    }
    assert not of(benin_record, "distance.reach", element="Z3", angle_deg=83.35)
    assert any(gap.element == "Z3" and "hidden by Z2" in gap.reason for gap in benin_record.not_covered)
    assert max(m.shots for m in benin_record.measurements if m.quantity == "reach") <= 4


@pytest.mark.parametrize("seed", range(24))
def test_healthy_relays_pass_random_jobs(seed):
    record = relayproof.rehearse(relayproof.parse_job(random_job(seed)), relayproof.Simulator(seed=seed))
    assert [m for m in record.measurements if m.verdict != "pass"] == []


@pytest.mark.parametrize("seed", [8, 33, 39, 44, 78])
def test_a_zone_outside_the_swing_shapes_is_a_gap_and_not_a_failure(seed):
    record = relayproof.rehearse(relayproof.parse_job(random_job(seed)), relayproof.Simulator(seed=seed))
    assert record.verdict == "pass"
    assert any("with no block on it" in gap.reason for gap in record.not_covered)


def test_expected_reach_and_limits():
    record = rehearse(LINE, zone(reach_percent=80), wanted("distance.reach", faults=["AG"], angles_deg=[80]))
    (m,) = record.measurements
    assert m.point == {"fault": "AG", "angle_deg": 80}
    assert (m.expected, m.low, m.high) == pytest.approx((33.41, 31.74, 35.08), abs=0.005)
    assert m.measured == pytest.approx(33.41, rel=0.025)
    assert m.shots == record.shots == len(record.shot_log)


def test_the_seed_fixes_the_run():
    first, again, other = (rehearse(SHORT, Z1, seed=seed).measurements for seed in (5, 5, 6))
    assert first == again != other


@pytest.mark.parametrize(("held_ohm", "verdict", "shots"), [(5, "pass", 2), (5.5, "fail", 3), (4.5, "fail", 2)])
def test_the_quick_check(held_ohm, verdict, shots):
    test = wanted("distance.reach", faults=["BC"], angles_deg=[80], method="check")
    (m,) = rehearse(SHORT, Z1, test, relay_settings=job(SHORT, zone(reach_ohm=held_ohm))).measurements
    assert (m.verdict, m.shots, m.measured) == (verdict, shots, None)


def test_a_search_that_finds_nothing_reports_no_number():
    test = wanted("distance.reach", faults=["BC"], angles_deg=[80])
    (m,) = rehearse(SHORT, Z1, test, relay_settings=job(SHORT, zone(reach_ohm=50))).measurements
    assert (m.verdict, m.measured, m.at_least) == ("fail", None, pytest.approx(15, rel=0.01))
    assert "always operated" in m.note


@pytest.mark.parametrize("dc_offset", [False, True])
def test_the_source_model_expects_the_expanded_mho_and_catches_a_relay_without_memory(dc_offset):
    test = wanted("distance.reach", model="source-impedance", sir=5, angles_deg=[80, 50, 20, 0], dc_offset=dc_offset)
    record = rehearse(SHORT, Z1, test)
    assert record.verdict == "pass"
    assert [m.expected for m in of(record, fault="CA")] == pytest.approx([5.000, 5.482, 7.247, 9.578], abs=0.001)
    record = rehearse(SHORT, Z1, test, relay_settings=job(SHORT + 'polarisation = "self"', Z1))
    assert [m.verdict for m in of(record, fault="CA")] == ["pass", "fail", "fail", "fail"]


def test_memory_has_faded_before_a_delayed_zone_trips():
    test = wanted("distance.reach", model="source-impedance", sir=1, angles_deg=[20], faults=["ABC", "BC", "AG"])
    record = rehearse(SHORT, zone("Z2", 400, reach_ohm=5), test)
    assert record.verdict == "pass"
    # On the diameter from −p·5 to 5, at 60° from it: r² − 2.5·(1 − p)·r − 25·p = 0, for p = 0, 1/2 and 2/3.
    assert [m.expected for m in record.measurements] == pytest.approx([2.5, 4.215, 4.520], abs=0.001)


def test_the_constant_voltage_model_holds_the_voltage():
    record = rehearse(SHORT, Z1, wanted("distance.reach", model="constant-voltage", voltage_v=20, faults=["AG"]))
    assert record.verdict == "pass"
    assert {shot.states[-1].path[0].volts[0] for shot in record.shot_log} == {(20, 0)}


def test_asking_for_a_hidden_boundary_leaves_the_run_incomplete_until_a_start_contact_is_wired(benin_text):
    test = wanted("distance.reach", zones=["Z3"], faults=["AG"], angles_deg=[83])
    record = rehearse(test, head=benin_text)
    assert (record.verdict, record.shots, record.measurements[0].verdict) == ("incomplete", 0, "not-tested")
    wired = benin_text.replace('rule = "zone-3"', 'rule = "zone-3"\nstart_contact = true')
    assert rehearse(test, head=wired).verdict == "pass"
    assert rehearse(test, head=wired, defects=["reach-short:Z3"]).verdict == "fail"


def test_a_faster_zone_cannot_stand_in_for_a_dead_one():
    test = wanted("distance.reach", zones=["Z2"], faults=["BC"], angles_deg=[80])
    (m,) = rehearse(
        SHORT, Z1, zone("Z2", 400, reach_ohm=8), test, relay_settings=job(SHORT, zone(reach_ohm=8))
    ).measurements
    assert (m.verdict, m.measured) == ("inconclusive", None)
    assert "too soon" in m.note


@pytest.mark.parametrize(
    ("wrong", "procedure"),
    [
        ({"resistance_ohm": 3.4, "left_resistance_ohm": 3}, "distance.reach"),
        ({"earth_resistance_ohm": 6}, "distance.reach"),
        ({"blinder_angle_deg": 60}, "distance.reach"),
        ({"tilt_deg": -12}, "distance.reach"),
        ({"sector_deg": [-25, 115]}, "distance.direction"),
        ({"sector_deg": [-15, 122]}, "distance.direction"),
        ({"direction": "non-directional"}, "distance.reverse"),
    ],
)
def test_each_side_of_a_quadrilateral_is_proved(wrong, procedure):
    assert rehearse(SHORT, zone(**QUAD)).verdict == "pass"
    assert of(rehearse(SHORT, zone(**QUAD), relay_settings=job(SHORT, zone(**QUAD | wrong))), procedure, verdict="fail")


def test_an_earth_factor_in_the_other_form_shows_off_the_line_angle():
    separate = job(LINE, table("[distance]", re_rl=2.049, xe_xl=0.658), zone(**QUAD))
    record = rehearse(
        LINE, zone(**QUAD), wanted("distance.reach", faults=["AG"], angles_deg=[83.35, 10]), relay_settings=separate
    )
    assert [m.verdict for m in record.measurements] == ["pass", "fail"]


def test_a_zone_that_excludes_the_origin_has_two_boundaries():
    record = rehearse(
        SHORT, zone(reach_ohm=9, reverse_reach_ohm=-2), wanted("distance.reach", faults=["ABC"], angles_deg=[80])
    )
    assert [(m.expected, m.verdict) for m in record.measurements] == [(2, "pass"), (9, "pass")]


def test_load_catches_a_zone_that_takes_it_in():
    load = (LINE, table("[distance.load]", minimum_ohm=60))
    record = rehearse(*load, zone(**QUAD), wanted("distance.load"), relay_settings=job(LINE, zone(reach_ohm=120)))
    assert [m.verdict for m in record.measurements] == ["fail", "pass", "pass", "pass"]


def test_a_no_trip_test_alone_proves_the_trip_lead_before_and_after():
    healthy, dead = (rehearse(SHORT, Z1, wanted("distance.reverse"), defects=d) for d in ([], ["dead-trip-lead"]))
    assert (healthy.verdict, healthy.shots) == ("pass", 7 + 2)
    assert set(dead.tally) == {"inconclusive"}


def test_a_no_trip_shot_outlasts_the_slowest_zone():
    slow = job(SHORT, Z1, zone("Z3", 3000, shape="impedance", reach_ohm=9))
    assert (
        rehearse(SHORT, Z1, zone("Z3", 3000, reach_ohm=9), wanted("distance.reverse"), relay_settings=slow).verdict
        == "fail"
    )


def test_the_test_current_ducks_under_a_sensitive_earth_stage():
    record = rehearse(SHORT, zone("Z2", 400, reach_ohm=20), stage(measures="earth", pickup_a=0.4, delay_ms=100))
    assert record.verdict == "pass"
    assert of(record, "distance.reach", fault="AG")


def test_sixty_hertz_and_five_amperes():
    head = HEAD.replace("= 50", "= 60").replace("1500/1", "1500/5")
    record = rehearse(LINE, zone(reach_percent=80), head=head)
    assert record.verdict == "pass"
    assert of(record, "distance.reach", fault="ABC")[0].expected == pytest.approx(6.693, abs=0.001)
    assert (
        rehearse(LINE, zone(reach_percent=80), head=head, relay_settings=job(LINE, zone(reach_percent=80))).verdict
        == "fail"
    )


WEDGE = [{"to_ohm": corner} for corner in ("0", "6-j1", "7+j8", "-3+j8")]


@pytest.mark.parametrize(
    ("approved", "wrong"),
    [
        ({"shape": "lens", "reach_ohm": 30, "aspect": 0.2}, {"aspect": 1}),
        ({"shape": "lens", "reach_ohm": 30, "aspect": 0.1}, {"aspect": 0.2}),
        ({"shape": "quadrilateral", "reach_ohm": 3, "resistance_ohm": 25}, {"tilt_deg": 3}),
        ({"shape": "quadrilateral", "reach_ohm": 3, "resistance_ohm": 25, "tilt_deg": -3}, {"tilt_deg": 0}),
        ({"shape": "quadrilateral", "reach_ohm": 30, "resistance_ohm": 8}, {"left_resistance_ohm": 10}),
        ({"shape": "reactance", "reach_ohm": 5, "starter_ohm": 100}, {"starter_ohm": 130}),
        ({"shape": "reactance", "reach_ohm": 5}, {"starter_ohm": 7}),
        ({"shape": "outline", "outline": WEDGE}, {"outline": [WEDGE[0], {"to_ohm": "3-j6"}, *WEDGE[1:]]}),
    ],
)
def test_no_edge_goes_untested_because_a_ray_would_graze_it(approved, wrong):
    assert rehearse(SHORT, zone(**approved)).verdict == "pass"
    assert rehearse(SHORT, zone(**approved), relay_settings=job(SHORT, zone(**approved | wrong))).verdict == "fail"


@pytest.mark.parametrize(
    ("procedure", "approved", "wrong"),
    [
        ("distance.supervision", "minimum_current_a = 0.1", "minimum_current_a = 0.5"),
        ("distance.supervision", "minimum_current_a = 0.2", "minimum_current_a = 0.1"),
        ("distance.polarising", 'polarisation = "memory"', 'polarisation = "cross"'),
        ("distance.polarising", 'polarisation = "positive-sequence"', 'polarisation = "self"'),
        ("distance.polarising", 'polarisation = "self"', 'polarisation = "memory"'),
    ],
)
def test_measuring_settings_are_tested_if_stated_and_listed_if_not(procedure, approved, wrong):
    assert rehearse(SHORT + approved, Z1).verdict == "pass"
    assert of(rehearse(SHORT + approved, Z1, relay_settings=job(SHORT + wrong, Z1)), procedure, verdict="fail")
    assert procedure in [gap.procedure for gap in relayproof.make_plan(job(SHORT, Z1)).not_covered]


def test_a_short_timer_shows_once_the_shortest_operating_time_is_stated():
    parts, short = (
        (SHORT, zone("Z2", 350, reach_ohm=5), wanted("distance.timing")),
        job(SHORT, zone("Z2", 310, reach_ohm=5)),
    )
    stated = table("[tolerances]", operate_min_ms=25)
    assert (rehearse(*parts, stated).verdict, rehearse(*parts, stated, relay_settings=short).verdict) == (
        "pass",
        "fail",
    )


def test_the_locator_is_read_as_far_out_as_a_lone_zone_reaches():
    # The line is 41.83 Ω. Zone 1 is sure to trip within 95 % of its reach, which is 76 % of the line.
    made = job(LINE, "[distance]\nfault_locator = true", zone(reach_ohm=0.8 * 41.83), wanted("distance.locator"))
    plan = relayproof.make_plan(made)
    assert {step.check.point["position_percent"] for step in plan.steps} == {20, 50, 75}
    record = relayproof.rehearse(plan, relayproof.Simulator(defects=["Fault locator line length=266"]))
    assert {m.verdict for m in of(record, position_percent=75)} == {"fail"}
