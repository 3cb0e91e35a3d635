"""The ground that the swing tests share: a blocked zone to aim at, and two sources that swing through it."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from commissioning.distance.characteristics import shape_region, zone_region
from commissioning.distance.fault_models import ConstantCurrent
from commissioning.distance.geometry import spans
from commissioning.distance.settings import Swing
from commissioning.distance.swing import TwoSources
from commissioning.faults import Injection, loop_injection
from commissioning.job.approved import Job
from commissioning.phasors import angle_of, polar
from commissioning.record import Point
from commissioning.shots import Shot, State
from procedures.check import Check, Gap
from procedures.distance.points import Points, Target
from procedures.shots import GRACE_S, sequence_shot, steady

ELEMENT = "Power swing"
NO_WAY_IN = Gap(ELEMENT, {"swing": "two sources"}, "no blocked zone has an edge for a swing from load to cross")
_BLOCKED_SLIP = 0.6
"""Of the slip at which blocking gives way: slow enough to be a swing for any relay within tolerance."""
_SWEEP_STEPS = 60
_FREQUENCY_WINDOW_S = 0.06
_SHORTEST_DWELL_S = 0.25
"""Within the reach of a test set whose states are timed by the laptop."""


@dataclass(frozen=True)
class Passage:
    """The angles δ of a swing that approaches from one side. From the far side δ falls from 360°."""

    name: str
    start_deg: float
    """Steady load, twice as far from the line as the outer shape."""
    outer_deg: float
    inner_deg: float
    deepest_deg: float
    """Well inside the target zone."""
    far_side: bool

    def limiting_slip_hz(self, transit_s: float) -> float:
        return abs(self.inner_deg - self.outer_deg) / (360 * transit_s)


@dataclass(frozen=True)
class Scene:
    points: Points
    swing: Swing
    target: Target
    """A balanced fault in the fastest blocked zone; it trips unless blocked."""
    sources: TwoSources
    passages: tuple[Passage, ...]
    """One from each side; or none, if the zone is open at the sides so that a swing is never outside it."""
    current_a: float

    @property
    def job(self) -> Job:
        return self.points.job

    @property
    def hold_s(self) -> float:
        return self.target.time.ceiling + GRACE_S

    @property
    def block_lasts_s(self) -> float:
        return self.job.tolerances.trip_time(self.swing.unblock_s).floor

    def blocked_slip_hz(self, passage: Passage) -> float:
        margin = min(_BLOCKED_SLIP, 0.9 * self.job.tolerances.slip(1).floor)
        return float(f"{margin * passage.limiting_slip_hz(self.swing.transit_s):.3g}")

    def sweep(self, name: str, from_deg: float, to_deg: float, slip_hz: float) -> State:
        steps = max(_SWEEP_STEPS, math.ceil(abs(to_deg - from_deg) / 2))
        first, *rest = (self.sources.phasors(from_deg + (to_deg - from_deg) * n / steps) for n in range(steps + 1))
        return replace(steady(self.job, name, first, seconds(from_deg, to_deg, slip_hz)), sweep=tuple(rest))

    def rest(self, name: str, delta_deg: float, duration_s: float) -> State:
        return steady(self.job, name, self.sources.phasors(delta_deg), duration_s)

    def swing_shot(self, passage: Passage, *states: State, timed_from: int = 1) -> Shot:
        return sequence_shot(self.job, *states, timed_from=timed_from, before=self.sources.phasors(passage.start_deg))

    def dwell_shot(self, dwell_ohm: complex, then_ohm: complex, hold_s: float, timed_from: int = -1) -> Shot:
        """Rest at one impedance for longer than the transit time, then step to another.

        The current stays as it is, so the relay sees the impedance move in a straight line. That turns
        the voltage, so a mho is given time to forget the voltage that it remembers.
        """
        settings, nominal_v = self.points.settings, self.job.rating.voltage_v
        dwell = self.points.injection("ABC", dwell_ohm, ConstantCurrent(self.current_a))
        current = dwell.loop()[1]
        if settings.polarisation == "memory" and (then_ohm / dwell_ohm).real < 0.99 * abs(then_ohm / dwell_ohm):
            hold_s += settings.memory_s
        return sequence_shot(
            self.job,
            steady(self.job, "dwell", dwell.phasors, max(1.5 * self.swing.transit_s + 0.06, _SHORTEST_DWELL_S)),
            steady(self.job, "fault", loop_injection("ABC", nominal_v, current * then_ohm, current).phasors, hold_s),
            timed_from=timed_from,
        )

    @cached_property
    def along_the_line_ohm(self) -> list[tuple[complex, complex]]:
        """Where the inner and the outer shape cross it: in front of the relay, and behind."""
        axis, found = polar(1, self.points.line_deg), []
        for heading in (axis, -axis):
            inner, outer = (spans(shape_region(shape), heading) for shape in (self.swing.inner, self.swing.outer))
            if inner and outer and inner[-1][1] < outer[-1][1] < math.inf:
                found.append((heading * inner[-1][1], heading * outer[-1][1]))
        return found

    @cached_property
    def band_ohm(self) -> complex:
        """Midway between the two shapes: where load approaches, unless a zone sticks out there and nowhere else."""
        at_ohm = self.sources.impedance
        places = [(at_ohm(passage.outer_deg) + at_ohm(passage.inner_deg)) / 2 for passage in self.passages]
        places += [(inner + outer) / 2 for inner, outer in self.along_the_line_ohm]
        model, expected = ConstantCurrent(self.current_a), self.points.expected
        least_a = self.job.tolerances.pickup(self.points.settings.minimum_current_a).ceiling
        injections = ((z_ohm, self.points.injection("ABC", z_ohm, model)) for z_ohm in places)
        clear = (z for z, own in injections if abs(own.loop()[1]) > least_a and not expected.responses(own))
        return next(clear, places[0])

    def unless_spoilt(self, check: Check, blocked_s: float, shot: Shot, exempt: str = "") -> Check | Gap:
        """The check, unless its shot outlasts the block or lets some element trip unblocked."""
        if blocked_s > self.block_lasts_s:
            return Gap(check.element, check.point, "the block would end before the shot does", check)
        if intruder := self._intruder(shot, exempt):
            return Gap(check.element, check.point, f"{intruder} would trip here with no block on it", check)
        return check

    def _intruder(self, shot: Shot, exempt: str) -> str | None:
        """An element that is never blocked, or a zone that sticks out and starts before the block is up."""
        outer, swinging = shape_region(self.swing.outer), any(state.sweep for state in shot.states)
        until_blocked_s, started_s = self.swing.transit_s, defaultdict[str, float](float)
        volts = shot.states[0].phasors.volts[0]
        for state in shot.states:
            samples = [phasors for phasors in state.path[::2] if any(phasors.amps)]
            for phasors in samples:
                before, volts, amps = volts, phasors.volts[0], phasors.amps[0]
                lasts_s = state.duration_s / len(samples)
                # A turning voltage is off frequency, and a jump looks so to a relay for a few cycles.
                off_hz = round(angle_of(volts / before) / 360 / min(lasts_s, _FREQUENCY_WINDOW_S), 3)
                if swinging:  # No sudden change arms a mho's memory, so the voltage's angle is of no account.
                    phasors = loop_injection("ABC", 0, abs(volts), amps * abs(volts) / volts).phasors
                for response in self.job.responses(Injection("ABC", phasors, state.frequency_hz + off_hz)):
                    held = response.element in self.swing.blocks and (until_blocked_s <= 0 or state.name == "fault")
                    if not held and response.element != exempt:
                        started_s[response.element] += lasts_s
                        if started_s[response.element] >= response.earliest_s:
                            return response.element
                until_blocked_s = until_blocked_s - lasts_s if outer.contains(volts / amps) else self.swing.transit_s
        return None


def seconds(from_deg: float, to_deg: float, slip_hz: float) -> float:
    return abs(to_deg - from_deg) / (360 * slip_hz)


def in_scene(job: Job, checks: Callable[[Scene], Iterable[Check | Gap]]) -> Iterator[Check | Gap]:
    """The checks, if these settings leave any way to show blocking on the trip contact."""
    points = Points(job)
    swing = points.settings.swing
    blocked = (zone for zone in points.expected.zones_for("ABC") if swing and zone.name in swing.blocks)
    without_swings = None
    for zone in sorted(blocked, key=lambda zone: (zone.reverse, zone.delay_s)):
        if swing and (target := points.target(zone, "ABC")) and (scene := _scene(points, swing, target)):
            if scene.passages:
                return iter(checks(scene))
            without_swings = without_swings or scene
    if without_swings:
        return iter(checks(without_swings))
    return iter([Gap(ELEMENT, Point(), "no blocked zone answers alone inside the inner swing shape")])


def _scene(points: Points, swing: Swing, target: Target) -> Scene | None:
    emf_v, axis, centre = points.job.rating.voltage_v, polar(1, points.line_deg), target.z_ohm
    inner, outer = shape_region(swing.inner), shape_region(swing.outer)
    sideways = spans(outer, -1j * axis, centre)
    if not sideways or math.isinf(sideways[0][1]):
        return None
    # The highest current that starts no other function, which no swing block would hold back.
    others = [function for function in points.job.functions.values() if function is not points.expected]
    currents = points.currents_a("ABC", centre)
    quiet = (a for a in currents if not any(f.responses(loop_injection("ABC", emf_v, emf_v, a)) for f in others))
    current_a = next(quiet, currents[-1])
    half_ohm = max(sideways[0][1], 1.25 * abs(centre), emf_v / current_a)
    sources = TwoSources(emf_v, half_ohm * axis - centre, 2 * half_ohm * axis)
    passages = []
    for name, far_side in (("accelerating", False), ("decelerating", True)):
        regions = (outer, inner, zone_region(target.zone))
        outer_deg, inner_deg, zone_deg = (sources.crossing_deg(region, far_side=far_side) for region in regions)
        if outer_deg is None or inner_deg is None:
            return None
        if zone_deg is None:
            scene = Scene(points, swing, target, sources, (), current_a)
            return scene if inner.contains(centre) and scene.along_the_line_ohm else None
        start_deg = 2 * math.degrees(math.atan(math.tan(math.radians(outer_deg / 2)) / 2)) % 360
        deepest_deg = (180 + min(zone_deg, inner_deg, key=lambda deg: abs(deg - 180))) / 2
        passages.append(Passage(name, start_deg, outer_deg, inner_deg, deepest_deg, far_side))
    return Scene(points, swing, target, sources, tuple(passages), current_a)
