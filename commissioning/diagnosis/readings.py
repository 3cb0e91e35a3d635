"""What a relay would give for results whose shots cannot be played again: swings, heating, displays, sheets."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from commissioning.adjustments import Adjustment
from commissioning.diagnosis.evidence import Evidence, function_of, phasors_of
from commissioning.diagnosis.relay import Relay, arriving
from commissioning.diagnosis.replay.depth import Points, depth
from commissioning.diagnosis.replay.inputs import AMPS, FAR, VOLTS, Reals
from commissioning.distance.characteristics import shape_region, zone_region
from commissioning.distance.earth import loop_factor, seen_ohm
from commissioning.distance.geometry import spans
from commissioning.distance.settings import DistanceSettings, Shape, Zone
from commissioning.faults import EARTH_FAULTS, FAULTS, loop_injection
from commissioning.generator.expected import ExpectedGenerator
from commissioning.metering.section import ExpectedMetering
from commissioning.metering.shown import shown
from commissioning.overcurrent.expected import operate_time_s, reset_time_s
from commissioning.phasors import polar
from commissioning.record import Measurement
from commissioning.schemes import settings as schemes
from commissioning.shots import TRIP, Phasors
from commissioning.thermal.expected import heating_time_s, level_after
from commissioning.voltage.sets import rated_v

Prediction = Callable[[Relay], float]
"""The value that would be measured; infinite if the element would not operate."""
_Reading = tuple[int, Prediction, Callable[[float], float]]
"""A result's place, its prediction, and its misfit for a predicted value."""
_Formula = Callable[[Any], float]
"""The same, from the settings of the result's own function."""

_TIMED_CONTACTS = {
    "dead time": (schemes.CLOSE,),
    "retrip": (schemes.RETRIP,),
    "back-trip": (schemes.BACK_TRIP,),
    "alarm": (schemes.VT_ALARM,),
    "reclaim": (),
    "window": (),
    "reset": (),
}
"""What each timer of a scheme holds back, if it is not the trip. Its time could equal a zone's by chance."""
_PARTS = {"swing.boundaries": "swing", "swing.slip": "swing", "distance.locator": "locator"}
"""Procedures whose readings depend on only this part of their function's settings."""
_BORROWED: dict[object, str] = {"Intertripped": "Intertrip"}
"""Sequences of one scheme that time another."""


class Readings:
    """The results at these places that have a formula."""

    def __init__(self, evidence: Evidence, places: Sequence[int], adjustments: Sequence[Adjustment]) -> None:
        self._count, self._groups = len(evidence.results), dict[tuple[str, str], list[_Reading]]()
        for place in places:
            if predict := _prediction(result := evidence.results[place], evidence, adjustments):
                overrun_s = evidence.overrun_s(result) if result.quantity == "trip_time" else 0
                judge = cache(lambda value, m=result, added=overrun_s: _misfit(m, value + added))
                group = function_of(result), _PARTS.get(result.procedure, "")
                self._groups.setdefault(group, []).append((place, predict, judge))
        self._known: dict[Hashable, tuple[object, Reals]] = {}

    def misfits(self, relay: Relay) -> Reals:
        """For every result; zero where there is no formula."""
        found = np.zeros(self._count)
        for (function, part), readings in self._groups.items():
            own = getattr(whole := relay.settings.functions[function], part, whole)
            if (known := self._known.get(key := (part, id(own), relay.off, relay.wiring))) is None:
                known = self._known[key] = own, np.zeros(self._count)
                for place, predict, judge in readings:
                    known[1][place] = judge(predict(relay))
            found += known[1]
        return found


def _prediction(result: Measurement, evidence: Evidence, adjustments: Sequence[Adjustment]) -> Prediction | None:
    function = function_of(result)
    if function == "metering":
        return _display(result, evidence)
    make = _FORMULAS.get((result.procedure, result.quantity))
    if (formula := make(result, evidence) if make else None) is None:
        return _read_directly(result, evidence, adjustments)
    known: dict[int, tuple[object, float]] = {}

    def predict(relay: Relay) -> float:
        if result.element in relay.off:
            return math.inf
        if id(own := relay.settings.functions[function]) not in known:
            known[id(own)] = own, formula(own)
        if not relay.wiring or function != "distance":
            return known[id(own)][1]
        return known[id(own)][1] * {"ohm": 1 / abs(relay.ohms_gain), "km": relay.ohms_gain}.get(result.unit, 1)

    return predict


def _misfit(result: Measurement, predicted: float) -> float:
    """How far the result is from this value, in tolerances."""
    least, most = result.at_least, result.at_most
    if result.measured is not None:
        least = most = result.measured
    if math.isinf(predicted):
        return 0.0 if most is None else FAR
    error = (least - predicted if least is not None and least > predicted else 0) or (
        most - predicted if most is not None and most < predicted else 0
    )
    low, high = result.low, result.high
    width = abs((low or high or 0) - result.expected) if low is None or high is None else (high - low) / 2
    # Most tolerances are a share of the value, so they grow with it.
    grown = max(abs(predicted / result.expected), 1) if result.expected and result.quantity != "trip_time" else 1
    return abs(error) / max(math.hypot(width * grown, result.uncertainty / 2), 1e-9)


