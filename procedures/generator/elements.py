"""Thresholds, times and restraint of every generator element."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Annotated, TypeVar

from pydantic import Field

from commissioning.faults import Injection
from commissioning.generator.expected import ExpectedGenerator
from commissioning.generator.settings import Definite, Heating, Stage
from commissioning.job.approved import Job
from commissioning.job.function import Response
from commissioning.points import amount
from commissioning.record import Point
from commissioning.verdicts import Limits
from commissioning.voltage.sets import rated_v
from commissioning.voltage.settings import VoltageSettings
from procedures.bars import Bar
from procedures.check import Check, Gap
from procedures.choosing import hidden_by
from procedures.generator.hidden import near_the_edge
from procedures.generator.kinds import PROBES
from procedures.generator.memory import AgainstOwnTime, Stretches, hastening, remembering
from procedures.generator.probes import Edge, Probes
from procedures.generator.scene import Scene, scenes
from procedures.methods.by_hand import figure
from procedures.methods.cooling import CoolingTime, finest
from procedures.methods.threshold import Threshold
from procedures.methods.timed import NoTrip, TripTime
from procedures.options import Method, Names, chosen
from procedures.registry import procedure
from procedures.shots import GRACE_S, deciding_hold_s, masking
from procedures.too_soon import not_too_soon

Reactive = Annotated[float, Field(ge=1, le=100)]
Way = Callable[[float], Injection]
Made = TypeVar("Made", bound=Check)

_STEPS_IN_TOLERANCE = 20
_BEYOND = 0.15
"""Of the width of a threshold's limits."""
_OF_THE_SPAN = (0.5, 0.2, 0.1, 0.05)
_HEATED = 0.85
"""Of the shortest allowed time to trip."""
_COOLED = 0.7
"""Of that heat."""
_LONGEST_REST_S = 300
_TOO_SLOW = "its inverse time is too long near pickup; wire its start contact"
_CLEAR = 0.01
"""Of a threshold: how far outside its limits a shot lies that must not trip."""


@procedure("generator.pickup", needs="generator", by_default=True)
def pickup(
    job: Job, elements: Names | None = None, method: Method = "search", reactive_percent: Reactive = 20
) -> Iterator[Check | Gap]:
    """Each threshold is bracketed by separate shots, on the element's start contact if it has one. Circles are
    searched along several lines, power with lagging and leading current, and V/Hz by voltage and by frequency.
    Without a start contact, an I2²t element is checked at its limits by whether its timer runs on."""
    for probes in _probes(job, elements, reactive_percent):
        stage, edges = probes.stage, list(probes.edges())
        if isinstance(stage.timer, Heating) and not stage.start_contact:
            heavy = (injection for spot in probes.timed() for _, injection in spot)
            options = list(product(scenes(job, stage, stage.contact), edges[0].ways, heavy))
            yield _first_check(by(edges[0], *option) for by in (_by_memory, _by_own_time) for option in options)
            edges = edges[1:]
        for edge in edges:
            yield (found := _first_check(_threshold(job, stage, one, method) for one in (edge, *edge.instead)))
            if isinstance(found, Gap) and found.hidden:
                yield from _short_of(job, probes, edge)


@procedure("generator.supervision", needs="generator", by_default=True)
def supervision(job: Job, elements: Names | None = None, method: Method = "search") -> Iterator[Check | Gap]:
    """With the element well inside its characteristic, the voltage or current that releases it is bracketed."""
    for probes in _probes(job, elements):
        for edge in probes.checks():
            yield (found := _threshold(job, probes.stage, edge, method))
            if isinstance(found, Gap) and found.hidden:
                yield from _short_of(job, probes, edge)


@procedure("generator.restraint", needs="generator", by_default=True)
def restraint(job: Job, elements: Names | None = None, reactive_percent: Reactive = 20) -> Iterator[Check | Gap]:
    """An element must ignore the other harmonic, balanced load, exported power, or its own circle's mirror image,
    for as long as it would take to operate."""
    for probes in _probes(job, elements, reactive_percent):
        stage = probes.stage
        for spot in probes.ignored():
            options = product(scenes(job, stage, stage.start_contact or stage.contact), spot)
            yield _first_check(_no_trip(scene, probes, *place) for scene, place in options)


