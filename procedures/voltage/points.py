"""The checks of one voltage stage."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from commissioning.faults import EARTH_FAULTS, PHASE_FAULTS, Fault, loop_injection
from commissioning.job.approved import Job
from commissioning.job.function import Response
from commissioning.points import amount
from commissioning.record import Point
from commissioning.shots import TRIP, Phasors, Shot
from commissioning.uncertainty import Accuracy
from commissioning.verdicts import Limits
from commissioning.voltage.expected import ExpectedVoltage
from commissioning.voltage.sets import distorted, giving, measured_v, rated_v
from commissioning.voltage.settings import Measures, VoltageStage
from drivers.roles import Dial
from procedures.check import Check, Gap
from procedures.choosing import first_check, unless_masked
from procedures.methods.threshold import Threshold
from procedures.methods.timed import NoTrip, TripTime
from procedures.options import Method
from procedures.resting import Resting, resting
from procedures.shots import GRACE_S, deciding_hold_s, fault_shot, masking, sequence_shot, steady

_CLEAR = 0.02
"""How far outside the pickup's limits a voltage is set, to be surely on one side of it."""
_WELL_BEYOND = (0.15, 0.08, 0.04, _CLEAR)
_JUST_SHORT = 0.995
_TRIP_RELEASE_S = 0.5
"""A trip contact is often held closed for some tenths of a second after its cause has gone."""
_NAMES: dict[Measures, tuple[str, ...]] = {"phase-earth": ("A-N", "B-N", "C-N"), "phase-phase": ("A-B", "B-C", "C-A")}


