"""Putting a current into one stage, in the way that leaves other elements slowest."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from commissioning.faults import Fault, Injection, healthy_loop_v, loop_injection
from commissioning.job.approved import Job
from commissioning.job.function import Response
from commissioning.overcurrent.expected import ExpectedOvercurrent, compared, measured_a
from commissioning.overcurrent.settings import NEUTRAL, Measures, Stage
from commissioning.phasors import angle_of, balanced, polar
from commissioning.record import Point
from commissioning.shots import TRIP, Connections, Phasors, Shot
from procedures.check import Check, Gap
from procedures.choosing import unless_masked
from procedures.options import chosen
from procedures.overcurrent.through import Route, routes
from procedures.shots import sequence_shot, steady

# For each input to be proved, the faults that would do, best first. One phase alone proves that
# phase's element; a pair is the fallback that leaves an earth stage at rest, and all three a negative-sequence one.
FAULTS: dict[Measures, tuple[tuple[Fault, ...], ...]] = {
    "phase": (("AG", "AB", "ABC"), ("BG", "BC"), ("CG", "CA")),
    "earth": (("AG",), ("BG",), ("CG",)),
    "standby-earth": (("AG",),),
    "negative-sequence": (("BC", "AG"),),
}
MODEST = (2, 1.5, 1.2)
"""Multiples of the starting current to try in turn, where any one will do."""
_LAGS_DEG = (60, 260, 170, 350, 215, 305)
"""A stage with no direction has its current turned to wherever zones and directional stages will not see it."""
_DIPS = (0.5, 0.8)
"""Of healthy voltage on the faulted loop. Without a dip there is no V0 or V2 to polarise a stage."""
_SHIFT = 0.075
"""Of healthy voltage: a V0 or V2 that polarises a stage, and leaves every voltage short of a usual stage's pickup."""
_NEUTRAL_INPUT = Connections(amps=((NEUTRAL,), (), ()))


