"""A generator element's time, its reset time and its restraint, at one point."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from commissioning.faults import Injection
from commissioning.generator.settings import Definite
from commissioning.job.approved import Job
from commissioning.job.function import Response
from commissioning.record import Point
from commissioning.verdicts import Limits
from procedures.check import Check, Gap
from procedures.choosing import hidden_by
from procedures.generator.probes import Probes
from procedures.generator.scene import Scene
from procedures.methods.by_hand import figure
from procedures.methods.cooling import CoolingTime
from procedures.methods.timed import NoTrip, TripTime
from procedures.shots import GRACE_S, deciding_hold_s, masking

Made = TypeVar("Made", bound=Check)

_HEATED = 0.85
"""Of the shortest allowed time to trip."""
_COOLED = 0.7
"""Of that heat."""
_LONGEST_REST_S = 300


def time_check(scene: Scene, point: Point, injection: Injection) -> Check | Gap:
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
    return unless_hidden(scene.job, check, masking(limits, scene.rivals(injection)))


def reset_time(scene: Scene, point: Point, injection: Injection) -> CoolingTime | Gap:
    stage = scene.stage
    if isinstance(from_cold := time_check(scene, point, injection), Gap):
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
    if isinstance(gap := unless_hidden(scene.job, check, rival), Gap):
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


def no_trip(scene: Scene, probes: Probes, point: Point, injection: Injection) -> Check | Gap:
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
    return unless_hidden(scene.job, check, masking(time, rivals))


def _set_time(scene: Scene) -> Callable[[Injection], float]:
    return lambda injection: scene.expected.operate_s(scene.stage, scene.expected.multiple(scene.stage, injection))


def unless_hidden(job: Job, check: Check, rival: Response | None) -> Check | Gap:
    if rival is None:
        return check.unless_overstressing(job)
    gap = hidden_by(rival, check, "on the same contact; give one of them a contact of its own")
    return gap if isinstance(check.unless_overstressing(job), Check) else replace(gap, hidden=None)


def first_made(options: Iterable[Made | Gap]) -> Made | Gap:
    """If all fail, the reason is that of the last attempt at the first point, when the most had been tried."""
    gaps: list[Gap] = []
    for option in options:
        if not isinstance(option, Gap):
            return option
        gaps.append(option)
    alike = [gap for gap in gaps if gap.point == gaps[0].point]
    return ([gap for gap in alike if gap.hidden] or alike)[-1]
