"""Pickup, drop-off and time of each voltage stage, what it measures, and its dead-line block."""

from collections.abc import Iterator, Sequence

from commissioning.job.approved import Job
from commissioning.voltage.expected import ExpectedVoltage
from procedures.check import Check, Gap
from procedures.options import Method, Names, Resolution, chosen
from procedures.registry import procedure
from procedures.voltage.points import StagePoints


@procedure("voltage.pickup", needs="voltage", by_default=True)
def pickup(
    job: Job, stages: Names | None = None, method: Method = "search", resolution_percent: Resolution = 0.2
) -> Iterator[Check | Gap]:
    """Pickup is bracketed by separate steps from rated voltage, each held beyond the stage's delay."""
    for points in _each(job, stages):
        yield from (found := [points.pickup(fault, method, resolution_percent) for fault in points.faults])
        if all(isinstance(item, Gap) for item in found):
            yield from points.short_of_pickup()


@procedure("voltage.drop-off", needs="voltage", by_default=True)
def drop_off(
    job: Job, stages: Names | None = None, method: Method = "search", resolution_percent: Resolution = 0.2
) -> Iterator[Check | Gap]:
    """The stage is made to operate, and the voltage is stepped back to bracket where its contact opens."""
    for points in _each(job, stages):
        yield points.drop_off(method, resolution_percent)


@procedure("voltage.quantity", needs="voltage", by_default=True)
def quantity(job: Job, stages: Names | None = None) -> Iterator[Check | Gap]:
    """A distorted set of voltages tells a phase-earth stage from a phase-phase one, and a stage that needs all
    three phases must not operate on any two."""
    for points in _each(job, stages):
        yield points.kind_of_voltage()
        if points.stage.phases == "all":
            yield from map(points.two_of_three, range(3))


@procedure("voltage.block", needs="voltage", by_default=True)
def block(job: Job, stages: Names | None = None, method: Method = "search") -> Iterator[Check | Gap]:
    """With no voltage at all, an undervoltage stage must trip only if it has no dead-line block. The level of a
    block is bracketed."""
    for points in _each(job, stages):
        if points.stage.kind == "under":
            yield points.dead_line()
        if points.stage.dead_line_v:
            yield points.block_level(points.stage.dead_line_v, method)


@procedure("voltage.timing", needs="voltage", by_default=True)
def timing(job: Job, stages: Names | None = None) -> Iterator[Check | Gap]:
    """Each stage is timed from a step of voltage, from rated to well beyond its pickup."""
    for points in _each(job, stages):
        yield points.time()


def _each(job: Job, names: Sequence[str] | None) -> list[StagePoints]:
    by_name = {stage.name: stage for stage in job.function(ExpectedVoltage).settings.stages}
    return [StagePoints(job, by_name[name]) for name in chosen(names, by_name, "stages")]
