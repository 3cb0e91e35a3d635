"""Steady injections side by side, and what an element makes of them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from commissioning.diagnosis.evidence import received
from commissioning.diagnosis.relay import Wiring, arriving
from commissioning.phasors import ROTATOR
from commissioning.shot_log import LoggedShot, LoggedState
from commissioning.verdicts import Limits

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Kept = TypeVar("Kept")

FAR = 1e3
"""A margin that leaves no doubt."""
TINY = 1e-9
VOLTS = ("VA", "VB", "VC")
AMPS = ("IA", "IB", "IC")
POSITIVE = np.array([1, ROTATOR, ROTATOR**2]) / 3
"""Takes the positive sequence of three phases; its conjugate takes the negative."""
_LEAST_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Answer:
    """How one element answers each injection, on one contact."""

    element: str
    contact: str
    margin: Reals
    """How far inside its operating region, in tolerances; negative outside."""
    delay_s: Reals | float
    slack_s: Reals | float = 0.0
    """What an inverse curve adds to the tolerance of that time."""
    head_start_s: Reals | float = 0.0
    """How much of the delay earlier shots may have used up."""
    operate_ms: float | None = None
    """The longest operating time, if it is not the usual one."""
    sure: bool = True
    """If not, it may close the contact, but need not."""
    remembers: bool = False
    """Its count resets slowly, so a shot of its own search may find it nearly run out by the one before."""
    at_rest: bool = False
    """It operates with the outputs off, so its timer has run out before a shot begins."""

    def with_start(self, contact: str | None) -> list["Answer"]:
        return [self, replace(self, contact=contact, delay_s=0.0, slack_s=0.0)] if contact else [self]


@dataclass(frozen=True, eq=False)
class Inputs:
    phasors: Mapping[tuple[str, int], Complexes]
    """By the input's name and the order of the harmonic."""
    hertz: Reals
    from_hz: Reals
    """The frequency before a step or a ramp to ``hertz``."""
    ramp_s: Reals
    prefault_s: float = 0.0
    _kept: dict[Hashable, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, moments: Sequence[tuple[LoggedShot, LoggedState, int]]) -> Self:
        """Each moment is a point on a state's path."""
        phasors: dict[tuple[str, int], Complexes] = {}
        for column, (shot, state, point) in enumerate(moments):
            for order, logged in ((1, state.path[point]), *state.harmonics):
                for name, value in received(logged, shot).items():
                    if (name, order) not in phasors:
                        phasors[name, order] = np.zeros(len(moments), complex)
                    phasors[name, order][column] = value
        hertz = np.array([state.frequency_hz for _, state, _ in moments])
        return cls(phasors, hertz, hertz, np.zeros(len(moments)))

    def carrying(self, phasors: Mapping[tuple[str, int], Complexes]) -> "Inputs":
        return replace(self, phasors=phasors, _kept={})

    def __len__(self) -> int:
        return len(self.hertz)

    def at(self, name: str | None, order: int = 1) -> Complexes:
        found = self.phasors.get((name or "", order))
        return np.zeros(len(self), complex) if found is None else found

    def three(self, names: Sequence[str], order: int = 1) -> Complexes:
        return self.kept((*names, order), lambda: np.array([self.at(name, order) for name in names]))

    def kept(self, key: Hashable, make: Callable[[], Kept]) -> Kept:
        """A hypothesis changes one element, so the others are worked out once."""
        if (found := self._kept.get(key)) is None:
            found = self._kept[key] = make()
        return found

    def kept_for(self, settings: object, make: Callable[[], Kept], *more: Hashable) -> Kept:
        """The same, by identity: hashing a zone takes as long as judging it."""
        return self.kept((id(settings), *more), lambda: (settings, make()))[1]

    def wired(self, wiring: Wiring) -> "Inputs":
        def rewired() -> Inputs:
            orders = {order for _, order in self.phasors}
            astray = {
                (name, n): own for n in orders for name, own in arriving(wiring, partial(self.at, order=n)).items()
            }
            return self.carrying({**self.phasors, **astray})

        return self.kept(wiring, rewired) if wiring else self


def above(values: Reals, limits: Limits) -> Reals:
    """The margin over a threshold."""
    return (values - limits.expected) / max(limits.ceiling - limits.expected, _LEAST_TOLERANCE * limits.expected, TINY)


def degrees_from(phasors: Complexes, reference: Complexes) -> Reals:
    """The angle between them, without its sign."""
    return np.abs(np.angle(phasors * reference.conj(), deg=True))


def along_curve(
    element: str, contact: str, margin: Reals, multiples: Reals, time_s: Callable[[float], float], percent: float
) -> Answer:
    """The answer of an inverse element. Near pickup, an error of measurement outweighs the curve's tolerance."""
    delay_s, slack_s = np.full(len(margin), FAR), np.zeros(len(margin))
    near = np.flatnonzero(margin > -4)
    times_s: dict[float, tuple[float, float]] = {}
    near_multiples = np.maximum(multiples[near], 1.01).round(4).tolist()
    for multiple in set(near_multiples):
        own_s = time_s(multiple)
        times_s[multiple] = own_s, own_s * percent / 100 + (multiple < 1.9 and abs(own_s - time_s(1.03 * multiple)))
    if near_multiples:
        delay_s[near], slack_s[near] = zip(*map(times_s.get, near_multiples), strict=True)
    return Answer(element, contact, margin, delay_s, slack_s)
