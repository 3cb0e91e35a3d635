"""Thresholds, times and restraint of every generator element."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Annotated

from pydantic import Field

from commissioning.generator.expected import ExpectedGenerator
from commissioning.generator.settings import Heating
from commissioning.job.approved import Job
from commissioning.voltage.sets import rated_v
from commissioning.voltage.settings import VoltageSettings
from procedures.check import Check, Gap
from procedures.generator.hidden import near_the_edge, one_sided
from procedures.generator.kinds import PROBES
from procedures.generator.probes import Probes
from procedures.generator.scene import scenes
from procedures.generator.thresholds import by_memory, by_own_time, threshold
from procedures.generator.timed import first_made, no_trip, reset_time, time_check
from procedures.methods.cooling import finest
from procedures.options import Method, Names, chosen
from procedures.registry import procedure
from procedures.too_soon import not_too_soon, with_its_limit

Reactive = Annotated[float, Field(ge=1, le=100)]


@procedure("generator.pickup", needs="generator", by_default=True)
def pickup(
    job: Job, elements: Names | None = None, method: Method = "search", reactive_percent: Reactive = 20
) -> Iterator[Check | Gap]:
    """Each threshold is bracketed by separate shots, on the element's start contact if it has one. Circles are
    searched along several lines, power with lagging and leading current, and V/Hz by voltage and by frequency.
    Without a start contact, an I2²t element is checked at its limits by whether its timer runs on."""
    for probes in _probes(job, elements, reactive_percent):
        stage, edges = probes.stage, list(probes.edges())
        if isinstance(stage.timer, Heating) and not stage.start_contact:
            heavy = (injection for spot in probes.timed() for _, injection in spot)
            options = list(product(scenes(job, stage, stage.contact), edges[0].ways, heavy))
            yield first_made(by(edges[0], *option) for by in (by_memory, by_own_time) for option in options)
            edges = edges[1:]
        for edge in edges:
            yield (found := first_made(threshold(job, stage, one, method) for one in (edge, *edge.instead)))
            if isinstance(found, Gap) and found.hidden:
                yield from one_sided(job, probes, edge)


@procedure("generator.supervision", needs="generator", by_default=True)
def supervision(job: Job, elements: Names | None = None, method: Method = "search") -> Iterator[Check | Gap]:
    """With the element well inside its characteristic, the voltage or current that releases it is bracketed."""
    for probes in _probes(job, elements):
        for edge in probes.checks():
            yield (found := threshold(job, probes.stage, edge, method))
            if isinstance(found, Gap) and found.hidden:
                yield from one_sided(job, probes, edge)


@procedure("generator.restraint", needs="generator", by_default=True)
def restraint(job: Job, elements: Names | None = None, reactive_percent: Reactive = 20) -> Iterator[Check | Gap]:
    """An element must ignore the other harmonic, balanced load, exported power, or its own circle's mirror image,
    for as long as it would take to operate."""
    for probes in _probes(job, elements, reactive_percent):
        stage = probes.stage
        for spot in probes.ignored():
            options = product(scenes(job, stage, stage.start_contact or stage.contact), spot)
            yield first_made(no_trip(scene, probes, *place) for scene, place in options)


@procedure("generator.timing", needs="generator", by_default=True)
def timing(job: Job, elements: Names | None = None, reactive_percent: Reactive = 20) -> Iterator[Check | Gap]:
    """Each element is timed from cold on the contact that it operates, at several points if its time is inverse. One
    that is hidden must at least not trip too soon, near its edge."""
    for probes in _probes(job, elements, reactive_percent):
        staged = list(scenes(job, probes.stage, probes.stage.contact))
        found = [first_made(time_check(scene, *at) for scene, at in product(staged, spot)) for spot in probes.timed()]
        yield from found
        if all(isinstance(item, Gap) and item.hidden for item in found):
            yield from with_its_limit(not_too_soon(job, probes.stage.name, near_the_edge(staged, probes)))


@procedure("generator.cooling", needs="generator", by_default=True)
def cooling(job: Job, elements: Names | None = None) -> Iterator[Check | Gap]:
    """An element with a memory is timed from cold. It is then taken most of the way to a trip, rested, and timed
    again. The difference shows how far its timer ran back, and so gives the reset time."""
    for probes in _probes(job, elements):
        if probes.stage.reset_s:
            staged = list(scenes(job, probes.stage, probes.stage.contact))
            found = (
                first_made(reset_time(scene, *place) for scene, place in product(staged, spot))
                for spot in probes.timed()
            )
            yield from finest(list(found))


def _probes(job: Job, names: Sequence[str] | None, reactive_percent: float = 20) -> list[Probes]:
    expected = job.function(ExpectedGenerator)
    by_name = {stage.name: stage for stage in expected.settings.stages}
    stages = (by_name[name] for name in chosen(names, by_name, "elements"))
    voltage = job.settings.of(VoltageSettings)
    blocked = (own for own in (voltage.stages if voltage else ()) if own.dead_line_v)
    dead_line_v = [(own.dead_line_v or 0) / rated_v(own.measures, 1) for own in blocked]
    return [PROBES[stage.measures](expected, stage, reactive_percent, dead_line_v) for stage in stages]