@dataclass(frozen=True)
class StagePoints:
    job: Job
    stage: VoltageStage

    @property
    def faults(self) -> Sequence[Fault]:
        if self.stage.phases == "all":
            return ("ABC",)
        return EARTH_FAULTS if self.stage.measures == "phase-earth" else PHASE_FAULTS

    def pickup(self, fault: Fault, method: Method, resolution_percent: float) -> Check | Gap:
        stage, rated = self.stage, rated_v(self.stage.measures, self.job.rating.voltage_v)
        lowest_v = max(stage.pickup_v / 10, self._unblocked_v)
        span = (rated, 1.5 * stage.pickup_v) if stage.kind == "over" else (lowest_v, rated)
        return self._threshold(
            fault, "pickup", stage.pickup_v, span, method, resolution_percent, operates_above=stage.kind == "over"
        )

    def short_of_pickup(self) -> Iterator[Check]:
        """For an overvoltage pickup that is out of reach. A slower stage proves the contact."""
        fault, volts = self.faults[0], _JUST_SHORT * self.job.tolerances.voltage(self.stage.pickup_v).floor
        phasors, time = self._phasors(fault, volts), self.job.tolerances.trip_time(self.stage.delay_s)
        # Not its start contact, which nothing else could prove.
        rivals = self._rivals(contact := self.stage.contact, phasors)
        if self.stage.kind == "over" and (sure_s := [rival.latest_s for rival in rivals if rival.certain]):
            check = NoTrip(
                element=self.stage.name,
                point=Point(fault=fault, case=f"just short of it, at {amount(volts, 'V')}"),
                shot=self._shot(phasors, deciding_hold_s(time, rivals), contact),
                proof=self._shot(phasors, min(sure_s) + GRACE_S, contact),
            )
            if isinstance(found := unless_masked(self.job, check, masking(time, rivals)), Check):
                yield found

    def block_level(self, block_v: float, method: Method) -> Check | Gap:
        span = (block_v / 10, self._beyond_v(_CLEAR))
        return self._threshold("ABC", "block_level", block_v, span, method, 0.5, operates_above=True)

    def drop_off(self, method: Method, resolution_percent: float) -> Check | Gap:
        if (ratio := self.stage.reset_ratio) is None:
            return Gap(self.stage.name, {}, "the job does not state its reset_ratio")
        job, stage, fault, over = self.job, self.stage, self.faults[0], self.stage.kind == "over"
        limits, level_v = job.tolerances.voltage(stage.pickup_v * ratio), self._beyond_v(_CLEAR)
        operating = steady(job, "fault", self._phasors(fault, level_v), self._watched_time.ceiling + GRACE_S)
        release_s = job.tolerances.trip_time(0).ceiling + (GRACE_S if stage.start_contact else _TRIP_RELEASE_S)

        def shot_at(volts: float) -> Shot:
            recovery = steady(job, "recovery", self._phasors(fault, volts), release_s)
            shot = self._resting.with_third(sequence_shot(job, operating, recovery))
            return replace(shot, contact=self._watched, opens=True)

        check = Threshold(
            element=stage.name,
            point=Point(fault=fault),
            quantity="drop_off",
            unit="V",
            limits=limits,
            shot_at=shot_at,
            operates_above=not over,
            span=(0.7 * limits.expected, level_v) if over else (level_v, 1.3 * limits.expected),
            step=limits.expected * resolution_percent / 100,
            source_errors=self._errors(fault, limits.expected),
            method=method,
        )
        whole = Limits(0, None, operating.duration_s + release_s)
        return unless_masked(job, check, masking(whole, self._rivals(self._watched, operating.phasors)))

    def time(self) -> Check | Gap:
        fault, levels_v = self.faults[0], [v for v in map(self._beyond_v, _WELL_BEYOND) if v > self._unblocked_v]
        return first_check(
            self._timed(Point(fault=fault, voltage_v=round(volts, 2)), self._phasors(fault, volts))
            for volts in levels_v
        )

    def dead_line(self) -> Check | Gap:
        point = Point(fault="ABC", voltage_v=0)
        return self._restraint(point, Phasors()) if self.stage.dead_line_v else self._timed(point, Phasors())

    def two_of_three(self, spared: int) -> Check | Gap:
        sizes = [self._short_v if index == spared else self._beyond_v(_CLEAR) for index in range(3)]
        point = Point(case=f"all but {_NAMES[self.stage.measures][spared]} beyond pickup")
        found = self._restraint(point, Phasors(giving(self.stage.measures, sizes), self._amps))
        if isinstance(found, Check) or self.stage.measures == "phase-earth":
            return found
        # Two high phase-phase voltages take a higher voltage to earth than one does.
        alone = self._phasors(PHASE_FAULTS[spared], self._beyond_v(_CLEAR))
        point = Point(case=f"only {_NAMES[self.stage.measures][spared]} beyond pickup")
        return first_check((found, self._restraint(point, alone)))

    def kind_of_voltage(self) -> Check | Gap:
        """A stage that measured the other kind, at the same per cent of rated, would do the opposite."""
        measures, needs_all = self.stage.measures, self.stage.phases == "all"
        own_v, other_v = (self._beyond_v(_CLEAR), self._short_v)[:: 1 if needs_all else -1]
        other: Measures = next(name for name in _NAMES if name != measures)
        point = Point(case=f"one {other} voltage short of pickup" if needs_all else f"only {other} beyond pickup")
        if (volts := distorted(measures, own_v, other_v / own_v)) is None:
            return Gap(self.stage.name, point, "the voltage tolerance is too wide for any set to tell the two apart")
        phasors = Phasors(volts, self._amps)
        if not needs_all:
            return self._restraint(point, phasors)
        found = self._timed(point, phasors, start=True)
        other_v = own_v * rated_v(other, 1) / rated_v(measures, 1)
        if isinstance(found, Check) or (volts := distorted(other, other_v, self._short_v / own_v)) is None:
            return found
        point = Point(case=f"every {other} voltage beyond pickup, and one {measures} short")
        return first_check((found, self._restraint(point, Phasors(volts, self._amps))))

    def _threshold(
        self,
        fault: Fault,
        quantity: str,
        expected_v: float,
        span: tuple[float, float],
        method: Method,
        resolution_percent: float,
        *,
        operates_above: bool,
    ) -> Check | Gap:
        job, time, limits = self.job, self._watched_time, self.job.tolerances.voltage(expected_v)
        rivals = self._rivals(self._watched, *(self._phasors(fault, volts) for volts in (limits.floor, limits.ceiling)))
        hold_s, names = deciding_hold_s(time, rivals), _NAMES[self.stage.measures]
        dial = f"all three {self.stage.measures} voltages" if fault == "ABC" else f"voltage {names[_place(fault)]}"
        check = Threshold(
            element=self.stage.name,
            point=Point(fault=fault),
            quantity=quantity,
            unit="V",
            limits=limits,
            shot_at=lambda volts: self._shot(self._phasors(fault, volts), hold_s, self._watched),
            operates_above=operates_above,
            span=span,
            step=expected_v * resolution_percent / 100,
            source_errors=self._errors(fault, expected_v),
            method=method,
            family=f"voltage {fault}",
            dial=None if self._resting.third_v else Dial(dial, "V", 1, lambda volts: self._phasors(fault, volts)),
            delay_s=time.expected,
        )
        return unless_masked(job, check, masking(time, rivals))

    def _timed(self, point: Point, phasors: Phasors, *, start: bool = False) -> Check | Gap:
        """``start`` lets the start contact serve, if there is one."""
        job, stage = self.job, self.stage
        contact = self._watched if start else stage.contact
        limits = self._watched_time if start else job.tolerances.trip_time(stage.delay_s)
        shot = self._shot(phasors, 1.5 * limits.ceiling + GRACE_S, contact)
        check = TripTime(element=stage.name, point=point, limits=limits, shot=shot)
        return unless_masked(job, check, masking(limits, self._rivals(contact, phasors)))

    def _restraint(self, point: Point, phasors: Phasors) -> Check | Gap:
        job, time, rivals = self.job, self._watched_time, self._rivals(self._watched, phasors)
        sure = self._phasors(self.faults[0], self._beyond_v(_CLEAR))
        check = NoTrip(
            element=self.stage.name,
            point=point,
            shot=self._shot(phasors, deciding_hold_s(time, rivals), self._watched),
            proof=self._shot(sure, time.ceiling + GRACE_S, self._watched),
        )
        return unless_masked(job, check, masking(time, rivals))

    @property
    def _watched(self) -> str:
        """The quickest contact that shows the stage to have picked up."""
        return self.stage.start_contact or self.stage.contact

    @property
    def _watched_time(self) -> Limits:
        return self.job.tolerances.trip_time(0 if self.stage.start_contact else self.stage.delay_s)

    @property
    def _unblocked_v(self) -> float:
        block_v = self.stage.dead_line_v
        return self.job.tolerances.voltage(block_v).ceiling * (1 + _CLEAR) if block_v else 0

    @property
    def _short_v(self) -> float:
        """Surely short of pickup."""
        limits = self.job.tolerances.voltage(self.stage.pickup_v)
        return limits.floor * (1 - _CLEAR) if self.stage.kind == "over" else limits.ceiling * (1 + _CLEAR)

    def _beyond_v(self, share: float) -> float:
        limits = self.job.tolerances.voltage(self.stage.pickup_v)
        return limits.ceiling * (1 + share) if self.stage.kind == "over" else limits.floor * (1 - share)

    def _phasors(self, fault: Fault, volts: float) -> Phasors:
        """The voltage that the stage measures on this loop, with the rest healthy."""
        if fault == "ABC":
            return Phasors(giving(self.stage.measures, [volts] * 3), self._amps)
        return Phasors(loop_injection(fault, self.job.rating.voltage_v, volts, 0).phasors.volts, self._amps)

    def _shot(self, phasors: Phasors, hold_s: float, contact: str) -> Shot:
        return self._resting.with_third(fault_shot(self.job, phasors, hold_s, contact))

    @property
    def _amps(self) -> tuple[complex, ...]:
        return self._resting.amps

    @cached_property
    def _resting(self) -> Resting:
        longest_s = self.job.tolerances.trip_time(self.stage.delay_s).ceiling + GRACE_S + _TRIP_RELEASE_S
        return resting(self.job, longest_s if self.stage.contact == TRIP else -math.inf)

    def _errors(self, fault: Fault, volts: float) -> Callable[[Accuracy], Sequence[float]]:
        return lambda accuracy: accuracy.effects(
            self._phasors(fault, volts), lambda erring: measured_v(self.stage.measures, erring.volts)[_place(fault)]
        )

    def _rivals(self, contact: str, *phasors: Phasors) -> list[Response]:
        injections = map(self._resting.injection, phasors)
        function = self.job.function(ExpectedVoltage)
        return self.job.rivals(function, self.stage.name, *injections) if contact == TRIP else []


def _place(fault: Fault) -> int:
    return "ABC".index(fault[0])