@procedure("generator.timing", needs="generator", by_default=True)
def timing(job: Job, elements: Names | None = None, reactive_percent: Reactive = 20) -> Iterator[Check | Gap]:
    """Each element is timed from cold on the contact that it operates, at several points if its time is inverse. One
    that is hidden must at least not trip too soon, near its edge."""
    for probes in _probes(job, elements, reactive_percent):
        staged = list(scenes(job, probes.stage, probes.stage.contact))
        found = [_first_check(_time(scene, *at) for scene, at in product(staged, spot)) for spot in probes.timed()]
        yield from found
        if all(isinstance(item, Gap) and item.hidden for item in found):
            yield from filter(None, [not_too_soon(job, probes.stage.name, near_the_edge(staged, probes))])


@procedure("generator.cooling", needs="generator", by_default=True)
def cooling(job: Job, elements: Names | None = None) -> Iterator[Check | Gap]:
    """An element with a memory is timed from cold. It is then taken most of the way to a trip, rested, and timed
    again. The difference shows how far its timer ran back, and so gives the reset time."""
    for probes in _probes(job, elements):
        if probes.stage.reset_s:
            staged = list(scenes(job, probes.stage, probes.stage.contact))
            found = (
                _first_check(_reset_time(scene, *place) for scene, place in product(staged, spot))
                for spot in probes.timed()
            )
            yield from finest(list(found))


def _probes(job: Job, names: Sequence[str] | None, reactive_percent: float = 20) -> list[Probes]:
    expected = job.function(ExpectedGenerator)
    by_name = {stage.name: stage for stage in expected.settings.stages}
    stages = (by_name[name] for name in chosen(names, by_name, "elements"))
    voltage = job.settings.of(VoltageSettings)
    blocked = (own for own in (voltage.stages if voltage else ()) if own.dead_line_v)
    dead_line_v = [(own.dead_line_v or 0) / rated_v(own.measures, 1) for own in blocked]
    return [PROBES[stage.measures](expected, stage, reactive_percent, dead_line_v) for stage in stages]


def _threshold(job: Job, stage: Stage, edge: Edge, method: Method) -> Check | Gap:
    if stage.start_contact:
        time = job.tolerances.trip_time(0)
    elif isinstance(stage.timer, Definite):
        time = job.tolerances.trip_time(stage.timer.delay_s)
    else:
        return Gap(stage.name, edge.point, _TOO_SLOW, bar=Bar.NO_START_CONTACT)
    limits, (low, high) = edge.limits, edge.span
    # A failure is proved only by a shot beyond a limit.
    beyond = _BEYOND * (limits.ceiling - limits.floor)
    under, over = max(limits.floor - beyond, low), min(limits.ceiling + beyond, max(high, limits.ceiling))

    def attempt(scene: Scene, way: Way) -> Check | Gap:
        rivals = scene.rivals(way(under), way(over))
        hold_s = deciding_hold_s(time, rivals)
        check = Threshold(
            element=stage.name,
            point=edge.point,
            quantity=edge.quantity,
            unit=edge.unit,
            limits=limits,
            shot_at=lambda value: scene.shot(("fault", way(value), hold_s)),
            operates_above=edge.operates_above,
            span=(_clear_to(scene, way, time, under, low), _clear_to(scene, way, time, over, high)),
            step=max((limits.ceiling - limits.floor) / _STEPS_IN_TOLERANCE, limits.expected / 1e4),
            source_errors=lambda accuracy: scene.errors(way(limits.expected), edge.reads, accuracy),
            method=method,
            delay_s=time.expected,
            not_before_s=time.floor,
        )
        return _unless_hidden(job, check, masking(time, rivals))

    options = product(scenes(job, stage, stage.start_contact or stage.contact), edge.ways)
    return _first_check(attempt(*option) for option in options)


def _clear_to(scene: Scene, way: Way, time: Limits, clear: float, end: float) -> float:
    """How far a search may go before another element's trip would spoil the proof of a failure."""
    values = [end, *(clear + share * (end - clear) for share in _OF_THE_SPAN)]
    return next((value for value in values if not masking(time, scene.rivals(way(value)))), clear)


