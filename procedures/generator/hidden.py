"""Where a generator element may start, for one that other elements hide wherever it is sure to."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

from commissioning.faults import Injection
from commissioning.generator.settings import Definite
from commissioning.points import amount
from commissioning.shots import Shot
from procedures.generator.probes import Probes
from procedures.generator.scene import Scene
from procedures.shots import GRACE_S
from procedures.too_soon import Trial

_DEPTHS = (2, 1.2, 0.8, 0.5)
"""Of its tolerance, on the side on which it operates."""


def near_the_edge(scenes: Sequence[Scene], probes: Probes) -> Iterator[Trial]:
    """The deepest first. Only a definite time is known so near to pickup."""
    if not isinstance(timer := probes.stage.timer, Definite):
        return
    edge, (_, operating) = next(probes.edges()), next(probes.timed())[0]
    limits = edge.limits
    tolerance = (limits.ceiling if edge.operates_above else limits.floor) - limits.expected
    for depth, scene, way in product(_DEPTHS, scenes, edge.ways):
        time, value = scene.job.tolerances.trip_time(timer.delay_s), limits.expected + depth * tolerance
        point, proof = {**edge.point, "at": amount(value, edge.unit)}, _held(scene, operating, time.ceiling + GRACE_S)
        yield Trial(point, time, scene.rivals(way(value)), partial(_held, scene, way(value)), proof)


def _held(scene: Scene, injection: Injection, hold_s: float) -> Shot:
    return scene.shot(("fault", injection, hold_s))
