"""How badly a relay would have to err to give the outcomes in the log."""

from collections.abc import Hashable, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from commissioning.diagnosis.evidence import IMPLIED, Evidence, function_of
from commissioning.diagnosis.relay import Relay
from commissioning.diagnosis.replay.catalogue import MODELS, answers
from commissioning.diagnosis.replay.inputs import FAR, TINY, Answer, Inputs, Reals
from commissioning.points import NOT_TIMED
from commissioning.record import Measurement
from commissioning.shot_log import LoggedShot

_NEAR_A_BOUNDARY_S = 0.1
"""A relay may be this much slower where it only just operates."""
_LEAST_TOLERANCE_S = 0.004
_READ_NOT_TIMED = ("distance", "dropoff_ratio", "reset_time")
_REPLAYED = {*MODELS, "relay"} - {"thermal"}
"""A thermal test starts from cold, so its formula is closer than the model."""


class Replay:
    """The results whose shots were all one steady fault after a pre-fault, at a frequency that may be ramped to."""

    def __init__(self, evidence: Evidence) -> None:
        self._job, self._operating_s = evidence.job, cache(evidence.operating_s)
        telling = {place: own for place, m in enumerate(evidence.results) if (own := _telling(m, evidence.shots(m)))}
        self.places = np.array(list(telling), dtype=int)
        """Of those results, among all."""
        self.shots = shots = [shot for own in telling.values() for shot in own]
        self.served = [evidence.results[place] for place, own in telling.items() for _ in own]
        self._firsts = np.cumsum([0, *map(len, telling.values())])[:-1]
        keys = list(map(_prefault, shots))
        prefaults = dict(zip(keys, shots, strict=True))
        columns = {key: len(shots) + number for number, key in enumerate(prefaults)}
        self.before = np.array([columns[key] for key in keys], dtype=int)
        """The column of ``inputs`` that holds each shot's pre-fault."""
        self.inputs = _inputs(shots, list(prefaults.values()))
        contacts = np.array([shot.contact for shot in shots])
        self._watching = cache(lambda contact: np.flatnonzero(contacts == contact))
        self._lead_s = np.array([shot.states[0].duration_s for shot in shots])
        self._end_s = np.array(list(map(_end_s, shots)))
        self._early = np.array([bool(shot.void) for shot in shots], dtype=bool) | (self._end_s < 0)
        self._closed = self._early | np.array([shot.time_s is not None for shot in shots], dtype=bool)
        timed = np.array([m.quantity == "trip_time" for m in self.served], dtype=bool)
        implied = np.array([shot.action == IMPLIED for shot in shots], dtype=bool)
        self._slower_s = np.where(implied, np.inf, _NEAR_A_BOUNDARY_S)
        self._slower_s[timed | ~self._closed] = 0
        self._unanswered = np.array([np.zeros(len(shots)), np.where(self._closed, FAR, 0)])
        self._searched = np.array([m.element * (m.quantity == "pickup") for m in self.served])
        """For each shot, the element whose pickup it looked for."""
        self._maybe_warm = np.array([m.point.get("case") != NOT_TIMED for m in self.served], dtype=bool)
        """The plan ends those others before a warm replica could trip, or lets it cool first."""
        self._any_early = bool(self._early.any())
        self._timed: dict[Hashable, tuple[Reals, Reals]] = {}
        self._judged: dict[Answer, tuple[Reals, bool]] = {}

    def misfits(self, relay: Relay) -> tuple[Reals, frozenset[str]]:
        """For each result, the error in tolerances that its worst shot needs; and the contacts that the relay sets
        about closing in a pre-fault."""
        if not self.shots:
            return np.zeros(0), frozenset()
        best, unbidden = self._unanswered.copy(), []
        for function, answer in answers(relay, self.inputs, self._job):
            if (own := self._judged.get(answer)) is None:
                own = self._judged[answer] = self._judge(answer, self._operating_s(function, answer.operate_ms))
            np.minimum(best, own[0], out=best)
            if own[1]:
                unbidden.append(answer.contact)
        return np.maximum.reduceat(np.maximum(-best[0], best[1]), self._firsts), frozenset(unbidden)

    def closers(self, relay: Relay) -> dict[int, set[str]]:
        """By each result's ``id``, the elements of this relay that would close its contact when it did close."""
        found: dict[int, set[str]] = {}
        for function, answer in answers(relay, self.inputs, self._job) if self.shots else ():
            error = self._judge(answer, self._operating_s(function, answer.operate_ms))[0][1]
            for column in np.flatnonzero(self._closed & (error < 1)).tolist():
                found.setdefault(self.served[column].id, set()).add(answer.element)
        return found

    def elements(self) -> set[str]:
        """Those of the approved relay that have a model."""
        found = answers(Relay(self._job.settings), self.inputs, self._job) if self.shots else ()
        return {answer.element for _, answer in found}

    def at_once(self, contact: str) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """The shots in which it closed with no delay, and those in which it stayed open for longer."""
        watched = np.array([shot.contact == contact for shot in self.shots], dtype=bool) & ~self._early
        quick = self._end_s <= self._job.tolerances.trip_time(0).ceiling
        return watched & quick & self._closed, watched & ~quick

    def _judge(self, answer: Answer, operating_s: float) -> tuple[Reals, bool]:
        """How far the element must err not to have closed the contact sooner, with a minus so that the least of both
        rows is wanted, and to have closed it when it did. Then whether it starts in a pre-fault."""
        found, started = self._unanswered.copy(), bool(answer.margin[len(self.shots) :].max() > 0)
        if not len(watched := self._watching(answer.contact)):
            return found, started
        margin, early = answer.margin[watched], self._early[watched]
        if started or isinstance(answer.delay_s, np.ndarray) or isinstance(answer.slack_s, np.ndarray):
            late, mistimed = self._timing(answer, operating_s)
        else:  # Most hypotheses move a boundary, and leave the time as it was.
            key = answer.contact, answer.delay_s, answer.slack_s, answer.operate_ms, operating_s
            late, mistimed = self._timed.get(key) or self._timed.setdefault(key, self._timing(answer, operating_s))
        inside = np.maximum(margin, 0)
        # Either excuse will do. Blending them leaves a fit some slope to follow.
        forbidding = inside * late / (np.hypot(inside, late) + TINY)
        explaining = np.maximum(-margin, mistimed)
        if started or self._any_early:
            before = self.before[watched]
            in_time = answer.at_rest | (_at(answer.delay_s, before) < self._lead_s[watched])
            sooner = np.where(in_time, answer.margin[before], -FAR)
            forbidding = np.where(early, 0, np.maximum(forbidding, sooner))
            explaining = np.where(early, np.maximum(-sooner, 0), explaining)
        found[0, watched], found[1, watched] = forbidding * -answer.sure, np.minimum(explaining, found[1, watched])
        return found, started

    def _timing(self, answer: Answer, operating_s: float) -> tuple[Reals, Reals]:
        """In tolerances, if the element operates: how late each shot ended for it, and how late or early."""
        tolerances, watched = self._job.tolerances, self._watching(answer.contact)
        delay_s = _at(answer.delay_s, watched)
        timer_s = np.maximum(delay_s * (tolerances.time_percent / 100), tolerances.time_ms / 1e3)
        timer_s = np.maximum(timer_s, _at(answer.slack_s, watched))
        longest_s = (answer.operate_ms or tolerances.operate_ms) / 1e3
        late_s = np.maximum(timer_s + (longest_s - operating_s), _LEAST_TOLERANCE_S)
        soon_s = np.maximum(timer_s + (operating_s - tolerances.operate_min_ms / 1e3), _LEAST_TOLERANCE_S)
        running_s = self._end_s[watched] + (answer.margin[self.before[watched]] > 0) * self._lead_s[watched]
        overdue_s = running_s - (delay_s + operating_s)
        late = np.maximum(overdue_s, 0) / (late_s + self._slower_s[watched])
        soon = (overdue_s + _at(answer.head_start_s, watched) * self._maybe_warm[watched]) / -soon_s
        if answer.remembers:
            soon = soon * (self._searched[watched] != answer.element)
        return late, np.maximum(late, soon)


