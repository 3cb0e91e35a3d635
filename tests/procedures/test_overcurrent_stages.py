"""What a stage can have beyond a pickup and a plain curve."""

import pytest

import relayproof
from commissioning.job.approved import Job
from commissioning.shots import PHASE_INPUTS
from tests.jobs import HEAD, job, of, rehearse, stage, table, wanted

INVERSE = {"pickup_a": 1, "curve": "iec-standard-inverse", "time_multiplier": 0.1}
DISC = {"pickup_a": 1, "curve": "ieee-very-inverse", "time_multiplier": 0.5, "inverse_reset": True}
NEUTRAL_CT = table("[overcurrent]", neutral_ct="800/1")
STANDBY = stage("SEF", measures="standby-earth", pickup_primary_a=120, delay_ms=300)


def against(approved, held, procedure, *others, **options):
    """A run of one procedure on a relay that holds these changes to the stage."""
    changed = {key: value for key, value in (approved | held).items() if value is not None}
    relay = job(*others, stage(**changed))
    return rehearse(*others, stage(**approved), wanted(procedure, **options), relay_settings=relay)


@pytest.mark.parametrize(
    ("curve", "published_s"),
    [("extremely-inverse", 1.498), ("very-inverse", 1.312), ("inverse", 0.749), ("short-inverse", 0.095)],
)
def test_iac_curves(curve, published_s):
    record = against({"pickup_a": 1, "curve": f"iac-{curve}", "time_multiplier": 5}, {}, "overcurrent.timing")
    assert record.verdict == "pass"
    assert record.measurements[0].expected / 5 == pytest.approx(published_s, abs=5e-4)


def test_the_two_u4_curves_are_told_apart():
    dial_10 = {"pickup_a": 1, "curve": "us-u4-sel-351", "time_multiplier": 10}
    assert against(dial_10, {"curve": "us-u4-sel-421"}, "overcurrent.timing", multiples=[10]).verdict == "fail"


def test_a_table_is_timed_at_its_points_and_between_them():
    def points(middle_s):
        return [{"multiple": m, "time_s": t} for m, t in ((2, 4), (4, middle_s), (16, 0.25))]

    keys = {"pickup_a": 0.5, "curve": "table", "table": points(1)}
    record = against(keys, {}, "overcurrent.timing", faults=["AG"])
    assert record.verdict == "pass"
    assert [of(record, multiple=m)[0].expected for m in (4, 8, 16)] == pytest.approx([1, 0.5, 0.25])
    assert against(keys, {"table": points(1.15)}, "overcurrent.timing", faults=["AG"]).verdict == "fail"
    assert rehearse(stage(**keys)).verdict == "pass"


@pytest.mark.parametrize(("held", "verdict"), [(20, "pass"), (None, "fail"), (12, "fail")])
def test_flattening(held, verdict):
    keys = INVERSE | {"time_multiplier": 0.5, "pickup_a": 0.5, "flat_above_multiple": 20}
    record = against(keys, {"flat_above_multiple": held}, "overcurrent.timing", faults=["AG"])
    assert [(m.expected, m.verdict) for m in of(record, multiple=30)] == [(pytest.approx(1.1337, abs=1e-4), verdict)]


def test_tolerance_by_multiple():
    parts = stage(**INVERSE | {"time_multiplier": 1}), wanted("overcurrent.timing", multiples=[2, 5, 10])
    record = rehearse(table("[tolerances]", curve_band="by-multiple"), *parts)
    assert [1 - m.low / m.expected for m in record.measurements] == pytest.approx([0.125, 0.075, 0.05], abs=1e-5)


@pytest.mark.parametrize(("held_a", "verdict"), [(1, "pass"), (0.92, "fail"), (1.08, "fail")])
@pytest.mark.parametrize("start", [1, 1.05])
def test_an_inverse_pickup_on_the_trip_contact(start, held_a, verdict):
    keys = INVERSE | {"time_multiplier": 0.05, "start_multiple": start}
    (found,) = against(keys, {"pickup_a": held_a}, "overcurrent.pickup", faults=["AG"]).measurements
    assert (found.expected, found.verdict) == (start, verdict)
    assert found.measured == (None if start == 1 else pytest.approx(start * held_a, rel=0.015))


