"""The two swing shapes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from commissioning.distance.characteristics import shape_region
from commissioning.distance.fault_models import HIGHEST_FAULT_VOLTAGE, ConstantCurrent
from commissioning.distance.geometry import Region
from commissioning.job.approved import Job
from commissioning.phasors import polar
from commissioning.record import Point
from commissioning.shots import Shot
from procedures.check import Check, Gap
from procedures.distance.boundaries import Boundary, boundaries
from procedures.distance.points import plain_deg
from procedures.distance.telling import Contrast, clear_of, wrong_settings
from procedures.methods.threshold import Threshold
from procedures.options import Angles, Method, Resolution
from procedures.registry import procedure
from procedures.swing.scene import ELEMENT, Scene, in_scene

_SHAPES = ("inner", "outer")
_FURTHER_RAYS_DEG = range(-90, 270, 4)


@procedure("swing.boundaries", needs="distance.swing", by_default=True)
def swing_boundaries(
    job: Job, angles_deg: Angles | None = None, method: Method = "search", resolution_percent: Resolution = 0.5
) -> Iterator[Check | Gap]:
    """A balanced impedance rests at a trial point, then steps into a blocked zone. The trip is blocked only if
    the point lay between the two swing shapes, so the trip contact brackets each of them."""

    def checks(scene: Scene) -> Iterator[Check | Gap]:
        rays = _Rays(scene, method, resolution_percent)
        usual = [plain_deg(scene.points.line_deg + offset) for offset in (0, -60, 60, 180)]
        for angle_deg in angles_deg or usual:
            if found := list(filter(None, (rays.planned(shape, angle_deg) for shape in _SHAPES))):
                yield from found
            elif angles_deg:
                yield Gap(ELEMENT, {"angle_deg": angle_deg}, "the swing shapes have no boundary at this angle")
        for shape in () if angles_deg else _SHAPES:
            yield from rays.for_each_setting(shape, usual)

    return in_scene(job, checks)


@dataclass(frozen=True)
class _Rays:
    scene: Scene
    method: Method
    resolution_percent: float
    _planned: dict[tuple[str, float], Check | Gap | None] = field(default_factory=dict)

    def planned(self, shape: str, angle_deg: float) -> Check | Gap | None:
        if (shape, angle_deg) not in self._planned:
            crossed = {name: boundaries(self._region(name), angle_deg) for name in _SHAPES}
            found = None
            if all(crossed.values()):
                between = sum(own[-1].ohms for own in crossed.values()) / 2
                boundary = crossed[shape][-1]
                found = _boundary(self.scene, angle_deg, boundary, between, self.method, self.resolution_percent)
            self._planned[shape, angle_deg] = found
        return self._planned[shape, angle_deg]

    def for_each_setting(self, shape: str, usual_deg: Sequence[float]) -> Iterator[Check | Gap]:
        """A further ray for each setting of the shape that the others would not find twice its tolerance out."""
        job, region = self.scene.job, self._region(shape)
        tried = [deg for deg in usual_deg if isinstance(self.planned(shape, deg), Check)]
        unproved: dict[str, str] = {}
        for moved in wrong_settings(job):
            setting, wrong = moved.adjustment.setting, moved.least
            if not (wrong.swing and setting.startswith(shape)):
                continue
            contrast = Contrast(region, shape_region(getattr(wrong.swing, shape)), job.tolerances)
            if any(self._room(contrast, deg) for deg in tried):
                continue
            rooms = {deg: room for deg in _FURTHER_RAYS_DEG if (room := self._room(contrast, deg))}
            reason = "it moves the boundary by too little, or the ray grazes it"
            for angle_deg in sorted(rooms, key=rooms.__getitem__, reverse=True):
                if isinstance(found := self.planned(shape, angle_deg), Check):
                    tried.append(angle_deg)
                    yield found
                    break
                reason = found.reason if found else reason
            else:
                unproved[setting] = reason
        yield from (Gap(ELEMENT, {"setting": setting}, reason) for setting, reason in unproved.items())

    def _room(self, contrast: Contrast, angle_deg: float) -> int:
        """Zero if this ray would not tell the two shapes apart."""
        edges = boundaries(contrast.approved, angle_deg)[-1:]
        limits = (polar(ohms, angle_deg) for edge in edges for ohms in clear_of(edge, contrast.tolerances))
        return max((1 + contrast.room(z_ohm) for z_ohm in limits if z_ohm and contrast.tells(z_ohm)), default=0)

    def _region(self, shape: str) -> Region:
        return shape_region(getattr(self.scene.swing, shape))


def _boundary(
    scene: Scene, angle_deg: float, boundary: Boundary, between_ohm: float, method: Method, resolution_percent: float
) -> Check | Gap:
    job, settings, outer = scene.job, scene.points.settings, boundary.ohms > between_ohm
    limits = job.tolerances.reach(boundary.ohms)
    element, point = f"Swing {'outer' if outer else 'inner'}", Point(fault="ABC", angle_deg=angle_deg)
    furthest = HIGHEST_FAULT_VOLTAGE * job.rating.voltage_v / job.tolerances.pickup(settings.minimum_current_a).ceiling
    if furthest < limits.ceiling:
        return Gap(element, point, "the current is under the relay's minimum here")
    if limits.floor < between_ohm < limits.ceiling:
        return Gap(element, point, "the two swing shapes lie within each other's tolerance")

    def shot_at(ohms: float) -> Shot:
        return scene.dwell_shot(polar(ohms, angle_deg), scene.target.z_ohm, scene.hold_s)

    on_it = scene.points.injection("ABC", polar(boundary.ohms, angle_deg), ConstantCurrent(scene.current_a))
    check = Threshold(
        element=element,
        point=point,
        quantity="reach",
        unit="ohm",
        limits=limits,
        shot_at=shot_at,
        operates_above=outer,
        span=(between_ohm, min(boundary.span[1], furthest)) if outer else (boundary.span[0], between_ohm),
        step=boundary.ohms * resolution_percent / 100,
        source_errors=boundary.source_errors(on_it, settings.earth_factor),
        method=method,
        family="swing",
        delay_s=scene.target.zone.delay_s,
    )
    shot = shot_at(limits.floor)
    return scene.unless_spoilt(check, shot.duration_s - shot.states[0].duration_s, shot)