def _at(values: Reals | float, columns: NDArray[np.intp]) -> Reals | float:
    return values[columns] if isinstance(values, np.ndarray) else values


def _inputs(shots: Sequence[LoggedShot], prefaults: Sequence[LoggedShot]) -> Inputs:
    """The faults, and then the pre-faults."""
    steady = Inputs.of([*((s, s.states[-1], 0) for s in shots), *((s, s.states[0], 0) for s in prefaults)])
    hertz, from_hz, ramp_s = steady.hertz.copy(), steady.hertz.copy(), steady.ramp_s.copy()
    for column, shot in enumerate(shots):
        from_hz[column] = shot.states[0].frequency_hz
        if shot.states[1].end_frequency_hz:
            hertz[column] = shot.states[-1].end_frequency_hz or hertz[column]
            ramp_s[column] = sum(state.duration_s for state in shot.states if state.end_frequency_hz)
    return Inputs(steady.phasors, hertz, from_hz, ramp_s, min((s.states[0].duration_s for s in prefaults), default=0))


def _prefault(shot: LoggedShot) -> Hashable:
    state = shot.states[0]
    return shot.connections, state.frequency_hz, *state.path[0].volts, *state.path[0].amps, repr(state.harmonics)


def _end_s(shot: LoggedShot) -> float:
    """From the end of the pre-fault."""
    played = shot.states[1:] if shot.time_s is None else shot.states[1 : shot.timed_from]
    return sum(state.duration_s for state in played) + (shot.time_s or 0)


def _telling(result: Measurement, shots: list[LoggedShot]) -> list[LoggedShot]:
    """A search ends on its boundary, so the last shot with each outcome says as much as all of them."""
    if function_of(result) not in _REPLAYED or result.quantity in _READ_NOT_TIMED or not all(map(_is_steady, shots)):
        return []
    last = {shot.time_s is None and not shot.void: shot for shot in shots}
    return [shots[0], shots[-1]] if len(last) == 1 < len(shots) else list(last.values())


def _is_steady(shot: LoggedShot) -> bool:
    if len(shot.states) < 2 or not shot.timed_from or shot.opens or shot.ends_s:
        return False
    if shot.void and "closed" not in shot.void:
        return False
    if not all(state.end_frequency_hz for state in shot.states[1:-1]):
        return False
    return not any(len(s.path) > 1 or s.recorded or s.signals or s.until for s in shot.states)
