"""A secondary-injection test set."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol, runtime_checkable

from commissioning.shots import TRIP, Outcome, Phasors, Shot
from commissioning.uncertainty import Accuracy
from drivers.roles.operator import Readout


@dataclass(frozen=True)
class Capabilities:
    """What a test set can inject and sense."""

    max_voltage_v: float
    max_current_a: float
    accuracy: Accuracy
    voltage_channels: int = 3
    current_channels: int = 3
    contacts: frozenset[str] = frozenset({TRIP})
    """The relay contacts that are wired to its inputs."""
    sweeps: bool = False
    dc_offset: bool = False
    """It can add a decaying offset, and start the fault at a chosen point on the wave."""
    harmonics: bool = False
    frequency_ramps: bool = False
    playback: bool = False
    senses_opening: bool = False
    """It can stop its timer on a contact that opens."""
    frequencies_hz: tuple[float, float] = (10, 1000)
    shortest_state_s: float = 0.0
    """Of any state but the last, which may be held longer without harm."""
    sequences: bool = False
    """It can work binary outputs, end a state on a contact, and time every change of several contacts."""
    signals: frozenset[str] = frozenset()
    """The relay's binary inputs that are wired to its outputs."""
    overrun_s: float = 0.0
    """How long after its planned end a shot can still be on, in a set that the laptop must switch off."""

    def at_its_longest(self, shot: Shot) -> Shot:
        """The shot as the relay's inputs may have to bear it."""
        if not self.overrun_s:
            return shot
        *before, last = shot.states
        return replace(shot, states=(*before, replace(last, duration_s=last.duration_s + self.overrun_s)))

    def refusal(self, shot: Shot) -> str | None:
        """Why this set cannot play the shot as it stands. Nothing is ever clamped to fit."""
        voltages, currents = shot.outputs_needed
        if shot.peak_a > self.max_current_a:
            return f"needs {shot.peak_a:.4g} A; the test set gives {self.max_current_a:g} A"
        if shot.peak_v > self.max_voltage_v:
            return f"needs {shot.peak_v:.4g} V; the test set gives {self.max_voltage_v:g} V"
        if voltages > self.voltage_channels:
            return f"needs {voltages} voltage outputs; the test set has {self.voltage_channels}"
        if currents > self.current_channels:
            return f"needs {currents} current outputs; the test set has {self.current_channels}"
        needed_hz = (
            hz for state in shot.states for hz in (state.frequency_hz, state.end_frequency_hz) if hz is not None
        )
        if odd := [hz for hz in needed_hz if not self.frequencies_hz[0] <= hz <= self.frequencies_hz[1]]:
            return f"needs {odd[0]:g} Hz, which the test set cannot give"
        if shot.is_sequence and not self.sequences:
            return "needs a state sequence, which the test set cannot play"
        if unwired := [contact for contact in shot.contacts if contact not in self.contacts]:
            return f'needs the contact "{unwired[0]}", which is wired to no input'
        if unwired := sorted(shot.signals - self.signals):
            return f'needs the signal "{unwired[0]}", which is wired to no output'
        needs = (
            (self.sweeps, "sweep", "smoothly changing outputs"),
            (self.dc_offset, "dc_time_constant_s", "a DC offset"),
            (self.harmonics, "harmonics", "harmonics"),
            (self.frequency_ramps, "end_frequency_hz", "a frequency ramp"),
            (self.playback, "recording", "a recorded waveform"),
        )
        for able, feature, words in needs:
            if not able and any(getattr(state, feature) for state in shot.states):
                return f"needs {words}, which the test set cannot play"
        if shot.inception_deg is not None and not self.dc_offset:
            return "needs a set point on the wave, which the test set cannot play"
        if shot.opens and not self.senses_opening:
            return "needs the timer to stop on a contact that opens, which the test set cannot do"
        if brief := [state for state in shot.states[:-1] if state.duration_s < self.shortest_state_s]:
            return (
                f"needs a state of {brief[0].duration_s:.3g} s; the test set's shortest is {self.shortest_state_s:g} s"
            )
        return None


class TestSet(Protocol):
    """Three-phase outputs, contact inputs and a timer."""

    @property
    def capabilities(self) -> Capabilities: ...

    def play(self, shot: Shot) -> Outcome:
        """Inject one shot, leave the outputs off, and wait out its pause.

        The time comes from the set's own timer. A contact that closes after the shot's last state
        should have ended counts as open, however late the outputs really went off.

        A set that declares ``sequences`` returns the trace of one, and leaves its binary outputs off too.
        """


@dataclass(frozen=True)
class Dial:
    """The one output that a person turns to find a threshold, all else held."""

    name: str
    """Such as "voltage A-N" or "current in B and C"."""
    unit: str
    per_unit: float
    """Dial units for each unit of the quantity measured: volts for each ohm, say."""
    phasors_at: Callable[[float], Phasors]
    """All the outputs, at a dial reading."""


@dataclass(frozen=True)
class Ramp:
    element: str
    dial: Dial
    start: float
    end: float
    """The element should not operate at ``start``. The dial must not be turned past ``end``."""
    shot: Shot
    """The shot at ``start``: its pre-fault, its contact, and how soon a trip counts as this element's."""


@dataclass(frozen=True)
class RampOutcome:
    reading: Readout | None
    """The dial when the element operated; ``None`` if it had not by the end."""
    duration_s: float
    at_start: bool = False
    """It operated at the start already, so ``reading`` is no threshold."""
    void: str = ""


@runtime_checkable
class Ramping(Protocol):
    """A test set worked by hand, on which one ramp is quicker than a search."""

    def ramp(self, ramp: Ramp) -> RampOutcome: ...

    def switch_off(self) -> None:
        """Have the operator confirm that the outputs are off."""
