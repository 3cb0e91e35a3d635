"""Pickup and time of each frequency stage, the direction of a rate of change, and the undervoltage block."""

from collections.abc import Iterator, Sequence
from itertools import islice

from commissioning.frequency.expected import SIGN, ExpectedFrequency
from commissioning.job.approved import Job
from procedures.check import Check, Gap
from procedures.frequency.points import LevelPoints, RatePoints, StagePoints
from procedures.options import Method, Names, chosen
from procedures.registry import procedure


@procedure("frequency.pickup", needs="frequency", by_default=True)
def pickup(job: Job, stages: Names | None = None, method: Method = "search") -> Iterator[Check | Gap]:
    """Pickup is bracketed by separate shots at rated voltage with no jump in phase, each holding a frequency, or a
    steady rate of change, beyond the stage's delay."""
    for points in _each(job, stages):
        for way in points.stage.ways:
            yield points.pickup(way, method)


@procedure("frequency.direction", needs="frequency", by_default=True)
def direction(job: Job, stages: Names | None = None) -> Iterator[Check | Gap]:
    """A rate-of-change stage that acts one way must not operate for a ramp the other way."""
    for points in _each(job, stages):
        if isinstance(points, RatePoints):
            yield from (points.restraint(way) for way in SIGN if way not in points.stage.ways)


@procedure("frequency.block", needs="frequency", by_default=True)
def block(job: Job, stages: Names | None = None, method: Method = "search") -> Iterator[Check | Gap]:
    """With the frequency beyond each stage's pickup, the balanced voltage below which it is blocked is bracketed."""
    block_v = job.function(ExpectedFrequency).settings.block_v
    for points in _each(job, stages):
        if block_v:
            yield (found := points.block_level(block_v, method))
            if isinstance(found, Gap):
                yield from islice(points.blocked(block_v), 1)
        else:
            yield Gap(points.stage.name, {}, "the job does not state the undervoltage block")


@procedure("frequency.timing", needs="frequency", by_default=True)
def timing(job: Job, stages: Names | None = None) -> Iterator[Check | Gap]:
    """Each stage is timed from a step of frequency, or from the start of a ramp for a rate of change. Where a step
    would trip a rate-of-change stage, the time runs from when a gentle ramp passes the pickup, as measured if
    it can be."""
    for points in _each(job, stages):
        for way in points.stage.ways:
            yield points.time(way)


def _each(job: Job, names: Sequence[str] | None) -> list[StagePoints]:
    by_name = {stage.name: stage for stage in job.function(ExpectedFrequency).settings.stages}
    stages = (by_name[name] for name in chosen(names, by_name, "stages"))
    return [RatePoints(job, stage) if stage.kind == "rate" else LevelPoints(job, stage) for stage in stages]
