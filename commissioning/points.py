"""Test points and units in the words of a test sheet."""

from collections.abc import Sequence

from commissioning.record import Point

_SYMBOLS = {
    "ohm": "Ω",
    "deg": "°",
    "percent": "%",
    "a": "A",
    "v": "V",
    "hz": "Hz",
    "s": "s",
    "km": "km",
    "pu": "pu",
    "kohm": "kΩ",
    "megohm": "MΩ",
    "degC": "°C",
}
WORDS = {"operation": ("no trip", "trip"), "answer": ("no", "yes")}
"""The quantities that are recorded as 0 or 1, and how each value reads."""
NOT_TIMED = "not timed"
"""The case of a point at which a hidden element is only shown not to trip too soon."""
_SELF_EXPLAINED = ("angle", "impedance", "position", "voltage", "frequency")


def symbol(unit: str) -> str:
    """``ohm`` is ``Ω``. Records spell units in ASCII."""
    return _SYMBOLS.get(unit, unit)


def amount(value: float, unit: str) -> str:
    """``33.47 Ω`` or ``−13.3°``."""
    number = f"{value:.4g}".replace("-", "−") if abs(value) < 1e4 else f"{value:.0f}"
    return f"{number}{'' if unit in ('', 'deg') else ' '}{symbol(unit)}"


def describe(point: Point) -> str:
    """``{"fault": "AG", "angle_deg": 80}`` is ``AG, 80°``."""
    return ", ".join(_value(key, value) for key, value in point.items()) or "any point"


def describe_all(points: Sequence[Point]) -> str:
    """Many points in few words: those that differ only in their fault are listed together."""
    faults: dict[str, list[str]] = {}
    for point in points:
        rest = {key: value for key, value in point.items() if key != "fault"}
        faults.setdefault(describe(rest) if rest else "", []).append(str(point.get("fault", "")))
    places: dict[str, list[str]] = {}
    for place, names in faults.items():
        places.setdefault(" ".join(dict.fromkeys(names)), []).append(place)
    parts = (" at ".join(filter(None, (names, " / ".join(where)))) for names, where in places.items())
    return "; ".join(parts) or "all points"


def _value(key: str, value: str | float) -> str:
    if isinstance(value, str):
        return value
    number = f"{value:.5g}".replace("-", "−")
    if key == "multiple":
        return f"{number} × pickup"
    if key == "rate_hz_per_s":
        return f"{number} Hz/s"
    name, _, unit = key.rpartition("_")
    if unit not in _SYMBOLS:
        return f"{key.replace('_', ' ')} {number}"
    label = "" if name in _SELF_EXPLAINED else f"{name.replace('_', ' ')} "
    return f"{label}{number}{'' if unit == 'deg' else ' '}{_SYMBOLS[unit]}"
