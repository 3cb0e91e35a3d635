"""What every kind of generator element offers to be tested by."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from commissioning.faults import Injection
from commissioning.generator.expected import ExpectedGenerator
from commissioning.generator.quantities import QUANTITIES, largest_a, positive_v
from commissioning.generator.settings import Definite, Stage
from commissioning.phasors import balanced
from commissioning.record import Point
from commissioning.shots import Phasors
from commissioning.verdicts import Limits

_BELOW_LIMIT = 0.75
"""A search must be able to pass the lower limit, or it could not tell a failure from a doubt."""


@dataclass(frozen=True)
class Edge:
    """A threshold. Of the ways to reach it, the first that nothing hides is taken."""

    point: Point
    limits: Limits
    ways: Sequence[Callable[[float], Injection]]
    reads: Callable[[Injection], float]
    """Follows the result, so that the test set's errors can be carried through."""
    unit: str
    operates_above: bool
    span: tuple[float, float]
    quantity: str = "pickup"
    instead: Sequence["Edge"] = ()
    """Others that show the same setting, if this one is hidden."""


Spot = Sequence[tuple[Point, Injection]]
"""A steady injection, and others that would do if something hides it."""


@dataclass(frozen=True)
class Probes(ABC):
    expected: ExpectedGenerator
    stage: Stage
    reactive_percent: float = 20
    """Of the machine's rating, beside the small active power that a power element measures."""
    dead_line_v: Sequence[float] = ()
    """Phase to earth: the levels below which undervoltage stages are blocked."""

    @property
    def rated_v(self) -> float:
        return self.expected.settings.machine.voltage_v

    @property
    def rated_a(self) -> float:
        return self.expected.settings.machine.current_a

    @abstractmethod
    def edges(self) -> Iterator[Edge]: ...

    @abstractmethod
    def timed(self) -> Iterator[Spot]:
        """The quickest to trip comes first, if they differ much."""

    def ignored(self) -> Iterator[Spot]:
        yield from ()

    def checks(self) -> Iterator[Edge]:
        yield from ()

    def _edge(self, point: Point, *ways: Callable[[float], Injection], share: float = 1, within: float = 2) -> Edge:
        quantity, limits = QUANTITIES[self.stage.measures], self.expected.pickup_limits(self.stage, share * self._set)
        span = (min(limits.expected / within, _BELOW_LIMIT * limits.floor), within * limits.ceiling)

        def reads(injection: Injection) -> float:
            return share * self.expected.value(self.stage, injection).real

        return Edge(point, limits, ways, reads, quantity.unit, quantity.operates_above, span)

    @property
    def _set(self) -> float:
        return self.stage.pickup

    @property
    def _definite(self) -> bool:
        return isinstance(self.stage.timer, Definite)


class Supervised(Probes):
    """An element that may have a voltage check or a current check."""

    @abstractmethod
    def operating(self, volts: float | None = None, amps: float | None = None) -> Injection:
        """Well inside the characteristic, at this voltage or this current."""

    def one_phase(self, amps: float) -> Injection:
        """The same, with current in phase A alone."""
        whole = self.operating(amps=amps)
        return replace(whole, fault="AG", phasors=replace(whole.phasors, amps=(whole.phasors.amps[0], 0j, 0j)))

    def checks(self) -> Iterator[Edge]:
        if check_v := self.stage.voltage_check_v:
            limits, span = self.expected.tolerances.voltage(check_v), (check_v / 2, 1.1 * self.rated_v)
            yield Edge({"check": "voltage check"}, limits, [self.operating], positive_v, "V", True, span)
        if check_a := self.stage.current_check_a:
            limits, span = self.expected.tolerances.pickup(check_a), (check_a / 2, 2 * check_a)
            # One phase alone also proves the return from the star point, which a balanced current does not use.
            ways = [self.one_phase, lambda amps: self.operating(amps=amps)]
            yield Edge({"check": "current check"}, limits, ways, largest_a, "A", True, span)


def three_phase(volts: complex, amps: complex = 0) -> Injection:
    return Injection("ABC", Phasors(balanced(volts), balanced(amps)))