def _read_directly(result: Measurement, evidence: Evidence, adjustments: Sequence[Adjustment]) -> Prediction | None:
    """A result whose expected value is a setting reads that setting."""
    scale, unit = (100, "") if result.unit == "percent" else (1, result.unit)
    elements = {m.element for m in evidence.results}
    for one in adjustments:
        if (
            (one.function, one.unit) == (function_of(result), unit)
            and (
                one.element in (result.element, _BORROWED.get(result.point.get("sequence")))
                or one.element not in elements
            )
            and math.isclose(scale * one.value, result.expected, rel_tol=1e-4)
            and result.quantity != "operation"
            and (result.quantity != "trip_time" or _times(one, result, evidence.contact(result)))
        ):
            name, value = one.name, one.value
            return lambda relay: scale * relay.moved.get(name, value)
    return None


def _times(timer: Adjustment, result: Measurement, contact: str) -> bool:
    if timer.function == "distance" and (fault := result.point.get("fault")) in FAULTS:
        return timer.setting == f"{'earth' if fault in EARTH_FAULTS else 'phase'} delay"
    if timer.function != "schemes":
        return "delay" in timer.setting
    if timer.setting == "reversal guard":
        return "reversal" in str(result.point.get("expects"))
    # Two shots may have the same dead time. A lasting fault takes them in order, and any other begins with the first.
    if timer.setting.startswith("dead time") and str(result.point.get("sequence")).startswith("Lasting"):
        return contact == schemes.CLOSE and str(result.point.get("expects")).endswith(timer.setting)
    return contact in next((own for word, own in _TIMED_CONTACTS.items() if word in timer.setting), (TRIP,))


def _by_identity(work_out: Callable[[Shape], float]) -> Callable[[Shape], float]:
    """A cache that does not hash the shape."""
    known: dict[int, tuple[Shape, float]] = {}
    return lambda shape: (known.get(id(shape)) or known.setdefault(id(shape), (shape, work_out(shape))))[1]


def _named(items: Sequence[Any], name: str) -> Any:
    return next((item for item in items if item.name == name), None)


def _approved(result: Measurement, evidence: Evidence) -> Any:
    return evidence.job.functions[function_of(result)].settings


def _zone(settings: DistanceSettings, result: Measurement) -> Zone | None:
    loops = "earth" if result.point.get("fault") in EARTH_FAULTS else "phase"
    found: Zone | None = _named([zone for zone in settings.zones if zone.loops == loops], result.element)
    return found


def _reach(result: Measurement, evidence: Evidence) -> _Formula | None:
    """Of a zone that was watched on its own. The crew worked out its ohms with the approved earth factor."""
    approved, fault = _zone(_approved(result, evidence), result), result.point.get("fault")
    if approved is None or fault not in FAULTS or "angle_deg" not in result.point or "model" in result.point:
        return None
    angle_deg = float(result.point["angle_deg"])
    loop_ohm = polar(1, angle_deg) * loop_factor(fault, approved.earth_factor, angle_deg)
    one_ohm, found = loop_injection(fault, 1, loop_ohm, 1), result.measured or result.expected

    @cache
    def reach_ohm(zone: Zone | None) -> float:
        if zone is None:
            return math.inf
        z = seen_ohm(one_ohm, zone.earth_factor)
        ends = (ohms / abs(z) for span in spans(zone_region(zone), z / abs(z)) for ohms in span if ohms)
        return min(ends, key=lambda ohms: abs(ohms - found), default=math.inf)

    return lambda own: reach_ohm(_zone(own, result))


def _zone_time(result: Measurement, _: Evidence) -> _Formula:
    return lambda own: zone.delay_s if (zone := _zone(own, result)) else math.inf


def _swing_boundary(result: Measurement, _: Evidence) -> _Formula:
    which, heading = result.element.split()[-1], polar(1, float(result.point["angle_deg"]))

    @_by_identity
    def reach_ohm(shape: Shape) -> float:
        return max((far for _, far in spans(shape_region(shape), heading)), default=0)

    return lambda own: reach_ohm(getattr(own.swing, which)) if own.swing else math.inf


def _slip(result: Measurement, evidence: Evidence) -> _Formula | None:
    """It goes as the share of the swing that lies between the two shapes, over the transit time."""
    sweeps = [state for shot in evidence.shots(result) for state in shot.states if len(state.path) > 1]
    if not sweeps:
        return None
    z = np.array([own.volts[0] / (own.amps[0] or 1e-9) for own in map(phasors_of, sweeps[0].path)])
    points = Points.of(z, evidence.job.tolerances)

    @_by_identity
    def entry(shape: Shape) -> float:
        return float(np.interp(0, np.maximum.accumulate(depth(shape_region(shape), points)), range(len(z))))

    def rate(own: DistanceSettings) -> float:
        return (entry(own.swing.inner) - entry(own.swing.outer)) / max(own.swing.transit_s, 1e-6) if own.swing else 0

    approved = rate(_approved(result, evidence))
    return (lambda own: result.expected * rate(own) / approved) if approved else None


