"""A low-impedance zone, which needs two current outputs at most."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import get_args

from commissioning.differential.curve import Currents, added, crossing, scaled
from commissioning.differential.expected import ExpectedDifferential
from commissioning.job.approved import Job
from commissioning.record import Point
from commissioning.restricted_earth_fault.expected import ExpectedLowImpedance, ExpectedRestrictedEarthFault
from commissioning.restricted_earth_fault.settings import EarthBias
from commissioning.shots import Shot
from procedures.bars import Bar
from procedures.check import Check, Gap
from procedures.choosing import first_check
from procedures.differential.feed import Feed, Search, bearable_level
from procedures.differential.leads import leads_for
from procedures.differential.scheme import OUTPUTS
from procedures.differential.slopes import (
    BiasPoint,
    Legs,
    Made,
    along_the_curve,
    beyond_the_points,
    leading_excess,
    telling_biases_pu,
)

_TIMED_AT = 2
_OVER_REVERSED = (2, 1.5, 1.25)
"""Times the current in series that would trip with one input reversed."""
_IN_SERIES = "three phases in series"


@dataclass(frozen=True)
class LowImpedanceTests:
    job: Job
    expected: ExpectedLowImpedance

    def sensitivity(self) -> Iterator[Check | Gap]:
        found = [self._pickup(where, leg) for where, leg in self._alone.items()]
        yield from found
        if not all(isinstance(item, Check) for item in found[:3]):
            yield self._pickup(_IN_SERIES, self._zero_sequence)

    def timing(self) -> Check | Gap:
        def timed(where: str, leg: Currents) -> Check | Gap:
            point, currents = Point(input=where, multiple=_TIMED_AT), scaled(leg, _TIMED_AT * self._pickup_pu(leg))
            if not (self.expected.must_operate(currents) and (feed := self._feed(leg))):
                return Gap(self._name, point, "this current brings so much bias that it is not sure to operate")
            return feed.trip(point, currents, self.expected.time)

        ways = [*reversed(self._alone.items()), (_IN_SERIES, self._zero_sequence)]
        return first_check(timed(*way) for way in ways)

    def stability(self) -> Iterator[Check | Gap]:
        expected = self.expected
        proof = timed.shots()[0] if isinstance(timed := self.timing(), Check) else None

        def check_at(point: Point, currents: Currents) -> Check | Gap:
            if not (feed := self._feed(currents)):
                return self._too_few_outputs(point)
            return feed.no_trip(point, currents, expected.time, proof)

        tried = [
            bearable_level(check_at, {"input": where}, added(scaled(one, -1), other), expected.through_fault_pu)
            for where, (one, other) in self._ways.items()
        ]
        unmasked = [found for found in tried[:3] if isinstance(found[0], Check)]
        yield from (item for found in (unmasked if len(unmasked) == 3 else tried[-1:]) for item in found)
        if not any(isinstance(item, Check) for found in tried for item in found):
            yield from islice((check for way in self._ways.items() if (check := self._in_series(*way, proof))), 1)
        what = "polarity and ratio of the CTs themselves"
        yield Gap(self._name, {"plant": what}, "injection at the panel proves only its inputs; use primary injection")

    def slope(self) -> Iterator[Check | Gap]:
        def on_any_input(bias_pu: float) -> Made:
            tried = [self._on_curve(where, legs, bias_pu) for where, legs in self._ways.items()]
            return next((found for found in tried if isinstance(found[0], Check)), tried[0])

        expected, made = self.expected, list[Search]()
        for item, search in along_the_curve(on_any_input, telling_biases_pu(expected)):
            made += [search] if search and isinstance(item, Check) else []
            yield item
        formulas = [formula for formula in get_args(EarthBias) if formula != expected.zone.bias]
        others = {formula: replace(expected, zone=replace(expected.zone, bias=formula)) for formula in formulas}
        yield from beyond_the_points(expected, others, made)

    @property
    def _name(self) -> str:
        return self.expected.zone.name

    @property
    def _alone(self) -> dict[str, Currents]:
        """1 pu in each input."""
        zone = self.expected.zone
        found: dict[str, Currents] = {f"phase {name[1]}": {name: zone.base_a} for name in zone.inputs}
        return found | (
            {"neutral": {zone.neutral_input: zone.base_a / zone.neutral_scale}} if zone.neutral_input else {}
        )

    @property
    def _zero_sequence(self) -> Currents:
        """A residual of 1 pu, which a differential element that removes it does not see."""
        return dict.fromkeys(self.expected.zone.inputs, self.expected.zone.base_a / 3)

    @property
    def _ways(self) -> dict[str, Legs]:
        """For a through current: the neutral against each phase and then all three, or else phase against phase."""
        *phases, last = self._alone.items()
        if not self.expected.zone.neutral_input:
            phases.append(last)
            pairs = zip(phases, (*phases[1:], phases[0]), strict=True)
            return {f"{one} against {other}": (leg, other_leg) for (one, leg), (other, other_leg) in pairs}
        phases.append((_IN_SERIES, self._zero_sequence))
        return {f"neutral against {where}": (last[1], leg) for where, leg in phases}

    def _feed(self, *patterns: Currents) -> Feed | None:
        zone, function = self.expected.zone, self.job.function(ExpectedRestrictedEarthFault)
        # The differential section says what the test set is. Without one, three currents are assumed.
        methods = (own.test_method for own in self.job.functions.values() if isinstance(own, ExpectedDifferential))
        usual = [(*zone.inputs, *filter(None, [zone.neutral_input])), zone.inputs]
        leads = leads_for(patterns, OUTPUTS[next(methods, "three-current")], usual)
        return Feed(self.job, function, zone.name, zone.contact, leads) if leads else None

    def _too_few_outputs(self, point: Point) -> Gap:
        return Gap(
            self._name, point, "it needs more currents than the single-source method has", bar=Bar.TOO_FEW_CURRENTS
        )

    def _pickup_pu(self, leg: Currents) -> float:
        unbiased_pu = self.expected.zone.pickup_pu
        return crossing(lambda level_pu: self.expected.excesses_pu(scaled(leg, level_pu))[0], 1.01 * unbiased_pu)

    def _pickup(self, where: str, leg: Currents) -> Check | Gap:
        point, size_a = Point(input=where), max(map(abs, leg.values()))
        per_ampere, expected_a = scaled(leg, 1 / size_a), self._pickup_pu(leg) * size_a
        if not (feed := self._feed(leg)):
            return self._too_few_outputs(point)
        # The tolerance is on what the element measures, so a small current is not given the whole floor in amperes.
        limits_pu = self.expected.limits(self.expected.measured(scaled(per_ampere, expected_a))[0][1])
        search = Search(
            quantity="pickup",
            unit="A",
            limits=replace(
                limits_pu, expected=expected_a, low=limits_pu.floor * size_a, high=limits_pu.ceiling * size_a
            ),
            currents_at=partial(scaled, per_ampere),
            gauge=leading_excess(self.expected, scaled(per_ampere, expected_a)),
            dial=f"the current in {where}",
        )
        return feed.threshold(point, search, self.expected.time)

    def _in_series(self, where: str, legs: Legs, proof: Shot | None) -> Check | None:
        """One current through inputs of unequal ratio leaves a spill, but less than if one of them were reversed."""
        one, other = (dict.fromkeys(leg, 1 + 0j) for leg in legs)
        through, expected = added(scaled(one, -1), other), self.expected
        if not (feed := self._feed(through)):
            return None
        reversed_a = crossing(lambda amps: expected.excesses_pu(scaled(added(one, other), amps))[0], expected.base_a)
        for current_a in (float(f"{multiple * reversed_a:.3g}") for multiple in _OVER_REVERSED):
            currents, point = scaled(through, current_a), Point(input=where, current_a=current_a)
            if not expected.may_operate(currents) and expected.must_operate(scaled(added(one, other), current_a)):
                found = feed.no_trip(point, currents, expected.time, proof)
                return found if isinstance(found, Check) else None
        return None

    def _on_curve(self, where: str, legs: Legs, bias_pu: float) -> Made:
        point = Point(input=where, bias_pu=bias_pu)
        if not (feed := self._feed(*legs)):
            return self._too_few_outputs(point), None
        if not (search := BiasPoint(self.expected, legs, bias_pu).search()):
            return Gap(self._name, point, "no through current reaches the curve at this bias"), None
        return feed.threshold(point, search, self.expected.time), search
