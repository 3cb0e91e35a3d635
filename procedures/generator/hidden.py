"""Single shots for a generator element that others hide."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice, product

from commissioning.faults import Injection
from commissioning.generator.settings import Definite
from commissioning.job.approved import Job
from commissioning.points import amount
from commissioning.record import Point
from commissioning.shots import Shot
from procedures.check import Check
from procedures.generator.probes import Edge, Probes
from procedures.generator.scene import Scene, scenes
from procedures.generator.timed import no_trip, time_check
from procedures.methods.timed import NoTrip
from procedures.shots import GRACE_S
from procedures.too_soon import Trial

_DEPTHS = (2, 1.2, 0.8, 0.5)
"""Of its tolerance, on the side on which it operates."""
_CLEAR = 0.1
"""Of the width of a threshold's limits: how far outside them a single shot lies."""


def one_sided(job: Job, probes: Probes, edge: Edge) -> Iterator[Check]:
    """Another element may hide a threshold from one side only. The other limit is then checked by one shot."""
    staged = list(scenes(job, probes.stage, probes.stage.contact))
    short = (no_trip(scene, probes, point, at) for scene, point, at in _beside(staged, edge, operates=False))
    yield from islice((item for item in short if isinstance(item, NoTrip) and item.proof), 1)
    if isinstance(probes.stage.timer, Definite):
        within = (time_check(*place) for place in _beside(staged, edge, operates=True))
        yield from islice((item for item in within if isinstance(item, Check)), 1)


def _beside(staged: Sequence[Scene], edge: Edge, *, operates: bool) -> Iterator[tuple[Scene, Point, Injection]]:
    for own in (edge, *edge.instead):
        limits, clear = own.limits, _CLEAR * (own.limits.ceiling - own.limits.floor)
        value = limits.ceiling + clear if operates == own.operates_above else limits.floor - clear
        case = f"just {'within' if operates else 'short of'} it, at {amount(value, own.unit)}"
        yield from ((scene, {**own.point, "case": case}, way(value)) for scene, way in product(staged, own.ways))


def near_the_edge(staged: Sequence[Scene], probes: Probes) -> Iterator[Trial]:
    """The deepest first. Only a definite time is known so near to pickup."""
    if not isinstance(timer := probes.stage.timer, Definite):
        return
    edge, (_, operating) = next(probes.edges()), next(probes.timed())[0]
    limits = edge.limits
    tolerance = (limits.ceiling if edge.operates_above else limits.floor) - limits.expected
    for depth, scene, way in product(_DEPTHS, staged, edge.ways):
        time, value = scene.job.tolerances.trip_time(timer.delay_s), limits.expected + depth * tolerance
        point, proof = {**edge.point, "at": amount(value, edge.unit)}, _held(scene, operating, time.ceiling + GRACE_S)
        yield Trial(point, time, scene.rivals(way(value)), partial(_held, scene, way(value)), proof)


def _held(scene: Scene, injection: Injection, hold_s: float) -> Shot:
    return scene.shot(("fault", injection, hold_s))
