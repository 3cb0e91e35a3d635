"""Pickup, time and high set, from one end at a time."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from commissioning.differential.curve import Currents, scaled
from commissioning.differential.settings import End
from commissioning.faults import EARTH_FAULTS, PHASE_FAULTS, Fault
from commissioning.job.approved import Job
from commissioning.job.function import Response
from commissioning.points import amount
from commissioning.record import Point
from commissioning.verdicts import Limits
from procedures.bars import Bar
from procedures.check import Check, Gap
from procedures.choosing import first_check
from procedures.differential.feed import Feed, Harmonics, Search
from procedures.differential.scheme import Scheme
from procedures.differential.slopes import leading_excess
from procedures.methods.timed import NoTrip
from procedures.options import Faults, Names, chosen
from procedures.registry import procedure
from procedures.shots import SHORT_OF, masking

_BLOCKING_MARGIN = 1.5
_OVER_HIGH_SET = 1.2
_HIGH_SET_SPAN = 1.5


@procedure("differential.pickup", needs="differential", by_default=True)
def pickup(job: Job, windings: Names | None = None, faults: Faults | None = None) -> Iterator[Check | Gap]:
    """Pickup is bracketed by pulses into each phase of each winding alone. A phase shift or zero-sequence removal
    shares the current among the phases, so it then takes √3 or 1.5 times the setting. Each point names its leads:
    inputs with commas between them are in series, and a minus reverses one."""
    scheme = Scheme(job)
    by_name = {end.name: end for end in scheme.ends}
    choices = [(fault,) for fault in faults] if faults else list(zip(EARTH_FAULTS, PHASE_FAULTS, strict=True))
    # The first winding comes last, because the next tests use its leads.
    for name in reversed(chosen(windings, by_name, "windings")):
        for options in choices:
            tried = [_pickup(scheme, by_name[name], fault) for fault in options]
            found = first_check(tried)
            yield from [found] if found is tried[0] else [tried[0], found]


@procedure("differential.timing", needs="differential", by_default=True)
def timing(job: Job, faults: Faults | None = None) -> Iterator[Check | Gap]:
    """The biased element is timed for an internal fault fed from one end."""
    scheme = Scheme(job)
    yield from map(scheme.timed, faults or scheme.pairs)


@procedure("differential.high-set", needs="differential", by_default=True)
def high_set(job: Job, faults: Faults | None = None) -> Iterator[Check | Gap]:
    """The high set is bracketed and timed while the biased element is held off: by ending each pulse before its
    delay is up, or else by adding enough harmonic to block it."""
    scheme = Scheme(job)
    expected, time = scheme.expected, job.tolerances.trip_time(0)
    if not (limits := expected.high_set):
        yield Gap(scheme.name, {"setting": "high set"}, "the job has none, and none is looked for")
        return
    biased = [Response(scheme.name, expected.time.floor, expected.time.ceiling, True)]
    outrun = not masking(time, biased)
    if not outrun and not expected.blocking:
        reason = "hidden by the biased element, which has neither a delay nor harmonic blocking"
        yield Gap(scheme.name, {"setting": "high set"}, reason, bar=Bar.FASTER_ELEMENT)
        return

    def holding_off(currents: Currents) -> Harmonics:
        if outrun:
            return {}
        order, percent = min(expected.blocking.items())
        return {order: scaled(currents, _BLOCKING_MARGIN * percent.ceiling / 100)}

    def level(limits: Limits, feed: Feed, point: Point, pattern: Currents) -> Check | Gap:
        search = Search(
            quantity="high_set",
            unit="pu",
            limits=limits,
            currents_at=partial(scaled, pattern),
            harmonics_at=lambda level_pu: holding_off(scaled(pattern, level_pu)),
            most=_HIGH_SET_SPAN * limits.expected,
        )
        return feed.threshold(point, search, time, biased if outrun else ())

    def short_of(level_pu: float, feed: Feed, point: Point, pattern: Currents) -> Check | Gap:
        point = {**point, "case": f"just short of it, at {amount(level_pu, 'pu')}"}
        found = level(Limits(level_pu, level_pu, level_pu), feed, point, pattern)
        if isinstance(found, Gap):
            return found
        return NoTrip(element=found.element, point=found.point, shot=found.shots()[0], proof=scheme.proof())

    def timed(level_pu: float, feed: Feed, point: Point, pattern: Currents) -> Check | Gap:
        currents = scaled(pattern, level_pu)
        return feed.trip({**point, "operate_pu": round(level_pu, 3)}, currents, time, holding_off(currents))

    wanted = faults or scheme.pairs
    levels = [scheme.on_any_ends(fault, partial(level, limits)) for fault in wanted]
    yield from levels
    if not faults and all(isinstance(item, Gap) for item in levels):
        tried = (scheme.on_any_ends(wanted[0], partial(short_of, share * limits.floor)) for share in SHORT_OF)
        yield from islice((item for item in tried if isinstance(item, Check)), 1)
    yield scheme.on_any_ends(wanted[-1], partial(timed, _OVER_HIGH_SET * limits.ceiling))


def _pickup(scheme: Scheme, end: End, fault: Fault) -> Check | Gap:
    """With one source, an earth-fault zone's neutral input can only be in series, whatever its ratio."""
    matched = scheme.one_end(end, fault)
    in_series = {name: amps / abs(amps) for name, amps in matched.items() if amps}
    return first_check(_pickup_for(scheme, end, fault, pattern) for pattern in (matched, in_series))


def _pickup_for(scheme: Scheme, end: End, fault: Fault, pattern: Currents) -> Check | Gap:
    point = Point(winding=end.name, fault=fault)
    expected_a = scheme.pickup_of(pattern)
    if not scheme.expected.must_operate(scaled(pattern, 2 * expected_a)):
        return Gap(scheme.name, point, "current from one end brings so much bias that it has no clear pickup")
    # With a neutral current to keep in step, there is no one dial for a person to turn.
    one_dial = set(pattern) <= set(end.inputs)
    search = Search(
        quantity="pickup",
        unit="A",
        limits=scheme.job.tolerances.pickup(expected_a),
        currents_at=partial(scaled, pattern),
        gauge=leading_excess(scheme.expected, scaled(pattern, expected_a)),
        dial=f"the current in {end.name} {' and '.join(fault.removesuffix('G'))}" if one_dial else "",
    )
    return scheme.wired(point, pattern, lambda feed: feed.threshold(point, search, scheme.expected.time))
