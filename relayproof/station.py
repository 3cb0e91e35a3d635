"""The instruments of one sitting: connecting them, watching over them, and switching them off."""

from contextlib import ExitStack, nullcontext, suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Self

from commissioning.errors import InputError
from commissioning.sittings import Instrument, Simulation
from drivers.bench_file import ROLES, BenchFile
from drivers.driver import EMULATED_SERIAL, Driver, Surroundings
from drivers.guard import Guard
from drivers.holding import hold
from drivers.roles import Clock, InstrumentError, Operator, OperatorInspects, Ramping, Readout, Rig
from drivers.wire_log import WireLog
from procedures.bench import Injecting
from procedures.plan import Plan
from relayproof.alarms import SWITCH_OFF_NOW, Alarm, Warned, refuse_if_standing
from relayproof.simulation import Simulator
from relayproof.stopping import Stops, stops_handled


@dataclass(frozen=True)
class _ReadByOperator:
    operator: Operator

    def reading(self, name: str, unit: str) -> Readout | None:
        return self.operator.number(f"What did the relay show for {name}?", unit, otherwise="none")


@dataclass
class Station:
    rig: Rig
    instruments: list[Instrument] = field(default_factory=list)
    simulation: Simulation | None = None
    bench: BenchFile | None = None
    drivers: dict[str, Driver[Any]] = field(default_factory=dict)
    wire: WireLog = field(default_factory=WireLog)
    injecting: Injecting | None = None
    operator: Operator | None = None
    """As given, for the checklists. The rig's is the same person, with each alarm kept."""
    _alarm: Alarm = field(default_factory=Alarm)
    _held: ExitStack = field(default_factory=ExitStack)
    _reached: list[str] = field(default_factory=list)
    _guard: Guard | None = None
    _outputs_off: bool = True

    @classmethod
    def simulated(cls, simulator: Simulator, plan: Plan) -> Self:
        return cls(*simulator.rig(plan), simulator.described())

    @classmethod
    def of(cls, bench: BenchFile, operator: Operator, clock: Clock, *, attended: bool = True) -> Self:
        """A bench's instruments, not yet connected."""
        wire, warned = WireLog(), Warned(operator, Alarm())
        drivers: dict[str, Any] = bench.drivers(Surroundings(wire, warned, clock))
        rig = Rig(
            clock,
            warned,
            display=_ReadByOperator(operator) if attended else None,
            inspector=OperatorInspects(operator) if attended else None,
            **drivers,
        )
        return cls(rig, bench=bench, drivers=drivers, wire=wire, operator=operator, _alarm=warned.kept)

    @property
    def is_simulated(self) -> bool:
        return any(instrument.simulated for instrument in self.instruments)

    @property
    def caveats(self) -> list[str]:
        """Where "off" is less than a reading of the outputs."""
        blind = (role for role, driver in self.drivers.items() if not driver.reads_outputs_back)
        return [f"{ROLES[role]}: it takes the off command, but cannot read its outputs back." for role in blind]

    def connect(self) -> None:
        """Each instrument switches off as it connects. Failing here, a run has injected nothing."""
        if self.bench is None:
            return
        # First, because even switching off would break into the run that holds it.
        self._held = hold(self.bench)
        with stops_handled() as stops:
            try:
                with stops.allowed():
                    self._connect(self.bench)
            except BaseException as error:
                # An instrument that would not connect may have been left on by an earlier run.
                if self.switch_off(stops) and not self._is_emulated:
                    with suppress(OSError):
                        self._alarm.arm(self._subject(self.bench))
                if isinstance(error, InstrumentError | KeyboardInterrupt):
                    role = "".join(self._reached[-1:])
                    problem = f"{str(error) or stops.cause}. Nothing was injected."
                    raise InputError(problem, key=role, file=str(self.bench.path)) from error
                raise
        # Only now can an emulator be told from an instrument.
        if not self._is_emulated:
            refuse_if_standing()
            try:
                self._alarm.arm(self._subject(self.bench))
            except OSError as error:
                raise InputError(f"No alarm could be kept for this run ({error}). Nothing was injected.") from error

    @property
    def _is_emulated(self) -> bool:
        """One that has not said what it is counts as real."""
        return sum(instrument.simulated for instrument in self.instruments) == len(self.drivers)

    def _subject(self, bench: BenchFile) -> str:
        log = f", wire log {self.wire.path.absolute()}" if self.wire.path else ""
        return f"Begun {datetime.now().astimezone():%Y-%m-%d %H:%M} on {bench.path.name}{log}."

    def _connect(self, bench: BenchFile) -> None:
        for role, driver in self.drivers.items():
            self._reached.append(role)
            self.instruments.append(_identified(role, driver))
        simulated = {name: one.simulated for name, one in zip(self.drivers, self.instruments, strict=True)}
        if simulated.get("leads") and not all(simulated.values()):
            # They would ask nobody to stand clear of a real output.
            raise InstrumentError("emulated leads cannot serve real instruments. Remove this section")
        if any(driver.needs_guard for driver in self.drivers.values()):
            self._guard = Guard(bench, self.wire)
        self.watch()

    def watch(self) -> None:
        """Raise if a safeguard has gone."""
        if self.wire.failure:
            raise InstrumentError(self.wire.failure)
        if self._guard and not self._guard.standing_by:
            raise InstrumentError("the guard process has ended, so nothing could switch off after a crash")

    def energising(self) -> None:
        """From here until :meth:`switch_off` succeeds, the outputs may be on."""
        self._outputs_off = False

    def switch_off(self, stops: Stops, *, urgent: bool = False) -> list[str]:
        """Try every instrument, whatever the others do. Returns those that did not confirm, and raises the alarm."""
        doubts = []
        # A person goes last, since no other instrument should wait for an answer.
        for role in sorted(self._reached, key=lambda role: isinstance(self.drivers[role], Ramping)):
            by_hand = isinstance(driver := self.drivers[role], Ramping)
            if by_hand and urgent:
                driver.operator.alarm(SWITCH_OFF_NOW)
            try:
                with stops.allowed() if by_hand else nullcontext():
                    driver.switch_off()
            except (Exception, KeyboardInterrupt) as error:
                doubts.append(f"{ROLES[role]}: {str(error) or 'stopped before it was confirmed off'}")
        self._outputs_off = not doubts
        if doubts:
            warning = "OUTPUTS MAY STILL BE ON. Switch the instrument off by hand before touching any lead."
            self.wire.note("run", warning)
            self.warn("\n".join((warning, *doubts)))
        return doubts

    def warn(self, text: str) -> None:
        """Raise an alarm that will stand after the sitting."""
        if self.rig.operator:
            self.rig.operator.alarm(text)

    def close(self) -> None:
        # The links go first: an instrument takes one client, and the guard may be about to need it.
        try:
            for driver in self.drivers.values():
                driver.close()
        finally:
            if self._guard:
                self._guard.dismiss(outputs_off=self._outputs_off)
                self._guard = None
            self._alarm.close(outputs_off=self._outputs_off)
            self._held.close()


def _identified(role: str, driver: Driver[Any]) -> Instrument:
    found, keys = driver.open(), driver.keys
    emulated = found.simulated or found.serial == EMULATED_SERIAL
    if keys.serial and found.serial not in ("", keys.serial) and not emulated:
        raise InstrumentError(f'it reports the serial number "{found.serial}", and the bench file says "{keys.serial}"')
    dates = keys.model_dump(include={"calibrated_on", "calibration_due"})
    known = {"role": ROLES[role], "serial": found.serial or keys.serial, "simulated": emulated}
    return found.model_copy(update=known | dates | {"measures": found.measures and role != "relay_link"})
