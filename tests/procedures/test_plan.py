import pytest

import relayproof
from commissioning.shot_log import LoggedShot
from commissioning.shots import Outcome, Phasors, Shot, State
from tests.jobs import SHORT, job, rehearse, stage, wanted, zone

Z1 = zone(reach_ohm=5)


@pytest.mark.parametrize(
    ("test", "key", "message"),
    [
        (wanted("distance.raech"), "tests[1].procedure", '"distance.reach"'),
        (wanted("swing.slip"), "tests[1].procedure", "needs distance.swing"),
        (wanted("distance.reach", angles=[80]), "tests[1].angles", "angles_deg"),
        (wanted("distance.reach", zones=["Z9"]), "tests[1].zones", 'no "Z9"'),
        (wanted("distance.reach", faults=["AX"]), "tests[1].faults[1]", "ABC"),
        (wanted("distance.reach", faults=[]), "tests[1].faults", "at least 1"),
        (wanted("distance.reach", sir=5), "tests[1].sir", "source-impedance"),
        (wanted("distance.reach", angles_deg=[260]), "tests[1]", "no boundary"),
        (wanted("distance.reach", angles_deg=[80, 260]), "tests[1]", "no boundary"),
        (wanted("distance.reach", zones=["Z1"], angles_deg=[80, 260]), "tests[1]", "no boundary"),
        (wanted("distance.reach", current_a=0.05), "tests[1]", "under the relay's minimum"),
        (wanted("distance.reach", model="constant-voltage", voltage_v=70), "tests[1].voltage_v", "57.2 V"),
        (wanted("overcurrent.timing", multiples=[2, 40]), "tests[1]", "max_current_a"),
        (wanted("overcurrent.timing", multiples=[14]), "tests[1]", "overheat"),
        (wanted("overcurrent.timing", multiples=[0.5]), "tests[1].multiples[1]", "1.05"),
    ],
)
def test_a_test_that_cannot_be_made_is_refused(test, key, message):
    with pytest.raises(relayproof.InputError) as refusal:
        relayproof.make_plan(job(SHORT, Z1, stage(pickup_a=4, delay_ms=3000), test))
    assert (refusal.value.file, refusal.value.key) == ("job.toml", key)
    assert message in refusal.value.problem


def test_a_plan_has_a_size_limit(monkeypatch):
    monkeypatch.setattr("procedures.plan.MAX_POINTS", 100)
    with pytest.raises(relayproof.InputError, match="limit of 100 points"):
        relayproof.make_plan(job(SHORT, Z1, wanted("distance.reach", angles_deg=list(range(40, 120)))))


def test_a_short_plan_says_what_it_leaves_out():
    record = rehearse(SHORT, Z1, zone("Z2", 400, reach_ohm=8), wanted("distance.reach", zones=["Z1"]))
    left_out = {gap.procedure: gap.element for gap in record.not_covered}
    assert (left_out["distance.reach"], left_out["distance.timing"]) == ("Z2", "Z1, Z2")


def test_a_point_beyond_the_test_set_is_not_tested():
    parts = (
        "[injection]\nmax_current_a = 100",
        stage(pickup_a=8, delay_ms=0),
        wanted("overcurrent.timing", multiples=[2, 10]),
    )
    record = rehearse(*parts)
    assert [m.verdict for m in record.measurements] == ["pass", "not-tested"]
    assert (record.verdict, record.measurements[1].note) == ("incomplete", "needs 80 A; the test set gives 60 A")


def test_a_short_plan_names_the_loops_and_the_gaps_that_it_leaves():
    inverse = stage("51", pickup_a=3, curve="iec-very-inverse", time_multiplier=0.1)
    plan = relayproof.make_plan(job(SHORT, Z1, inverse, wanted("distance.reach", faults=["BC"], angles_deg=[80])))
    gaps = {(gap.procedure, gap.element): gap for gap in plan.not_covered}
    assert gaps["distance.reach", "Z1"].what.startswith("AG BG CG AB CA ABC at 80°")
    assert "start contact" in gaps["overcurrent.pickup", "51"].reason


def test_the_most_zones_can_be_planned_and_too_many_points_are_refused_before_planning(monkeypatch):
    zones = [zone(f"Z{n}", 200 * n, reach_ohm=round(1.15**n, 3)) for n in range(32)]
    assert len(relayproof.make_plan(job(SHORT, *zones)).steps) > 32 * 7
    monkeypatch.setattr("procedures.plan._Draft", None)
    with pytest.raises(relayproof.InputError, match="limit of 10,000 points"):
        relayproof.make_plan(job(SHORT, *zones, wanted("distance.reach", angles_deg=list(range(50, 100)))))


def test_the_sum_of_three_currents_is_held_to_the_limits_of_one():
    made = job(stage("51N", measures="earth", pickup_a=8, curve="iec-standard-inverse", time_multiplier=1))
    shots = [shot for step in relayproof.make_plan(made).steps for shot in step.check.shots()]
    sums = [(abs(sum(state.phasors.amps)), state.duration_s) for shot in shots for state in shot.states]
    # A 1 A input bears 30 A for 10 s, and a job allows 60 A unless it says otherwise.
    assert 16 <= max(amps for amps, _ in sums) <= 60
    assert max(amps**2 * seconds for amps, seconds in sums) <= 9000


def test_a_residual_heats_the_inputs_in_the_plan_and_in_the_log():
    shot = Shot((State("fault", Phasors(amps=(10j, 10j, 10j)), 2, 50),))
    assert (shot.peak_a, shot.relay_peak_a, shot.heat_a2s) == (10, 30, 1800)
    assert LoggedShot.of(1, shot, Outcome(None, 2)).heat_a2s == pytest.approx(1800)
