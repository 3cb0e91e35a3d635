"""Auto-reclose: every shot, the poles, lockout, the reclaim time, and what may start it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from commissioning.faults import EARTH_FAULTS, Fault, healthy
from commissioning.job.approved import Job
from commissioning.record import Point
from commissioning.schemes import settings as names
from commissioning.schemes.sequences import Closes, Expectation, Script, StaysOpen
from commissioning.schemes.settings import Reclose
from commissioning.shots import TRIP, Phasors, State, Until
from commissioning.verdicts import Limits
from procedures.check import Check, Gap
from procedures.forecast import OPERATE_S
from procedures.methods.sequence import sequence_checks
from procedures.registry import procedure
from procedures.schemes.bay import EARTH_AND_PHASE, Bay, by, fastest, undeclared
from procedures.schemes.probes import Probe
from procedures.schemes.reclaim import ReclaimTime
from procedures.shots import GRACE_S

ELEMENT = "Auto-reclose"
_LOCKED_OUT = "lockout"


@procedure("schemes.reclose", needs="schemes.reclose", by_default=True)
def reclose(job: Job) -> Iterator[Check | Gap]:
    """The test set plays the breaker. A lasting fault must run through every dead time and lock out. A second
    fault just inside the reclaim time must lock out, and one just after it must start afresh. Only the set
    elements may start a reclose, and never after closing by hand."""
    bay = Bay(job)
    if scheme := bay.settings.reclose:
        items = (*_shots(bay, scheme), *_reclaim(bay, scheme), *_initiation(bay, scheme), *_inhibits(bay, scheme))
        scripts = (item for item in items if not isinstance(item, Check))
        # Any earlier trip leaves the relay unready until the breaker has been closed for the reclaim time.
        yield from bay.checks(ELEMENT, scripts, bay.expected.after_input(scheme.reclaim_s).ceiling)
        yield from (item for item in items if isinstance(item, Check))
        yield from undeclared(ELEMENT, {names.LOCKOUT: scheme.lockout_contact, names.BLOCK_RECLOSE: scheme.block_input})


@dataclass
class _Cycle:
    """A script in the making, for one fault that may come back."""

    bay: Bay
    scheme: Reclose
    probe: Probe
    states: list[State] = field(default_factory=list)
    expectations: list[Expectation] = field(default_factory=list)
    faults: int = 0

    @property
    def pole(self) -> int | None:
        """The one that a first trip opens alone."""
        fault = self.probe.injection.fault
        return EARTH_FAULTS.index(fault) if self.scheme.single_pole_dead_s and fault in EARTH_FAULTS else None

    @property
    def dead_s(self) -> Sequence[float]:
        single_s = self.scheme.single_pole_dead_s
        return (single_s, *self.scheme.dead_s[1:]) if single_s and self.pole is not None else self.scheme.dead_s

    def after(self, *states: State) -> Self:
        self.states += states
        return self

    def recloses(self, shots: int | None = None, *, poles: bool = False) -> Self:
        """A fault, a trip and a dead time for each of the first few shots, or for all."""
        for shot, dead_s in enumerate(self.dead_s[:shots]):
            pole, limits = None if shot else self.pole, self.bay.expected.after_input(dead_s)
            self._trips(pole, poles)
            name, close_s = f"dead time {self.faults}", self.bay.breaker.close_s
            dead = self.bay.dead(name, limits.ceiling + max(GRACE_S, dead_s / 2) + close_s)
            if pole is not None:
                volts = tuple(v * (n != pole) for n, v in enumerate(healthy(self.bay.job.rating.voltage_v).volts))
                dead = self.bay.state(name, Phasors(volts), dead.duration_s, names.POLE_OPEN[pole])
            self.states.append(replace(dead, until=Until(names.CLOSE, close_s)))
            self.expectations.append(Closes(names.CLOSE, name, limits))
        return self

    def locks_out(self, hold_s: float, *signals: str, poles: bool = False) -> Self:
        fault = self._trips(None, poles)
        self.states.append(self.bay.dead(_LOCKED_OUT, hold_s, *signals))
        # The last close command may still be on as a later fault begins.
        self.expectations.append(StaysOpen(names.CLOSE, fault if self.faults == 1 else _LOCKED_OUT, _LOCKED_OUT))
        return self

    def signals_lockout(self) -> Self:
        """At the last trip, and not before."""
        if self.scheme.lockout_contact:
            *earlier, fault, _ = (state.name for state in self.states)
            latest_s = self.probe.time.ceiling + self.bay.breaker.open_s + self.bay.expected.after_input(0).ceiling
            self.expectations.append(Closes(names.LOCKOUT, fault, Limits(self.probe.time.expected, 0, latest_s)))
            if earlier:
                self.expectations.append(StaysOpen(names.LOCKOUT, earlier[0], earlier[-1]))
        return self

    def script(self, name: str) -> Script:
        return Script(name, tuple(self.states), tuple(self.expectations))

    def _trips(self, pole: int | None, poles: bool) -> str:
        self.faults += 1
        name, time = f"fault {self.faults}", by(self.probe.time)
        self.states.append(self.bay.fault(self.probe, name))
        if not (poles and self.scheme.single_pole_dead_s):
            self.expectations.append(Closes(TRIP, name, time))
            return name
        for number, contact in enumerate(names.POLE_TRIP):
            self.expectations.append(
                Closes(contact, name, time) if pole in (None, number) else StaysOpen(contact, name)
            )
        return name


def _starter(bay: Bay, scheme: Reclose, *faults: Fault) -> Probe | None:
    """The quickest of the faults that must start a reclose."""
    found = [probe for probe in bay.probes(*faults) if probe.element in scheme.initiated_by]
    if scheme.after_aided_trip and (aided := bay.settings.teleprotection):
        found += [bay.aided(aided, probe) for probe in bay.overreached(aided, *faults)]
    return fastest(found)


def _first_dead_s(bay: Bay, scheme: Reclose) -> float:
    """Long enough to see a first shot of either kind."""
    return bay.expected.after_input(max((scheme.single_pole_dead_s or 0, *scheme.dead_s[:1]))).ceiling + GRACE_S


def _spare_s(bay: Bay, scheme: Reclose, probe: Probe) -> float:
    """How long after the breaker recloses a fault may come, and still be sure to trip within the reclaim time."""
    return bay.expected.after_input(scheme.reclaim_s).floor - bay.breaker.close_s - probe.time.ceiling


def _shots(bay: Bay, scheme: Reclose) -> Iterator[Script | Gap]:
    hold_s = 2 * max((scheme.single_pole_dead_s or 0, *scheme.dead_s)) + 1
    for fault in (*EARTH_FAULTS, "BC") if scheme.single_pole_dead_s else EARTH_AND_PHASE:
        probe = _starter(bay, scheme, fault)
        if probe is None or _spare_s(bay, scheme, probe) < 0:
            yield Gap(ELEMENT, {"fault": fault}, "no element that starts it is sure to trip within the reclaim time")
        elif fault in EARTH_AND_PHASE:
            cycle = _Cycle(bay, scheme, probe).recloses(poles=True).locks_out(hold_s, poles=True)
            yield cycle.signals_lockout().script(f"Lasting {fault} fault")
        else:
            yield _Cycle(bay, scheme, probe).recloses(1, poles=True).script(f"Passing {fault} fault")
    if not scheme.lockout_contact:
        further = f"a further shot, with a dead time over {hold_s:.3g} s"
        yield Gap(ELEMENT, {"part": further}, "only a lockout contact would show that there is none")


def _reclaim(bay: Bay, scheme: Reclose) -> Iterator[Script | Check | Gap]:
    probe, point = _starter(bay, scheme, *EARTH_AND_PHASE), Point(part="the reclaim time")
    if probe and scheme.dead_s and not bay.is_undisturbed(_Cycle(bay, scheme, probe).recloses().script("")):
        probe = _starter(bay, scheme, "BC") or probe  # It leaves no pole open alone.
    if probe is None or not _Cycle(bay, scheme, probe).dead_s or (inside_s := _spare_s(bay, scheme, probe)) < GRACE_S:
        yield Gap(ELEMENT, point, "no element that starts a reclose trips soon enough")
        return
    close_s, limits = bay.breaker.close_s, bay.expected.after_input(scheme.reclaim_s)

    def second_fault(after_s: float, *, recloses: bool = True) -> Script:
        cycle = _Cycle(bay, scheme, probe).recloses().after(bay.live("service", after_s - close_s))
        cycle = cycle.recloses(1) if recloses else cycle.locks_out(_first_dead_s(bay, scheme))
        return cycle.script(f"New fault {after_s:.4g} s after reclosing")

    def sequence_at(after_s: float) -> Check:
        first = next(sequence_checks(bay.job, ELEMENT, [second_fault(max(after_s, 2 * close_s))], limits.ceiling))
        assert isinstance(first, Check)
        return first

    # A fault at the upper limit shows only at its trip, and a timer that is long by so much would pass.
    is_slow = probe.time.expected + OPERATE_S > scheme.reclaim_s - limits.floor
    if is_slow and bay.is_undisturbed(second_fault(limits.ceiling)):
        if scheme.reclaim_stops_at_start:  # The element starts up to its operating time after the fault does.
            limits = replace(limits, low=limits.floor - bay.job.tolerances.operate_ms / 1e3)
        yield ReclaimTime(
            element=ELEMENT,
            point=point,
            limits=limits,
            sequence_at=sequence_at,
            trip_s=probe.time.expected,
            stops_at_start=scheme.reclaim_stops_at_start,
        )
        return
    yield second_fault(inside_s + close_s, recloses=False)
    yield second_fault(limits.ceiling)
    if is_slow:
        reason = f"the quickest trip takes up to {probe.time.ceiling:.3g} s, and could hide an error as large"
        yield Gap(ELEMENT, point, reason)


def _initiation(bay: Bay, scheme: Reclose) -> Iterator[Script | Gap]:
    cases = [(str(probe), probe, probe.element in scheme.initiated_by) for probe in bay.one_each()]
    if aided := bay.settings.teleprotection:
        if probe := fastest(bay.overreached(aided, *EARTH_AND_PHASE)):
            cases.append((f"Aided trip for {probe}", bay.aided(aided, probe), scheme.after_aided_trip))
        else:
            yield Gap(ELEMENT, {"part": "an aided trip"}, "no fault is cleared by teleprotection alone")
    for name, probe, starts in cases:
        cycle = _Cycle(bay, scheme, probe)
        if starts and cycle.dead_s:
            yield cycle.recloses(1).script(name)
        else:
            yield cycle.locks_out(_first_dead_s(bay, scheme), poles=True).script(name)
    yield from bay.unprobed(ELEMENT)


def _inhibits(bay: Bay, scheme: Reclose) -> Iterator[Script]:
    hold_s = _first_dead_s(bay, scheme)
    if probe := _starter(bay, scheme, *EARTH_AND_PHASE):
        yield _Cycle(bay, scheme, probe).after(*bay.closing_by_hand()).locks_out(hold_s).script("Closed onto a fault")
        if scheme.block_input:
            blocked = _Cycle(bay, scheme, replace(probe, signals=probe.signals | {names.BLOCK_RECLOSE}))
            yield blocked.locks_out(hold_s, names.BLOCK_RECLOSE, poles=True).script("Reclosing blocked")
    if intertrip := bay.settings.intertrip:
        time, open_s = bay.expected.after_input(intertrip.delay_s), bay.breaker.open_s
        received = bay.live("the intertrip", time.ceiling + GRACE_S + open_s, names.INTERTRIP_RECEIVE)
        yield Script(
            "Intertripped",
            (replace(received, until=Until(TRIP, open_s)), bay.dead(_LOCKED_OUT, hold_s)),
            (Closes(TRIP, received.name, time), StaysOpen(names.CLOSE, received.name, _LOCKED_OUT)),
        )