@dataclass(frozen=True)
class Feed:
    job: Job
    stage: Stage
    fault: Fault
    lag_deg: float = 0.0
    """Behind the loop's voltage."""
    voltage: float = 1.0
    """Of the loop's healthy voltage."""
    way_out: Route | None = None
    """Keeps a differential element at rest."""
    shifted: bool = False
    """The voltages are healthy but for a little of the stage's own sequence."""
    pure: bool = False
    """The current is of the stage's own sequence alone, so each phase carries the least that will do."""

    @property
    def point(self) -> Point:
        if not self.pure:
            return Point(fault=self.fault)
        return Point(sequence="zero sequence" if self.stage.measures == "earth" else "negative sequence")

    @property
    def expected(self) -> ExpectedOvercurrent:
        return self.job.function(ExpectedOvercurrent)

    @cached_property
    def share(self) -> float:
        """What the stage measures for each ampere in the faulted phases."""
        amps = self._own_sequence(1) if self.pure else loop_injection(self.fault, 0, 0, 1).phasors.amps
        return round(measured_a(self.stage.measures, Phasors(amps=amps)), 12)

    def phasors(self, current_a: float) -> Phasors:
        """At the test set. The current is the one that the stage measures; if it measures none, that in the phases."""
        nominal_v, amps = self.job.rating.voltage_v, polar(current_a / (self.share or 1), -self.lag_deg)
        loop_v = self.voltage * healthy_loop_v(self.fault, nominal_v)
        phasors = loop_injection(self.fault, nominal_v, loop_v, amps).phasors
        if self.shifted:
            pairs = zip(balanced(nominal_v), self._own_sequence(-_SHIFT * nominal_v), strict=True)
            phasors = replace(phasors, volts=tuple(healthy + added for healthy, added in pairs))
        if self.pure:
            phasors = replace(phasors, amps=self._own_sequence(amps))
        return replace(phasors, amps=(sum(phasors.amps), 0j, 0j)) if self._is_neutral else phasors

    def injection(self, current_a: float) -> Injection:
        phasors = self.phasors(current_a)
        if self._is_neutral:
            return Injection(self.fault, Phasors(phasors.volts), others={NEUTRAL: phasors.amps[0]})
        others = self.way_out.currents(phasors.amps) if self.way_out else {}
        return Injection(self.fault, phasors, others={n: a for n, a in others.items() if n not in ("IA", "IB", "IC")})

    def shot(self, *steps: tuple[str, float, float], contact: str = TRIP, timed_from: int = -1) -> Shot:
        """Pre-fault, then a state for each name, current and duration. ``timed_from`` counts the pre-fault as 0."""
        states = [steady(self.job, name, self.phasors(amps), duration_s) for name, amps, duration_s in steps]
        shot = replace(sequence_shot(self.job, *states, timed_from=timed_from), contact=contact)
        if self.way_out and (leads := self.way_out.feed(self.phasors(1).amps)):
            outputs = [leads.phasors(self.way_out.currents(state.phasors.amps)).amps for state in shot.states]
            routed = (replace(s, phasors=replace(s.phasors, amps=a)) for s, a in zip(shot.states, outputs, strict=True))
            return replace(shot, states=tuple(routed), connections=leads.connections)
        return replace(shot, connections=_NEUTRAL_INPUT) if self._is_neutral else shot

    def rivals(self, *currents_a: float) -> list[Response]:
        return self.job.rivals(self.expected, self.stage.name, *map(self.injection, currents_a))

    def lead_deg(self, phasors: Phasors) -> float:
        """Of the stage's current on its polarising voltage; for two phases, of the first of them."""
        return next(angle_of(amps / volts) for amps, volts in compared(self.stage.measures, phasors) if amps)

    def leading_by(self, lead_deg: float) -> "Feed":
        return replace(self, lag_deg=self.lag_deg + self.lead_deg(self.phasors(1)) - lead_deg)

    def dips(self) -> list["Feed"]:
        """The voltages that would polarise the stage."""
        if self.stage.measures == "phase":
            return [self]
        return [*(replace(self, voltage=dip) for dip in _DIPS), replace(self, shifted=True)]

    def ways(self) -> list["Feed"]:
        """The angles and voltages at which the stage is free to operate."""
        if (sector := self.stage.sector) is None:
            return [replace(self, lag_deg=lag_deg) for lag_deg in _LAGS_DEG]
        leads_deg = [sector.centre_deg + part * sector.half_width_deg for part in (0, 0.6, -0.6)]
        return [feed.leading_by(lead_deg) for feed in self.dips() for lead_deg in leads_deg]

    def quietest(self, *currents_a: float) -> "Feed":
        plain = max(self.ways(), key=lambda feed: soonest_s(feed.rivals(*currents_a)))
        routed = [feed for feed in plain.routed() if feed.shot(("fault", max(currents_a), 1)).peak_a <= self._most_a]
        return max((plain, *routed), key=lambda feed: soonest_s(feed.rivals(*currents_a))) if routed else plain

    def routed(self) -> list["Feed"]:
        """The same, with the current led out by each other winding or line end that the test set can feed."""
        ways = [] if self._is_neutral else routes(self.job, self.phasors(1).amps)
        return [replace(self, way_out=way) for way in ways]

    def obstacle(self, point: Point) -> Gap | None:
        """Why nothing can be injected for this stage and fault."""
        rated_a, limits = self.expected.neutral_rated_a or math.inf, self.job.spec.injection
        if not self.share:
            return Gap(self.stage.name, point, f"this fault has no {self.stage.measures} current")
        if (
            self._is_neutral
            and rated_a < self.job.rating.current_a
            and None in (limits.continuous_a, limits.one_second_a)
        ):
            reason = f"its {rated_a:g} A input is weaker than the others; give its continuous_a and one_second_a"
            return Gap(self.stage.name, point, f"{reason} in [injection]")
        return None

    def unless_masked(self, check: Check, rival: Response | None) -> Check | Gap:
        return unless_masked(self.job, check, rival)

    def _own_sequence(self, phase_a: complex) -> tuple[complex, ...]:
        if self.stage.measures == "negative-sequence":
            return tuple(phase_a * turn.conjugate() for turn in balanced(1))
        return (phase_a,) * 3

    @property
    def _most_a(self) -> float:
        return self.job.spec.injection.max_current_a

    @property
    def _is_neutral(self) -> bool:
        return self.stage.measures == "standby-earth"


def soonest_s(rivals: Sequence[Response]) -> float:
    return rivals[0].earliest_s if rivals else math.inf


def stages_named(job: Job, names: Sequence[str] | None) -> list[Stage]:
    by_name = {stage.name: stage for stage in job.function(ExpectedOvercurrent).settings.stages}
    return [by_name[name] for name in chosen(names, by_name, "stages")]


def first_input(job: Job, stage: Stage) -> list[Feed]:
    """For what all of a stage's inputs have in common."""
    feeds = [Feed(job, stage, fault) for fault in FAULTS[stage.measures][0]]
    # One sequence alone is no kind of fault, so there is no telling what a distance zone would make of it.
    if stage.measures in ("earth", "negative-sequence") and "distance" not in job.functions:
        feeds.append(replace(feeds[0], pure=True))
    return feeds


def unstated(stages: Sequence[Stage], keys: str, *, each: bool) -> Iterator[Gap]:
    """One line for them all, unless the test named them and must be refused."""
    names = [stage.name for stage in stages]
    for element in filter(None, names if each else [", ".join(names)]):
        yield Gap(element, {}, f"the job gives no {keys}")
