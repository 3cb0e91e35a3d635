"""The numbers in a distance relay."""

import cmath
import math
from collections.abc import Iterator

from commissioning.adjustments.adjustment import Adjustment, Place, telling
from commissioning.adjustments.shapes import shape_adjustments
from commissioning.distance.expected import ExpectedDistance
from commissioning.distance.settings import Circle, ComplexEarthFactor, EarthFactor, Swing
from commissioning.phasors import angle_of, polar
from commissioning.tolerances import Tolerances

SWING = "Power swing"
LOCATOR = "Fault locator"
GUESSED_UNLESS_STATED = {"minimum_current_a": "Distance minimum current", "memory_ms": "Distance memory time"}
"""By key in the job. A default is Relayproof's guess, and no approved setting."""


def adjustments(place: Place, expected: ExpectedDistance) -> Iterator[Adjustment]:
    settings, tolerances = expected.settings, expected.tolerances
    for at, zone in place.each("zones"):
        yield from shape_adjustments(at / "shape", zone.loops, tolerances)
        yield from (at / "delay_s").timer(f"{zone.loops} delay", tolerances.trip_time)
        if zone.loops == "earth":
            yield from _earth_factor(at / "earth_factor", zone.earth_factor, tolerances)
    whole = place.of("Distance")
    yield from (whole / "minimum_current_a").within("minimum current", "A", tolerances.pickup)
    mhos = any(isinstance(zone.shape, Circle) and zone.shape.polarised for zone in settings.zones)
    if settings.polarisation == "memory" and mhos:
        yield from (whole / "memory_s").timer("memory time", tolerances.trip_time)
    if settings.swing:
        swing = (place / "swing").of(SWING)
        for shape in ("inner", "outer"):
            yield from shape_adjustments(swing / shape, shape, tolerances)
        # The slip that blocking gives way at, which has the tolerance, goes as one over the transit time.
        transit_s, share = settings.swing.transit_s, 2 * tolerances.slip_percent / 100
        slower_s = transit_s / (1 - share) if share < 1 else None
        yield from (swing / "transit_s").between("transit time", "s", transit_s / (1 + share), slower_s)
        yield from (swing / "unblock_s").between("unblocking time", "s", *_other_releases_s(expected, settings.swing))
    if settings.locator:
        locator, share = (place / "locator").of(LOCATOR), 2 * tolerances.locator_percent / 100
        length_km, line_ohm = settings.locator.length_km, settings.locator.line_ohm
        yield from (locator / "length_km").between(
            "line length", "km", length_km * (1 - share), length_km * (1 + share)
        )
        yield from (locator / "line_ohm").derived(
            "line reactance",
            "ohm",
            line_ohm.imag,
            line_ohm.imag / (1 + share),
            line_ohm.imag / (1 - share) if share < 1 else None,
            lambda ohms: complex(line_ohm.real, ohms),
        )


def _other_releases_s(expected: ExpectedDistance, swing: Swing) -> tuple[float | None, float]:
    """The end of a block shows only as the trip of the fastest blocked zone, whose tolerance adds to its own.

    That zone's timer may run during the block or after it, so its delay widens the band on the early side.
    """
    time = expected.tolerances.trip_time
    delay_s = min((zone.delay_s for zone in expected.settings.zones if zone.name in swing.blocks), default=0)
    width_s = sum(band.ceiling - band.floor for band in (time(swing.unblock_s), time(delay_s)))
    sooner_s = swing.unblock_s - width_s - delay_s
    return sooner_s if sooner_s >= 0 else None, swing.unblock_s + width_s


def _earth_factor(place: Place, factor: EarthFactor, tolerances: Tolerances) -> Iterator[Adjustment]:
    """An earth loop's reach goes as one plus the factor, and has the tolerance."""
    share = tolerances.reach_percent / 100
    if not isinstance(factor, ComplexEarthFactor):
        for key, setting in (("re_rl", "RE/RL"), ("xe_xl", "XE/XL")):
            value = getattr(factor, key)
            move = 2 * share * (1 + value)
            yield from (place / key).between(setting, "", value - move, value + move)
        return
    k0 = factor.k0
    size, angle_deg = abs(k0), angle_of(k0)

    def effect(other: complex) -> float:
        turned_deg = math.degrees(cmath.phase(ratio := (1 + other) / (1 + k0)))
        return max(abs(abs(ratio) - 1) / max(share, 1e-9), abs(turned_deg) / max(tolerances.angle_deg, 1e-9))

    sizes = telling(size, 2 * share * abs(1 + k0), lambda moved: effect(polar(moved, angle_deg)), (0, math.inf))
    yield from place.derived("k0", "", size, *sizes, lambda moved: ComplexEarthFactor(polar(moved, angle_deg)))
    span = (angle_deg - 180, angle_deg + 180)
    angles = telling(angle_deg, 2 * tolerances.angle_deg, lambda moved: effect(polar(size, moved)), span)
    yield from place.derived(
        "k0 angle", "deg", angle_deg, *angles, lambda moved: ComplexEarthFactor(polar(size, moved))
    )
