"""The single-source check of a scheme's panel wiring and matching."""

from collections.abc import Iterator
from dataclasses import replace

from commissioning.differential.curve import Currents, added, scaled
from commissioning.differential.expected import ExpectedDifferential
from commissioning.differential.nameplate import ThroughFault, Winding
from commissioning.faults import EARTH_FAULTS, PHASE_FAULTS
from commissioning.job.approved import Job
from commissioning.record import Point
from procedures.check import Check, Gap
from procedures.differential.scheme import Scheme
from procedures.registry import procedure
from procedures.shots import GRACE_S

_SHARES_PERCENT = (25, 30, 35, 40, 45, 50)
"""Of rated current: a quarter where that will do, and never more than half."""

Trial = tuple[Currents, bool]
"""Currents that are injected, and whether they must trip."""


@procedure("differential.series", needs="differential", by_default=True)
def series(job: Job) -> Iterator[Check | Gap]:
    """One current passes through the inputs of two windings in series, paired as the nameplate pairs them.
    Connected as for a through fault, the relay sees their difference and must not trip. With the second winding's
    leads reversed it sees their sum and must trip. The current is 25 % of rated, or up to 50 % where the settings
    need that; the through connection is tried at the most that it should bear, too. A derived plan has it for each
    winding whose through faults need more currents than the test method has."""
    scheme = Scheme(job, "single-source")
    asked_for = any(test.procedure == "differential.series" for test in job.spec.tests)
    for index, other in enumerate(scheme.expected.nameplate.windings[1:], 1):
        if not asked_for and _feeds_through_faults(Scheme(job), other):
            continue
        trials: list[Trial] = []
        for phase in range(3):
            tried = [_pairing(scheme, other, case) for case in _cases(scheme, other, phase)]
            items, made = next((found for found in tried if found[1]), tried[0])
            trials += made
            yield from items
        if unseen := [str(clock) for clock in _unseen_clocks(scheme.expected, index, trials)]:
            reason = "the series check cannot tell the approved matching from these"
            yield Gap(scheme.name, {"winding": other.name, "clocks": f"clock {', '.join(unseen)}"}, reason)


def _feeds_through_faults(scheme: Scheme, other: Winding) -> bool:
    plate = scheme.expected.nameplate
    patterns = (plate.currents(ThroughFault(fault, other, plate.windings[0])) for fault in PHASE_FAULTS)
    return scheme.outputs > 1 and all(scheme.feed(pattern) for pattern in patterns)


def _cases(scheme: Scheme, other: Winding, phase: int) -> list[ThroughFault]:
    """One phase of a star winding is the usual choice."""
    plate = scheme.expected.nameplate
    first = plate.windings[0]
    both_stars = first.connection.shape == other.connection.shape == "star"
    ways = sorted([(first, other), (other, first)], key=lambda way: way[0].connection.shape != "star")
    passes = both_stars and first.connection.earthed and other.connection.earthed
    return [
        *(ThroughFault(EARTH_FAULTS[phase], *way, passes) for way in ways),
        ThroughFault(PHASE_FAULTS[phase], *ways[0]),
    ]


def _pairing(scheme: Scheme, other: Winding, case: ThroughFault) -> tuple[list[Check | Gap], list[Trial]]:
    expected, point = scheme.expected, Point(fault=case.fault, winding=case.faulted.name)
    first, currents = expected.nameplate.windings[0], expected.nameplate.currents(case)
    rated_a = min(first.panel_a, other.panel_a)
    sides = [{name: amps.real for name, amps in currents.items() if name in side.inputs} for side in (first, other)]
    if any(len({round(abs(amps), 6) for amps in side.values()}) != 1 for side in sides):
        return [Gap(scheme.name, point, "this fault has unequal currents in one winding")], []
    here, there = ({name: rated_a * amps / abs(amps) for name, amps in side.items()} for side in sides)
    sense = next(iter(here.values())) / rated_a
    through, opposed = (scheme.with_neutrals(scaled(added(here, scaled(there, s)), sense)) for s in (1, -1))
    if not scheme.feed(through):
        # A neutral input can only be in series too, whatever its ratio. The mismatch may leave its element at rest.
        through, opposed = ({n: rated_a * a / abs(a) for n, a in own.items() if a} for own in (through, opposed))
    # Judged by the matching that the nameplate needs, so that an approved setting which contradicts it fails.
    needed = replace(expected, settings=replace(expected.settings, ends=expected.needed))
    stable = [share for share in _SHARES_PERCENT if not needed.may_operate(scaled(through, share / 100))]
    share = next((share for share in stable if needed.must_operate(scaled(opposed, share / 100))), None)
    feeds = scheme.feed(through), scheme.feed(opposed)
    if share is None:
        return [Gap(scheme.name, point, "no current from 25 to 50 % of rated tells the sum from the difference")], []
    if not (feeds[0] and feeds[1]):
        return [scheme.too_few_outputs(point)], []

    def at(connection: str, percent: int) -> Point:
        return {**point, "connection": connection, "current_a": round(rated_a * percent / 100, 3)}

    shares, proof = sorted({share, stable[-1]}), scheme.proof()
    trials = [(scaled(through, each / 100), False) for each in shares]
    items = [
        feeds[0].no_trip(at("through", each), amps, expected.time, proof)
        for each, (amps, _) in zip(shares, trials, strict=True)
    ]
    # So little above pickup, a relay may be slower than its stated time.
    time = replace(expected.time, high=expected.time.ceiling + GRACE_S)
    trials.append((scaled(opposed, share / 100), True))
    items.append(feeds[1].trip(at("reversed", share), trials[-1][0], time))
    return items, trials if all(isinstance(item, Check) for item in items) else []


def _unseen_clocks(expected: ExpectedDifferential, index: int, trials: list[Trial]) -> Iterator[int]:
    ends = expected.needed
    for clock in range(12):
        wrong = replace(ends[index], clock=clock)
        wrong = replace(wrong, removes_zero_sequence=wrong.removes_zero_sequence or bool(clock % 2))
        relay = replace(expected, settings=replace(expected.settings, ends=(*ends[:index], wrong, *ends[index + 1 :])))
        seen = (not relay.may_operate(amps) if trips else relay.must_operate(amps) for amps, trips in trials)
        if clock != ends[index].clock and not any(seen):
            yield clock
