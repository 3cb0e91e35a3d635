"""What may be called unseen outside distance protection, and what must stay missed."""

import pytest

import relayproof
from benchmarks.random_jobs import random_job
from relayproof.coverage import at_the_limit, barred, hidden, slight, symmetry, vt_classes
from relayproof.coverage.seeds import seeds
from tests import generators
from tests.jobs import job, stage, table

PHASE = stage("51", pickup_a=1.2, delay_ms=1000, dropoff_ratio=0.95)
EARTH = stage("51N", measures="earth", pickup_a=0.3, delay_ms=500)
UNBALANCE = stage("46", measures="negative-sequence", pickup_a=0.3, delay_ms=3000)
THERMAL = table("[thermal]", base_a=1.2, k_factor=1.1, time_constant_min=1)
LOOPBACK = table("[line_differential]", test_method="loopback") + table(
    "[line_differential.alpha_plane]", pickup_pu=1, radius=6, angle_deg=195, own_contact=True
)


def explained(own, name):
    (seed,) = (seed for seed in seeds(own) if seed.name == name)
    plan = relayproof.make_plan(own)
    found = next(
        filter(None, (way.explained(plan, seed) for way in (symmetry, vt_classes, at_the_limit, barred, slight))), None
    )
    return found and (f"unseen: {found.reason}" if hasattr(found, "reason") else f"missed: {found.remedy}")


@pytest.mark.parametrize(
    ("parts", "name", "words"),
    [
        ((PHASE,), "reversed-phase:A", "measures the same"),
        ((PHASE, EARTH), "swapped-phases:BC", "measures the same"),
        ((PHASE, UNBALANCE), "rolled-phases", "measures the same"),
        (
            (table("[[frequency.stages]]", name="81U", kind="under", pickup_hz=48, delay_ms=150),),
            "seconds-as-cycles",
            "twice its tolerance",
        ),
        ((PHASE,), "open-voltage:C", "measures the same"),
        ((LOOPBACK,), "dead-trip-lead", "no element of this job works the trip contact"),
        ((LOOPBACK,), "alpha-radius-small", "in a plain loopback"),
        ((stage(pickup_a=5, delay_ms=0, dropoff_ratio=0.95),), "dropoff-low", "wire its start contact"),
        ((PHASE, THERMAL), "thermal-disabled", "hidden by 51"),
        ((PHASE, THERMAL), "49 cooling time constant=66", "give it its own contact"),
        ((stage(pickup_a=80, delay_ms=0), PHASE), "50 pickup=88", "max_current_a"),
    ],
)
def test_unseen(parts, name, words):
    found = explained(job(*parts), name)
    assert found.startswith("unseen")
    assert words in found


@pytest.mark.parametrize(
    ("parts", "name"),
    [
        ((PHASE, EARTH), "reversed-phase:A"),
        ((PHASE, UNBALANCE), "swapped-phases:BC"),
        ((stage(pickup_a=1, delay_ms=0, direction="forward", lead_deg=45),), "reversed-currents"),
        ((PHASE, table("[metering]")), "rolled-phases"),
        ((PHASE,), "open-phase:B"),
        ((PHASE,), "dead-trip-lead"),
        ((PHASE,), "51 drop-off ratio=0.893"),
        ((PHASE,), "stage-disabled"),
    ],
)
def test_what_a_test_could_show_has_no_excuse(parts, name):
    assert explained(job(*parts), name) is None


def test_a_wrong_value_within_the_test_sets_range_is_missed():
    assert explained(job(stage(pickup_a=62, delay_ms=0), PHASE), "50 pickup=55.8").startswith("missed")


def test_a_stage_that_only_the_ramp_hides_is_missed():
    stages = [
        table("[[frequency.stages]]", name="81U", kind="under", pickup_hz=49, delay_ms=1000),
        table("[[frequency.stages]]", name="81U-2", kind="under", pickup_hz=48, delay_ms=150),
        table("[[frequency.stages]]", name="81R", kind="rate", direction="either", pickup_hz_per_s=0.3, delay_ms=150),
    ]
    assert explained(job(*stages), "frequency-disabled:81U-2").startswith("missed: frequency.pickup cannot be made")


