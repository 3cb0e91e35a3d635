"""Pickup and time of each overcurrent stage."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from typing import Annotated

from pydantic import Field

from commissioning.adjustments import adjustments
from commissioning.adjustments.stages import FLAT_ABOVE
from commissioning.faults import Fault
from commissioning.job.approved import Job
from commissioning.overcurrent.expected import ExpectedOvercurrent
from commissioning.overcurrent.settings import Measures, Stage
from commissioning.record import Point
from procedures.check import Check, Gap
from procedures.choosing import first_check
from procedures.options import Faults, Method, Names, Resolution
from procedures.overcurrent.checks import pickup_check, restraint_check, short_of_pickup, time_check
from procedures.overcurrent.feed import FAULTS, MODEST, Feed, first_input, soonest_s, stages_named
from procedures.overcurrent.hidden import ends_of_curve, from_cold, never_too_soon, on_one_phase, timed
from procedures.overcurrent.neighbours import plainest
from procedures.registry import procedure
from procedures.shots import SHORT_OF
from procedures.too_soon import with_its_limit

Multiples = Annotated[list[Annotated[float, Field(ge=1.05, le=100)]], Field(min_length=1, max_length=100)]

_IGNORED_FAULTS: dict[Measures, tuple[Fault, ...]] = {"earth": ("BC", "AB"), "negative-sequence": ("ABC",)}
"""A reversed lead gives a residual only in a pair that it is one of, so it takes two pairs to prove three leads."""
_ON_A_CURVE = (2, 5, 10)
_PAST_FLATTENING = (1.5, 1.25)


@procedure("overcurrent.pickup", needs="overcurrent", by_default=True)
def pickup(
    job: Job,
    stages: Names | None = None,
    faults: Faults | None = None,
    method: Method = "search",
    resolution_percent: Resolution = 0.5,
) -> Iterator[Check | Gap]:
    """Pickup is bracketed by separate pulses of current, each held beyond the stage's delay. Without a start
    contact, an inverse stage is held for its curve's time at its start, or 2 % above it."""
    for stage in stages_named(job, stages):
        is_found = False
        for feeds in _inputs(job, stage, faults):
            yield (found := plainest(pickup_check(feed, method, resolution_percent) for feed in feeds))
            is_found |= isinstance(found, Check)
            if (
                stage.measures == "phase"
                and not faults
                and isinstance(found, Check)
                and found.point["fault"] != feeds[0].fault
            ):
                reason = (
                    "another element answers for one phase alone, and with a pair or all three, any can trip the stage"
                )
                yield Gap(stage.name, {"fault": feeds[0].fault}, reason)
        if not is_found and not faults:
            yield from islice(_hidden_pickup(first_input(job, stage), method, resolution_percent), 1)


def _hidden_pickup(feeds: Sequence[Feed], method: Method, resolution_percent: float) -> Iterator[Check]:
    """With the stage's own sequence alone; or else only from below."""
    pure = (pickup_check(feed, method, resolution_percent) for feed in feeds if feed.pure)
    yield from (found for found in pure if isinstance(found, Check))
    if feeds[0].stage.curve == "definite":
        yield from filter(None, (short_of_pickup(feed, share) for share in SHORT_OF for feed in feeds))


@procedure("overcurrent.timing", needs="overcurrent", by_default=True)
def timing(
    job: Job, stages: Names | None = None, faults: Faults | None = None, multiples: Multiples | None = None
) -> Iterator[Check | Gap]:
    """Each stage is timed at multiples of its pickup: several for a curve, since one cannot tell two apart. Where
    an end of a curve is hidden, the nearest point that shows is timed too. A stage that is hidden everywhere must
    at least not trip before the element that hides it."""
    for stage in stages_named(job, stages):
        inputs = _inputs(job, stage, faults)
        if multiples:
            yield from (
                timed(feeds, multiple) for feeds in (inputs if faults else inputs[:1]) for multiple in multiples
            )
        else:
            yield from _derived_times(stage, inputs if faults else [first_input(job, stage), *inputs[1:]])


