"""One number that a relay is set to, and how far it must move to be surely wrong."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from commissioning.settings import Settings
from commissioning.verdicts import Limits

_MOST_GROWTH = 40
_LARGEST = 1e6


@dataclass(frozen=True, kw_only=True)
class Adjustment:
    function: str
    """The job's section."""
    element: str
    setting: str
    """In a technician's words."""
    unit: str
    value: float
    lower: float | None
    higher: float | None
    """Twice its tolerance away, or ``None`` if it has no such value."""
    at: Callable[[float], Settings]
    """The approved settings, with this one alone at another value."""

    @property
    def name(self) -> str:
        return f"{self.element} {self.setting}"

    def refusal(self, value: float) -> str:
        """Why no relay could be given this value in its place."""
        if not abs(value) <= _LARGEST:
            return f"give a number up to {_LARGEST:g}, with no unit"
        if value == self.value:
            return "that is the approved value"
        signed = self.unit == "deg" or min(self.value, self.lower or 0) < 0
        may_be_zero = signed or self.unit == "s" or 0 in (self.value, self.lower)
        return "" if signed or value > 0 or (value == 0 and may_be_zero) else "it must be more than 0"


@dataclass(frozen=True)
class Place:
    """Somewhere in the settings of one function, which are frozen: a change makes a copy of the whole."""

    settings: Settings
    function: str
    path: tuple[str | int, ...] = ()
    element: str = ""

    def __truediv__(self, step: str | int) -> "Place":
        return replace(self, path=(*self.path, step))

    @property
    def value(self) -> Any:
        found: Any = self.settings.functions[self.function]
        for step in self.path:
            found = found[step] if isinstance(step, int) else getattr(found, step)
        return found

    def holding(self, value: object) -> Settings:
        functions: Mapping[str, object] = self.settings.functions
        own = _replaced(functions[self.function], self.path, value)
        return replace(self.settings, functions={**functions, self.function: own})

    def of(self, element: str) -> "Place":
        return replace(self, element=element)

    def each(self, key: str) -> Iterator[tuple["Place", Any]]:
        """Every stage or zone in a list, as an element under its own name."""
        for index, item in enumerate((self / key).value):
            yield (self / key / index).of(item.name), item

    def within(self, setting: str, unit: str, limits: Callable[[float], Limits], *, zero: bool = False) -> "Found":
        """A setting with limits of its own. Twice its tolerance is the width of their band, however it lies.

        One that is absent is left out, and so is one at zero, unless ``zero`` is a value like any other.
        """
        if (value := self.value) is None or not (value or zero):
            return []
        band = limits(value)
        # A band that is cut off at zero is as wide as its upper half says.
        width = band.ceiling - band.floor if band.floor else max(band.ceiling, 2 * (band.ceiling - value) * (not zero))
        lower = value - width
        return self.between(setting, unit, lower if lower > 0 or (zero and lower == 0) else None, value + width)

    def timer(self, setting: str, limits: Callable[[float], Limits]) -> "Found":
        return self.within(setting, "s", limits, zero=True)

    def angle(self, setting: str, tolerance_deg: float) -> "Found":
        return self.between(setting, "deg", self.value - 2 * tolerance_deg, self.value + 2 * tolerance_deg)

    def between(self, setting: str, unit: str, lower: float | None, higher: float | None) -> "Found":
        return self.derived(setting, unit, self.value, lower, higher, lambda value: value)

    def derived(
        self,
        setting: str,
        unit: str,
        value: float,
        lower: float | None,
        higher: float | None,
        stored: Callable[[float], object],
    ) -> "Found":
        """A setting that is held in another form, such as the angle of a complex number."""
        lower, higher = (None if moved == value else moved for moved in (lower, higher))
        return [
            Adjustment(
                function=self.function,
                element=self.element,
                setting=setting,
                unit=unit,
                value=value,
                lower=lower,
                higher=higher,
                at=lambda moved: self.holding(stored(moved)),
            )
        ]


Found = list[Adjustment]


def telling(
    value: float, least: float, effect: Callable[[float], float], span: tuple[float, float]
) -> tuple[float | None, float | None]:
    """For a setting that acts through a characteristic: the nearest values that move it by twice its tolerance.

    ``effect`` gives that movement in tolerances. No move is smaller than ``least``, or leaves ``span``.
    """

    def nearest(move: float) -> float | None:
        for _ in range(_MOST_GROWTH):
            if not span[0] < value + move < span[1]:
                break
            if (moved := effect(value + move)) >= 2 - 1e-9:
                return value + move
            move *= min(max(2 / max(moved, 1e-9), 1.02), 2)
        return None

    return nearest(-least), nearest(least)


def _replaced(whole: Any, path: tuple[str | int, ...], value: object) -> Any:
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(step, int):
        return (*whole[:step], _replaced(whole[step], rest, value), *whole[step + 1 :])
    return replace(whole, **{step: _replaced(getattr(whole, step), rest, value)})
