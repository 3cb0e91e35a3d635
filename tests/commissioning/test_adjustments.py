"""No number that a relay is set to may escape coverage and diagnosis unnoticed."""

from dataclasses import fields, is_dataclass

import pytest

import relayproof
from benchmarks.random_jobs import KINDS, random_job
from commissioning.adjustments import adjustments
from tests.jobs import job, stage

NO_RELAY = {"ct", "vt", "on_load", "inspections", "system"}
"""Nameplates, networks and checklists, which have named defects."""

NOT_MOVED = {
    # Plant data
    "Machine.voltage_v": "the machine's rating; its effect is in the pickups that are calculated from it",
    "Machine.current_a": "the machine's rating; i2t-on-ct-rating is its defect",
    "Machine.power_factor": "the machine's rating; its effect is in the pickups that are calculated from it",
    "HighImpedanceZone.relay_ohm": "the relay's own burden",
    "LowImpedanceZone.base_a": "the line CTs' rated secondary; wrong-current-input is its defect",
    "LineDifferentialSettings.local_base_a": "the CTs' rated secondary; wrong-current-input is its defect",
    "Interposing.clock": "how the CTs are connected; interposing-miswired is its defect",
    "DistanceSettings.line_ohm": "the line, for planning and plots",
    "DistanceSettings.load_ohm": "the load, for planning and plots",
    # Derived
    "DistanceSettings.angle_deg": "the default for the zones, each of which has its own",
    "DistanceSettings.earth_factor": "the default for the zones, each of which has its own",
    "ThermalSettings.base_a": "only its product with k acts, and k is moved",
    "Inverse.exponent": "follows from the choice of curve; generator-wrong-curve is its defect",
    "Inverse.added_s": "follows from the curve and its multiplier; generator-slow is its defect",
    "Reset.exponent": "follows from the choice of curve; wrong-reset is its defect",
}


def not_moved(owner, key, value, path, own):
    """The same, for a number that has no part to play in this element."""
    kind, place = type(owner).__name__, path[-1]
    reasons = {
        "zero: the feature is off, or there is none": value == 0 and key != "delay_s",
        "an inverse stage has no delay": kind == "Stage" and key == "delay_s" and owner.curve != "definite",
        "a definite stage has no curve": key == "time_multiplier" and owner.curve == "definite",
        "a start multiple of 1 is the pickup": key == "start_multiple" and value == 1,
        "a table's multiple only says where its time applies": key == "table" and place == 0,
        "a point of the table that lies before the curve starts": key == "table" and owner.table[path[-2]][0] <= 1,
        "there is no second slope": key == "slope2" and owner.slope2_from_pu is None,
        "there is no neutral CT": key == "neutral_scale" and owner.neutral_input is None,
        "a loopback's scale follows from the two CTs": key == "remote_base_a" and own.test_method != "back-to-back",
        "only a blocking scheme waits": kind == "Teleprotection" and key == "delay_s" and owner.scheme != "blocking",
        "Relayproof's default, and no approved setting": key in ("minimum_current_a", "memory_s"),
        "a level line takes the sector's place": key == "sector_deg" and owner.reverse_reach_ohm is not None,
        "an aspect of 1 is a circle": key == "aspect" and value == 1,
        "an outline is set by its corners": kind == "Outline" and key == "angle_deg",
    }
    return next((reason for reason, applies in reasons.items() if applies), None)


def numbers(part, path=(), owner=None, key=""):
    """Each with where it is, and the dataclass and field that hold it."""
    if is_dataclass(part):
        for field in fields(part):
            is_idle = field.name == "earth_factor" and getattr(part, "loops", "") == "phase"
            if f"{type(part).__name__}.{field.name}" not in NOT_MOVED and not is_idle:
                yield from numbers(getattr(part, field.name), (*path, field.name), part, field.name)
    elif isinstance(part, tuple):
        for index, item in enumerate(part):
            yield from numbers(item, (*path, index), owner, key)
    elif isinstance(part, int | float | complex) and not isinstance(part, bool):
        yield path, part, owner, key


def escaping(own_job):
    found = []
    for section, own in own_job.settings.functions.items():
        if section in NO_RELAY:
            continue
        left = {path: (value, owner, key) for path, value, owner, key in numbers(own)}
        for one in (one for one in adjustments(own_job) if one.function == section):
            moved = one.at(next(value for value in (one.higher, one.lower, 2 * one.value + 1) if value is not None))
            for path, value, *_ in numbers(moved.functions[section]):
                if path in left and left[path][0] != value:
                    del left[path]
        found += [
            f"{section}: {'.'.join(map(str, path))} = {value}"
            for path, (value, owner, key) in left.items()
            if not not_moved(owner, key, value, path, own)
        ]
    return found


@pytest.mark.parametrize("name", relayproof.examples())
def test_every_number_of_an_example_is_moved_or_accounted_for(name, tmp_path):
    paths = [path for path in relayproof.copy_example(name, tmp_path) if path.name == "job.toml"]
    assert [line for path in paths for line in escaping(relayproof.load_job(path))] == []


@pytest.mark.parametrize("kind", KINDS)
def test_every_number_of_a_random_job_is_moved_or_accounted_for(kind):
    assert [line for seed in range(8) for line in escaping(relayproof.parse_job(random_job(seed, kind)))] == []


def test_a_number_that_is_not_moved_is_found(monkeypatch):
    monkeypatch.delitem(NOT_MOVED, "Reset.exponent")
    own = job(stage(pickup_a=1, curve="ieee-very-inverse", time_multiplier=1, inverse_reset=True))
    assert escaping(own) == ["overcurrent: stages.0.reset.exponent = 2"]


@pytest.mark.parametrize(("ratio", "moves"), [(0.9, (0.846, 0.954)), (0.97, (0.9118, None))])
def test_a_drop_off_is_never_moved_above_its_pickup(ratio, moves):
    found = adjustments(job(stage(pickup_a=1, delay_ms=0, dropoff_ratio=ratio)))
    (one,) = (one for one in found if one.setting == "drop-off ratio")
    assert (one.lower, one.higher) == pytest.approx(moves)


def test_a_tables_time_near_pickup_moves_by_twice_the_tolerance_of_what_can_be_measured():
    points = [{"multiple": 1.2, "time_s": 4.11}, {"multiple": 2, "time_s": 2.719}, {"multiple": 10, "time_s": 0.74}]
    own = job(stage("51", pickup_a=1, curve="table", table=points))
    (one,) = (one for one in adjustments(own) if one.setting == "time at 1.2 × pickup")
    # At 1.3 × pickup, 3.852 s may read from 3.511 to 4.258 s, and goes as this point's time to the power 0.843.
    assert one.lower == pytest.approx(4.11 * (1 - 0.747 / 3.852) ** (1 / 0.843), rel=0.02)
    assert relayproof.rehearse(own, relayproof.Simulator(defects=[f"{one.name}={one.lower}"])).verdict == "fail"


def test_a_time_of_zero_that_may_read_early_or_late_moves_by_the_whole_band():
    keys = "[schemes.breaker_failure]\ncurrent_a = 0.5\nretrip_ms = 0\nback_trip_ms = 200\n"
    (retrip,) = (one for one in adjustments(job(stage(pickup_a=2, delay_ms=0), keys)) if one.setting == "retrip time")
    assert (retrip.lower, retrip.higher) == (None, pytest.approx(0.02))  # 10 ms either way
