"""What to inject to find each kind of element's threshold, to time it, and to show what it ignores."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

from commissioning.distance.geometry import spans
from commissioning.faults import PHASE_FAULTS, Fault, Injection, healthy, loop_injection
from commissioning.generator.quantities import circle, restraint
from commissioning.generator.settings import INTERTURN_INPUT, NEUTRAL_INPUT, SHAFT_INPUT, Measures
from commissioning.phasors import angle_of, balanced, polar
from commissioning.record import Point
from commissioning.shots import Phasors
from procedures.generator.probes import Edge, Probes, Spot, Supervised, three_phase

_FURTHER_UP = (2.5, 3, 3.5, 4)
"""Multiples at which a curve may be quick enough to beat what hides it lower down."""
_FLANKS_DEG = (20, 160, 35, 145, 50, 130)
"""As seen from a circle's centre."""
_WELL_INSIDE = 0.93
_FLANK_CLEAR = 0.08
"""Of its impedance: how far such a place lies outside the approved circle, at the least."""
_OTHER_LAGS_DEG = (240, 170, 350)
_ROOT_3 = math.sqrt(3)
_CLEAR = 1.2
"""Times a voltage or current check, to be well past it."""
_SHOULDERS = (0.8, 0.85, 0.9, 0.95)
"""Of the angle between a circle's centre line and its tangent from the origin."""
_SKEW_DEG = 1
"""The error in a relay's angle that is allowed for there."""
_UNDER_ALL = (0.9, 0.93, 0.94)
"""Of a circle's diameter: places that a smaller circle may leave clear, if it is nearly as large."""


class _SingleInput(Probes):
    """Neutral voltage, interturn and shaft current: one frequency at one input."""

    def edges(self) -> Iterator[Edge]:
        yield self._edge({"harmonic": self._order}, self._at)

    def timed(self) -> Iterator[Spot]:
        yield [({"multiple": 2}, self._at(2 * self._set))]

    def ignored(self) -> Iterator[Spot]:
        if self.stage.measures != "interturn":
            other = 1 if self._order == 3 else 3
            yield [({"harmonic": other, "multiple": m}, self._at(m * self._set, other)) for m in (4, 2)]

    def _at(self, value: float, order: int = 0) -> Injection:
        name = {"neutral-voltage": NEUTRAL_INPUT, "interturn": INTERTURN_INPUT}.get(self.stage.measures, SHAFT_INPUT)
        live = Injection("ABC", healthy(self.rated_v))
        third = (order or self._order) == 3
        return replace(live, third_harmonics={name: value}) if third else replace(live, others={name: value})

    @property
    def _order(self) -> int:
        return 3 if self.stage.measures == "shaft-third-harmonic" else 1


class _ThirdHarmonic(Supervised):
    def edges(self) -> Iterator[Edge]:
        yield self._edge({"harmonic": 3}, lambda value: self.operating(third_v=value))

    def timed(self) -> Iterator[Spot]:
        yield [({"multiple": 0}, self.operating())]

    def operating(self, volts: float | None = None, amps: float | None = None, third_v: float = 0) -> Injection:
        load_a = self.stage.current_check_a and max(self.rated_a / 2, _CLEAR * self.stage.current_check_a)
        return replace(three_phase(volts or self.rated_v, amps or load_a), third_harmonics={NEUTRAL_INPUT: third_v})


class _NegativeSequence(Probes):
    def edges(self) -> Iterator[Edge]:
        yield self._edge({"sequence": "negative sequence"}, self._at, lambda amps: self._at(amps, self.rated_a / 4))
        # One phase alone is a third negative sequence.
        yield self._edge({"fault": "AG"}, lambda amps: loop_injection("AG", self.rated_v, self.rated_v, 3 * amps))

    def timed(self) -> Iterator[Spot]:
        per_unit = self.rated_a / self._set
        # Each time costs a whole reset, and two prove both K and the square.
        wanted = [[2, 1.3]] if self._definite else [[pu * per_unit for pu in own] for own in ((1.2, 0.8), (0.4, 0.5))]
        for multiples in wanted:
            # Load beside it keeps a minimum-power element at rest.
            options = product((0, self.rated_a / 4), (round(multiple, 2) for multiple in multiples))
            yield [({"multiple": m}, self._at(m * self._set, load_a)) for load_a, m in options]

    def ignored(self) -> Iterator[Spot]:
        yield [({"sequence": "positive sequence"}, three_phase(self.rated_v, self.rated_a))]

    def _at(self, amps: float, load_a: float = 0) -> Injection:
        phases = tuple(amps * turn.conjugate() + load_a * turn for turn in balanced(1))
        return Injection("ABC", Phasors(balanced(self.rated_v), phases))


