"""Defects that only one kind of point exposes. Each is tried beside the healthy relay, on that element's points."""

from dataclasses import replace

import pytest

import relayproof
from benchmarks.random_jobs import random_job
from tests import generators, transformers
from tests.generators import element
from tests.jobs import HEAD, job, of, rehearse, stage, table, wanted
from tests.schemes import LINE, scheme

QUICK = "[injection]\nprefault_s = 0.3\n"
FIVE_AMPS = HEAD.replace("1500/1", "800/5")
UNIT = """
[differential]
name = "87T"
rating_mva = 45
vector_group = "Dd4"
pickup_pu = 0.22
slope1_percent = 29
high_set_pu = 11.9
second_harmonic_percent = 20
test_method = "{}"
[[differential.windings]]
name = "HV"
voltage_kv = 132
ct = "300/5"
[[differential.windings]]
name = "LV"
voltage_kv = 33
ct = "1000/5"
"""


def unit(method, *parts):
    return job(QUICK, UNIT.format(method), *parts, head=transformers.RELAY.replace("200/1", "300/5"))


def voltage(name, **keys):
    return table("[[voltage.stages]]", name=name, kind="over", **keys)


def frequency(name, **keys):
    return table("[[frequency.stages]]", name=name, **keys)


def line(method, principle, **keys):
    extra = {"remote_phase": "next"} if "transposed" in method else {}
    return table("[line_differential]", test_method=method, **extra) + table(f"[line_differential.{principle}]", **keys)


