"""Currents from two ends that are neither in phase nor opposed."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from commissioning.differential.curve import Currents, added, crossing, scaled
from commissioning.differential.expected import ExpectedDifferential, injected
from commissioning.differential.nameplate import fault_pattern
from commissioning.differential.settings import End
from commissioning.faults import EARTH_FAULTS, PHASE_FAULTS
from commissioning.job.approved import Job
from commissioning.phasors import polar
from commissioning.record import Point
from commissioning.verdicts import Limits
from procedures.check import Check
from procedures.differential.feed import Search
from procedures.differential.scheme import Scheme
from procedures.differential.slopes import leading_excess
from procedures.registry import procedure

_TURNS_DEG = (75, 105)
"""Halfway between two clock numbers, so that no two errors of an even number of hours give the same pickup."""
_WIDEST = 0.12
"""Of the pickup: with wider limits than this, one clock number could pass for the next."""
_NEAR_HOURS = (-2, -1, 1, 2)
_TELLING = 1.25
"""The least ratio between the differential currents for an hour too many and an hour too few."""


@procedure("differential.alignment", needs="differential", by_default=True)
def alignment(job: Job) -> Iterator[Check]:
    """Current goes in at the first winding and out at another, out of line on purpose, and pickup is bracketed. A
    through fault shows that two windings disagree; this shows which way. Six currents are balanced, and 75° or 105°
    from opposition. With fewer, one current passes through a pair of phases of each winding. A single source takes
    further pairs, until a clock number that is one or two out would show. It is left out where the bias leaves no
    clear pickup."""
    scheme = Scheme(job)
    for other in scheme.ends[1:]:
        untold, is_first = {hours for hours in _NEAR_HOURS if scheme.outputs == 1}, True
        for point, pattern, unit in _ways(scheme, other):
            if not (is_first or untold):
                break
            if check := _bracketed(scheme, point, pattern, unit):
                told = {hours for hours in untold if _fails(_turned(scheme, other, hours), pattern, check.limits)}
                if is_first or told:
                    yield check
                untold, is_first = untold - told, False


def _ways(scheme: Scheme, other: End) -> Iterator[tuple[Point, Currents, str]]:
    """Each with the unit of its currents."""
    first, balanced = scheme.ends[0], list(fault_pattern("ABC"))
    for turn_deg in _TURNS_DEG:
        pattern = added(injected(first, balanced), scaled(injected(other, balanced), -polar(1, turn_deg)))
        yield Point(winding=other.name, fault="ABC", turned_deg=turn_deg), pattern, "pu"
    for fault in (*PHASE_FAULTS, *EARTH_FAULTS):
        pattern = added(scheme.one_end(first, "AB"), scaled(scheme.one_end(other, fault), -1))
        less, more = sorted(_turned(scheme, other, hours).differential_pu(pattern) for hours in (-1, 1))
        if more > _TELLING * less:
            yield Point(winding=other.name, case=f"in at {first.name} AB, out at {other.name} {fault}"), pattern, "A"


def _turned(scheme: Scheme, wrong: End, hours: int) -> ExpectedDifferential:
    expected = scheme.expected
    ends = tuple(replace(end, clock=(end.clock + hours) % 12) if end is wrong else end for end in scheme.ends)
    return replace(expected, settings=replace(expected.settings, ends=ends))


def _fails(relay: ExpectedDifferential, pattern: Currents, limits: Limits) -> bool:
    return relay.must_operate(scaled(pattern, limits.floor)) or not relay.may_operate(scaled(pattern, limits.ceiling))


def _bracketed(scheme: Scheme, point: Point, pattern: Currents, unit: str) -> Check | None:
    expected, currents_at = scheme.expected, partial(scaled, pattern)
    if not (feed := scheme.feed(pattern)) or expected.differential_pu(pattern) < 1e-6:
        return None
    level = float(scheme.pickup_of(pattern))
    if not scheme.is_biased_trip(currents_at(2 * level)):
        return None

    def beyond(edge: str, trial: float) -> float:
        seen = expected.measured(currents_at(trial))
        return float(max(operate - getattr(expected.limits(bias), edge) for operate, bias in seen))

    limits = Limits(level, *(crossing(partial(beyond, edge), level) for edge in ("floor", "ceiling")))
    if limits.ceiling > (1 + _WIDEST) * level:
        return None
    gauge = leading_excess(expected, currents_at(level))
    search = Search(quantity="pickup", unit=unit, limits=limits, currents_at=currents_at, gauge=gauge)
    return found if isinstance(found := feed.threshold(point, search, expected.time), Check) else None