@pytest.mark.parametrize("keys", [INVERSE | {"start_contact": True}, {"pickup_a": 1, "delay_ms": 300}])
@pytest.mark.parametrize(("held", "verdict"), [(0.95, "pass"), (0.9, "fail"), (1, "fail")])
def test_dropoff(keys, held, verdict):
    (found,) = against(keys | {"dropoff_ratio": 0.95}, {"dropoff_ratio": held}, "overcurrent.dropoff").measurements
    assert (found.measured, found.verdict) == (pytest.approx(held, abs=0.005), verdict)


def test_what_the_job_leaves_unsaid_or_the_wiring_hides_is_listed():
    plan = relayproof.make_plan(job(stage("51", **INVERSE), stage(pickup_a=20, delay_ms=0, dropoff_ratio=0.95)))
    reasons = {(gap.procedure, gap.element): gap.reason for gap in plan.not_covered}
    assert "no dropoff_ratio" in reasons["overcurrent.dropoff", "51"]
    assert "no reset_ms" in reasons["overcurrent.reset", "51"]
    assert "start contact" in reasons["overcurrent.dropoff", "50"]


@pytest.mark.parametrize(
    ("approved_ms", "held_ms", "verdict"),
    [(500, 500, "pass"), (500, 0, "fail"), (500, 600, "fail"), (0, 0, "pass"), (0, 150, "fail")],
)
def test_a_definite_reset(approved_ms, held_ms, verdict):
    assert against(INVERSE | {"reset_ms": approved_ms}, {"reset_ms": held_ms}, "overcurrent.reset").verdict == verdict


def test_an_inverse_reset_that_forgets_at_the_same_gap_is_not_taken_for_a_definite_one():
    held = {"reset_ms": None, "inverse_reset": True, "reset_constant_s": 7.6}
    record = against(INVERSE | {"reset_ms": 500}, held, "overcurrent.reset")
    assert [(m.quantity, m.verdict) for m in record.measurements] == [("reset_time", "pass"), ("trip_time", "fail")]


def test_an_inverse_reset_is_measured():
    record = against(DISC, {}, "overcurrent.reset")
    assert record.verdict == "pass"
    # 21.6 s × 0.5, and that over 1 − 0.7².
    assert [m.expected for m in record.measurements] == pytest.approx([10.8, 21.176], abs=1e-3)
    assert [m.measured for m in record.measurements] == pytest.approx([10.8, 21.176], rel=0.03)


@pytest.mark.parametrize(
    "held",
    [
        {"reset_constant_s": 17},
        {"reset_exponent": 1},
        {"inverse_reset": None},
        {"inverse_reset": None, "reset_ms": 9000},
    ],
)
def test_a_wrong_inverse_reset_fails(held):
    assert against(DISC, held, "overcurrent.reset").verdict == "fail"


def test_a_healthy_relay_fails_unless_its_reset_is_waited_out(monkeypatch):
    assert against(DISC, {}, "overcurrent.timing", multiples=[2, 5]).verdict == "pass"
    monkeypatch.setattr(Job, "memories", lambda _: [])
    first, second = against(DISC, {}, "overcurrent.timing", multiples=[2, 5]).measurements
    assert (first.verdict, second.verdict) == ("pass", "fail")
    assert second.measured < second.expected / 4