class _Circle(Supervised):
    """Voltage is held and current varied, so that a search never crosses the voltage check."""

    def edges(self) -> Iterator[Edge]:
        if self.stage.measures == "impedance":
            yield from (self._boundary(fault, 80) for fault in PHASE_FAULTS)
            yield from (self._boundary("ABC", angle_deg) for angle_deg in (0, 180))
            return
        disc = circle(self.stage)
        tangent_deg = math.degrees(math.asin(disc.radius / abs(disc.centre)))
        aside_deg = round(0.6 * tangent_deg)
        yield from (self._boundary("ABC", angle_deg) for angle_deg in (-90, -90 - aside_deg, -90 + aside_deg))
        # A smaller circle with the same offset hides the top of this one, but not its shoulder.
        asides_deg = (round(share * tangent_deg) for share in _SHOULDERS)
        shoulders = (self._shoulder(-90 - deg) for deg in asides_deg if deg + 2 * _SKEW_DEG < tangent_deg)
        yield replace(self._boundary("ABC", -90, near=True), instead=tuple(shoulders))

    def timed(self) -> Iterator[Spot]:
        if self.stage.measures == "impedance":
            yield self._spot(*(polar(share * self._set, 80) for share in (0.7, 0.85)))
        else:
            shares = (0.5, 0.7, 0.85, *_UNDER_ALL)
            yield self._spot(*(-1j * (self.stage.offset_ohm + share * self._set) for share in shares))

    def ignored(self) -> Iterator[Spot]:
        if self.stage.measures == "loss-of-excitation":
            # Where the circle would be with the currents reversed.
            yield self._spot(*(1j * (self.stage.offset_ohm + share * self._set) for share in (0.5, 0.7, 0.85)))
            yield from filter(None, [self._spot(*self._if_offset_reversed())])

    def _if_offset_reversed(self) -> Iterator[complex]:
        """The flank of the same circle with its top above the origin, the furthest out first."""
        raised, own = circle(replace(self.stage, offset_ohm=-self.stage.offset_ohm)), circle(self.stage)
        places = (raised.centre + polar(_WELL_INSIDE * raised.radius, deg) for deg in _FLANKS_DEG)
        return (z_ohm for z_ohm in places if abs(z_ohm - own.centre) > own.radius + _FLANK_CLEAR * abs(z_ohm))

    def operating(self, volts: float | None = None, amps: float | None = None) -> Injection:
        if amps:
            return three_phase(min(0.7 * self._set * amps, self.rated_v), polar(amps, -80))
        assert volts
        return self._down_the_circle(0.85, volts)

    def checks(self) -> Iterator[Edge]:
        for edge in super().checks():
            further = [partial(self._down_the_circle, share) for share in _UNDER_ALL if edge.unit == "V"]
            yield replace(edge, ways=[*edge.ways, *further])

    def _down_the_circle(self, share: float, volts: float) -> Injection:
        return three_phase(volts, volts / (-1j * (self.stage.offset_ohm + share * self._set)))

    def _shoulder(self, angle_deg: float) -> Edge:
        """The line grazes the circle, so a small error of angle may move the edge further than one of reach."""
        edge = self._boundary("ABC", angle_deg, near=True)
        skewed = [spans(circle(self.stage), polar(1, angle_deg + sign * _SKEW_DEG))[0][0] for sign in (-1, 1)]
        own = edge.limits
        return replace(edge, limits=replace(own, low=min(own.floor, *skewed), high=max(own.ceiling, *skewed)))

    def one_phase(self, amps: float) -> Injection:
        """A single current meets a phase-phase voltage on its loop."""
        volts = self.operating(amps=amps / _ROOT_3).phasors.volts
        return Injection("AG", Phasors(volts, (polar(amps, -50), 0j, 0j)))

    def _spot(self, *places: complex) -> Spot:
        return [
            ({"impedance_ohm": round(abs(z), 3), "angle_deg": round(angle_of(z))}, three_phase(volts, volts / z))
            for z in places
            for volts in self._voltages(abs(z))
        ]

    def _voltages(self, ohms: float) -> list[float]:
        """For about rated current; or rated voltage, which leaves undervoltage elements at rest; or for a quarter of
        rated current, which leaves overcurrent ones."""
        driving = (ohms * max(share * self.rated_a, _CLEAR * self.stage.current_check_a) for share in (1, 0.25))
        usual_v, least_v = (min(max(volts, _CLEAR * self.stage.voltage_check_v), self.rated_v) for volts in driving)
        return list(dict.fromkeys((usual_v, self.rated_v, least_v)))

    def _boundary(self, fault: Fault, angle_deg: float, *, near: bool = False) -> Edge:
        def edge_ohm(heading: complex) -> float:
            return spans(circle(self.stage), heading)[0][0 if near else 1]

        def reads(injection: Injection) -> float:
            z = self.expected.value(self.stage, injection)
            return abs(z) - edge_ohm(z / abs(z))

        def way(volts: float) -> Callable[[float], Injection]:
            loop_v = volts * (1 if fault == "ABC" else _ROOT_3)
            loop = 1 if fault == "ABC" else 2
            return lambda ohms: loop_injection(fault, self.rated_v, loop_v, loop_v / (loop * ohms * heading))

        heading = polar(1, angle_deg)
        ohms, middle_ohm = edge_ohm(heading), sum(spans(circle(self.stage), heading)[0]) / 2
        point: Point = {"fault": fault, "angle_deg": angle_deg, **({"edge": "offset"} if near else {})}
        span = (ohms / 2, middle_ohm) if near else (middle_ohm, 2 * ohms)
        # A pair of phases draws less current for the same voltage, and must still pass the current check.
        ways = [way(volts) for volts in self._voltages(ohms if fault == "ABC" else 2 * ohms / _ROOT_3)]
        return Edge(point, self.expected.tolerances.reach(ohms), ways, reads, "ohm", near, span, "reach")


