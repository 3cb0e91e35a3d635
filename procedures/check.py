"""What a procedure yields: checks to make, and gaps that it cannot close."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import ClassVar

from commissioning.job.approved import Job
from commissioning.record import Point
from commissioning.shots import Shot
from commissioning.uncertainty import Accuracy
from commissioning.verdicts import Limits, Reading
from drivers.roles import Rig
from procedures.bars import Bar
from procedures.bench import Bench
from procedures.forecast import Forecast
from procedures.methods.by_hand import Entry, Task, entered, instructions
from procedures.withstand import excess


@dataclass(frozen=True, kw_only=True)
class Check(ABC):
    """One planned measurement. It knows its limits and its shots before anything is injected."""

    element: str
    point: Point
    quantity: str
    unit: str
    limits: Limits
    stands_alone: ClassVar[bool] = False
    """It needs nothing from the checks beside it, so it may be made out of turn to save a wait."""

    @abstractmethod
    def shots(self) -> Sequence[Shot]:
        """The shots that a verdict depends on. All are vetted before the run's first."""

    @abstractmethod
    def estimate_s(self) -> float:
        """Bench time on a healthy relay, without any wait for it to cool or reset."""

    @abstractmethod
    def measure(self, bench: Bench) -> Reading:
        """Take the reading. The runner judges it."""

    def foresee(self, forecast: Forecast) -> None:
        """Add it to a plan's estimate, with the waits that its shots bring."""
        forecast.spend(self.estimate_s())
        for shot in self.shots():
            forecast.wait_for(shot)

    def by_hand(self, job: Job, accuracy: Accuracy) -> Task:
        """How a person makes the check from a field sheet, with instruments of this accuracy.

        By default they play its shots and write down its quantity. Override it to ask for what a
        dial shows, or to count the instruments' errors.
        """
        inject = [line for shot in self.shots() for line in instructions(shot)]
        if self.quantity == "operation":
            return Task(inject=inject, write="trip or no trip", unit=None, read=lambda entry: Reading(int(bool(entry))))

        def read(entry: Entry) -> Reading:
            return entered(entry, note="the uncertainty covers only the reading's resolution")

        return Task(inject=inject, write=self.quantity.replace("_", " "), unit=self.unit, read=read)

    def unless_overstressing(self, job: Job) -> "Check | Gap":
        found = next(filter(None, (excess(job, shot) for shot in self.shots())), None)
        return Gap(self.element, self.point, f"it {found.reason}", bar=found.bar) if found else self

    def refusal(self, rig: Rig) -> str | None:
        """Why these instruments cannot make the check."""
        if rig.test_set is None:
            return "needs a test set, and the bench has none"
        return next(filter(None, map(rig.test_set.capabilities.refusal, self.shots())), None)


@dataclass(frozen=True)
class Gap:
    """A point that cannot be tested with these settings and this wiring."""

    element: str
    point: Point
    reason: str
    hidden: Check | None = None
    """The check that would have been made, if the point exists but something masks it."""
    _: KW_ONLY
    bar: Bar | None = None
    """Set only if the terminals themselves are the cause. Coverage excuses a defect for no other gap."""
    rival: str = ""
    """The faster element, if that is the bar."""
    is_caveat: bool = False
    """It says what a planned point leaves unproved, and stands for no point of its own."""


@dataclass(frozen=True, kw_only=True)
class Unmakeable(Check):
    """A point that cannot be injected and that no run may pass without. It has no shot, and stays not tested."""

    reason: str

    @classmethod
    def of(cls, check: Check, reason: str) -> "Unmakeable":
        return cls(reason=reason, **{own.name: getattr(check, own.name) for own in fields(Check)})

    def shots(self) -> Sequence[Shot]:
        return []

    def estimate_s(self) -> float:
        return 0

    def measure(self, bench: Bench) -> Reading:
        return Reading(note=self.reason)

    def by_hand(self, job: Job, accuracy: Accuracy) -> Task:
        task = super().by_hand(job, accuracy)
        return replace(task, inject=[f"Do not inject: it {self.reason}."], read=lambda _: Reading(note=self.reason))