LOW_POWER = element("minimum_power", delay_ms=2000)
HIGH_VOLTS = voltage("59", measures="phase-phase", phases="all", pickup_percent=141, delay_ms=100)
BACKUP = stage("51", pickup_a=4.3, curve="us-u2", time_multiplier=1) + stage("50", pickup_a=40.6, delay_ms=0)
ALPHA = line("transposed-loopback", "alpha_plane", pickup_pu=0.8, radius=5, angle_deg=200)
MIXED = {"low_starter_pu": 0.55, "high_starter_pu": 1.04, "stability_angle_deg": 45, "mixing_factor": 0.2}
RAMPED = (
    frequency("81U", kind="under", pickup_hz=49.6, delay_ms=1500),
    frequency("81R", kind="rate", direction="either", pickup_hz_per_s=0.3, delay_ms=150),
)
THERMAL = table("[thermal]", base_a=1, k_factor=1.1, time_constant_min=0.5)
LATE_START = {"pickup_a": 1, "start_multiple": 1.05, "dropoff_ratio": 0.9, "reset_ms": 0}
LOW_THIRD = element("third_harmonic", delay_ms=800)
CLOSE_CIRCLES = (
    element("loss_of_excitation", name="40-1", diameter_pu=1, delay_ms=200),
    element("loss_of_excitation", name="40-2", diameter_pu=1.2),
)
CASES = {
    "a reset time 10 % out": (
        lambda: generators.job(element("negative_sequence"), element("overexcitation")),
        "generator.cooling",
        ["46 reset time=17.95", "46 reset time=22.05", "24 reset time=8.95", "24 reset time=11.05"],
    ),
    "an I2²t pickup with no start contact": (
        lambda: generators.job(element("negative_sequence", start_contact=None)),
        "generator.pickup",
        ["46 pickup=0.36", "46 pickup=0.44"],
    ),
    "the same behind minimum power": (
        lambda: generators.job(element("negative_sequence", start_contact=None), LOW_POWER),
        "generator.pickup",
        ["46 pickup=0.44"],
    ),
    "a power sign whose tolerance is half its setting": (
        lambda: generators.job(QUICK, element("reverse_power", pickup_percent=0.5)),
        "generator.pickup",
        ["power-sign-reversed"],
    ),
    "an I2²t pickup with no memory": (
        lambda: generators.job(element("negative_sequence", start_contact=None, reset_s=0, pickup_percent=20)),
        "generator.pickup",
        ["46 pickup=0.72", "46 pickup=0.88"],
    ),
    "reverse power behind a faster minimum power": (
        lambda: generators.job(QUICK, element("reverse_power", pickup_percent=5), element("minimum_power")),
        "generator.timing",
        ["32R delay=0.67"],
    ),
    "an offset that another circle hides from one side": (
        lambda: generators.job(
            QUICK,
            element("loss_of_excitation", name="40-1", diameter_pu=1, delay_ms=200),
            element("loss_of_excitation", name="40-2"),
        ),
        "generator.pickup",
        ["40-2 offset=1.949", "40-2 offset=2.382"],
    ),
    "overvoltage behind minimum power": (
        lambda: generators.job(QUICK, LOW_POWER, voltage("59", pickup_percent=115, delay_ms=2500)),
        "voltage.timing",
        ["59 delay=2.6"],
    ),
    "underfrequency behind minimum power": (
        lambda: generators.job(QUICK, LOW_POWER, frequency("81U", kind="under", pickup_hz=48, delay_ms=2500)),
        "frequency.timing",
        ["81U delay=2.75"],
    ),
    "a definite V/Hz time just under an overvoltage stage": (
        lambda: generators.job(
            QUICK,
            element("overexcitation", delay_ms=1000, time_multiplier=None, exponent=None, reset_s=None),
            voltage("59", pickup_percent=116, delay_ms=500),
            frequency("81U", kind="under", pickup_hz=49, delay_ms=500),
        ),
        "generator.timing",
        ["24 delay=1.07"],
    ),
    "an open residual under a restrained curve": (
        lambda: generators.job(QUICK, element("restrained_overcurrent", start_contact=None)),
        "generator.timing",
        ["open-residual"],
    ),
    "a window that the operating time would hide": (
        lambda: job(LINE, scheme("switch_onto_fault", window_ms=500)),
        "schemes.switch-onto-fault",
        ["Switch onto fault window=0.57"],
    ),
    "a frequency delay timed on a ramp": (lambda: job(QUICK, *RAMPED), "frequency.timing", ["81U delay=1.73"]),
    "a pickup near the most that the input bears": (
        lambda: job(QUICK, HIGH_VOLTS),
        "voltage.pickup",
        ["59 pickup=161.3"],
    ),
    "its choice of voltages": (
        lambda: job(QUICK, HIGH_VOLTS),
        "voltage.quantity",
        ["voltage-any-for-all", "voltage-wrong-kind"],
    ),
    "a curve that starts late, with no start contact": (
        lambda: job(stage("51", pickup_a=1, curve="uk-long-time-inverse", time_multiplier=0.04, start_multiple=1.05)),
        "overcurrent.timing",
        ["51 start multiple=1.155"],
    ),
    "a curve that flattens just under a high set": (
        lambda: job(
            QUICK,
            stage("51", pickup_a=1, curve="iec-very-inverse", time_multiplier=1, flat_above_multiple=20),
            stage("50", pickup_a=20, delay_ms=0),
        ),
        "overcurrent.timing",
        ["51 multiple above which the curve is flat=14"],
    ),
    "a replica under an overcurrent stage": (
        lambda: job(THERMAL, stage("51", pickup_a=1.3, delay_ms=1000)),
        "thermal.timing",
        ["49 k factor=1.056", "49 k factor=1.144"],
    ),
    "overcurrent behind a differential": (
        lambda: unit("three-current", BACKUP),
        "overcurrent.timing",
        ["51 time multiplier=1.2", "stage-disabled:50"],
    ),
    "a high set behind overcurrent": (
        lambda: unit("three-current", BACKUP),
        "differential.high-set",
        ["87T high set=10.71", "87T high set=13.09"],
    ),
    "a neutral of another ratio, with one current": (
        lambda: unit(
            "single-source", transformers.low_impedance(line_ct="300/5", neutral_ct="150/5", own_contact=True)
        ),
        "restricted-earth-fault.stability",
        ["neutral-input-reversed"],
    ),
    "the trip contact of a transposed loopback": (
        lambda: job(QUICK, ALPHA),
        "line-differential.timing",
        ["dead-trip-lead"],
    ),
    "a stray stage in a unit protection": (lambda: job(QUICK, ALPHA), "relay.heavy-current", ["stray-overcurrent"]),
    "a delay that needs nearly all the current": (
        lambda: job(QUICK, line("loopback", "phase_comparison", **MIXED), head=FIVE_AMPS),
        "line-differential.timing",
        ["87PC delay=0.06"],
    ),
    "delays in the wrong unit or on the wrong stage": (
        lambda: job(QUICK, stage("50-1", pickup_a=2, delay_ms=400), stage("50-2", pickup_a=8, delay_ms=100)),
        "overcurrent.timing",
        ["seconds-as-cycles:50-1", "milliseconds-as-seconds:50-2", "stage-timers-swapped"],
    ),
    "a scheme's timers in the wrong unit": (
        lambda: job(LINE, scheme("breaker_failure")),
        "schemes.breaker-failure",
        ["seconds-as-cycles", "milliseconds-as-seconds"],
    ),
    "a directional earth stage beside undervoltage": (
        lambda: job(
            QUICK,
            stage("67N", measures="earth", pickup_a=0.2, delay_ms=900, direction="forward", lead_deg=-60),
            table("[[voltage.stages]]", name="27", kind="under", pickup_percent=85, dead_line_percent=20, delay_ms=500),
        ),
        "overcurrent.timing",
        ["67N delay=0.97"],
    ),
    "an earth curve that flattens beyond a phase high set": (
        lambda: job(
            QUICK,
            stage(
                "51N",
                measures="earth",
                pickup_a=0.3,
                curve="iec-very-inverse",
                time_multiplier=1,
                flat_above_multiple=20,
            ),
            stage("50", pickup_a=5, delay_ms=0),
        ),
        "overcurrent.timing",
        ["51N multiple above which the curve is flat=27"],
    ),
    "overcurrent behind a line differential": (
        lambda: job(
            QUICK,
            line("back-to-back", "percentage_bias", pickup_pu=0.3, slope1_percent=30),
            stage("51", pickup_a=1.5, delay_ms=400),
        ),
        "overcurrent.timing",
        ["51 delay=0.47"],
    ),
    "the reset of a stage too quick for two faults": (
        lambda: job(QUICK, stage(pickup_a=2, delay_ms=130, reset_ms=100)),
        "overcurrent.reset",
        ["50 reset time=0.2", "wrong-reset"],
    ),
    "a reset beside a warm replica": (
        lambda: job(
            stage("51", pickup_a=1.2, curve="ieee-very-inverse", time_multiplier=1, inverse_reset=True),
            table("[thermal]", base_a=0.8, k_factor=1.1, time_constant_min=2),
        ),
        "overcurrent.reset",
        ["51 reset time=17.2", "51 reset time=26", "wrong-reset"],
    ),
    "a stage that only a cold replica leaves time for": (
        lambda: job(QUICK, THERMAL, stage("51", pickup_a=2.5, delay_ms=3300)),
        "overcurrent.timing",
        ["51 delay=3.42"],
    ),
    "a shallow curve that flattens late": (
        lambda: job(
            QUICK, stage("51", pickup_a=0.3, curve="iec-standard-inverse", time_multiplier=0.23, flat_above_multiple=20)
        ),
        "overcurrent.timing",
        ["51 multiple above which the curve is flat=39.5"],
    ),
    "an I2²t pickup with no memory and a large K": (
        lambda: generators.job(element("negative_sequence", start_contact=None, reset_s=0, k_s=15)),
        "generator.pickup",
        ["46 pickup=0.36", "46 pickup=0.44"],
    ),
    "a pickup set low, whose upper limit a curve hides": (
        lambda: relayproof.parse_job(random_job(14, "feeder") + wanted("overcurrent.pickup")),
        "overcurrent.pickup",
        ["50-1 pickup=2.94"],
    ),
    "a high set set low, whose upper limit needs too much current": (
        lambda: relayproof.parse_job(random_job(18, "transformer")),
        "differential.high-set",
        ["87T high set=11.25"],
    ),
    "a slope whose highest point needs too much current": (
        lambda: relayproof.parse_job(random_job(38, "line-differential")),
        "line-differential.restraint",
        ["87L slope 2=0.92025"],
    ),
    "a replica whose only clear point nearly fills the longest shot": (
        lambda: job(
            table("[thermal]", base_a=1, k_factor=1.1, time_constant_min=15), stage("51", pickup_a=1.6, delay_ms=1000)
        ),
        "thermal.timing",
        ["49 heating time constant=990"],
    ),
    "a voltage check a little above an undervoltage stage": (
        lambda: generators.job(
            QUICK,
            element("third_harmonic"),
            table("[[voltage.stages]]", name="27", kind="under", pickup_percent=74, dead_line_percent=25, delay_ms=200),
        ),
        "generator.supervision",
        ["27TN voltage check=44.3", "27TN voltage check=30"],
    ),
    "an offset whose search would stray into an overcurrent curve": (
        lambda: relayproof.parse_job(random_job(16, "generator") + wanted("generator.pickup", elements=["40-2"])),
        "generator.pickup",
        ["40-2 offset=2.178"],
    ),
    "the voltage check of a circle a little larger than a faster one": (
        lambda: generators.job(QUICK, *CLOSE_CIRCLES),
        "generator.supervision",
        ["generator-checks-low:40-2"],
    ),
    "an overvoltage pickup set low, whose upper limit the inputs would not bear": (
        lambda: job(
            QUICK, voltage("59", pickup_percent=115, delay_ms=600), voltage("59-2", pickup_percent=150, delay_ms=100)
        ),
        "voltage.pickup",
        ["59-2 pickup=91.45"],
    ),
    "the drop-off of a quick stage": (
        lambda: job(QUICK, stage(pickup_a=2, delay_ms=130, dropoff_ratio=0.9)),
        "overcurrent.dropoff",
        ["50 drop-off ratio=0.846", "50 drop-off ratio=0.954"],
    ),
    "the drop-off of a curve with no start contact": (
        lambda: job(QUICK, stage("51", curve="iec-standard-inverse", time_multiplier=0.1, **LATE_START)),
        "overcurrent.dropoff",
        ["51 drop-off ratio=0.846", "51 drop-off ratio=0.954"],
    ),
    "the same, too slow to trip near pickup": (
        lambda: job(QUICK, stage("51", curve="iec-very-inverse", time_multiplier=0.5, **LATE_START)),
        "overcurrent.dropoff",
        ["51 drop-off ratio=0.846", "51 drop-off ratio=0.954"],
    ),
    "the start of a slope": (
        lambda: relayproof.parse_job(random_job(101, "transformer")),
        "differential.slope",
        ["87T start of slope 1=0.5675", "87T start of slope 1=0.4325"],
    ),
    "zero sequence kept, with one source and a neutral of another ratio": (
        lambda: relayproof.parse_job(random_job(11, "transformer")),
        "differential.pickup",
        ["zero-sequence-kept:HV"],
    ),
    "two ends out of step, under a steep slope": (
        lambda: job(QUICK, line("back-to-back", "percentage_bias", pickup_pu=0.5, slope1_percent=45, slope1_from_pu=0)),
        "line-differential.restraint",
        ["channel-misaligned"],
    ),
    "a frequency stage behind a slower one, on a gentle ramp": (
        lambda: job(*RAMPED, frequency("81U-2", kind="under", pickup_hz=49.2, delay_ms=150)),
        "frequency.pickup",
        ["81U-2 pickup=49.16", "81U-2 pickup=49.24"],
    ),
    "overvoltage behind third-harmonic undervoltage": (
        lambda: generators.job(QUICK, LOW_THIRD, voltage("59", pickup_percent=115, delay_ms=1000)),
        "voltage.timing",
        ["59 delay=1.07"],
    ),
    "underfrequency behind it": (
        lambda: generators.job(QUICK, LOW_THIRD, frequency("81U", kind="under", pickup_hz=48, delay_ms=1000)),
        "frequency.timing",
        ["81U delay=1.25"],
    ),
    "a circle a little larger than a faster one": (
        lambda: generators.job(QUICK, *CLOSE_CIRCLES),
        "generator.timing",
        ["40-2 delay=0.57"],
    ),
    "reverse power behind minimum power and undervoltage": (
        lambda: generators.job(
            QUICK,
            element("reverse_power", pickup_percent=5),
            element("minimum_power"),
            table("[[voltage.stages]]", name="27", kind="under", pickup_percent=70, dead_line_percent=25, delay_ms=300),
        ),
        "generator.timing",
        ["32R delay=0.67"],
    ),
    "an open residual under a current check": (
        lambda: generators.job(QUICK, element("backup_impedance")),
        "generator.supervision",
        ["open-residual"],
    ),
    "a sectionaliser set for 50 Hz on 60 Hz": (
        lambda: job(scheme("sectionaliser", counts=1), head=HEAD.replace("= 50", "= 60")),
        "schemes.sectionaliser",
        ["wrong-frequency"],
    ),
}


