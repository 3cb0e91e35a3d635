"""What a test set is asked to inject, and what it saw. Plain data, shared with the simulator."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

TRIP = "trip"
"""The relay's service trip contact. A zone's start contact is named like ``"Z2.start"``."""


@dataclass(frozen=True, slots=True)
class Phasors:
    """Secondary RMS phasors, one for each of the test set's outputs. A positive angle leads.

    Unless the shot has other connections, these are phases A, B and C, and volts are phase to earth.
    """

    volts: tuple[complex, ...] = (0j, 0j, 0j)
    amps: tuple[complex, ...] = (0j, 0j, 0j)


@dataclass(frozen=True, slots=True)
class Connections:
    """The relay input that each of the test set's outputs is wired to; empty for none.

    A current can pass through several inputs in series, and a leading minus reverses one. The phase
    inputs are VA, VB, VC and IA, IB, IC. A second or third winding's are IA2, IA3 and so on; IN and VN
    are neutral inputs. A protection function may name others.
    """

    volts: tuple[str, ...] = ("VA", "VB", "VC")
    amps: tuple[tuple[str, ...], ...] = (("IA",), ("IB",), ("IC",))

    def __str__(self) -> str:
        volts = [f"V{number} to {name}" for number, name in enumerate(self.volts, 1) if name]
        amps = [
            f"I{number} through "
            + ", then ".join(f"{name[1:]} reversed" if name[0] == "-" else name for name in series)
            for number, series in enumerate(self.amps, 1)
            if series
        ]
        return "; ".join((*volts, *amps))


PHASE_INPUTS = Connections()


@dataclass(frozen=True, slots=True, eq=False)
class Recording:
    """Instantaneous secondary values to play back, a row for each output."""

    sample_hz: float
    volts: Sequence[Sequence[float]] = field(repr=False)
    amps: Sequence[Sequence[float]] = field(repr=False)


@dataclass(frozen=True, slots=True)
class Until:
    """Ends a state this long after a contact is found closed, as a breaker answers a command."""

    contact: str
    delay_s: float = 0.0


@dataclass(frozen=True)
class State:
    """One stretch of a shot. The phase runs on from the state before, without a jump."""

    name: str
    phasors: Phasors
    duration_s: float
    frequency_hz: float
    sweep: tuple[Phasors, ...] = ()
    """Points to glide through after ``phasors``, evenly spaced, the last at the end of the state."""
    dc_time_constant_s: float = 0.0
    """Above zero, the currents cannot jump on entry: a DC offset decays with this time constant."""

    end_frequency_hz: float | None = None
    """The frequency runs steadily to this by the end of the state."""
    harmonics: tuple[tuple[int, Phasors], ...] = ()
    """Orders and what to add at each. A harmonic at 0° peaks with a fundamental at 0°."""
    recording: Recording | None = None
    """Played in place of ``phasors``, which then hold each output's peak over √2, for the limits to go by."""
    signals: frozenset[str] = frozenset()
    """The relay's binary inputs that the test set energises. Outside a state, none is."""
    until: Until | None = None
    """``duration_s`` is then the longest that it lasts. If the contact has not closed by then, the shot ends."""

    @property
    def path(self) -> tuple[Phasors, ...]:
        return (self.phasors, *self.sweep)

    def largest(self, kind: str) -> Sequence[float]:
        """For each output of ``volts`` or ``amps``, the RMS of a sine wave with the same highest peak."""
        return self._largest[kind]

    @cached_property
    def _largest(self) -> dict[str, Sequence[float]]:
        """Kept, since a shot is vetted several times over."""
        return {"volts": self._sizes("volts"), "amps": self._sizes("amps")}

    @cached_property
    def residual_a(self) -> float:
        """The same, for the sum of the first three currents."""
        if self.recording:
            return max((abs(sum(own)) for own in zip(*self.recording.amps[:3], strict=False)), default=0) / math.sqrt(2)
        harmonics_a = sum(abs(sum(added.amps[:3])) for _, added in self.harmonics)
        return max(abs(sum(point.amps[:3])) for point in self.path) + harmonics_a

    def _sizes(self, kind: str) -> Sequence[float]:
        largest = list(map(abs, getattr(self.phasors, kind)))
        if self.sweep:
            channels = zip(*(getattr(point, kind) for point in self.path), strict=True)
            largest = [max(map(abs, values)) for values in channels]
        for _, added in self.harmonics:
            largest = [size + abs(more) for size, more in zip(largest, getattr(added, kind), strict=True)]
        return largest


