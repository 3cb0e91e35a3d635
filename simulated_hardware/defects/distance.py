"""Wrong distance and power-swing settings."""

from collections.abc import Callable
from dataclasses import replace

from commissioning.distance.settings import (
    ComplexEarthFactor,
    Corner,
    DistanceSettings,
    EarthFactor,
    Outline,
    Quadrilateral,
    Shape,
    Swing,
    Zone,
)
from simulated_hardware.defects.changes import Change, Defect, Installation, each_named, in_function


def _zones(change: Callable[[Zone], Zone | None]) -> Change:
    return in_function(
        DistanceSettings, lambda own, element: replace(own, zones=each_named(own.zones, element, change))
    )


def _swing(change: Callable[[Swing], Swing | None]) -> Change:
    return in_function(DistanceSettings, lambda own, _: replace(own, swing=own.swing and change(own.swing)))


def _earth(change: Callable[[EarthFactor], EarthFactor]) -> Change:
    return _zones(lambda zone: replace(zone, earth_factor=change(zone.earth_factor)) if zone.loops == "earth" else zone)


def _stretched(shape: Shape, factor: float) -> Shape:
    if isinstance(shape, Outline):
        corners = (Corner(c.at_ohm * factor, c.via_ohm and c.via_ohm * factor) for c in shape.corners)
        return replace(shape, corners=tuple(corners))
    return replace(shape, reach_ohm=shape.reach_ohm * factor)


def _turned(shape: Shape, by_deg: float) -> Shape:
    """An outline is set by its corners, and has no angle to get wrong. Blinders with none of their own turn too."""
    if isinstance(shape, Quadrilateral) and shape.blinder_angle_deg == shape.angle_deg:
        shape = replace(shape, blinder_angle_deg=shape.angle_deg + by_deg)
    return shape if isinstance(shape, Outline) else replace(shape, angle_deg=shape.angle_deg + by_deg)


def _as_ratio(factor: EarthFactor) -> EarthFactor:
    if isinstance(factor, ComplexEarthFactor):
        return ComplexEarthFactor(1 + 3 * factor.k0)
    return replace(factor, re_rl=1 + 3 * factor.re_rl, xe_xl=1 + 3 * factor.xe_xl)


def _undivided(factor: EarthFactor) -> EarthFactor:
    if isinstance(factor, ComplexEarthFactor):
        return ComplexEarthFactor(3 * factor.k0)
    return replace(factor, re_rl=3 * factor.re_rl, xe_xl=3 * factor.xe_xl)


def _in_primary_ohms(installation: Installation, element: str) -> Installation:
    factor = installation.settings.rating.primary_ohm

    def enlarged(zone: Zone) -> Zone:
        ohms = {key: value * factor for key, value in vars(zone.shape).items() if key.endswith("_ohm") and value}
        return replace(zone, shape=replace(zone.shape, **ohms) if ohms else _stretched(zone.shape, factor))

    return _zones(enlarged)(installation, element)


def _in_loop_ohms(zone: Zone) -> Zone:
    if zone.loops == "phase" and isinstance(shape := zone.shape, Quadrilateral):
        doubled = replace(
            shape, resistance_ohm=2 * shape.resistance_ohm, left_resistance_ohm=2 * shape.left_resistance_ohm
        )
        return replace(zone, shape=doubled)
    return zone


def _angle_negated(factor: EarthFactor) -> EarthFactor:
    return ComplexEarthFactor(factor.k0.conjugate()) if isinstance(factor, ComplexEarthFactor) else factor


def _last_timers_swapped(own: DistanceSettings, _: str) -> DistanceSettings:
    last = sorted({zone.delay_s for zone in own.zones})[-2:]
    swapped = dict(zip(last, reversed(last), strict=True))
    return replace(own, zones=tuple(replace(z, delay_s=swapped.get(z.delay_s, z.delay_s)) for z in own.zones))


def _longer_line(own: DistanceSettings, _: str) -> DistanceSettings:
    return replace(own, locator=own.locator and replace(own.locator, length_km=own.locator.length_km * 1.609))


DEFECTS = {
    "reach-long": Defect("zones reach 15 % too far", _zones(lambda z: replace(z, shape=_stretched(z.shape, 1.15)))),
    "reach-short": Defect("zones reach 15 % short", _zones(lambda z: replace(z, shape=_stretched(z.shape, 0.85)))),
    "primary-ohms": Defect("primary ohms entered for secondary", _in_primary_ohms),
    "loop-ohms": Defect("a phase loop's resistance entered for that of one phase", _zones(_in_loop_ohms)),
    "wrong-angle": Defect(
        "characteristic angle 15° low",
        _zones(lambda z: replace(z, shape=_turned(z.shape, -15))),
    ),
    "k0-zero": Defect("earth factor left at zero", _earth(lambda _: ComplexEarthFactor(0j))),
    "k0-as-ratio": Defect("Z0/Z1 entered where k0 belongs", _earth(_as_ratio)),
    "k0-undivided": Defect("Z0/Z1 − 1 entered where a third of it belongs", _earth(_undivided)),
    "k0-angle-sign": Defect("earth factor's angle entered with the wrong sign", _earth(_angle_negated)),
    "timer-slow": Defect("zone delays 100 ms too long", _zones(lambda z: replace(z, delay_s=z.delay_s + 0.1))),
    "timers-swapped": Defect(
        "the two longest zone delays swapped", in_function(DistanceSettings, _last_timers_swapped)
    ),
    "zone-reversed": Defect("zones look the wrong way", _zones(lambda z: replace(z, reverse=not z.reverse))),
    "zone-disabled": Defect("zones switched off", _zones(lambda _: None)),
    "swing-block-off": Defect("swing detection switched off", _swing(lambda _: None)),
    "swing-shapes-wide": Defect(
        "both swing shapes 15 % too long",
        _swing(lambda s: replace(s, inner=_stretched(s.inner, 1.15), outer=_stretched(s.outer, 1.15))),
    ),
    "swing-timer-slow": Defect("swing transit time doubled", _swing(lambda s: replace(s, transit_s=2 * s.transit_s))),
    "swing-never-released": Defect("the swing block has no time limit", _swing(lambda s: replace(s, unblock_s=1e4))),
    "out-of-step-wrong": Defect(
        "out-of-step tripping off where it should be on, or the reverse",
        _swing(lambda s: replace(s, out_of_step_trip=not s.out_of_step_trip)),
    ),
    "locator-miles": Defect("line length converted from miles twice", in_function(DistanceSettings, _longer_line)),
}