class _RestrainedCurrent(Probes):
    def edges(self) -> Iterator[Edge]:
        faults: list[tuple[Fault, float]] = [("ABC", volts) for volts in self._voltages()]
        faults += [(fault, self._voltages()[-1]) for fault in ("AG", "BG", "CG")]
        for fault, volts in faults:
            point: Point = {"fault": fault, "voltage_v": volts}
            yield self._edge(point, self._at(fault, volts), share=restraint(self.stage, volts))

    def timed(self) -> Iterator[Spot]:
        *higher, lowest_v = self._voltages()
        further = () if self._definite else _FURTHER_UP
        wanted: list[tuple[float, Sequence[float]]] = [(volts, (2, 1.3)) for volts in (*higher, lowest_v)]
        for volts, multiples in wanted if self._definite else [(lowest_v, (10, 15, 20)), (lowest_v, (5,)), *wanted]:
            amps = restraint(self.stage, volts) * self._set
            # One phase alone looks further away to an impedance element, and a current turned round may lie behind it.
            ways = [(Point(), self._at("ABC", volts)), (Point(fault="AG"), self._at("AG", volts))]
            ways += [
                (Point(fault="AG", lag_deg=lag_deg), self._at("AG", volts, lag_deg)) for lag_deg in _OTHER_LAGS_DEG
            ]
            options = (*product(ways, multiples), *((way, m) for m in further if m > multiples[0] for way in ways))
            yield [({**how, "multiple": m, "voltage_v": volts}, at(m * amps)) for (how, at), m in options]
        if not (self._definite or self.stage.start_contact):
            # With no pickup to find, nothing else feeds one phase alone.
            amps, at = restraint(self.stage, lowest_v) * self._set, self._at("AG", lowest_v)
            yield [({"fault": "AG", "multiple": m, "voltage_v": lowest_v}, at(m * amps)) for m in (2, 5)]

    def _voltages(self) -> list[float]:
        """Phase to phase: at the top of the slope or beyond, twice along it, and below it."""
        least_v, full_v = self.stage.restraint_v
        along = (least_v + (full_v - least_v) * thirds / 3 for thirds in (2, 1))
        return [round(volts, 1) for volts in (max(full_v, _ROOT_3 * self.rated_v), *along, 0.6 * least_v)]

    def _at(self, fault: Fault, phase_phase_v: float, lag_deg: float = 60) -> Callable[[float], Injection]:
        """The voltages stay balanced, because relays differ in which of them restrains which phase."""
        volts = phase_phase_v / _ROOT_3
        return lambda amps: loop_injection(fault, volts, volts, polar(amps, -lag_deg))