@dataclass(frozen=True)
class Shot:
    """States played in order until ``contact`` closes or they run out. The outputs then go off."""

    states: tuple[State, ...]
    timed_from: int = -1
    """Index of the state whose start sets the timer going; by default the last."""
    contact: str = TRIP
    inception_deg: float | None = None
    """Where on its cosine a phasor at 0° stands when the timer starts; ``None`` leaves it to chance."""
    pause_s: float = 0.0
    """Time with the outputs off afterwards, for the relay to reset."""
    connections: Connections = PHASE_INPUTS
    opens: bool = False
    """Wait for the contact to open instead. It must be closed when the timer starts, or the shot is void."""
    watch: tuple[str, ...] = ()
    """Makes it a sequence: ``contact`` stops nothing, and every change of these contacts is timed."""
    name: str = ""
    """Of a sequence."""
    held: frozenset[str] = frozenset()
    """The relay's binary inputs that are energised from start to end. They do not make it a sequence."""

    @cached_property
    def contacts(self) -> tuple[str, ...]:
        """Every contact that must be wired to the test set."""
        awaited = (state.until.contact for state in self.states if state.until)
        return tuple(dict.fromkeys((self.contact, *self.watch, *awaited)))

    @cached_property
    def signals(self) -> frozenset[str]:
        return self.held.union(signal for state in self.states for signal in state.signals)

    @property
    def holding(self) -> list[str]:
        """What a person is told of the inputs ``held``."""
        return [f'Keep the input "{name}" energised throughout, and release it after.' for name in sorted(self.held)]

    @cached_property
    def is_sequence(self) -> bool:
        return bool(self.watch) or any(state.until or state.signals for state in self.states)

    @cached_property
    def duration_s(self) -> float:
        return sum(state.duration_s for state in self.states)

    @property
    def lead_in_s(self) -> float:
        """Time before the timer starts."""
        return sum(state.duration_s for state in self.states[: self.timed_from])

    @property
    def timed_state(self) -> State:
        return self.states[self.timed_from]

    @cached_property
    def outputs_needed(self) -> tuple[int, int]:
        """Of voltage and of current. A lead beyond the usual three needs an output even if it stays dead."""

        def needed(kind: str) -> int:
            live = (n for state in self.states for n, size in enumerate(state.largest(kind), 1) if size)
            leads = len(getattr(self.connections, kind))
            return leads if leads > 3 else max(live, default=0)

        return needed("volts"), needed("amps")

    @cached_property
    def peak_a(self) -> float:
        """The RMS of a sine wave with the highest peak of any output, any DC offset included."""
        return self._with_offsets([max(state.largest("amps"), default=0) for state in self.states])

    @cached_property
    def relay_peak_a(self) -> float:
        """The same, in any of the relay's inputs."""
        return self._with_offsets(self._relay_a)

    @cached_property
    def _relay_a(self) -> Sequence[float]:
        """For each state. The three phase currents return together, perhaps through a residual input."""
        in_star = tuple(series[:1] for series in self.connections.amps[:3]) == PHASE_INPUTS.amps
        return [max((*state.largest("amps"), state.residual_a if in_star else 0)) for state in self.states]

    def _with_offsets(self, sizes: Sequence[float]) -> float:
        # An offset is at most the jump that it prevents.
        offsets = (
            (before + size) * bool(s.dc_time_constant_s)
            for s, before, size in zip(self.states, [0, *sizes], sizes, strict=False)
        )
        return round(max(size + offset for size, offset in zip(sizes, offsets, strict=True)), 9)

    @cached_property
    def peak_v(self) -> float:
        return round(max(max(state.largest("volts"), default=0) for state in self.states), 9)

    @cached_property
    def heat_a2s(self) -> float:
        """At least the I²t in any one current input, if the shot runs to its end."""
        return sum(amps**2 * state.duration_s for amps, state in zip(self._relay_a, self.states, strict=True))

    def all_phasors(self) -> Iterator[Phasors]:
        for state in self.states:
            yield from state.path


@dataclass(frozen=True, slots=True)
class Trace:
    """What happened during a sequence, in seconds from its start by the test set's own clock."""

    ends_s: tuple[float, ...]
    """Of each state that was played."""
    changes_s: Mapping[str, tuple[float, ...]]
    """When each of the shot's contacts closed, opened, closed and so on."""

    def start_s(self, state: int) -> float:
        return self.ends_s[state - 1] if state else 0.0

    def closing_s(self, contact: str, from_s: float) -> float | None:
        """When it next closed; or when it last did, if it was still closed at that moment."""
        changes = self.changes_s[contact]
        passed = sum(time_s <= from_s for time_s in changes)
        return next(iter(changes[passed - passed % 2 :]), None)


@dataclass(frozen=True, slots=True)
class Outcome:
    """What the test set saw during a shot."""

    time_s: float | None
    """The test set's own timer when the contact changed; negative if early, ``None`` if it never did."""
    duration_s: float
    """How long the shot occupied the test set, pause included."""
    void: str = ""
    """Why the shot proves nothing: a contact already closed, an overload, an open circuit."""
    read_back: tuple[tuple[float, ...], tuple[float, ...]] | None = None
    """The volts and amperes that the set measured on its own outputs in the last state, if it can."""
    trace: Trace | None = None
    """Given for a sequence, in place of ``time_s``."""

    @property
    def operated(self) -> bool:
        return self.time_s is not None