def _by_memory(edge: Edge, scene: Scene, way: Way, heavy: Injection) -> Check | Gap:
    if not (stretches := remembering(scene, heavy, edge.limits)):
        return Gap(scene.stage.name, edge.point, _TOO_SLOW)
    return _unless_outlasted(_counted(edge, scene, way, stretches), scene, way, heavy, stretches)


def _by_own_time(edge: Edge, scene: Scene, way: Way, heavy: Injection) -> Check | Gap:
    cold = _time(scene, edge.point, heavy)
    if not isinstance(cold, TripTime) or not (stretches_for := hastening(scene, heavy, edge.limits)):
        return Gap(scene.stage.name, edge.point, _TOO_SLOW)
    check = AgainstOwnTime(
        element=scene.stage.name,
        point=edge.point,
        quantity=edge.quantity,
        unit=edge.unit,
        limits=edge.limits,
        cold=cold,
        given=lambda cold_s: _counted(edge, scene, way, stretches_for(cold_s)),
    )
    return _unless_outlasted(check, scene, way, heavy, stretches_for(cold.limits.ceiling))


def _counted(edge: Edge, scene: Scene, way: Way, stretches: Stretches) -> Threshold:
    limits = edge.limits
    *_, (_, _, trial_s), _ = stretches(way(limits.expected))
    return Threshold(
        element=scene.stage.name,
        point=edge.point,
        quantity=edge.quantity,
        unit=edge.unit,
        limits=limits,
        shot_at=lambda value: scene.shot(*stretches(way(value))),
        operates_above=True,
        span=edge.span,
        step=(limits.ceiling - limits.floor) / _STEPS_IN_TOLERANCE,
        source_errors=lambda accuracy: scene.errors(way(limits.expected), edge.reads, accuracy),
        method="check",
        not_before_s=-trial_s,  # A timer that runs on may run out during the trial.
    )


def _unless_outlasted(check: Check, scene: Scene, way: Way, heavy: Injection, stretches: Stretches) -> Check | Gap:
    limits = check.limits
    played = stretches(way(limits.ceiling))
    heavy_s = sum(duration_s for _, injection, duration_s in played if injection is heavy)
    rival = masking(Limits(0, 0, heavy_s), scene.rivals(heavy))
    whole = Limits(0, 0, sum(duration_s for *_, duration_s in played))
    return _unless_hidden(scene.job, check, rival or masking(whole, scene.rivals(way(limits.ceiling))))


def _short_of(job: Job, probes: Probes, edge: Edge) -> Iterator[Check]:
    """Another element may hide a threshold from one side only. It must then still not trip on the other."""
    stage, limits = probes.stage, edge.limits
    clear = _CLEAR * limits.expected
    value = limits.floor - clear if edge.operates_above else limits.ceiling + clear
    point = {**edge.point, "case": f"just short of it, at {amount(value, edge.unit)}"}
    options = product(scenes(job, stage, stage.contact), edge.ways)
    found = _first_check(_no_trip(scene, probes, point, way(value)) for scene, way in options)
    if isinstance(found, NoTrip) and found.proof:
        yield found


def _time(scene: Scene, point: Point, injection: Injection) -> Check | Gap:
    expected, stage = scene.expected, scene.stage
    if not expected.picks_up(stage, injection)[1]:
        return Gap(stage.name, point, "the point is not beyond the tolerance of its pickup")
    limits = expected.time_limits(stage, expected.multiple(stage, injection))
    check = TripTime(
        element=stage.name,
        point=point,
        limits=limits,
        shot=scene.shot(("fault", injection, 1.3 * limits.ceiling + GRACE_S)),
        source_errors=lambda accuracy: scene.errors(injection, _set_time(scene), accuracy),
    )
    return _unless_hidden(scene.job, check, masking(limits, scene.rivals(injection)))


