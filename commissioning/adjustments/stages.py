"""The numbers in overcurrent, thermal, voltage and frequency stages."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from commissioning.adjustments.adjustment import Adjustment, Found, Place, telling
from commissioning.frequency.expected import ExpectedFrequency
from commissioning.frequency.settings import FrequencyStage
from commissioning.overcurrent.expected import ExpectedOvercurrent, operate_time_s
from commissioning.overcurrent.settings import Stage
from commissioning.thermal.expected import ExpectedThermal
from commissioning.verdicts import Limits
from commissioning.voltage.expected import ExpectedVoltage

FLAT_ABOVE = "multiple above which the curve is flat"
_CURVE_AT = 2
"""The multiple of pickup at which a curve's time is longest among those that have its own tolerance."""


def overcurrent(place: Place, expected: ExpectedOvercurrent) -> Iterator[Adjustment]:
    tolerances = expected.tolerances
    for at, stage in place.each("stages"):
        yield from (at / "pickup_a").within("pickup", "A", tolerances.pickup)
        if stage.curve == "definite":
            yield from (at / "delay_s").timer("delay", tolerances.trip_time)
        else:
            yield from _curve(at, stage, expected)
        if ratio := stage.dropoff_ratio:
            lower, higher = (ratio * (1 + sign * 2 * tolerances.dropoff_percent / 100) for sign in (-1, 1))
            # A stage cannot drop off above its pickup.
            yield from (at / "dropoff_ratio").between(
                "drop-off ratio", "", lower or None, higher if higher <= 1 else None
            )
        if stage.reset:
            reset = partial(tolerances.around, percent=tolerances.reset_percent, absolute=tolerances.reset_ms / 1e3)
            yield from (at / "reset" / "time_s").within("reset time", "s", reset)
        if stage.sector:
            yield from (at / "sector" / "centre_deg").angle("characteristic angle", tolerances.angle_deg)
            yield from (at / "sector" / "half_width_deg").angle("half-width of the sector", tolerances.angle_deg)


def _curve(place: Place, stage: Stage, expected: ExpectedOvercurrent) -> Iterator[Adjustment]:
    def width_s(multiple: float) -> float:
        limits = expected.timer_limits(stage, multiple)
        return limits.ceiling - limits.floor

    def scaling(at: Place, setting: str, unit: str, multiple: float) -> Found:
        share = width_s(multiple) / operate_time_s(stage, multiple)
        return at.between(setting, unit, at.value * (1 - share) if share < 1 else None, at.value * (1 + share))

    first = max(_CURVE_AT, stage.start_multiple)
    yield from scaling(place / "time_multiplier", "time multiplier", "", first)
    for index, (multiple, _) in enumerate(stage.table):
        if max(stage.start_multiple, 1.001) <= multiple <= (stage.flat_above_multiple or math.inf):
            at, setting = place / "table" / index / 1, f"time at {multiple:g} × pickup"
            if multiple >= _CURVE_AT:
                yield from scaling(at, setting, "s", multiple)
            else:
                effect = partial(_near_pickup, stage, expected, index)
                yield from at.between(setting, "s", *telling(at.value, at.value / 50, effect, (0, 10 * at.value)))
    if stage.start_multiple != 1:
        limits = expected.pickup_limits(stage)
        move = (limits.ceiling - limits.floor) / stage.pickup_a
        start = stage.start_multiple
        yield from (place / "start_multiple").between(
            "start multiple", "", start - move if start - move >= 1 else None, start + move
        )
    if flat := stage.flat_above_multiple:
        flat_s = operate_time_s(stage, flat)

        def flattened(moved: float) -> float:
            return 2 * abs(operate_time_s(replace(stage, flat_above_multiple=moved), moved) - flat_s) / width_s(flat)

        yield from (place / "flat_above_multiple").between(
            FLAT_ABOVE, "", *telling(flat, flat / 50, flattened, (first, 2 * flat))
        )


def _near_pickup(stage: Stage, expected: ExpectedOvercurrent, index: int, time_s: float) -> float:
    """A table's time there shows only where the stage is sure to start, and within the pickup's tolerance as well."""
    multiple = max(stage.table[index][0], expected.least_timed_multiple(stage))
    table = (*stage.table[:index], (stage.table[index][0], time_s), *stage.table[index + 1 :])
    limits = expected.time_limits(stage, multiple)
    moved_s = operate_time_s(replace(stage, table=table), multiple) - limits.expected
    return 2 * abs(moved_s) / (limits.ceiling - limits.floor)


def thermal(place: Place, expected: ExpectedThermal) -> Iterator[Adjustment]:
    at, tolerances = place.of(expected.settings.name), expected.tolerances
    current = partial(tolerances.around, percent=tolerances.thermal_current_percent, absolute=0)
    time = partial(tolerances.around, percent=tolerances.thermal_percent, absolute=0)
    # Only their product acts, so k stands for the base current too.
    yield from (at / "k_factor").within("k factor", "", current)
    yield from (at / "heating_s").within("heating time constant", "s", time)
    yield from (at / "cooling_s").within("cooling time constant", "s", time)
    yield from (at / "alarm_level").within("alarm level", "", time)


def voltage(place: Place, expected: ExpectedVoltage) -> Iterator[Adjustment]:
    tolerances = expected.tolerances
    for at, stage in place.each("stages"):
        yield from (at / "pickup_v").within("pickup", "V", tolerances.voltage)
        yield from (at / "delay_s").timer("delay", tolerances.trip_time)
        yield from (at / "dead_line_v").within("dead-line level", "V", tolerances.voltage)
        if ratio := stage.reset_ratio:
            limits = tolerances.voltage(ratio * stage.pickup_v)
            move = (limits.ceiling - limits.floor) / stage.pickup_v
            # A stage cannot drop off beyond its pickup.
            lower, higher = (
                moved if (moved - 1) * (ratio - 1) >= 0 else None for moved in (ratio - move, ratio + move)
            )
            yield from (at / "reset_ratio").between("drop-off ratio", "", lower, higher)


def frequency(place: Place, expected: ExpectedFrequency) -> Iterator[Adjustment]:
    def time(stage: FrequencyStage, delay_s: float) -> Limits:
        return expected.time_limits(replace(stage, delay_s=delay_s))

    tolerances = expected.tolerances
    for at, stage in place.each("stages"):
        unit, limits = ("Hz/s", tolerances.rocof) if stage.kind == "rate" else ("Hz", tolerances.frequency)
        yield from (at / "pickup").within("pickup", unit, limits)
        yield from (at / "delay_s").timer("delay", partial(time, stage))
    yield from (place.of("Frequency") / "block_v").within("blocking voltage", "V", tolerances.voltage)
