from dataclasses import replace
from pathlib import Path

import pytest

import relayproof
from commissioning.uncertainty import Accuracy
from reports.plots import generator as diagrams
from reports.plots.drawing import draw
from simulated_hardware.defects import generator
from tests.generators import TYPICAL, element, job, rehearse
from tests.jobs import of, stage, table, wanted

DIFFERENTIAL = table("[differential]", rating_mva=138.564, voltage_kv=20, pickup_pu=0.1, slope1_percent=20)


def gaps(plan, name):
    return [gap for gap in plan.not_covered if gap.element == name]


@pytest.fixture(scope="module")
def example():
    return relayproof.rehearse(
        relayproof.load_job(Path(relayproof.__file__).parent / "examples/generator-unit/job.toml")
    )


def test_the_example_passes_with_no_generator_point_left_out(example):
    assert example.verdict == "pass"
    assert not [gap for gap in example.not_covered if gap.procedure.startswith("generator")]
    assert len({m.element for m in example.measurements if m.procedure == "generator.timing"}) == 14


def test_the_diagrams_put_results_where_they_belong(example):
    impedance, power, times, restraint = plots = list(diagrams.plots(example))
    assert all(draw(plot, 480).height for plot in plots)
    # (1.9 + 0.12) × 80.85 Ω
    assert min(marker.at.imag for marker in impedance.figures[0].markers) == pytest.approx(-163.3, rel=0.01)
    assert len({(m.at.real > 0, m.at.imag > 0) for m in power.figures[0].markers}) == 4
    assert any(marker.at == pytest.approx(0.4 + 62.5j, rel=0.02) for marker in times.figures[0].markers)
    assert len({marker.at.real for marker in restraint.figures[0].markers}) == 4


@pytest.mark.parametrize("key", TYPICAL)
def test_a_healthy_element_passes(key):
    plan = relayproof.make_plan(job(element(key)))
    assert len(plan.not_covered) == 1
    assert {relayproof.rehearse(plan, relayproof.Simulator(seed=seed)).verdict for seed in range(3)} == {"pass"}


@pytest.mark.parametrize(
    ("key", "point", "by_hand_s"),
    [
        ("negative_sequence", {"multiple": 4}, 31.25),  # 5 / 0.4²
        ("overexcitation", {"multiple": 1.2, "frequency_hz": 45}, 2.273),  # 1 / (1.2² − 1)
        ("restrained_overcurrent", {"multiple": 2, "voltage_v": 50}, 1.35),  # 0.1 × 13.5 / (2 − 1)
    ],
)
def test_times_agree_with_a_hand_calculation(key, point, by_hand_s):
    (timed,) = of(rehearse(element(key), wanted("generator.timing")), **point)
    assert timed.expected == pytest.approx(by_hand_s, rel=1e-3)
    assert timed.measured == pytest.approx(by_hand_s, rel=0.05)


def test_the_restrained_pickup_follows_the_voltage():
    record = rehearse(element("restrained_overcurrent"), wanted("generator.pickup"))
    found = {m.point["voltage_v"]: m.measured for m in of(record, fault="ABC")}
    assert found == pytest.approx({100: 6, 75: 4.5, 50: 3, 15: 1.5}, rel=0.015)


CAUGHT_BY = {
    "generator-pickup-high": ("stator_earth", "generator.pickup"),
    "generator-slow": ("overexcitation", "generator.timing"),
    "generator-wrong-curve": ("overexcitation", "generator.timing"),
    "generator-element-disabled": ("interturn", "generator.timing"),
    "generator-checks-low": ("third_harmonic", "generator.supervision"),
    "generator-no-memory": ("negative_sequence", "generator.cooling"),
    "i2t-on-ct-rating": ("negative_sequence", "generator.timing"),
    "power-sign-reversed": ("reverse_power", "generator.pickup"),
    "field-offset-reversed": ("loss_of_excitation", "generator.pickup"),
    "no-voltage-restraint": ("restrained_overcurrent", "generator.pickup"),
    "shaft-wrong-harmonic": ("shaft_current", "generator.restraint"),
    "neutral-voltage-open": ("stator_earth", "generator.pickup"),
}


@pytest.mark.parametrize(
    ("defect", "key", "procedure"),
    [
        *((defect, *CAUGHT_BY[defect]) for defect in generator.DEFECTS),
        ("reversed-currents", "reverse_power", "generator.restraint"),
        ("reversed-currents", "loss_of_excitation", "generator.restraint"),
        ("swapped-phases", "negative_sequence_alarm", "generator.restraint"),
    ],
)
def test_each_defect_is_caught(defect, key, procedure):
    assert of(rehearse(element(key), wanted(procedure), defects=[defect]), verdict="fail")


