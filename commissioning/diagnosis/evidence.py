"""All that a diagnosis may look at: the approved job, the results and the shots."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, lru_cache
from statistics import median

from commissioning.faults import at_inputs
from commissioning.job.approved import Job
from commissioning.phasors import polar
from commissioning.record import Measurement
from commissioning.shot_log import LoggedPhasors, LoggedShot
from commissioning.shots import PHASE_INPUTS, TRIP, Connections, Phasors

IMPLIED = "implied by a reading"
"""The ``action`` of a shot that stands for a reading taken by hand. If it was not timed, ``time_s`` is its hold."""

_LEAD = re.compile(r"([VI])(\d+) (?:to|through) ([^;]+)")


class Evidence:
    def __init__(self, job: Job, measurements: Sequence[Measurement], shots: Sequence[LoggedShot]) -> None:
        self.job = job
        self.results = [m for m in measurements if m.verdict != "not-tested"]
        served: dict[int, list[LoggedShot]] = {}
        for shot in shots:
            served.setdefault(shot.measurement, []).append(shot)
        self._shots = {m.id: _latest(served.get(m.id, []), m.shots) for m in self.results}

    def shots(self, result: Measurement) -> list[LoggedShot]:
        """Results that are read from one sequence all have the shot that played it."""
        found = self._shots[result.id]
        for entry in found:
            if isinstance(played_for := entry.values.get("measurement"), int):
                found = self._shots.get(played_for, [])[:1]
        return [shot for shot in found if shot.states]

    def contact(self, result: Measurement) -> str:
        """The one that it watched, if that is known."""
        if named := re.match("“(.+?)”", str(result.point.get("expects", ""))):
            return named[1]
        return next((shot.contact for shot in self.shots(result)), "")

    def operating_s(self, function: str, operate_ms: float | None = None) -> float:
        """What this relay adds to a set delay, going by the function's times that passed with that allowance."""
        timed = [m for m in self._good_times if function_of(m) == function]
        if operate_ms:
            timed = [m for m in timed if abs(2e3 * _allowance_s(m) / operate_ms - 1) < 0.15]
        quickest = sorted(timed, key=lambda m: m.expected)[:9]
        longest_s = (operate_ms or self.job.tolerances.operate_ms) / 1e3
        return min(max(_overrun_s(quickest), 0), 0.8 * longest_s) if quickest else longest_s / 2

    def overrun_s(self, result: Measurement) -> float:
        """The same for one time, going by those that passed with the same allowance for it."""
        allowance_s, contact = _allowance_s(result), self.contact(result)
        alike = [
            m
            for m in self._good_times
            if function_of(m) == function_of(result) and abs(_allowance_s(m) - allowance_s) < 0.006
        ]
        alike = [m for m in alike if self.contact(m) == contact] or alike
        if not alike or allowance_s <= 0.006:
            return allowance_s
        if function_of(result) == "schemes" and contact == TRIP:
            # A scheme's own timers start from an input, so the time that an element takes is no part of them.
            return min(max(min(_overrun_s([m]) for m in alike), 0), allowance_s / 4)
        return _overrun_s(alike)

    @cached_property
    def _good_times(self) -> list[Measurement]:
        """Beyond a few seconds, a timer's own error hides the operating time."""
        return [m for m in self.results if m.quantity == "trip_time" and m.verdict == "pass" and m.expected <= 3]


def is_symptom(result: Measurement) -> bool:
    """A failure, or a test that established nothing. A value too near its limit to judge is neither."""
    found_nothing = result.measured is None and (result.at_least is None or result.at_most is None)
    return result.verdict == "fail" or (result.verdict == "inconclusive" and found_nothing)


def is_slightly_out(result: Measurement) -> bool:
    """By less than a wrong lead or another element would put it."""
    return result.measured is not None and abs(result.measured - result.expected) < 0.3 * abs(result.expected)


def is_early(result: Measurement) -> bool:
    return result.quantity == "trip_time" and result.measured is not None and result.measured < (result.low or 0)


def is_resting(result: Measurement) -> bool:
    """Whether it rests on the elements, as a scheme's does, and so fails with them."""
    return result.procedure.startswith(("schemes.", "system.", "swing."))


def function_of(result: Measurement) -> str:
    """The job's section."""
    return _section(result.procedure)


@cache
def _section(procedure: str) -> str:
    family = procedure.partition(".")[0]
    return "distance" if family == "swing" else family.replace("-", "_")


def phasors_of(logged: LoggedPhasors) -> Phasors:
    return Phasors(tuple(polar(*own) for own in logged.volts), tuple(polar(*own) for own in logged.amps))


def received(logged: LoggedPhasors, shot: LoggedShot) -> dict[str, complex]:
    """What each of the relay's inputs should get, by name."""
    return at_inputs(phasors_of(logged), connections_of(shot.connections))


@lru_cache(maxsize=64)
def connections_of(text: str) -> Connections:
    """The inverse of printing them, which is how the log keeps them."""
    if not text:
        return PHASE_INPUTS
    leads = {(kind, int(number)): inputs for kind, number, inputs in _LEAD.findall(text)}

    def outputs(kind: str) -> Iterator[str]:
        last = max((number for own, number in leads if own == kind), default=0)
        return (leads.get((kind, number), "") for number in range(1, last + 1))

    def series(inputs: str) -> tuple[str, ...]:
        return tuple(re.sub("(.+) reversed$", r"-\1", name) for name in inputs.split(", then ") if name)

    return Connections(tuple(outputs("V")), tuple(map(series, outputs("I"))))


def _latest(shots: list[LoggedShot], count: int) -> list[LoggedShot]:
    """Those of an attempt that a retest replaced come first, and show the relay as it was."""
    taken = [shot for shot in shots if shot.action != IMPLIED]
    return [*taken[max(len(taken) - count, 0) :], *(shot for shot in shots if shot.action == IMPLIED)]


def _overrun_s(results: Sequence[Measurement]) -> float:
    return median((m.expected if m.measured is None else m.measured) - m.expected for m in results)


def _allowance_s(result: Measurement) -> float:
    return 0 if result.low is None or result.high is None else (result.low + result.high) / 2 - result.expected