class _VoltsPerHertz(Probes):
    def edges(self) -> Iterator[Edge]:
        rated_hz, line_v = self.expected.rating.frequency_hz, _ROOT_3 * self.rated_v
        yield self._edge({"frequency_hz": rated_hz}, lambda value: self._at(value, rated_hz), within=1.2)
        by_frequency: Point = {"varied": "frequency varied", "voltage_v": round(line_v, 1)}
        yield self._edge(by_frequency, lambda value: self._at(value, line_v / value), within=1.2)

    def timed(self) -> Iterator[Spot]:
        wanted = [(1.05, 1.0)] if self._definite else [(1.3, 0.8), (1.2, 0.9), (1.1, 1.0)]
        for multiple, share in wanted:
            frequencies = [round(s * self.expected.rating.frequency_hz, 1) for s in (share, 1.0, 0.96, 0.9, 0.8)]
            # Any level will do for a definite time, and a lower one may stay under an overvoltage stage.
            lower = (1.03, 1.02) if self._definite else (round(multiple - 0.05, 2),)
            options = product((multiple, *lower), frequencies)
            yield [({"multiple": m, "frequency_hz": hz}, self._at(m * self._set, hz)) for m, hz in options]

    def _at(self, volts_per_hertz: float, frequency_hz: float) -> Injection:
        return replace(three_phase(volts_per_hertz * frequency_hz / _ROOT_3), frequency_hz=frequency_hz)


class _Power(Supervised):
    def edges(self) -> Iterator[Edge]:
        def way(reactive_var: float, volts: float) -> Callable[[float], Injection]:
            return lambda watts: self._at(complex(self._sign * watts, reactive_var), volts)

        passes_check = self.expected.pickup_limits(self.stage).floor > self._check_va
        for percent in (*[0] * passes_check, self._reactive_percent, -self._reactive_percent):
            ways = (way(percent * self._percent_va, volts) for volts in self._voltages)
            yield self._edge({"reactive_percent": percent}, *ways)

    def timed(self) -> Iterator[Spot]:
        """In both quadrants on the element's own side."""
        setting_percent = self._set / self._percent_va
        # A low minimum power is clear of its tolerance only once the power has reversed a little.
        actives = (
            [-round(max(10, 2 * setting_percent), 1)] if self._sign < 0 else [round(setting_percent / 4, 2), -0.25]
        )
        for reactive in (self._reactive_percent, -self._reactive_percent):
            yield [place for active in actives for place in self._spot(active, reactive)]
        if self._sign < 0:
            yield self._spot(-round(2 * setting_percent, 2), 0)
        else:
            yield from (self._spot(-10, sign * self._reactive_percent) for sign in (1, -1))

    def ignored(self) -> Iterator[Spot]:
        active = round(max(50, 1.5 * self._set / self._percent_va), 1)
        yield from (self._spot(active, sign * self._reactive_percent) for sign in (1, -1))

    def operating(self, volts: float | None = None, amps: float | None = None) -> Injection:
        reactive_a = amps or self.rated_a * self._reactive_percent / 100
        return three_phase(volts or self.rated_v, -1j * reactive_a)

    def _spot(self, active_percent: float, reactive_percent: float) -> Spot:
        point: Point = {"active_percent": active_percent, "reactive_percent": reactive_percent}
        power_va = complex(active_percent, reactive_percent) * self._percent_va
        return [(point, self._at(power_va, volts)) for volts in self._voltages]

    def _at(self, power_va: complex, volts: float) -> Injection:
        return three_phase(volts, power_va.conjugate() / (3 * volts))

    @property
    def _voltages(self) -> list[float]:
        """Rated; or else under the voltage check of a minimum-power element, which any reverse power operates; or
        else under the dead-line level of an undervoltage stage as well."""
        others = (own for own in self.expected.settings.stages if own.measures == "minimum-power")
        lower = [own.voltage_check_v / _CLEAR for own in others if self._sign < 0]
        lower += [volts / _CLEAR for volts in self.dead_line_v if lower]
        return [self.rated_v, *(volts for volts in lower if volts > _CLEAR * self.stage.voltage_check_v)]

    @property
    def _sign(self) -> int:
        return -1 if self.stage.measures == "reverse-power" else 1

    @property
    def _percent_va(self) -> float:
        return self.expected.settings.machine.power_va / 100

    @property
    def _check_va(self) -> float:
        return _CLEAR * 3 * self.rated_v * self.stage.current_check_a

    @property
    def _reactive_percent(self) -> float:
        return max(self.reactive_percent, math.ceil(self._check_va / self._percent_va))


PROBES: dict[Measures, type[Probes]] = {
    "neutral-voltage": _SingleInput,
    "third-harmonic": _ThirdHarmonic,
    "negative-sequence": _NegativeSequence,
    "loss-of-excitation": _Circle,
    "impedance": _Circle,
    "restrained-current": _RestrainedCurrent,
    "volts-per-hertz": _VoltsPerHertz,
    "reverse-power": _Power,
    "minimum-power": _Power,
    "interturn": _SingleInput,
    "shaft": _SingleInput,
    "shaft-third-harmonic": _SingleInput,
}
