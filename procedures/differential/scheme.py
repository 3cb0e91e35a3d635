"""The differential relay under test, with the test set that the job has chosen."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, product

from commissioning.differential.curve import Currents, added, crossing, scaled
from commissioning.differential.expected import ExpectedDifferential, TestMethod, injected, matched_pu
from commissioning.differential.nameplate import fault_pattern
from commissioning.differential.settings import End
from commissioning.faults import PHASE_FAULTS, Fault
from commissioning.job.approved import Job
from commissioning.record import Point
from commissioning.restricted_earth_fault.expected import ExpectedLowImpedance, ExpectedRestrictedEarthFault
from commissioning.shots import TRIP, Shot
from procedures.bars import Bar
from procedures.check import Check, Gap
from procedures.choosing import first_check
from procedures.differential.feed import Feed
from procedures.differential.leads import leads_for

OUTPUTS = {"six-current": 6, "three-current": 3, "single-source": 1}
_DECISIVE = (3, 2, 1.5)
"""Multiples of pickup to try in turn, where any one will do."""
_SHARES = (0.5, 0.3, 0.7)
"""Of a fault that is fed from two ends: the first one's."""


@dataclass(frozen=True)
class Scheme:
    job: Job
    method: TestMethod | None = None
    """In place of the job's."""

    @property
    def expected(self) -> ExpectedDifferential:
        return self.job.function(ExpectedDifferential)

    @property
    def name(self) -> str:
        return self.expected.settings.name

    @property
    def ends(self) -> tuple[End, ...]:
        return self.expected.settings.ends

    @property
    def outputs(self) -> int:
        return OUTPUTS[self._method]

    @property
    def pairs(self) -> tuple[Fault, ...]:
        """For a setting that all phases share. A single source is left on one pair, to spare moving it."""
        return PHASE_FAULTS[:1] if self.outputs == 1 else PHASE_FAULTS

    def feed(self, *patterns: Currents) -> Feed | None:
        """Leads that give all these currents, if the test set has enough outputs."""
        first, *others = (end.inputs for end in self.ends)
        usual = [*((*first, *other) for other in others), first, *others]
        usual += [(*own.zone.inputs, own.zone.neutral_input) for own in self._earth_zones if own.zone.neutral_input]
        leads = leads_for(patterns, self.outputs, usual)
        return Feed(self.job, self.expected, self.name, self.expected.settings.contact, leads) if leads else None

    def wired(self, point: Point, pattern: Currents, build: Callable[[Feed], Check | Gap]) -> Check | Gap:
        return build(feed) if (feed := self.feed(pattern)) else self.too_few_outputs(point)

    def too_few_outputs(self, point: Point) -> Gap:
        return Gap(
            self.name, point, f"it needs more currents than the {self._method} method has", bar=Bar.TOO_FEW_CURRENTS
        )

    def with_neutrals(self, currents: Currents) -> Currents:
        """With any residual returned through the neutral input of an earth-fault zone that would trip for it."""
        return added(currents, *(own.neutral_return(currents) for own in self._earth_zones))

    def one_end(self, end: End, fault: Fault) -> Currents:
        """1 A into the faulted phases of one end."""
        amps = zip(end.inputs, fault_pattern(fault), strict=True)
        return self.with_neutrals({name: complex(value) for name, value in amps if value})

    def one_end_pu(self, end: End, fault: Fault) -> Currents:
        """The same, scaled to a differential current of 1 pu."""
        pattern = self.one_end(end, fault)
        return scaled(pattern, 1 / self.expected.differential_pu(pattern))

    def pickup_of(self, pattern: Currents) -> float:
        """The multiple of these currents at which the relay operates."""
        unbiased = self.expected.settings.pickup_pu / self.expected.differential_pu(pattern)
        return crossing(lambda factor: max(self.expected.excesses_pu(scaled(pattern, factor))), 1.01 * unbiased)

    def on_any_end(self, fault: Fault, build: Callable[[Feed, Point, Currents], Check | Gap]) -> Check | Gap:
        """``build`` is given 1 pu from the first end on which no other function would answer."""

        def on(end: End) -> Check | Gap:
            point, pattern = Point(winding=end.name, fault=fault), self.one_end_pu(end, fault)
            return self.wired(point, pattern, lambda feed: build(feed, point, pattern))

        return first_check(map(on, self.ends))

    def on_any_ends(self, fault: Fault, build: Callable[[Feed, Point, Currents], Check | Gap]) -> Check | Gap:
        """The same; or else the fault is fed from two ends, where it is too much for one or trips another element."""
        first, *others = self.ends
        near = self.one_end_pu(first, fault)
        seen_pu = matched_pu(first, [near.get(name, 0j) for name in first.inputs])

        def shared(other: End, share: float) -> Check | Gap:
            point = Point(winding=f"{first.name} {share:.0%} and {other.name}".replace("%", " %"), fault=fault)
            pattern = added(scaled(near, share), scaled(self.with_neutrals(injected(other, seen_pu)), 1 - share))
            return self.wired(point, pattern, lambda feed: build(feed, point, pattern))

        if isinstance(alone := self.on_any_end(fault, build), Check):
            return alone
        return first_check(chain([alone], (shared(*way) for way in product(others, _SHARES))))

    def timed(self, fault: Fault) -> Check | Gap:
        """A plain internal fault, under the high set."""

        def at(feed: Feed, point: Point, pattern: Currents) -> Iterator[Check | Gap]:
            for multiple in _DECISIVE:
                if self.is_biased_trip(currents := scaled(pattern, multiple * self.pickup_of(pattern))):
                    yield feed.trip({**point, "multiple": multiple}, currents, self.expected.time)
            yield Gap(self.name, point, "no current from one end is sure to operate the biased element alone")

        return self.on_any_end(fault, lambda *where: first_check(at(*where)))

    def is_biased_trip(self, currents: Currents) -> bool:
        high_set = self.expected.high_set
        under = not high_set or self.expected.differential_pu(currents) < high_set.floor
        return under and self.expected.must_operate(currents)

    def proof(self) -> Shot | None:
        """A shot that must close the contact."""
        check = self.timed("AB")
        return check.shots()[0] if isinstance(check, Check) else None

    @property
    def _method(self) -> TestMethod:
        return self.method or self.expected.test_method

    @property
    def _earth_zones(self) -> Sequence[ExpectedLowImpedance]:
        found = (own for own in self.job.functions.values() if isinstance(own, ExpectedRestrictedEarthFault))
        zones = [zone for own in found for zone in own.low_impedance]
        return [own for own in zones if own.zone.contact == self.expected.settings.contact == TRIP]
