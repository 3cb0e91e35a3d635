"""A generator element's threshold: by pulses, or by what its timer does meanwhile."""

from collections.abc import Callable
from itertools import product

from commissioning.faults import Injection
from commissioning.generator.settings import Definite, Stage
from commissioning.job.approved import Job
from commissioning.verdicts import Limits
from procedures.bars import Bar
from procedures.check import Check, Gap
from procedures.generator.memory import AgainstOwnTime, Stretches, hastening, remembering
from procedures.generator.probes import Edge
from procedures.generator.scene import Scene, scenes
from procedures.generator.timed import first_made, time_check, unless_hidden
from procedures.methods.threshold import Threshold
from procedures.methods.timed import TripTime
from procedures.options import Method
from procedures.shots import deciding_hold_s, masking

Way = Callable[[float], Injection]

_STEPS_IN_TOLERANCE = 20
_BEYOND = 0.15
"""Of the width of a threshold's limits."""
_OF_THE_SPAN = (0.5, 0.2, 0.1, 0.05)
_TOO_SLOW = "its inverse time is too long near pickup; wire its start contact"


def threshold(job: Job, stage: Stage, edge: Edge, method: Method) -> Check | Gap:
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
        return unless_hidden(job, check, masking(time, rivals))

    options = product(scenes(job, stage, stage.start_contact or stage.contact), edge.ways)
    return first_made(attempt(*option) for option in options)


def _clear_to(scene: Scene, way: Way, time: Limits, clear: float, end: float) -> float:
    """How far a search may go before another element's trip would spoil the proof of a failure."""
    values = [end, *(clear + share * (end - clear) for share in _OF_THE_SPAN)]
    return next((value for value in values if not masking(time, scene.rivals(way(value)))), clear)


def by_memory(edge: Edge, scene: Scene, way: Way, heavy: Injection) -> Check | Gap:
    if not (stretches := remembering(scene, heavy, edge.limits)):
        return Gap(scene.stage.name, edge.point, _TOO_SLOW)
    return _unless_outlasted(_counted(edge, scene, way, stretches), scene, way, heavy, stretches)


def by_own_time(edge: Edge, scene: Scene, way: Way, heavy: Injection) -> Check | Gap:
    cold = time_check(scene, edge.point, heavy)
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
    return unless_hidden(scene.job, check, rival or masking(whole, scene.rivals(way(limits.ceiling))))
