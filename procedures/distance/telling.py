"""Faults that tell a zone from the same zone wrongly set, whatever error a healthy relay may have."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

from commissioning.adjustments import Adjustment, adjustments
from commissioning.distance.characteristics import zone_region
from commissioning.distance.earth import loop_factor, positive_sequence_ohm
from commissioning.distance.geometry import Region, spans
from commissioning.distance.settings import DistanceSettings, Zone
from commissioning.faults import Fault, Injection
from commissioning.job.approved import Job
from commissioning.phasors import angle_of, polar
from commissioning.shots import TRIP, Shot
from commissioning.tolerances import Tolerances
from procedures.check import Check
from procedures.distance.boundaries import Boundary, boundaries
from procedures.distance.direction import directional_lines
from procedures.distance.points import Points, impedance_point
from procedures.methods.timed import NoTrip, TripTime
from procedures.shots import GRACE_S, deciding_hold_s, fault_shot, masking

OWN_ERROR = 0.5
"""The share of its tolerance that a wrongly set relay's own error is taken to hide."""
_ROOMIER = (0.65, 0.8, 0.95)
"""A point that would still tell with these larger shares is preferred."""
_SOURCE_SHARE, _SOURCE_DEG = 0.005, 0.5
"""Kept clear of every limit, for the test set's errors."""
_GROSSER, _GROSSEST_DEG = (2, 4, 8, 16, 32, 128), 60
_RAYS_DEG = range(-90, 270, 3)
_ALONG_A_LINE = (0.5, 0.8)
_TURNS = (1, polar(1, _SOURCE_DEG), polar(1, -_SOURCE_DEG))

Sees = Callable[[complex], complex]
"""From the impedance that the approved zone measures to the one that the wrong zone does."""


@dataclass(frozen=True)
class Contrast:
    """An approved region and a wrong one. ``None`` is a zone that is switched off."""

    approved: Region
    wrong: Region | None
    tolerances: Tolerances
    sees: Sees = lambda z_ohm: z_ohm

    def tells(self, z_ohm: complex, own_error: float = OWN_ERROR) -> bool:
        inside = self.approved.contains(z_ohm)
        if self.wrong is None:
            return inside
        if self.wrong.contains(seen := self.sees(z_ohm)) == inside:
            return False
        ohms = abs(seen)
        share = own_error * (self.tolerances.reach(ohms).ceiling / ohms - 1)
        # A point on a wrong directional line is at the mercy of the least error in angle.
        return all(self.wrong.contains(seen * off) != inside for off in (1 - share, 1 + share, *_TURNS[1:]))

    def room(self, z_ohm: complex) -> int:
        return sum(self.tells(z_ohm, share) for share in _ROOMIER)


@dataclass(frozen=True)
class WrongSetting:
    """One distance setting, moved one way."""

    adjustment: Adjustment
    move: float
    """Twice its tolerance."""

    @cached_property
    def least(self) -> DistanceSettings:
        return self._times(1)

    def grosser(self) -> Iterator[DistanceSettings]:
        for growth in _GROSSER:
            move, own = growth * self.move, self.adjustment
            if not own.refusal(own.value + move) and (own.unit != "deg" or abs(move) <= _GROSSEST_DEG):
                yield self._times(growth)

    def _times(self, growth: float) -> DistanceSettings:
        wrong = self.adjustment.at(self.adjustment.value + growth * self.move)
        return cast(DistanceSettings, wrong.functions["distance"])


def wrong_settings(job: Job) -> Iterator[WrongSetting]:
    for own in adjustments(job):
        if own.function == "distance":
            yield from (WrongSetting(own, value - own.value) for value in (own.lower, own.higher) if value is not None)


def clear_of(boundary: Boundary, tolerances: Tolerances) -> tuple[float, float]:
    """In ohms, just inside and just outside its tolerance band."""
    limits = tolerances.reach(boundary.ohms)
    pad_ohm = _SOURCE_SHARE * boundary.ohms + 1.2 * _SOURCE_DEG * abs(boundary.slope_ohm_per_deg)
    return max(limits.floor - pad_ohm, 0), limits.ceiling + pad_ohm