def _derived_times(stage: Stage, inputs: list[list[Feed]]) -> list[Check | Gap]:
    first, wanted = inputs[0], _usual_multiples(inputs[0][0].job, stage)
    found = [timed(feeds, *options) for feeds in inputs for options in wanted]
    if all(isinstance(item, Gap) for item in found):
        # The waits are long, so only the first input is timed from cold.
        found[: len(wanted)] = [from_cold(first, own) or gap for own, gap in zip(wanted, found, strict=False)]
    if stage.curve != "definite":
        found += _rest_of_curve(stage, first)
        found += list(ends_of_curve(first, found))
        found += filter(None, [on_one_phase(first[0], found)])
    if all(isinstance(item, Gap) for item in found):
        top = max(float(item.point["multiple"]) for item in found)
        found += with_its_limit(never_too_soon(first, top))
    return found


def _rest_of_curve(stage: Stage, feeds: Sequence[Feed]) -> Iterator[Check | Gap]:
    yield from (timed(feeds, round(math.sqrt(low * high), 2)) for (low, _), (high, _) in pairwise(stage.table))
    if flat := stage.flat_above_multiple:
        yield timed(feeds, *(flat * past for past in _PAST_FLATTENING))
        # On a shallow curve, one that flattens too late is clearly faster only further up.
        if (telling := _flattening_too_late(feeds[0].job, stage)) > flat * _PAST_FLATTENING[0]:
            yield timed(feeds, math.ceil(telling))


def _flattening_too_late(job: Job, stage: Stage) -> float:
    """The nearest multiple above the set one at which a flattening would be surely wrong, or 0."""
    own = (one for one in adjustments(job) if (one.element, one.setting) == (stage.name, FLAT_ABOVE))
    return next(own).higher or 0


@procedure("overcurrent.quantity", needs="overcurrent", by_default=True)
def quantity(job: Job, stages: Names | None = None) -> Iterator[Check | Gap]:
    """One phase alone cannot show what a stage measures. So a phase stage must also trip for a balanced current,
    and the others must not trip for currents that have no residual, or no negative sequence."""
    for stage in stages_named(job, stages):
        multiples = [multiple * stage.start_multiple if stage.table else multiple for multiple in MODEST]
        if stage.measures == "phase":
            yield plainest(time_check(Feed(job, stage, "ABC"), multiple) for multiple in multiples)
        for fault in _IGNORED_FAULTS.get(stage.measures, ()):
            yield first_check(_ignores(first_input(job, stage)[0], fault, multiple) for multiple in multiples)


def _inputs(job: Job, stage: Stage, faults: Sequence[Fault] | None) -> list[list[Feed]]:
    choices = [(fault,) for fault in faults] if faults else FAULTS[stage.measures]
    return [[Feed(job, stage, fault) for fault in own] for own in choices]


def _usual_multiples(job: Job, stage: Stage) -> list[Sequence[float]]:
    """For each point, the multiples that would do. Every point of a table is a setting."""
    if stage.curve == "definite":
        furthest = math.floor(1000 * job.spec.injection.max_current_a / stage.pickup_a) / 1000
        return [(*MODEST, 1.1, *[furthest] * (furthest < 1.1))]
    least = job.function(ExpectedOvercurrent).least_timed_multiple(stage)
    multiples = [max(multiple, least) for multiple, _ in stage.table] or _ON_A_CURVE
    return [(multiple,) for multiple in dict.fromkeys(multiples)]


def _ignores(own: Feed, fault: Fault, multiple: float) -> Check | Gap:
    """Enough current to trip the stage at this multiple, were it measuring the wrong quantity."""
    # A phase element that passed the pickup test for I2 is set √3 higher, and must still be caught.
    current_a = own.stage.pickup_a * multiple * math.sqrt(3)
    feed = max((replace(way, fault=fault) for way in own.ways()), key=lambda way: soonest_s(way.rivals(current_a)))
    point, time = Point(fault=fault, current_a=round(current_a, 3)), own.expected.time_limits(own.stage, multiple)
    return restraint_check(feed, current_a, time, point, proof=time_check(own, multiple))
