"""A relay as it might have been found."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from commissioning.overcurrent.settings import Stage
from commissioning.settings import Settings

Held = TypeVar("Held")
Wiring = tuple[tuple[str, str, complex], ...]
"""For each miswired input: its name, a lead that really reaches it, and how much of that does. These add."""


@dataclass(frozen=True)
class Relay:
    settings: Settings
    wiring: Wiring = ()
    off: frozenset[str] = frozenset()
    """Elements that never operate."""
    strays: tuple[Stage, ...] = ()
    """Stages that the job does not have."""
    dead: frozenset[str] = frozenset()
    """Contacts that never reach the test set."""
    stuck: frozenset[str] = frozenset()
    moved: Mapping[str, float] = field(default_factory=dict)
    """The value of each adjustment that is not as approved, by its name."""

    @cached_property
    def ohms_gain(self) -> float:
        """What wiring that scales or reverses all three phases alike does to a measured impedance."""
        shares = {name: share.real for name, lead, share in self.wiring if name == lead and share}
        gains = {shares.get(f"V{phase}", 1) / shares.get(f"I{phase}", 1) for phase in "ABC"}
        return gains.pop() if len(gains) == 1 else 1

    def holding(self, function: str, own: object) -> "Relay":
        return replace(self, settings=replace(self.settings, functions={**self.settings.functions, function: own}))


def arriving(wiring: Wiring, lead: Callable[[str], Held]) -> dict[str, Held]:
    """What each miswired input gets."""
    found: dict[str, Any] = {}
    for name, source, share in wiring:
        carried: Any = lead(source)
        found[name] = found.get(name, 0) + share * carried
    return found


def merged(base: Held, one: Held, other: Held) -> Held:
    """Settings with the changes that two copies each made to ``base``."""
    if one is base or other is base:
        return other if one is base else one
    if type(one) is not type(base):
        return one  # What one copy has switched off, the other cannot adjust.
    own: Any = base
    if isinstance(own, dict):
        return {key: merged(own[key], one[key], other[key]) for key in own}  # type: ignore[index, return-value]
    if isinstance(own, tuple):
        return tuple(map(merged, own, one, other))  # type: ignore[call-overload, return-value]
    if names := getattr(own, "__dataclass_fields__", None):
        parts = {name: merged(getattr(own, name), getattr(one, name), getattr(other, name)) for name in names}
        return type(base)(**parts)
    return other if one == base else one
