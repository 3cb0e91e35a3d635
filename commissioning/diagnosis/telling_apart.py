"""The shot that would tell two explanations apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from commissioning.diagnosis.evidence import function_of
from commissioning.diagnosis.hypothesis import Hypothesis
from commissioning.diagnosis.relay import Relay
from commissioning.diagnosis.replay.catalogue import answers
from commissioning.diagnosis.replay.inputs import AMPS, FAR, Complexes, Inputs, Reals
from commissioning.diagnosis.replay.shots import Replay
from commissioning.distance.settings import DistanceSettings, Reactance
from commissioning.job.approved import Job
from commissioning.phasors import angle_of, polar
from commissioning.points import amount
from commissioning.record import Measurement
from commissioning.shot_log import LoggedShot

_MOST_STARTS = 4
_SCALES = np.geomspace(0.3, 3, 41)
_TURNS_DEG = (0, -40, 40, -75, 75, 180)
_ONE_END = (0, *np.geomspace(0.8, 1.25, 19), *(polar(1, deg) for deg in range(30, 360, 30)))
_CLEAR = 0.5
"""Of a tolerance: how far from every boundary the shot must lie, for both relays."""
_LONGEST_S = 30
_BRIEF_S = 0.25
_SPARE_S = 0.1
"""A relay is slower near a boundary."""
_BY_THE_SETTINGS = "read those settings from the relay"
_LONGER_HOLD = (
    "hold a shot that did not trip for longer, within what the relay's inputs and the test set can bear: "
    "a slow element trips in the end, and one that is switched off never does"
)


@dataclass(frozen=True)
class _Response:
    """Of each element that works the contact, a row each, to each probe."""

    margin: Reals
    """Zero if it may do either."""
    earliest_s: Reals
    latest_s: Reals

    def trip_s(self) -> tuple[Reals, Reals]:
        """By when it surely closes, and how surely."""
        by_s = np.where(self.margin >= _CLEAR, self.latest_s, FAR).min(axis=0)
        return by_s, np.where(self.latest_s <= by_s, self.margin, -FAR).max(axis=0)

    def restraint(self, hold_s: Reals) -> Reals:
        """How surely it stays open for so long."""
        return np.asarray(np.where(self.earliest_s <= hold_s, -self.margin, FAR).min(axis=0))


def deciding_test(one: Hypothesis, other: Hypothesis, replay: Replay, results: Sequence[Measurement], job: Job) -> str:
    """As a sentence."""
    # Which loops a miswired distance relay releases is its maker's choice, so no outcome can be promised.
    unforeseeable = "distance" in job.functions and one.relay.wiring != other.relay.wiring
    unforeseeable |= "rated frequency" in (one.suspect.setting, other.suspect.setting)
    if not unforeseeable and (shot := _deciding_shot((one, other), replay, results, job)):
        return shot
    check = other.check or one.check or _BY_THE_SETTINGS
    if _is_off_or_slow(one, other) or _is_off_or_slow(other, one):
        return f"To decide, {_LONGER_HOLD}. Or {check}."
    return f"No deciding shot was found: {check}."


def _deciding_shot(both: Sequence[Hypothesis], replay: Replay, results: Sequence[Measurement], job: Job) -> str:
    """Shots near those that went wrong are tried on both relays, for one that trips only one of them."""
    if not (starts := _starts(replay, results)):
        return ""
    probes, like = _probes(replay, starts, job), replay.shots[starts[0]]
    # A value that is only bounded must give the outcome wherever beyond the bound it lies.
    sides = [[_response(relay, probes, like.contact, job) for relay in (h.relay, h.furthest) if relay] for h in both]
    if any(own.margin[:, -1].max() > -_CLEAR for side in sides for own in side):
        return ""  # The pre-fault, which is the last probe, would spoil it.
    options = []
    for tripping, holding in (sides, sides[::-1]):
        times_s, margins = zip(*(own.trip_s() for own in tripping), strict=True)
        hold_s = np.ceil(100 * (np.max(times_s, axis=0) + _SPARE_S)) / 100
        clear = np.min([*margins, *(own.restraint(hold_s) for own in holding)], axis=0)
        merit = np.minimum(clear, 2) * _bearable(probes, hold_s, replay)
        options.append((merit[best := int(merit.argmax())], best, hold_s[best], tripping is sides[0]))
    merit, best, hold_s, first_trips = max(options, key=lambda option: option[0])
    if merit < _CLEAR:
        return ""
    first, second = ("closes", "stays open")[:: 1 if first_trips else -1]
    shot = f"{_written(probes, best, job)} for {amount(float(hold_s), 's')}"
    return (
        f"To decide, inject {shot}, after the pre-fault of point {replay.served[starts[0]].id}: "
        f"“{like.contact}” {first} if it is the first, and {second} if the second."
    )


def _is_off_or_slow(off: Hypothesis, slow: Hypothesis) -> bool:
    is_timer = slow.suspect.kind == "setting" and slow.suspect.setting.endswith(("delay", "time multiplier"))
    return is_timer and off.suspect.kind == "off" and not off.suspect.setting and bool(off.elements & slow.elements)


def _starts(replay: Replay, results: Sequence[Measurement]) -> list[int]:
    """A few of their shots that have no ramp, and have one pre-fault and one contact."""
    wanted = {result.id for result in results}
    columns = [n for n, result in enumerate(replay.served) if result.id in wanted and not replay.inputs.ramp_s[n]]
    settings = [(replay.before[n], replay.shots[n].contact) for n in columns]
    alike = [n for n, own in zip(columns, settings, strict=True) if own == settings[0]]
    return alike[:: -(-len(alike) // _MOST_STARTS) or 1]


class _Change(NamedTuple):
    """Factors on a shot."""

    volts: float = 1
    amps: complex = 1
    phase_amps: complex = 1
    """A further one, on the phase inputs alone."""
    returned: float = 0
    """The share of the residual that comes back through each idle phase."""


def _changes(function: str, shot: LoggedShot, job: Job) -> list[_Change]:
    if function in ("differential", "restricted_earth_fault", "line_differential"):
        # Inputs in series cannot be set apart.
        apart = (1,) if "then" in shot.connections else _ONE_END
        return [_Change(amps=scale, phase_amps=one_end) for one_end, scale in product(apart, _SCALES[::2])]
    # Current in the sound phases may release their loop, which can lie anywhere, and so within a zone with no edge.
    distance = job.settings.of(DistanceSettings)
    edgeless = distance and any(isinstance(zone.shape, Reactance) for zone in distance.zones)
    turned = [(polar(1, deg), 0.0) for deg in _TURNS_DEG] + [(1, 0.4)] * (not shot.connections and not edgeless)
    if function == "distance":
        # A zone takes less voltage for more current, and the inputs do not.
        return [_Change(1 / max(s, 1), turn * min(s, 1), 1, back) for (turn, back), s in product(turned, _SCALES)]
    by_voltage = [_Change(volts=scale**0.5) for scale in _SCALES] * (function in ("voltage", "generator"))
    return [*(_Change(1, turn * scale, 1, back) for (turn, back), scale in product(turned, _SCALES)), *by_voltage]


def _probes(replay: Replay, starts: Sequence[int], job: Job) -> Inputs:
    """Each start with each change; and last, the pre-fault."""
    inputs, changes = replay.inputs, _changes(function_of(replay.served[starts[0]]), replay.shots[starts[0]], job)
    columns = np.append(np.repeat(starts, len(changes)), replay.before[starts[0]])
    by_volts, by_amps, by_phase_amps, returned = np.array([*changes * len(starts), _Change()], complex).T
    residual = inputs.three(AMPS).sum(axis=0)[columns]
    phasors = {}
    for (name, order), values in inputs.phasors.items():
        own = values[columns]
        if name in AMPS:
            own = (own - (np.abs(own) < 1e-9) * (order == 1) * returned * residual) * by_phase_amps
        phasors[name, order] = _as_written(own * (by_amps if name[0] == "I" else by_volts))
    return Inputs(phasors, inputs.hertz[columns], inputs.from_hz[columns], inputs.ramp_s[columns], inputs.prefault_s)


def _as_written(phasors: Complexes) -> Complexes:
    """To four figures and a tenth of a degree: a through current leaves little room for rounding."""
    sizes = np.abs(phasors)
    unit = 10.0 ** (np.floor(np.log10(np.maximum(sizes, 1e-3))) - 3)
    return np.asarray(np.round(sizes / unit) * unit * np.exp(1j * np.radians(np.angle(phasors, deg=True).round(1))))


def _response(relay: Relay, probes: Inputs, contact: str, job: Job) -> _Response:
    rows = [np.broadcast_arrays(np.full(len(probes), -FAR), FAR, FAR)]
    for answer in (answer for _, answer in answers(relay, probes, job) if answer.contact == contact):
        tolerances, delay_s = job.tolerances, answer.delay_s
        slack_s = np.maximum(answer.slack_s, tolerances.time_ms / 1e3 + delay_s * tolerances.time_percent / 100)
        latest_s = delay_s + slack_s + (answer.operate_ms or tolerances.operate_ms) / 1e3
        margin = answer.margin if answer.sure else np.minimum(answer.margin, 0)
        rows.append(np.broadcast_arrays(margin, delay_s - slack_s - answer.head_start_s, latest_s))
    return _Response(*np.array(rows).swapaxes(0, 1))


def _bearable(probes: Inputs, hold_s: Reals, replay: Replay) -> Reals:
    """No more current or voltage than the run has used, nor more heat unless the shot is brief."""
    amps, used_a = _largest("I", probes), _largest("I", replay.inputs)
    used_a2s = max(a**2 * shot.states[-1].duration_s for a, shot in zip(used_a, replay.shots, strict=False))
    within = (amps <= 1.001 * used_a.max()) & (_largest("V", probes) <= 1.001 * _largest("V", replay.inputs).max())
    return np.asarray(within & (hold_s <= _LONGEST_S) & ((amps**2 * hold_s <= used_a2s) | (hold_s <= _BRIEF_S)))


def _largest(kind: str, inputs: Inputs) -> Reals:
    sizes = [np.abs(own) for (name, _), own in inputs.phasors.items() if name[0] == kind]
    return np.asarray(np.max([np.zeros(len(inputs)), *sizes], axis=0))


def _written(probes: Inputs, column: int, job: Job) -> str:
    parts = []
    for (name, order), values in probes.phasors.items():
        if abs(value := complex(values[column])) > 1e-6:
            harmonic = f" of harmonic {order}" * (order > 1)
            size = amount(float(f"{abs(value):.4g}"), "A" if name[0] == "I" else "V")
            parts.append(f"{name} {size}{harmonic} ∠{amount(round(angle_of(value), 1), 'deg')}")
    hertz = float(probes.hertz[column])
    return (", ".join(parts) or "nothing") + f" at {amount(hertz, 'Hz')}" * (hertz != job.rating.frequency_hz)
