"""The bias characteristic, from two ends at once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Annotated, get_args

from pydantic import Field

from commissioning.differential.curve import Currents, added, crossing, operate_limits, scaled
from commissioning.differential.expected import injected, removes_zero_sequence
from commissioning.differential.nameplate import fault_pattern
from commissioning.differential.settings import Bias, End
from commissioning.faults import Fault
from commissioning.job.approved import Job
from commissioning.record import Point
from procedures.bars import Bar
from procedures.check import Check, Gap
from procedures.differential.feed import Search
from procedures.differential.scheme import Scheme
from procedures.differential.slopes import (
    BiasPoint,
    Legs,
    Made,
    along_the_curve,
    beyond_the_points,
    leading_excess,
    telling_biases_pu,
)
from procedures.registry import procedure

Biases = Annotated[list[Annotated[float, Field(ge=0.05, le=50)]], Field(min_length=1, max_length=100)]


@procedure("differential.slope", needs="differential", by_default=True)
def slope(job: Job, biases_pu: Biases | None = None) -> Iterator[Check | Gap]:
    """Current goes in at the first winding and out at another. The bias is held while the differential current is
    bracketed, at two points on each slope. These currents follow the approved matching; the stability test checks
    that against the nameplate."""
    scheme = Scheme(job)
    expected, made = scheme.expected, list[Made]()
    biases = biases_pu or telling_biases_pu(expected)
    # With three outputs each pair of phases needs leads of its own, and the settings are common to all.
    faults: Sequence[Fault] = ("ABC", "AB", "BC", "CA") if scheme.outputs == 6 else ("BC",)
    for other in scheme.ends[1:]:
        on_curve = partial(_on_curve, scheme, other, faults[0])
        made += map(on_curve, biases_pu) if biases_pu else along_the_curve(on_curve, biases)
        made += [_on_curve(scheme, other, fault, biases[0]) for fault in faults[1:] if not biases_pu]
        if other is scheme.ends[1] and expected.settings.bias.startswith("largest") and not biases_pu:
            made.append(_beside_load(scheme, biases[len(biases) // 2 - 1]))
    yield from (item for item, _ in made)
    formulas = [f for f in get_args(Bias) if f != expected.settings.bias]
    others = {f: replace(expected, settings=replace(expected.settings, bias=f)) for f in formulas}
    yield from beyond_the_points(expected, others, [own for item, own in made if own and isinstance(item, Check)])


def _on_curve(scheme: Scheme, other: End, fault: Fault, bias_pu: float) -> Made:
    point, expected = Point(winding=other.name, fault=fault, bias_pu=bias_pu), scheme.expected
    for legs in _legs(scheme, other, fault):
        if not (feed := scheme.feed(*legs)):
            continue
        if not (search := BiasPoint(expected, legs, bias_pu).search()):
            return Gap(scheme.name, point, "no through current reaches the curve at this bias"), None
        if expected.high_set and search.limits.ceiling >= expected.high_set.floor:
            reason = "hidden by the high set, which is below the curve at this bias"
            return Gap(scheme.name, point, reason, bar=Bar.FASTER_ELEMENT), None
        return feed.threshold(point, search, expected.time), search
    return scheme.too_few_outputs(point), None


def _legs(scheme: Scheme, other: End, fault: Fault) -> Iterator[Legs]:
    """The same currents in the comparators from each end: first with no zero sequence, then on fewer inputs."""

    def ways(end: End) -> list[Currents]:
        pure = injected(end, list(fault_pattern(fault)))
        if fault == "ABC" or len(pure) < 3 or not removes_zero_sequence(end):
            return [pure]
        name = max(pure, key=lambda name: abs(pure[name]))
        return [pure, scheme.with_neutrals({name: 1.5 * pure[name]})]

    return product(ways(scheme.ends[0]), ways(other))


def _beside_load(scheme: Scheme, load_pu: float) -> Made:
    """A fault on one phase with through current in the other two shows whether the phases share one bias."""
    (first, second, *_), expected = scheme.ends, scheme.expected
    point = Point(winding=second.name, case="fault on A, through current in B and C", through_pu=load_pu)
    load = list(fault_pattern("BC") * load_pu)
    through, fault = (
        added(injected(first, load), scaled(injected(second, load), -1)),
        injected(first, [1j, -0.5j, -0.5j]),
    )
    if not (feed := scheme.feed(through, fault)):
        return scheme.too_few_outputs(point), None

    def currents_at(operate_pu: float) -> Currents:
        return added(through, scaled(fault, operate_pu))

    expected_pu = crossing(
        lambda operate_pu: max(expected.excesses_pu(currents_at(operate_pu))), expected.settings.pickup_pu
    )
    limits = operate_limits(expected_pu, load_pu, expected.tolerances, expected.base_a)
    gauge = leading_excess(expected, currents_at(expected_pu))
    search = Search(quantity="operate", unit="pu", limits=limits, currents_at=currents_at, gauge=gauge)
    return feed.threshold(point, search, expected.time), search
