"""Points on a bias characteristic, for any element that has one."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, islice, takewhile

from commissioning.differential.curve import Biased, Currents, added, crossing, flat_until_pu, scaled
from procedures.check import Check, Gap
from procedures.differential.feed import Search

Legs = tuple[Currents, Currents]
"""1 pu into the zone at each of two places."""
Made = tuple[Check | Gap, Search | None]

_ALONG_SLOPE_1 = (0.3, 0.9)
_ALONG_SLOPE_2 = (1.3, 2)
_PAST_THE_START = 0.25
_STEP_DOWN = 0.93
_LONE_SLOPE_SPAN_PU = 4


@dataclass(frozen=True)
class BiasPoint:
    """One current in and a smaller one out, adjusted together so that the bias holds while their difference varies."""

    element: Biased
    legs: Legs
    bias_pu: float

    def currents_at(self, operate_pu: float) -> Currents:
        def flowing(out_pu: float) -> Currents:
            return added(scaled(self.legs[0], out_pu + operate_pu), scaled(self.legs[1], -out_pu))

        return flowing(crossing(lambda out_pu: self._bias_of(flowing(out_pu)) - self.bias_pu, 2 * self.bias_pu))

    def search(self) -> Search | None:
        """``None`` if the curve lies beyond what a current in one leg alone would give at this bias."""
        limits, alone_pu = self.element.limits(self.bias_pu), self._bias_of(self.legs[0])
        most = self.bias_pu / alone_pu if alone_pu > 1e-9 else float("inf")
        if limits.ceiling >= most:
            return None
        gauge = leading_excess(self.element, self.currents_at(limits.expected))
        return Search(
            quantity="operate", unit="pu", limits=limits, currents_at=self.currents_at, most=most, gauge=gauge
        )

    def _bias_of(self, currents: Currents) -> float:
        return max(bias for _, bias in self.element.measured(currents))


def leading_excess(element: Biased, currents: Currents) -> Callable[[Currents], float]:
    """How far above the curve one comparator is: the one that operates first for these currents."""
    excesses = element.excesses_pu(currents)
    index = excesses.index(max(excesses))
    return lambda erring: element.excesses_pu(erring)[index]


def telling_biases_pu(element: Biased) -> list[float]:
    """Two points on each slope, and one on the flat if a setting says where that ends."""
    curve, start_pu = element.curve, flat_until_pu(element.curve)
    knee_pu = curve.slope2_from_pu or start_pu + _LONE_SLOPE_SPAN_PU
    found = [0.9 * curve.slope1_from_pu] if curve.slope1_from_pu and curve.slope1_from_pu > 2 * curve.pickup_pu else []
    along = [start_pu + share * (knee_pu - start_pu) for share in _ALONG_SLOPE_1 if start_pu < knee_pu]
    if along and curve.slope1_from_pu:
        # A wrong start moves the whole slope by the same amount, which shows only while the tolerance is still small.
        along[0] = min(along[0], start_pu + _PAST_THE_START * max(start_pu, curve.pickup_pu / curve.slope1))
    found += along
    found += [factor * max(knee_pu, start_pu) for factor in _ALONG_SLOPE_2 if curve.slope2_from_pu]
    return [float(f"{bias_pu:.3g}") for bias_pu in found]


def along_the_curve(on_curve: Callable[[float], Made], biases_pu: Sequence[float]) -> list[Made]:
    """At each bias; and if the last is out of reach, at the highest that is not, since a slope shows most there."""
    made = [on_curve(bias_pu) for bias_pu in biases_pu]
    reached = [bias_pu for bias_pu, (item, _) in zip(biases_pu, made, strict=True) if isinstance(item, Check)]
    if not reached or reached[-1] == biases_pu[-1]:
        return made
    lower = (float(f"{biases_pu[-1] * _STEP_DOWN**steps:.3g}") for steps in count(1))
    tried = map(on_curve, takewhile(lambda bias_pu: bias_pu * _STEP_DOWN > reached[-1], lower))
    return [*made, *islice((found for found in tried if isinstance(found[0], Check)), 1)]


def beyond_the_points(element: Biased, others: Mapping[str, Biased], made: Sequence[Search]) -> Iterator[Gap]:
    """What these searches leave unproved. ``others`` are the same element with each other bias formula."""
    name = element.curve.name
    alike = [formula for formula, other in others.items() if not any(_tells_apart(other, search) for search in made)]
    if alike:
        reason = "the bias formula cannot be told from these, which agree with it within tolerance at every point"
        yield Gap(name, {"formulas": ", ".join(alike)}, reason)
    if element.curve.slope2_from_pu is None:
        yield Gap(
            name, {"setting": "slope 2"}, "the job has none, and none is looked for beyond the highest bias tested"
        )


def _tells_apart(other: Biased, search: Search) -> bool:
    """It would fail, unless its own error took up half its tolerance."""
    limits = search.limits
    low, high = (limits.expected + 1.5 * (edge - limits.expected) for edge in (limits.floor, limits.ceiling))
    return max(other.excesses_pu(search.currents_at(low))) > 0 or max(other.excesses_pu(search.currents_at(high))) < 0