@pytest.mark.parametrize("lower", [{"pickup_a": 1, "delay_ms": 150}, INVERSE | {"time_multiplier": 0.052}])
def test_a_high_stage_close_in_time_to_a_lower_one(lower):
    def verdicts(*held):
        relay = job(stage("51", **lower), *(stage(pickup_a=amps, delay_ms=ms) for amps, ms in held))
        tests = (wanted("overcurrent.pickup", stages=["50"], faults=["AG"]),)
        record = rehearse(stage("51", **lower), stage(pickup_a=10, delay_ms=100), *tests, relay_settings=relay)
        return record.verdict, record.measurements[0].measured

    assert verdicts((10, 100)) == ("pass", pytest.approx(10, rel=0.015))
    assert [verdicts(*held)[0] for held in ([(11, 100)], [])] == ["fail"] * 2
    # Just over its pickup the stage is slow enough to have been the lower one.
    assert verdicts((9, 100)) == ("inconclusive", None)


def test_a_lower_stage_that_trips_within_the_high_ones_limits_is_not_taken_for_it():
    lower, slow = stage("51", pickup_a=1, delay_ms=150), table("[tolerances]", operate_ms=100)
    parts = (slow, lower, stage(pickup_a=10, delay_ms=100))
    assert {m.verdict for m in of(rehearse(*parts), element="50")} == {"pass"}
    assert {m.verdict for m in of(rehearse(*parts, relay_settings=job(lower)), element="50")} == {"inconclusive"}


def test_stages_too_close_to_tell_apart_are_listed():
    plan = relayproof.make_plan(job(stage("51", pickup_a=1, delay_ms=120), stage(pickup_a=10, delay_ms=100)))
    assert not [step for step in plan.steps if step.check.element == "50"]
    assert any(gap.element == "50" and "hidden by 51" in gap.reason for gap in plan.not_covered)


@pytest.mark.parametrize(
    ("measures", "lead_deg", "ia_lags_va_deg"),
    [("phase", 30, 60), ("earth", -45, 45), ("negative-sequence", -60, None)],
)
def test_a_directional_stage(measures, lead_deg, ia_lags_va_deg):
    keys = {"measures": measures, "pickup_a": 1, "delay_ms": 100, "direction": "forward", "lead_deg": lead_deg}
    record = rehearse(stage(**keys, half_sector_deg=80))
    assert record.verdict == "pass"
    assert [m.measured for m in of(record, quantity="angle")[:2]] == pytest.approx(
        [lead_deg - 80, lead_deg + 80], abs=1
    )
    if ia_lags_va_deg:
        fault = record.shot_log[0].states[-1].path[0]
        assert fault.volts[0][1] - fault.amps[0][1] == pytest.approx(ia_lags_va_deg)
    for held in ({"direction": "reverse"}, {"direction": None, "lead_deg": None}):
        assert of(against(keys, held, "overcurrent.direction"), side="opposite the sector")[0].verdict == "fail"
    for held in ({"lead_deg": lead_deg + 6}, {"half_sector_deg": 84}):
        assert against(keys, held, "overcurrent.direction").verdict == "fail"


@pytest.mark.parametrize("direction", ["forward", "reverse"])
def test_a_stage_that_should_have_no_direction_fails_with_one(direction):
    held = {"direction": direction, "lead_deg": 30}
    assert against({"pickup_a": 1, "delay_ms": 0}, held, "overcurrent.direction").verdict == "fail"


def test_standby_earth_has_its_own_input_and_ratio():
    plan = relayproof.make_plan(job(NEUTRAL_CT, STANDBY, stage(measures="earth", pickup_a=0.1, delay_ms=0)))
    checks = [step.check for step in plan.steps if step.check.element == "SEF"]
    assert checks[0].limits.expected == pytest.approx(0.15)
    assert {str(shot.connections) for check in checks for shot in check.shots()} == {
        str(PHASE_INPUTS).split("; I1")[0] + "; I1 through IN"
    }
    assert relayproof.rehearse(plan).verdict == "pass"


def test_a_weaker_neutral_input_is_not_injected_on_the_phases_rating():
    parts, head = (NEUTRAL_CT, STANDBY, stage(pickup_a=5, delay_ms=0)), HEAD.replace("1500/1", "1500/5")
    assert not of(rehearse(*parts, head=head), element="SEF")
    assert of(rehearse(table("[injection]", continuous_a=4, one_second_a=100), *parts, head=head), element="SEF")


