"""The restraint region, which can be seen only with the local and the remote current set apart."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

from commissioning.differential.curve import Currents
from commissioning.job.approved import Job
from commissioning.line_differential.expected import BiasedLine, departure_deg, edge_limits, radius_limits
from commissioning.line_differential.settings import PHASES, AlphaPlane, LineBias, PercentageBias, PhaseComparison
from commissioning.phasors import polar
from commissioning.verdicts import Limits
from procedures.bars import Bar
from procedures.check import Check, Gap
from procedures.differential.feed import Search
from procedures.differential.slopes import BiasPoint, Made, along_the_curve, beyond_the_points, telling_biases_pu
from procedures.line_differential.terminal import Phases, Terminal, each_phase, line_of
from procedures.registry import procedure

_ECHO = "in a plain loopback the remote current is always the local one"
_REGIONS = {
    PercentageBias: "the restraint region: slopes, their knees and the bias formula",
    AlphaPlane: "the restraint region: radius and angle",
    PhaseComparison: "the stability angle",
}
_CLEAR = 2
"""The region is searched this many times above pickup, so that the pickup cannot be taken for its edge."""
_LEAST_PU = 0.5
_THROUGH_PU = 2
_RADIUS_SPAN = 1.5


@procedure("line-differential.stability", needs="line_differential", by_default=True)
def stability(job: Job, phases: Phases | None = None) -> Iterator[Check | Gap]:
    """The same primary current goes in at one end and out at the other, and must not trip. It is large enough to
    trip if the remote current were missing or reversed."""
    settings = line_of(job).settings
    if settings.test_method == "loopback":
        yield Gap(settings.element.name, {"case": "through current"}, _ECHO, bar=Bar.PLAIN_LOOPBACK)
        return
    through_pu = round(max(_THROUGH_PU, _CLEAR * line_of(job).pickup_pu), 2)
    for terminal in each_phase(job, phases):
        point, currents = {**terminal.point, "through_pu": through_pu}, terminal.flowing(through_pu, -through_pu)
        yield terminal.feed.no_trip(point, currents, terminal.expected.time, terminal.proof())


@procedure("line-differential.restraint", needs="line_differential", by_default=True)
def restraint(job: Job, phases: Phases | None = None) -> Iterator[Check | Gap]:
    """The edge of the restraint region is bracketed. Percentage bias: two points on each slope and, back to back,
    how far an equal remote current must lead from opposition, which shows the two ends' alignment. Alpha plane: the
    outer and inner radius at 180°, each as the larger current over the smaller. Alpha plane and phase comparison:
    how far an equal remote current must lead, and lag, from opposition."""
    line = line_of(job)
    element = line.settings.element
    if line.settings.test_method == "loopback":
        yield Gap(element.name, {"setting": _REGIONS[type(element)]}, _ECHO, bar=Bar.PLAIN_LOOPBACK)
        return
    # Balanced currents keep a relay's sequence elements out of it.
    balanced = line.settings.test_method == "back-to-back" and line.mixing_factor is None
    for terminal in each_phase(job, phases) if phases else [Terminal(job, PHASES if balanced else "A")]:
        if isinstance(element, PercentageBias):
            yield from _slopes(terminal, element)
            if line.settings.test_method == "back-to-back":
                yield from _alignment(terminal, element)
            continue
        if isinstance(element, AlphaPlane):
            yield from (_radius(terminal, element, edge) for edge in ("outer", "inner"))
        yield from (_angle(terminal, element, edge) for edge in ("leading", "lagging"))


def _slopes(terminal: Terminal, element: PercentageBias) -> Iterator[Check | Gap]:
    biased = BiasedLine(terminal.expected, element, terminal.job.tolerances)

    def on_curve(bias_pu: float) -> Made:
        point = {**terminal.point, "bias_pu": bias_pu}
        if not (search := BiasPoint(biased, (terminal.local, terminal.remote), bias_pu).search()):
            return Gap(element.name, point, "no through current reaches the curve at this bias"), None
        return terminal.feed.threshold(point, search, biased.time), search

    found = along_the_curve(on_curve, telling_biases_pu(biased))
    yield from (item for item, _ in found)
    made = [search for item, search in found if search and isinstance(item, Check)]
    formulas = (formula for formula in get_args(LineBias) if formula != element.bias)
    others = {formula: replace(biased, element=replace(element, bias=formula)) for formula in formulas}
    yield from beyond_the_points(biased, others, made)


def _alignment(terminal: Terminal, element: PercentageBias) -> Iterator[Check | Gap]:
    """Opposed currents are hardly changed by a late one, so the slopes do not show how the two ends are aligned."""
    tolerances = terminal.job.tolerances
    biased = BiasedLine(terminal.expected, element, tolerances)
    operate = biased.limits(max(bias for _, bias in biased.measured(terminal.flowing(_THROUGH_PU, -_THROUGH_PU))))
    if operate.ceiling >= _THROUGH_PU * math.sqrt(2):
        yield Gap(element.name, {"setting": "the alignment"}, "equal currents must be over 90° apart to operate it")
        return
    expected_deg, least_deg, most_deg = (
        2 * math.degrees(math.asin(operate_pu / (2 * _THROUGH_PU)))
        for operate_pu in (operate.expected, operate.floor, operate.ceiling)
    )
    limits = Limits(expected_deg, max(least_deg - tolerances.angle_deg, 0), most_deg + tolerances.angle_deg)
    yield _turned(terminal, limits, _THROUGH_PU, "leading")


def _radius(terminal: Terminal, plane: AlphaPlane, edge: str) -> Check | Gap:
    """The larger current is held, so that it is known not to overheat the input, and the smaller is varied."""
    expected, limits = terminal.expected, radius_limits(plane, terminal.job.tolerances)
    larger_pu = max(_THROUGH_PU, _CLEAR * plane.pickup_pu / (1 - 1 / plane.radius))
    order = 1 if edge == "inner" else -1

    def ratio(currents: Currents) -> float:
        larger, smaller = expected.ends(currents)[0][::order]
        return abs(larger / smaller)

    search = Search(
        quantity="radius",
        unit="",
        limits=limits,
        currents_at=lambda radius: terminal.flowing(*(larger_pu, -larger_pu / max(radius, 1))[::order]),
        most=_RADIUS_SPAN * limits.ceiling,
        gauge=ratio,
    )
    return terminal.feed.threshold({**terminal.point, "edge": edge}, search, expected.time)


def _angle(terminal: Terminal, element: AlphaPlane | PhaseComparison, edge: str) -> Check | Gap:
    expected, limits = terminal.expected, edge_limits(element, terminal.job.tolerances)
    operating = 2 * math.sin(math.radians(limits.floor / 2)) if isinstance(element, AlphaPlane) else 1
    return _turned(terminal, limits, max(_LEAST_PU, _CLEAR * expected.pickup_pu / operating), edge)


def _turned(terminal: Terminal, limits: Limits, size_pu: float, edge: str) -> Check | Gap:
    expected, sense = terminal.expected, 1 if edge == "leading" else -1
    search = Search(
        quantity="angle",
        unit="deg",
        limits=limits,
        currents_at=lambda angle_deg: terminal.flowing(size_pu, -polar(size_pu, sense * angle_deg)),
        most=180,
        gauge=lambda currents: departure_deg(*expected.ends(currents)[0]),
    )
    return terminal.feed.threshold({**terminal.point, "edge": edge}, search, expected.time)
