"""Pickup and time of each overcurrent stage."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, islice, pairwise, takewhile
from typing import Annotated

from pydantic import Field

from commissioning.adjustments import adjustments
from commissioning.adjustments.stages import FLAT_ABOVE
from commissioning.faults import Fault
from commissioning.job.approved import Job
from commissioning.overcurrent.expected import ExpectedOvercurrent
from commissioning.overcurrent.settings import Measures, Stage
from commissioning.record import Point
from commissioning.thermal.expected import COLD
from procedures.check import Check, Gap
from procedures.choosing import first_check
from procedures.methods.timed import TripTime
from procedures.options import Faults, Method, Names, Resolution
from procedures.overcurrent.checks import pickup_check, restraint_check, short_of_pickup, time_check
from procedures.overcurrent.feed import FAULTS, MODEST, Feed, first_input, soonest_s, stages_named
from procedures.overcurrent.neighbours import plainest
from procedures.registry import procedure
from procedures.shots import SHORT_OF
from procedures.thermal.cold import FromCold, rest_until, when_cold

Multiples = Annotated[list[Annotated[float, Field(ge=1.05, le=100)]], Field(min_length=1, max_length=100)]

_IGNORED_FAULTS: dict[Measures, tuple[Fault, ...]] = {"earth": ("BC", "AB"), "negative-sequence": ("ABC",)}
"""A reversed lead gives a residual only in a pair that it is one of, so it takes two pairs to prove three leads."""
_ON_A_CURVE = (2, 5, 10)
_PAST_FLATTENING = (1.5, 1.25)
_STEP_DOWN = 0.85
_WORTH_A_POINT = 1.3
"""Times the highest multiple that is timed already."""
_WORTH_IF_FLAT = 1.1
"""The same, for a curve that may have been set to flatten just there."""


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
        if stage.curve == "definite" and not is_found and not faults:
            tried = (short_of_pickup(feed, share) for share in SHORT_OF for feed in first_input(job, stage))
            yield from islice(filter(None, tried), 1)


@procedure("overcurrent.timing", needs="overcurrent", by_default=True)
def timing(
    job: Job, stages: Names | None = None, faults: Faults | None = None, multiples: Multiples | None = None
) -> Iterator[Check | Gap]:
    """Each stage is timed at multiples of its pickup: several for a curve, since one cannot tell two apart. Where
    the top of a curve is hidden, the highest point that shows is timed too."""
    for stage in stages_named(job, stages):
        inputs = _inputs(job, stage, faults)
        inputs = inputs if faults or multiples else [first_input(job, stage), *inputs[1:]]
        wanted = [(multiple,) for multiple in multiples] if multiples else _usual_multiples(job, stage)
        found = [
            plainest(time_check(feed, multiple) for multiple in options for feed in feeds)
            for feeds in (inputs[:1] if multiples and not faults else inputs)
            for options in wanted
        ]
        if not multiples and all(isinstance(item, Gap) for item in found) and (cold := when_cold(job)) is not job:
            # The waits are long, so only the first input is timed so.
            feeds = [replace(feed, job=cold) for feed in inputs[0]]
            found[: len(wanted)] = [_from_cold(feeds, own) or gap for own, gap in zip(wanted, found, strict=False)]
        yield from found
        if not multiples and stage.curve != "definite":
            yield from _rest_of_curve(stage, inputs[0], found)


def _from_cold(feeds: Sequence[Feed], multiples: Sequence[float]) -> Check | None:
    options = (time_check(feed, multiple) for multiple in multiples for feed in feeds)
    plain = next((option for option in options if type(option) is TripTime), None)
    return plain and FromCold(**vars(plain), rest=rest_until(feeds[0].job, COLD))


def _rest_of_curve(stage: Stage, feeds: Sequence[Feed], usual: list[Check | Gap]) -> Iterator[Check | Gap]:
    def timed(*multiples: float) -> Check | Gap:
        return plainest(time_check(feed, multiple) for multiple in multiples for feed in feeds)

    more = [timed(round(math.sqrt(low * high), 2)) for (low, _), (high, _) in pairwise(stage.table)]
    if flat := stage.flat_above_multiple:
        more.append(timed(*(flat * past for past in _PAST_FLATTENING)))
        # On a shallow curve, one that flattens too late is clearly faster only further up.
        if (telling := _flattening_too_late(feeds[0].job, stage)) > flat * _PAST_FLATTENING[0]:
            more.append(timed(math.ceil(telling)))
    yield from more
    made = [float(item.point["multiple"]) for item in (*usual, *more) if isinstance(item, Check)]
    top, least = (
        max(float(item.point["multiple"]) for item in (*usual, *more)),
        feeds[0].expected.least_timed_multiple(stage),
    )
    lower = (float(f"{top * _STEP_DOWN**steps:.3g}") for steps in count(1))
    lowest = max((_WORTH_IF_FLAT if flat else _WORTH_A_POINT) * max(made, default=0), least)
    worth = list(takewhile(lambda multiple: multiple >= lowest, lower))
    if worth and isinstance(highest := timed(*worth), Check):
        yield highest
    # A curve's time further up says nothing of where it starts.
    starts_late = stage.start_multiple > 1 and min(made, default=math.inf) > least
    if starts_late and all(isinstance(pickup_check(feed, "check", 1), Gap) for feed in feeds):
        yield timed(least)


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
        return [(*MODEST, 1.1)]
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