class Probing:
    """One zone, on the one fault that stands for its kind of loop."""

    def __init__(self, points: Points, zone: Zone) -> None:
        self.points, self.zone, self.region = points, zone, zone_region(zone)
        self.fault: Fault = "AG" if zone.loops == "earth" else "BC"
        self._checks: dict[complex, Check | None] = {}

    def against(self, wrong: Zone | None) -> Contrast:
        contrast = Contrast(self.region, zone_region(wrong) if wrong else None, self.points.job.tolerances)
        if wrong is None or wrong.earth_factor == self.zone.earth_factor:
            return contrast

        def sees(z_ohm: complex) -> complex:
            loop_ohm = z_ohm * loop_factor(self.fault, self.zone.earth_factor, angle_of(z_ohm))
            return positive_sequence_ohm(loop_ohm, self.fault, wrong.earth_factor)

        return replace(contrast, sees=sees)

    def differs(self, contrast: Contrast) -> bool:
        """Whether at some point every relay within tolerance answers one way, and the wrong one the other."""
        return any(contrast.tells(z_ohm) and self._is_sure(z_ohm) for z_ohm in self._stations)

    def telling(self, contrast: Contrast) -> tuple[complex, Check] | None:
        """The surest such point that nothing masks."""
        found = sorted(filter(contrast.tells, self._uncovered), key=contrast.room, reverse=True)
        return next(((z_ohm, check) for z_ohm in found if (check := self._check(z_ohm))), None)

    def outrunning(self, delay_s: float) -> complex | None:
        """A point at which the zone, with this delay in place of its own, would trip before anything may."""
        job = self.points.job
        time = job.tolerances.trip_time(delay_s)
        return next((z_ohm for z_ohm, one in self._well_inside() if not masking(time, job.responses(one))), None)

    @cached_property
    def _uncovered(self) -> list[complex]:
        """A quick sieve: leaves out what lies plainly inside a faster zone."""
        others = (zone for zone in self.points.expected.zones_for(self.fault) if zone is not self.zone)
        faster = [
            zone_region(z)
            for z in others
            if z.delay_s <= self.zone.delay_s and z.earth_factor == self.zone.earth_factor
        ]
        return [z for z in self._stations if self.zone.start_contact or not any(own.contains(z) for own in faster)]

    @cached_property
    def _stations(self) -> list[complex]:
        """Just clear of each tolerance band of every zone on this loop, and of this one's directional lines."""
        regions = [zone_region(zone) for zone in self.points.expected.zones_for(self.fault)]
        clear_deg = self.points.job.tolerances.angle_deg + _SOURCE_DEG
        lines = {deg + 180 * self.zone.reverse: stretch for _, deg, _, stretch in directional_lines(self.zone.shape)}
        typical_ohm = max(filter(math.isfinite, self._reaches_ohm(regions)), default=1)
        rays: dict[float, list[float]] = {
            deg: [] for deg in _RAYS_DEG if all(abs(math.remainder(deg - own, 360)) > clear_deg for own in lines)
        }
        for deg, (near, far) in lines.items():
            for side in (-1, 1):
                rays[round(deg + side * (clear_deg + 0.1), 1)] = [
                    near + share * (far - near) for share in _ALONG_A_LINE
                ]
        return [
            polar(ohms, deg)
            for deg, own in rays.items()
            for ohms in (*own, *self._radii_ohm(regions, deg, typical_ohm))
            if ohms > 0
        ]

    def _reaches_ohm(self, regions: list[Region]) -> Iterator[float]:
        axis = polar(1, self.points.line_deg)
        return (far for region in regions for way in (1, -1) for _, far in spans(region, way * axis))

    def _radii_ohm(self, regions: list[Region], angle_deg: float, typical_ohm: float) -> list[float]:
        edges = (edge for region in regions for edge in boundaries(region, angle_deg))
        radii = [ohms for edge in edges for ohms in clear_of(edge, self.points.job.tolerances)]
        return [*radii, min(radii, default=typical_ohm) / 2]

    def _is_sure(self, z_ohm: complex) -> bool:
        within = self.points.expected.within
        inside = self.region.contains(z_ohm)
        return all(within(self.region, z_ohm * turn, generous=not inside) == inside for turn in _TURNS)

    def _check(self, z_ohm: complex) -> Check | None:
        if z_ohm not in self._checks:
            self._checks[z_ohm] = self._made(z_ohm) if self._is_sure(z_ohm) else None
        return self._checks[z_ohm]

    def _made(self, z_ohm: complex) -> Check | None:
        points, zone, job = self.points, self.zone, self.points.job
        time, point = (
            job.tolerances.trip_time(0 if zone.start_contact else zone.delay_s),
            impedance_point(self.fault, z_ohm),
        )
        for injection in points.injections(self.fault, z_ohm, zone.earth_factor):
            rivals = job.rivals(points.expected, zone.name, injection)
            rivals = [rival for rival in rivals if rival.blocks or not zone.start_contact]
            if rival := masking(time, rivals):
                if any(rival.element == other.name for other in points.settings.zones):
                    break  # Another current can only quieten another function.
                continue
            shot = self._shot(deciding_hold_s(time, rivals), injection)
            if self.region.contains(z_ohm):
                return TripTime(element=zone.name, point=point, limits=time, shot=shot)
            return NoTrip(element=zone.name, point=point, shot=shot, proof=self._proof)
        return None

    def _shot(self, hold_s: float, injection: Injection) -> Shot:
        return fault_shot(self.points.job, injection.phasors, hold_s, self.zone.start_contact or TRIP)

    @cached_property
    def _proof(self) -> Shot | None:
        if not self.zone.start_contact:
            return self.points.proof()
        hold_s = self.points.job.tolerances.trip_time(0).ceiling + GRACE_S
        return next((self._shot(hold_s, injection) for _, injection in self._well_inside()), None)

    def _well_inside(self) -> Iterator[tuple[complex, Injection]]:
        points = self.points
        for z_ohm in self._stations:
            if points.expected.surely_inside(self.region, z_ohm):
                yield from ((z_ohm, one) for one in points.injections(self.fault, z_ohm, self.zone.earth_factor))