@pytest.mark.parametrize(("make", "procedure", "defects"), CASES.values(), ids=CASES)
def test_it_is_caught_and_the_healthy_relay_passes(make, procedure, defects):
    plan = relayproof.make_plan(make())
    plan = replace(plan, steps=tuple(step for step in plan.steps if step.procedure == procedure))
    assert relayproof.rehearse(plan).verdict == "pass"
    verdicts = [relayproof.rehearse(plan, relayproof.Simulator(defects=[defect])).verdict for defect in defects]
    assert verdicts == ["fail"] * len(defects)


def only(own, procedure, *defects):
    plan = relayproof.make_plan(own)
    plan = replace(plan, steps=tuple(step for step in plan.steps if step.procedure == procedure))
    return relayproof.rehearse(plan, relayproof.Simulator(defects=defects))


@pytest.mark.parametrize(("heating_s", "cooling_s"), [(28.8, 31), (31.2, 29)])
def test_the_cooling_is_measured_whatever_the_error_in_the_heating(heating_s, cooling_s):
    moves = f"49 heating time constant={heating_s}", f"49 cooling time constant={cooling_s}", "49 k factor=1.11"
    (found,) = only(job(THERMAL), "thermal.cooling", *moves).measurements
    assert found.measured == pytest.approx(cooling_s, abs=found.uncertainty)
    assert found.uncertainty < 0.6