def _block_ends(result: Measurement, evidence: Evidence) -> _Formula | None:
    if result.point.get("swing") != "block ends":
        return None
    approved = _approved(result, evidence).swing
    # The transit time is part of it, but no swing would be blocked if that were out by as much as shows here.
    return lambda own: result.expected - approved.unblock_s + (own.swing.unblock_s if own.swing else 0)


def _location(result: Measurement, evidence: Evidence) -> _Formula:
    approved = _approved(result, evidence).locator
    ohms = result.expected * approved.line_ohm.imag / approved.length_km
    return lambda own: ohms * own.locator.length_km / own.locator.line_ohm.imag


def _stage_formula(value: Callable[[Any, Any, Measurement], float]) -> Callable[[Measurement, Evidence], _Formula]:
    """From a stage as it might be, the approved one and the result."""

    def make(result: Measurement, evidence: Evidence) -> _Formula:
        approved = _named(_approved(result, evidence).stages, result.element)
        return lambda own: value(_named(own.stages, result.element), approved, result)

    return make


def _stage_time_s(stage: Any, approved: Any, result: Measurement) -> float:
    multiple = float(result.point.get("multiple", FAR))
    return operate_time_s(stage, multiple * approved.pickup_a / stage.pickup_a)


def _pickup_a(stage: Any, approved: Any, result: Measurement) -> float:
    return float(result.expected * stage.pickup_a * stage.start_multiple / approved.pickup_a / approved.start_multiple)


def _drop_off_v(stage: Any, approved: Any, _: Measurement) -> float:
    """In the kind of voltage that was approved."""
    return float(stage.pickup_v * stage.reset_ratio * rated_v(approved.measures, 1) / rated_v(stage.measures, 1))


def _reset_s(stage: Any, _: Any, result: Measurement) -> float:
    return reset_time_s(stage.reset, float(result.point.get("multiple", 0)))


def _cooled(result: Measurement, evidence: Evidence) -> _Formula | None:
    """A generator's timer, run part of the way and then left to run back."""
    expected, point = evidence.job.function(ExpectedGenerator), result.point
    approved = _named(expected.settings.stages, result.element)
    if not {"multiple", "heated_s", "rested_s"} <= point.keys():
        return None

    def time_s(own: Any) -> float:
        stage = _named(own.stages, result.element)
        multiple = float(point["multiple"]) * approved.pickup / stage.pickup
        whole_s = replace(expected, settings=own).operate_s(stage, multiple)
        forgotten = float(point["rested_s"]) / max(stage.reset_s, 1e-9)
        return whole_s * (1 - max(float(point["heated_s"]) / whole_s - forgotten, 0))

    return time_s


def _thermal(result: Measurement, evidence: Evidence) -> _Formula | None:
    if not (shots := evidence.shots(result)):
        return None
    *history, (current_a, _) = ((state.path[0].amps[0][0], state.duration_s) for state in shots[-1].states)

    def time_s(own: Any) -> float:
        end = own.alarm_level if result.procedure == "thermal.alarm" else 1
        return heating_time_s(own, current_a, level_after(own, history), end)

    return time_s


def _display(result: Measurement, evidence: Evidence) -> Prediction | None:
    expected = evidence.job.function(ExpectedMetering)
    shots = [shot for m in evidence.results if m.procedure == result.procedure for shot in evidence.shots(m)]
    if not shots:
        return None
    injected = phasors_of(shots[-1].states[-1].path[0])
    leads = dict(zip((*VOLTS, *AMPS), (*injected.volts[:3], *injected.amps[:3]), strict=False))

    @cache
    def value(own: Any, wiring: Any) -> float:
        inputs = leads | arriving(wiring, lambda lead: leads.get(lead, 0j))
        phasors = Phasors(*(tuple(inputs.get(name, 0j) for name in names) for names in (VOLTS, AMPS)))
        items = shown(replace(expected, settings=own))
        return next(item for item in items if item.label == result.point["reading"]).value(phasors)

    return lambda relay: value(relay.settings.functions["metering"], relay.wiring)


_FORMULAS: dict[tuple[str, str], Callable[[Measurement, Evidence], _Formula | None]] = {
    ("distance.reach", "reach"): _reach,
    ("distance.timing", "trip_time"): _zone_time,
    ("distance.locator", "distance"): _location,
    ("swing.boundaries", "reach"): _swing_boundary,
    ("swing.slip", "slip"): _slip,
    ("swing.blocking", "trip_time"): _block_ends,
    ("overcurrent.pickup", "pickup"): _stage_formula(_pickup_a),
    ("overcurrent.timing", "trip_time"): _stage_formula(_stage_time_s),
    ("overcurrent.reset", "reset_time"): _stage_formula(_reset_s),
    ("voltage.drop-off", "drop_off"): _stage_formula(_drop_off_v),
    ("generator.cooling", "trip_time"): _cooled,
    ("thermal.cooling", "time_constant"): lambda *_: lambda own: own.cooling_s,
    **{(f"thermal.{name}", "trip_time"): _thermal for name in ("timing", "prior-load", "cooling", "alarm")},
}