def test_a_named_defect_that_stays_within_tolerance_is_unseen_and_a_larger_one_is_not():
    small, large = (generators.job(generators.element("minimum_power", pickup_percent=p)) for p in (0.5, 5))
    assert "moves no setting by twice its tolerance" in explained(small, "generator-pickup-high")
    assert explained(large, "generator-pickup-high") is None


@pytest.mark.parametrize(
    ("kind", "seed", "name", "remedy"),
    [
        ("generator", 4, "generator-pickup-high:46", "start contact"),
    ],
)
def test_a_miss_that_the_job_could_mend_says_how(kind, seed, name, remedy):
    found = explained(relayproof.parse_job(random_job(seed, kind)), name)
    assert found.startswith("missed")
    assert remedy in found


@pytest.mark.parametrize(
    ("kind", "seed", "name", "words"),
    [
        ("vt", 20, "vt-overburdened:Metering", "a higher test_primary_v"),
        ("generator", 20, "open-residual", "[metering]"),
        ("transformer", 730, "open-residual", "one phase fed alone"),
        ("ct", 730, "shorted-turns:Core 1", "a lower excess_current_percent"),
        ("feeder", 687, "Frequency blocking voltage=25.4958", "hidden by 27"),
    ],
)
def test_an_unseen_defect_says_what_the_job_would_need(kind, seed, name, words):
    found = explained(relayproof.parse_job(random_job(seed, kind)), name)
    assert found.startswith("unseen")
    assert words in found


def test_a_lone_vt_out_of_class_is_unseen_only_below_the_voltage_of_its_class():
    text = random_job(22, "vt") + table("[vt.tolerances]", meter_percent=0.02, meter_deg=0.015)
    low, high = (relayproof.parse_job(text.replace("22574", volts)) for volts in ("22574", "132000"))
    assert explained(low, "cvt-detuned").startswith("unseen: 22574 V is 17 % of rated voltage, and the limits of")
    assert explained(high, "cvt-detuned") is None
    assert relayproof.rehearse(high, relayproof.Simulator(defects=["cvt-detuned"])).verdict == "fail"


def test_a_threshold_that_no_allowed_shot_could_fail_is_unseen_and_does_not_pass():
    # 147 % and its 2 % reach 149.94 % of rated voltage, and 150 % is the most that is injected.
    own = job(table("[[voltage.stages]]", name="59", kind="over", phases="all", pickup_percent=147, delay_ms=100))
    assert "the run does not pass" in explained(own, "voltage-disabled")
    assert "more than 1.5 times" in explained(own, "voltage-pickup-far")


def test_a_circle_about_the_origin_cannot_see_reversed_currents():
    assert "measures the same" in explained(generators.job(generators.element("backup_impedance")), "reversed-currents")
    assert explained(generators.job(generators.element("loss_of_excitation")), "reversed-currents") is None


def test_a_replica_that_only_the_jobs_longest_shot_rules_out_is_missed():
    slow = table("[thermal]", base_a=1, k_factor=1.1, time_constant_min=30)
    own = job("[injection]\nlongest_shot_s = 900\n", slow, stage("51", pickup_a=1.6, delay_ms=1000))
    found = explained(own, "thermal-disabled")
    assert found.startswith("missed")
    assert "injection.longest_shot_s" in found


@pytest.mark.parametrize(("delay_ms", "is_unseen"), [(900, True), (200, False)])
def test_a_memory_is_unseen_only_if_it_is_over_before_any_mho_may_trip(delay_ms, is_unseen):
    own = relayproof.parse_job(random_job(2011).replace("delay_ms = 900", f"delay_ms = {delay_ms}"))
    (seed,) = (seed for seed in seeds(own) if seed.name == "Distance memory time=0.23")
    assert (hidden.explained(relayproof.make_plan(own), seed) is not None) == is_unseen
