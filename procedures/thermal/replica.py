"""The thermal replica's times: from cold, after a prior load, after cooling, and to its alarm."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from commissioning.faults import Injection, healthy
from commissioning.job.approved import Job
from commissioning.phasors import balanced, polar
from commissioning.record import Point
from commissioning.shots import TRIP, Phasors
from commissioning.thermal.expected import COLD, ExpectedThermal, heating_time_s, level_after
from commissioning.thermal.settings import ThermalSettings
from commissioning.uncertainty import Accuracy
from commissioning.verdicts import Limits
from procedures.bars import Bar
from procedures.check import Check, Gap
from procedures.choosing import first_check, hidden_by
from procedures.methods.by_hand import figure
from procedures.methods.cooling import CoolingTime, finest
from procedures.methods.timed import TripTime
from procedures.overcurrent.feed import soonest_s
from procedures.registry import procedure
from procedures.shots import masking, sequence_shot, steady
from procedures.thermal.cold import FromCold, rest_until
from procedures.withstand import longest_shot_s

Multiples = Annotated[list[Annotated[float, Field(ge=1.1, le=20)]], Field(min_length=1, max_length=20)]
PriorLoad = Annotated[float, Field(ge=20, le=200)]

_LOW = (1.3, 1.5, 1.2, 1.15)
"""Multiples of the trip current to try in turn. Only a low one tells a wrong k from a wrong time constant."""
_HIGH = (3, 2, 5)
_ANY = (*_HIGH, *_LOW)
_LOWEST = (1.1, 1.07, 1.05)
"""Under the pickup of an overcurrent stage that hides the rest. The time there shows little but k."""
_LAGS_DEG = (30, 210, 170, 350)
_HELD = 1.25
"""Of the slowest time allowed."""
_LEAST_HELD = 1.02
"""The same, where the longest shot allows no more. It still tells a slow replica from a doubtful one."""
_SPARE_S = 5
"""Of the longest shot, for a test set that holds on a little."""
_PRIOR_HELD = 0.05
"""Of the time constant."""
_HOTTEST_PRIOR = 0.85
_BEFORE_COOLING = 0.8
_COOLED = (0.5, 0.3, 0.2, 0.1)
"""Of the cooling time constant."""
_LEFT_WARM = 0.012
"""Of the heat that the rest should take away: the level from which a cooling is measured."""
_SCATTER_S = 0.02
"""Between two trips of one replica, which is brought up to date about once a cycle."""


@procedure("thermal.timing", needs="thermal", by_default=True)
def timing(job: Job, multiples: Multiples | None = None) -> Iterator[Check | Gap]:
    """The replica is left to go cold, and timed at multiples of its trip current (k times the base current)."""
    for options in [(multiple,) for multiple in multiples] if multiples else ((*_LOW, *_LOWEST), _HIGH):
        yield _best(_check(job, multiple, {}) for multiple in options)


@procedure("thermal.prior-load", needs="thermal", by_default=True)
def prior_load(job: Job, load_percent: PriorLoad = 80) -> Iterator[Check | Gap]:
    """An overload brings the replica to the level at which a prior load would leave it, that load follows, and
    the next overload is timed."""
    expected, point = job.function(ExpectedThermal), Point(prior_load_percent=load_percent)
    load_a = expected.settings.base_a * load_percent / 100
    if (level := (load_a / expected.trip_a) ** 2) > _HOTTEST_PRIOR:
        yield Gap(expected.settings.name, point, "that load alone brings the replica too near its trip level")
        return
    between = ("prior load", load_a, _PRIOR_HELD * expected.settings.heating_s)
    yield _best(_check(job, multiple, point, level, between) for multiple in _ANY)


@procedure("thermal.cooling", needs="thermal", by_default=True)
def cooling(job: Job) -> Iterator[Check | Gap]:
    """The replica is timed from cold. From cold again, it is heated to 80 %, left without current and timed once
    more. The difference shows how much heat it kept, and so gives the cooling time constant. Where the trip is
    hidden, the alarm is timed in its place."""
    ways = (False, True) if job.function(ExpectedThermal).settings.alarm_contact else (False,)
    options = [_cooling(job, m, share, alarms=alarms) for alarms in ways for share in _COOLED for m in _ANY]
    yield from finest(options) if isinstance(best := _best(options), Check) else [best]


@procedure("thermal.alarm", needs="thermal.alarm_percent", by_default=True)
def alarm(job: Job) -> Iterator[Check | Gap]:
    """The alarm contact is timed from cold."""
    settings = job.function(ExpectedThermal).settings
    if settings.alarm_contact:
        yield _best(_check(job, multiple, {}, alarms=True) for multiple in _ANY)
    else:
        yield Gap(settings.name, {}, "its alarm contact is not wired", bar=Bar.NOT_WIRED)


def _best(options: Iterable[Check | Gap]) -> Check | Gap:
    """The first that can be made; or else the first that only the length of its shot rules out."""
    return first_check(sorted(options, key=lambda one: isinstance(one, Gap) and one.bar is not Bar.LONGEST_SHOT))


def _cooling(job: Job, multiple: float, share: float, *, alarms: bool) -> CoolingTime | Gap:
    expected = job.function(ExpectedThermal)
    settings, rest_s = expected.settings, round(share * expected.settings.cooling_s, 1)
    # Heat left from an earlier shot would be taken for heat that had been lost in the rest.
    heated_to = _BEFORE_COOLING * _timed_level(settings, alarms=alarms)
    start = _LEFT_WARM * heated_to * share * math.exp(-share)
    cold = _check(job, multiple, {}, alarms=alarms, start=start)
    warm = _check(
        job, multiple, {"cooled_for_s": rest_s}, heated_to, ("cooling", 0, rest_s), alarms=alarms, start=start
    )
    if not (isinstance(cold, TripTime) and isinstance(warm, TripTime)):
        return next(gap for gap in (warm, cold) if isinstance(gap, Gap))
    heated_s = heating_time_s(settings, multiple * expected.trip_a, end=heated_to)

    def constant_s(kept_s: float, heating_s: float = settings.heating_s) -> float:
        return rest_s / math.log(math.expm1(-heated_s / heating_s) / math.expm1(-kept_s / heating_s))

    usual_s, percent = cold.limits.expected - warm.limits.expected, job.tolerances.thermal_percent
    tau = figure(settings.heating_s, "s")
    return CoolingTime(
        element=settings.name,
        point=warm.point,
        quantity="time_constant",
        limits=job.tolerances.around(settings.cooling_s, percent, 0),
        cold=cold,
        warm=warm,
        heated_s=heated_s,
        worked_out=lambda _, kept_s: constant_s(kept_s),
        formula=f"{figure(rest_s, 's')} / ln((1 − exp(−h / {tau})) / (1 − exp(−(t1 − t2) / {tau})))",
        doubt_s=_SCATTER_S,
        other_errors=(
            _LEFT_WARM * settings.cooling_s,
            constant_s(usual_s, (1 - percent / 100) * settings.heating_s) - constant_s(usual_s),
        ),
    )


def _timed_level(settings: ThermalSettings, *, alarms: bool) -> float:
    return (settings.alarm_level or 1) if alarms else 1


def _check(
    job: Job,
    multiple: float,
    point: Point,
    heated_to: float = 0,
    between: tuple[str, float, float] | None = None,
    *,
    alarms: bool = False,
    start: float = COLD,
) -> Check | Gap:
    """``between`` is the name, current and length of a state that follows the heating.

    The replica is first left to fall below ``start``.
    """
    expected = job.function(ExpectedThermal)
    settings, current_a = expected.settings, multiple * expected.trip_a
    point = {"multiple": multiple, **point, **({"contact": "alarm"} if alarms else {})}
    contact, end = (settings.alarm_contact or "") if alarms else settings.contact, _timed_level(settings, alarms=alarms)
    steps = [("heating", current_a, heating_time_s(settings, current_a, end=heated_to)), between] if between else []
    history = [(amps, duration_s) for _, amps, duration_s in steps]
    limits = expected.time_limits(current_a, history, end)
    if limits.ceiling == math.inf:
        return Gap(settings.name, point, "the current is within the tolerance of the trip current")
    # A replica that cooled too fast must still be timed, though it may take as long as from cold.
    held_s = expected.time_limits(current_a, end=end).ceiling if between and not between[1] else _HELD * limits.ceiling
    held_s = max(held_s, _HELD * limits.ceiling)
    room_s = (
        longest_shot_s(job) - _SPARE_S - job.spec.injection.prefault_s - sum(duration_s for _, duration_s in history)
    )
    if not between and _LEAST_HELD * limits.ceiling <= room_s:
        held_s = min(held_s, room_s)
    steps.append(("overload", current_a, held_s))

    def phasors(amps: float, lag_deg: float) -> Phasors:
        return replace(healthy(job.rating.voltage_v), amps=balanced(polar(amps, -lag_deg)))

    def time_s(gain: float, level: float) -> float:
        level = level_after(settings, [(gain * amps, duration_s) for amps, duration_s in history], level)
        return heating_time_s(settings, gain * current_a, level, end)

    def errors(accuracy: Accuracy) -> list[float]:
        gain = 1 + accuracy.current_percent / 100 + accuracy.current_a / current_a
        return [limits.expected - time_s(gain, 0), limits.expected - time_s(1, start)]

    rivals = {
        lag_deg: job.rivals(expected, settings.name, *(Injection("ABC", phasors(a, lag_deg)) for _, a, _ in steps))
        for lag_deg in _LAGS_DEG
    }
    lag_deg = max(rivals, key=lambda deg: soonest_s(rivals[deg]))
    states = (steady(job, name, phasors(amps, lag_deg), duration_s) for name, amps, duration_s in steps)
    check = FromCold(
        element=settings.name,
        point=point,
        limits=limits,
        shot=replace(sequence_shot(job, *states), contact=contact),
        rest=rest_until(job, start, contact),
        source_errors=errors,
    )
    bearable, loaded_s = check.unless_overstressing(job), limits.ceiling + sum(s for amps, s in history if amps)
    if contact == TRIP and (rival := masking(Limits(0, 0, loaded_s), rivals[lag_deg])):
        gap = hidden_by(rival, check, "which trips first; give it its own contact")
        return gap if isinstance(bearable, Check) else replace(gap, hidden=None)
    if isinstance(bearable, Gap) and not bearable.bar and check.shot.duration_s > longest_shot_s(job):
        return replace(bearable, bar=Bar.LONGEST_SHOT)
    return bearable
