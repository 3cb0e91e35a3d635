"""The value at which a contact begins to operate: searched for, or checked at its two limits."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache

from commissioning.faults import FAULTS, Injection
from commissioning.job.approved import Job
from commissioning.phasors import angle_of
from commissioning.points import symbol
from commissioning.shots import PHASE_INPUTS, Outcome, Shot
from commissioning.uncertainty import Accuracy, expanded
from commissioning.verdicts import Reading
from drivers.roles import Dial, Ramp, Ramping, Readout
from procedures.bench import Bench
from procedures.check import Check
from procedures.errors_seen import Guess, Subject
from procedures.forecast import OPERATE_S, Forecast
from procedures.methods.by_hand import Entry, Task, channels, entered, figure, instructions, wiring
from procedures.methods.search import FROM_PREDICTION, FROM_SETTING, bracket
from procedures.options import Method
from procedures.withstand import overstress

_TYPICAL_SHOTS: dict[Method, int] = {"search": 3, "check": 2}
_PREDICTIONS_TO_A_MISS = 4
"""A search that starts from an error already seen takes two shots, and about one in this many takes three."""
_NAMING_THE_CIRCUIT = ("fault", "phase", "winding")
_SHOTS_KEPT = 32
_RAMP_BEYOND = 1.0
"""A ramp begins and ends this many widths of the tolerance band outside it."""
_HALVINGS = 10
"""Towards the furthest shot that is allowed. A little room beyond a limit can tell a failure from a doubt."""

Refusal = Callable[[Shot], str | None]


@dataclass(frozen=True, kw_only=True)
class Threshold(Check):
    shot_at: Callable[[float], Shot]
    operates_above: bool
    """The contact closes for values above the threshold (a pickup), not below it (a reach)."""
    span: tuple[float, float]
    """How far to look for a threshold that is not where it should be."""
    step: float
    """The search ends with a bracket this wide."""
    source_errors: Callable[[Accuracy], Sequence[float]]
    """How far each of the test set's errors could move the result."""
    method: Method = "search"
    family: str = ""
    """Thresholds that share a measuring circuit, and so probably a relative error. By default, the element's."""
    foreseen: Callable[[], float] | None = None
    """Where the approved settings put it, if the expected value is only a requirement."""
    dial: Dial | None = None
    """How a person would find it. Without one, a test set worked by hand checks the two limits."""
    delay_s: float = 0.0
    """The element's set delay."""
    not_before_s: float = -math.inf
    """A contact that closes sooner is some other element's."""
    stands_alone = True

    def shots(self) -> Sequence[Shot]:
        return self._at_limits

    @cached_property
    def _at_limits(self) -> Sequence[Shot]:
        return tuple(self.shot_at(value) for value in self._edges(0))

    def estimate_s(self) -> float:
        shot = self.shot_at(self._set_value)
        operating_s = min(shot.duration_s, shot.lead_in_s + self.delay_s + OPERATE_S)
        return _TYPICAL_SHOTS[self.method] * ((shot.duration_s + operating_s) / 2 + shot.pause_s)

    def foresee(self, forecast: Forecast) -> None:
        shots = typical = _TYPICAL_SHOTS[self.method]
        if self.method == "search" and self._subject:
            shots -= bool(forecast.searches[self._subject.family] % _PREDICTIONS_TO_A_MISS)
            forecast.searches[self._subject.family] += 1
        forecast.spend(self.estimate_s() * shots / typical)
        for number in range(shots):
            forecast.wait_for(self.shot_at(self._set_value), self.delay_s + OPERATE_S if number % 2 else None)

    def measure(self, bench: Bench) -> Reading:
        if bench.by_hand is None:
            return self._by_shots(bench, self.method)
        if self.dial and self.method == "search":
            return self._by_ramp(bench, bench.by_hand, self.dial)
        return self._by_shots(bench, "check")

    def read_off(self, dial: Dial, readout: Readout, accuracy: Accuracy) -> Reading:
        """The threshold that a dial's reading stands for."""
        resolution = readout.resolution / dial.per_unit
        return Reading(readout.value / dial.per_unit, expanded(resolution / 2, *self.source_errors(accuracy)))

    def by_hand(self, job: Job, accuracy: Accuracy) -> Task:
        start, end = self._ramp_ends(lambda shot: overstress(job, shot))
        dial, quantity = self.dial, self.quantity.replace("_", " ")
        write, unit, per_unit = (dial.name, dial.unit, dial.per_unit) if dial else (quantity, self.unit, 1.0)
        first, last = (figure(value * per_unit, unit) for value in (start, end))
        way = "Raise" if end * per_unit > start * per_unit else "Lower"
        aim = f"{way} {write} from {first} until it operates, but not past {last}."
        shot = self._dialled(start)
        if dial:
            pace = f"Apply each value for {figure(shot.states[-1].duration_s, 's')}: a slower trip is not its own"
            pace += f", nor is one before {figure(self.not_before_s, 's')}." if self.not_before_s > 0 else "."
            outputs = f"Start at {channels(shot.states[-1].phasors, shot.connections)}"
            inject = [aim + self._lag(dial, shot), pace, *wiring(shot), outputs]
        else:
            inject = [f"{aim} At {first}:", *instructions(shot), f"At {last}:", *instructions(self.shot_at(end), shot)]

        def read(entry: Entry) -> Reading:
            if entry is False:
                return self._beyond_ramp(end, accuracy, at_start=False)
            return entered(entry, *self.source_errors(accuracy), per_unit=per_unit)

        return Task(inject=inject, write=write, unit=unit, per_unit=per_unit, read=read, needs_trip=True)

    def _lag(self, dial: Dial, shot: Shot) -> str:
        """What a single-phase set needs in place of six phasors."""
        fault = next((fault for fault in FAULTS if fault == self.point.get("fault")), None)
        if not fault or self.quantity != "reach" or dial.unit != "V" or shot.connections != PHASE_INPUTS:
            return ""
        volts, amps = Injection(fault, shot.states[-1].phasors).loop()
        return f" Hold {figure(abs(amps), 'A')}, lagging it by {figure(round(angle_of(volts / amps), 1) % 360, 'deg')}."

    def _dialled(self, value: float) -> Shot:
        """The shot with only the dial turned, if there is one."""
        shot = self.shot_at(value)
        if self.dial is None:
            return shot
        fault = replace(shot.states[-1], phasors=self.dial.phasors_at(value * self.dial.per_unit))
        return replace(shot, states=(*shot.states[:-1], fault))

    def _ramp_ends(self, refusal: Refusal) -> tuple[float, float]:
        wide = self._edges((self.limits.floor - self.limits.ceiling) * _RAMP_BEYOND)
        low, high = (self._playable(refusal, value, self._dialled) for value in wide)
        return (low, high) if self.operates_above else (high, low)

    def _by_ramp(self, bench: Bench, test_set: Ramping, dial: Dial) -> Reading:
        start, end = self._ramp_ends(bench.refusal)
        ramp = Ramp(self.element, dial, start * dial.per_unit, end * dial.per_unit, self._dialled(start))
        outcome = bench.ramp(test_set, ramp, max(ramp.shot, self._dialled(end), key=lambda shot: shot.heat_a2s))
        if outcome.reading and not outcome.at_start:
            return self.read_off(dial, outcome.reading, bench.accuracy)
        return self._beyond_ramp(start if outcome.at_start else end, bench.accuracy, at_start=outcome.at_start)

    def _beyond_ramp(self, bound: float, accuracy: Accuracy, *, at_start: bool) -> Reading:
        what = "operated at the start" if at_start else "had not operated by the end"
        below, above = (None, bound) if at_start == self.operates_above else (bound, None)
        uncertainty = expanded(*self.source_errors(accuracy))
        return Reading(None, uncertainty, below, above, f"no boundary found: it {what} of the ramp")

    def _by_shots(self, bench: Bench, method: Method) -> Reading:
        outcomes: dict[float, Outcome] = {}

        def lies_above(value: float) -> bool:
            outcomes[value] = bench.inject(self._kept_shot_at(value))
            return outcomes[value].operated != self.operates_above

        errors = self._kept_errors(bench.accuracy)
        if method == "search":
            below, above = self._search(bench, lies_above)
        else:
            below, above = self._check(bench, lies_above, expanded(*errors))
        operating = above if self.operates_above else below
        time_s = None if operating is None else outcomes[operating].time_s
        if time_s is not None and time_s < self.not_before_s:
            # Only the shot that did not operate says anything about this element.
            below, above = (below, None) if self.operates_above else (None, above)
            note = f"the contact closed in {time_s * 1e3:.0f} ms, too soon to be this element"
        elif below is None or above is None:
            if method == "search" and self._subject:
                bench.errors_seen.note(self._subject, math.inf if above is None else -math.inf, within_limits=False)
            note = "never operated" if operating is None else "always operated"
            note = f"no boundary found: {note} from {min(outcomes):.4g} to {max(outcomes):.4g} {symbol(self.unit)}"
        elif method == "search":
            return self._measured(bench, below, above, errors)
        else:
            note = "checked at its limits, not measured"
        return Reading(None, expanded(*errors), at_least=below, at_most=above, note=note)

    def _measured(self, bench: Bench, below: float, above: float, errors: Sequence[float]) -> Reading:
        middle = (below + above) / 2
        if subject := self._subject:
            within = self.limits.floor <= middle <= self.limits.ceiling
            bench.errors_seen.note(subject, middle / self.limits.expected - 1, within_limits=within)
        return Reading(middle, expanded((above - below) / 2, *errors))

    @cached_property
    def _subject(self) -> Subject | None:
        """``None`` if an error in proportion means nothing, as for an angle."""
        if self.foreseen or self.unit == "deg" or not self.limits.expected:
            return None
        element = f"{self.element} {self.quantity} {self.unit}"
        place = str([value for key, value in self.point.items() if key not in _NAMING_THE_CIRCUIT])
        return Subject(self.family or element, element, place)

    @cached_property
    def _set_value(self) -> float:
        return self.foreseen() if self.foreseen else self.limits.expected

    def _search(self, bench: Bench, lies_above: Callable[[float], bool]) -> tuple[float | None, float | None]:
        lowest, highest = (self._playable(bench.refusal, end, self._kept_shot_at) for end in self.span)
        guess = bench.errors_seen.likely(self._subject) if self._subject else Guess(0, close=False)
        absent = math.isinf(guess.error)
        start = min(max(self._set_value * (1 + (0 if absent else guess.error)), lowest), highest)
        first, last = math.floor((lowest - start) / self.step), math.ceil((highest - start) / self.step)

        def at(index: int) -> float:
            """The last step each way is a short one, since it may be the only one beyond a limit."""
            return min(max(start + index * self.step, lowest), highest)

        to_the_end = (max(last if guess.error > 0 else -first, 1),)
        strides = to_the_end if absent else FROM_PREDICTION if guess.close else FROM_SETTING
        low, high = ((limit - start) / self.step for limit in self._edges(-self.step))
        band = max(math.floor(low), first), min(math.ceil(high), last)
        steps = bracket(lambda index: lies_above(at(index)), first, last, strides, band)
        below, above = (None if index is None else at(index) for index in steps)
        return below, above

    @cached_property
    def _kept_shot_at(self) -> Callable[[float], Shot]:
        """Coverage makes the same search on hundreds of relays, and most of them take the same shots."""
        return lru_cache(_SHOTS_KEPT)(self.shot_at)

    @cached_property
    def _kept_errors(self) -> Callable[[Accuracy], Sequence[float]]:
        return cache(self.source_errors)

    def _check(
        self, bench: Bench, lies_above: Callable[[float], bool], uncertainty: float
    ) -> tuple[float | None, float | None]:
        """One shot just inside each limit. If either goes wrong, one just outside tells fail from doubt."""
        guard = (uncertainty if bench.job.tolerances.decision_rule == "guarded" else 0) + self.step / 100
        low, high = self._edges(min(guard, (self.limits.ceiling - self.limits.floor) / 2.01))
        under, over = (self._playable(bench.refusal, value, self.shot_at) for value in self._edges(-guard))
        if not lies_above(low):
            return (under, low) if lies_above(under) else (None, under)
        if lies_above(high):
            return (over, None) if lies_above(over) else (high, over)
        return low, high

    def _edges(self, inset: float) -> tuple[float, float]:
        return max(self.limits.floor + inset, self.span[0]), min(self.limits.ceiling - inset, self.span[1])

    def _playable(self, refusal: Refusal, value: float, shot_at: Callable[[float], Shot]) -> float:
        """The value, or the nearest to it on the way to the limits that is not refused."""
        low, high = self._edges(0)
        if not refusal(shot_at(value)):
            return value
        allowed, refused = min(max(value, low), high), value
        for _ in range(_HALVINGS):
            middle = (allowed + refused) / 2
            allowed, refused = (allowed, middle) if refusal(shot_at(middle)) else (middle, refused)
        return allowed