@pytest.mark.parametrize(
    ("key", "wrong"),
    [
        ("third_harmonic", {"least_measured_v": 0.8}),
        ("third_harmonic", {"current_check_percent": 10}),
        ("negative_sequence", {"reset_s": 30}),
        ("loss_of_excitation", {"offset_pu": 0.3}),
        ("backup_impedance", {"current_check_percent": None}),
        ("restrained_overcurrent", {"least_pickup_percent": 30}),
        ("restrained_overcurrent", {"curve": "iec-standard-inverse"}),
        ("overexcitation", {"exponent": 1}),
        ("overexcitation_alarm", {"pickup_percent": 107}),
        ("minimum_power", {"pickup_percent": 0.6}),
        ("reverse_power", {"own_contact": True}),
    ],
)
def test_a_wrong_setting_fails(key, wrong):
    assert rehearse(element(key), relay_settings=job(element(key, **wrong))).verdict == "fail"


def test_a_dead_lead_passes_nothing():
    assert not of(rehearse(element("reverse_power"), defects=["dead-trip-lead"]), verdict="pass")


def test_the_test_sets_angle_error_counts_against_a_small_power():
    only_angle = Accuracy(0, 0, 0, 0, angle_deg=0.1, timer_s=0)
    plan = relayproof.make_plan(job(element("reverse_power"), wanted("generator.pickup", reactive_percent=100)))
    worst = {step.check.point["reactive_percent"]: max(step.check.source_errors(only_angle)) for step in plan.steps}
    # 0.1° at full reactive current is 0.1745 % of 692.82 VA.
    assert worst == pytest.approx({0: 0, 100: 1.209, -100: 1.209}, abs=0.002)


def test_elements_that_an_idle_machine_operates_are_kept_at_rest():
    parts = element("third_harmonic"), element("minimum_power"), element("stator_earth"), element("shaft_current")
    plan = relayproof.make_plan(job(*parts))
    assert len(plan.not_covered) == 1
    assert relayproof.rehearse(plan).verdict == "pass"


def test_they_hide_another_function_until_supervised_or_wired_apart():
    overcurrent = stage(pickup_a=8, delay_ms=100)
    assert "27TN" in gaps(relayproof.make_plan(job(element("third_harmonic"), overcurrent)), "50")[0].reason
    for remedy in ({"current_check_percent": 10}, {"own_contact": True}):
        record = rehearse(element("third_harmonic", **remedy), overcurrent)
        assert record.verdict == "pass"
        assert of(record, "overcurrent.pickup")


def test_a_faster_element_never_answers_for_a_slower():
    always = element("minimum_power", voltage_check_percent=None, current_check_percent=1)
    plan = relayproof.make_plan(job(element("reverse_power", pickup_percent=3), always))
    timed = [step.check for step in plan.steps if (step.procedure, step.check.element) == ("generator.timing", "32R")]
    # All that is left is a shot which ends before 32L could trip, at 0.29 s.
    assert [(check.quantity, check.shot.timed_state.duration_s) for check in timed] == [("operation", 0.26)]
    assert {gap.procedure for gap in gaps(plan, "32R") if "hidden by 32L" in gap.reason} == {
        "generator.pickup",
        "generator.timing",
    }


def test_an_inverse_pickup_without_a_start_contact_is_listed():
    (gap,) = gaps(relayproof.make_plan(job(element("negative_sequence", start_contact=False))), "46")
    assert (gap.procedure, "start contact" in gap.reason) == ("generator.pickup", True)


def test_currents_pass_through_both_ends_of_a_differential():
    plan = relayproof.make_plan(job(element("reverse_power"), DIFFERENTIAL, wanted("generator.timing")))
    assert plan.steps[0].check.shot.connections.amps[0] == ("IA", "-IA2")
    assert relayproof.rehearse(plan).verdict == "pass"


def test_a_rotor_that_is_not_left_to_cool_trips_early():
    machine = job(element("negative_sequence"), wanted("generator.timing"))
    expected = machine.functions["generator"]
    stages = tuple(replace(own, reset_s=0) for own in expected.settings.stages)
    hasty = replace(
        machine, functions={"generator": replace(expected, settings=replace(expected.settings, stages=stages))}
    )
    _, second = relayproof.rehearse(hasty, relayproof.Simulator(relay_settings=machine)).measurements
    assert second.measured < 0.1 * second.expected