def test_a_reset_time_is_measured_whatever_the_error_in_k():
    own = generators.job(element("negative_sequence"))
    (found,) = only(own, "generator.cooling", "46 K=5.2", "46 reset time=19.5").measurements
    assert (found.verdict, found.measured) == ("pass", pytest.approx(19.5, abs=0.2))


def test_a_reset_too_quick_to_measure_is_listed():
    plan = relayproof.make_plan(generators.job(element("overexcitation", time_multiplier=0.1)))
    assert [gap.what for gap in plan.not_covered if "finely enough" in gap.reason] == ["reset time"]


def test_a_window_at_its_upper_limit_passes():
    record = only(
        job(LINE, scheme("switch_onto_fault", window_ms=500)),
        "schemes.switch-onto-fault",
        "Switch onto fault window=0.555",
    )
    (latest,) = of(record, quantity="latest_trip")
    assert (record.verdict, latest.measured) == ("pass", pytest.approx(0.553, abs=0.007))


@pytest.mark.parametrize("pickup_hz", [49.585, 49.615])
def test_a_frequency_delay_is_timed_from_the_relays_own_pickup(pickup_hz):
    times = [
        of(only(job(QUICK, *RAMPED), "frequency.timing", *moved), element="81U")[0]
        for moved in ((), [f"81U pickup={pickup_hz}"])
    ]
    # Uncorrected, 15 mHz at 0.175 Hz/s would move it by 86 ms.
    assert times[1].measured == pytest.approx(times[0].measured, abs=0.02)


@pytest.mark.parametrize("phase", "ABC")
def test_an_earth_stage_shows_a_reversed_lead_on_any_phase(phase):
    parts = stage("51N", measures="earth", pickup_a=0.3, delay_ms=200), wanted("overcurrent.quantity")
    assert rehearse(*parts).verdict == "pass"
    assert rehearse(*parts, defects=[f"reversed-phase:{phase}"]).verdict == "fail"


def test_a_single_source_times_a_stage_behind_a_differential_through_two_windings_in_series():
    own = relayproof.parse_job(
        random_job(23, "transformer") + wanted("overcurrent.timing", multiples=[2], stages=["51"])
    )
    healthy = relayproof.rehearse(own)
    assert healthy.verdict == "pass"
    # At clock 2 the third winding's phase B opposes the first's A. The current returns by that winding's neutral.
    leads = {shot.connections for shot in healthy.shot_log if shot.states}
    assert leads == {"I1 through IA, then IB3, then IREF3 reversed"}
    assert relayproof.rehearse(own, relayproof.Simulator(defects=["wrong-curve"])).verdict == "fail"