def test_pickups_from_plant_data():
    own = job(
        table("[overcurrent]", rating_mva=2.5, voltage_kv=33, impedance_percent=9),
        stage("51", margin_percent=20, dropoff_ratio=0.96, delay_ms=500),
        stage("50", through_fault_percent=130, delay_ms=0),
        stage("51N", measures="earth", load_percent=20, delay_ms=500),
        head=HEAD.replace("1500/1", "50/1"),
    )
    # Full load is 43.74 A, and the through fault 486 A.
    pickups_a = [50 * one.pickup_a for one in own.settings.functions["overcurrent"].stages]
    assert pickups_a == pytest.approx([1.25 * 43.74, 1.3 * 486, 0.2 * 43.74], rel=1e-4)
    assert own.sheet.warnings == []


@pytest.mark.parametrize(
    ("stages", "warning"),
    [
        ([stage(load_percent=104, delay_ms=500)], "under the full load"),
        ([stage(through_fault_percent=100, delay_ms=0)], "may pick up for the through fault"),
        ([stage("51", pickup_a=2, delay_ms=100), stage(pickup_a=9, delay_ms=200)], "50 never trips first"),
    ],
)
def test_warnings(stages, warning):
    (found,) = job(table("[overcurrent]", rating_mva=15, voltage_kv=11, impedance_percent=10), *stages).sheet.warnings
    assert warning in found


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (INVERSE | {"inverse_reset": True}, "differs by maker"),
        (DISC | {"reset_ms": 100}, "no reset_ms"),
        (INVERSE | {"reset_constant_s": 9.7}, "Add inverse_reset"),
        (INVERSE | {"lead_deg": 30}, "Add direction"),
        (INVERSE | {"direction": "forward"}, "needs lead_deg"),
        (INVERSE | {"direction": "forward", "lead_deg": 30}, "stages[1].direction: needs a voltage"),
        (INVERSE | {"measures": "standby-earth"}, "Add neutral_ct"),
        ({"margin_percent": 0, "delay_ms": 0}, "stages[1].margin_percent: has nothing to work from"),
        ({"pickup_a": 1, "delay_ms": 0, "start_multiple": 1.05}, "no start_multiple"),
        ({"pickup_a": 1, "curve": "table", "table": [{"multiple": 2, "time_s": t} for t in (2, 1)]}, "must rise"),
    ],
)
def test_bad_stages_are_refused(keys, message):
    with pytest.raises(relayproof.InputError) as refusal:
        job(stage(**keys), head=HEAD.replace('vt = "330000/110"', ""))
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("defect", "procedure"),
    [
        ("stage-reversed", "direction"),
        ("stage-angle-wrong", "direction"),
        ("stage-non-directional", "direction"),
        ("dropoff-low", "dropoff"),
        ("wrong-reset", "reset"),
        ("standby-on-residual", "timing"),
    ],
)
def test_named_defects(defect, procedure):
    keys = {"direction": "forward", "lead_deg": 0, "dropoff_ratio": 0.95, "reset_ms": 0}
    parts = NEUTRAL_CT, stage(measures="standby-earth", pickup_a=1, delay_ms=300, **keys)
    assert rehearse(*parts, wanted(f"overcurrent.{procedure}")).verdict == "pass"
    assert rehearse(*parts, wanted(f"overcurrent.{procedure}"), defects=[defect]).verdict == "fail"


def test_a_rival_that_resets_at_once_does_not_hide_a_quick_stages_reset():
    # The faults last 70 ms each and add up to more than the 250 ms of 51, which forgets each one.
    parts = stage("51", pickup_a=1, delay_ms=250, reset_ms=0), stage("50", pickup_a=3, delay_ms=110, reset_ms=0)
    plan = relayproof.make_plan(job(*parts, wanted("overcurrent.reset", stages=["50"])))
    assert relayproof.rehearse(plan).verdict == "pass"
    assert relayproof.rehearse(plan, relayproof.Simulator(defects=["wrong-reset:50"])).verdict == "fail"