def _reset_time(scene: Scene, point: Point, injection: Injection) -> CoolingTime | Gap:
    stage = scene.stage
    if isinstance(from_cold := _time(scene, point, injection), Gap):
        return replace(from_cold, hidden=None)
    assert isinstance(from_cold, TripTime)
    cold = from_cold.limits
    heat_s = _HEATED * cold.floor
    rest_s = min(_COOLED * heat_s / cold.ceiling * stage.reset_s, _LONGEST_REST_S)
    if rest_s < GRACE_S:
        return Gap(stage.name, point, "it resets too quickly for the rest to be timed")
    reset = scene.job.tolerances.trip_time(stage.reset_s, inverse=True)

    def left_s(cold_s: float, reset_s: float) -> float:
        return min(cold_s, cold_s - heat_s + cold_s * rest_s / reset_s)

    soonest_s, latest_s = left_s(cold.floor, reset.ceiling), left_s(cold.ceiling, max(reset.floor, 1e-3))
    # The relay takes its operating time to notice the start and the end of each stretch.
    noticing_s = scene.job.tolerances.operate_ms / 1e3
    limits = Limits(left_s(cold.expected, stage.reset_s), max(0, soonest_s - noticing_s), latest_s + noticing_s)
    stretches = ("heating", injection, heat_s), ("rest", scene.before, rest_s), ("fault", injection, 1.1 * cold.ceiling)
    check = TripTime(
        element=stage.name,
        point={**point, "heated_s": round(heat_s, 2), "rested_s": round(rest_s, 1)},
        limits=limits,
        shot=scene.shot(*stretches),
        source_errors=lambda accuracy: [2 * e for e in scene.errors(injection, _set_time(scene), accuracy)],
    )
    # Another element may keep through the rest what it gained in the heating.
    rival = masking(Limits(0, 0, heat_s + limits.ceiling), scene.rivals(injection))
    whole = Limits(0, 0, heat_s + rest_s + limits.ceiling)
    rival = rival or masking(whole, scene.rivals(scene.before))
    if isinstance(gap := _unless_hidden(scene.job, check, rival), Gap):
        return gap
    return CoolingTime(
        element=stage.name,
        point=check.point,
        quantity="reset_time",
        limits=reset,
        cold=from_cold,
        warm=check,
        heated_s=heat_s,
        # Its own operating time is no part of the count, and is known only to lie within its limit.
        worked_out=lambda cold_s, kept_s: rest_s * (cold_s - noticing_s / 2) / (heat_s - kept_s),
        formula=f"{figure(rest_s, 's')} × (t1 − {noticing_s / 2:g} s) / (h − t1 + t2)",
        # Each end of the heating is noticed after a time that lies anywhere within that limit.
        doubt_s=math.hypot(noticing_s / 2, noticing_s / 2),
        other_errors=[stage.reset_s * noticing_s / 2 / cold.expected],
    )


def _no_trip(scene: Scene, probes: Probes, point: Point, injection: Injection) -> Check | Gap:
    expected, stage = scene.expected, scene.stage
    if expected.picks_up(stage, injection)[0]:
        return Gap(stage.name, point, "with these settings it may rightly pick up there")
    _, operating = next(probes.timed())[0]
    # An inverse element that took this injection for its own quantity would time out on it as at rated current.
    multiple = 1 if isinstance(stage.timer, Definite) else max(probes.rated_a / stage.pickup, 1)
    time = scene.job.tolerances.trip_time(0) if stage.start_contact else expected.time_limits(stage, multiple)
    rivals = scene.rivals(injection)
    proof = scene.shot(("fault", operating, time.ceiling + GRACE_S))
    check = NoTrip(
        element=stage.name,
        point=point,
        shot=scene.shot(("fault", injection, deciding_hold_s(time, rivals))),
        proof=proof if expected.picks_up(stage, operating)[1] else None,
    )
    return _unless_hidden(scene.job, check, masking(time, rivals))


def _set_time(scene: Scene) -> Callable[[Injection], float]:
    return lambda injection: scene.expected.operate_s(scene.stage, scene.expected.multiple(scene.stage, injection))


def _unless_hidden(job: Job, check: Check, rival: Response | None) -> Check | Gap:
    if rival is None:
        return check.unless_overstressing(job)
    gap = hidden_by(rival, check, "on the same contact; give one of them a contact of its own")
    return gap if isinstance(check.unless_overstressing(job), Check) else replace(gap, hidden=None)


def _first_check(options: Iterable[Made | Gap]) -> Made | Gap:
    """If all fail, the reason is that of the last attempt at the first point, when the most had been tried."""
    gaps: list[Gap] = []
    for option in options:
        if not isinstance(option, Gap):
            return option
        gaps.append(option)
    alike = [gap for gap in gaps if gap.point == gaps[0].point]
    return ([gap for gap in alike if gap.hidden] or alike)[-1]
