"""Shots as the journal and the record keep them."""

from typing import Self
from weakref import WeakKeyDictionary

from pydantic import JsonValue

from commissioning.entries import Entry, tidy
from commissioning.phasors import angle_of, polar
from commissioning.shots import PHASE_INPUTS, Outcome, Phasors, Shot, State

_MOST_SWEEP_POINTS = 24


class LoggedPhasors(Entry):
    """Magnitude and degrees for each channel."""

    volts: list[tuple[float, float]]
    amps: list[tuple[float, float]]

    @property
    def heaviest_a(self) -> float:
        """Of each current, and the sum of the first three."""
        return max((abs(sum(polar(*own) for own in self.amps[:3])), *(size for size, _ in self.amps)))

    @classmethod
    def of(cls, phasors: Phasors) -> Self:
        volts, amps = (
            [(tidy(abs(value)), round(angle_of(value), 3)) if value else (0.0, 0.0) for value in channels]
            for channels in (phasors.volts, phasors.amps)
        )
        return cls(volts=volts, amps=amps)


class LoggedState(Entry):
    name: str
    duration_s: float
    frequency_hz: float
    path: list[LoggedPhasors]
    """One point if steady; a sweep is thinned to a few, its ends included."""
    dc_time_constant_s: float = 0.0
    end_frequency_hz: float | None = None
    harmonics: list[tuple[int, LoggedPhasors]] = []
    recorded: bool = False
    """A waveform was played back, and ``path`` holds only its peaks over √2."""
    signals: list[str] = []
    until: tuple[str, float] | None = None
    """The contact that ends it, and the delay in seconds."""

    @classmethod
    def of(cls, state: State) -> Self:
        path, last = state.path, len(state.sweep)
        steps = min(last, _MOST_SWEEP_POINTS) or 1
        kept = sorted({round(step * last / steps) for step in range(steps + 1)})
        return cls(
            name=state.name,
            duration_s=tidy(state.duration_s),
            frequency_hz=state.frequency_hz,
            path=[LoggedPhasors.of(path[index]) for index in kept],
            dc_time_constant_s=tidy(state.dc_time_constant_s),
            end_frequency_hz=state.end_frequency_hz,
            harmonics=[(order, LoggedPhasors.of(added)) for order, added in state.harmonics],
            recorded=state.recording is not None,
            signals=sorted(state.signals),
            until=(state.until.contact, tidy(state.until.delay_s)) if state.until else None,
        )


_LOGGED: WeakKeyDictionary[State, LoggedState] = WeakKeyDictionary()
"""Most shots begin with the same pre-fault, and coverage plays the same faults on hundreds of relays."""


def _logged(state: State) -> LoggedState:
    return _LOGGED.get(state) or _LOGGED.setdefault(state, LoggedState.of(state))


class LoggedShot(Entry):
    measurement: int
    """The ``id`` of the measurement that it served."""
    duration_s: float
    states: list[LoggedState] = []
    timed_from: int = 0
    contact: str = ""
    opens: bool = False
    connections: str = ""
    """Given if the outputs were wired to anything but the phase inputs."""
    time_s: float | None = None
    void: str = ""
    cooling_s: float = 0.0
    """The part of ``duration_s`` spent beforehand, waiting for the relay's inputs to cool or its timers to reset."""
    action: str = ""
    """Set, with ``values``, for a step that was no shot: a ramp by hand, a meter reading, a row of a sheet."""
    values: dict[str, JsonValue] = {}
    name: str = ""
    ends_s: list[float] = []
    """For a sequence, when each state that was played ended, from the start of the first."""
    changes_s: dict[str, list[float]] = {}
    """For a sequence, when each contact closed, opened, closed and so on."""
    held: list[str] = []
    """The relay's binary inputs that were energised throughout."""

    @property
    def heat_a2s(self) -> float:
        """At least the I²t that it could have put into any one input."""
        return sum(max(point.heaviest_a for point in s.path) ** 2 * s.duration_s for s in self.states)

    @classmethod
    def of(cls, measurement: int, shot: Shot, outcome: Outcome, cooling_s: float = 0.0) -> Self:
        return cls(
            measurement=measurement,
            states=[_logged(state) for state in shot.states],
            timed_from=shot.timed_from % len(shot.states),
            contact=shot.contact,
            opens=shot.opens,
            connections="" if shot.connections == PHASE_INPUTS else str(shot.connections),
            time_s=None if outcome.time_s is None else tidy(outcome.time_s),
            duration_s=tidy(outcome.duration_s + cooling_s),
            cooling_s=tidy(cooling_s),
            void=outcome.void,
            values={},  # Quicker than a copy of the default.
            name=shot.name,
            held=sorted(shot.held),
            ends_s=list(outcome.trace.ends_s) if outcome.trace else [],
            changes_s={name: list(own) for name, own in outcome.trace.changes_s.items()} if outcome.trace else {},
        )
