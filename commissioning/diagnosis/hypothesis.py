"""One mistake that might have been made."""

from collections.abc import Callable
from dataclasses import dataclass

from commissioning.diagnosis.relay import Relay
from commissioning.findings import Suspect
from commissioning.record import Measurement

Signature = Callable[[Measurement], bool | None]
"""For results that no model predicts: ``True`` if the mistake accounts for one, ``False`` if one rules it out."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Hypothesis:
    suspect: Suspect
    cause: str
    relay: Relay
    """With this mistake, and those already found."""
    signature: Signature | None = None
    check: str = ""
    """What would confirm it, if no deciding shot is found."""
    cost: float = 0.0
    """A value that was fitted, or a mistake made several times over, must explain more to be preferred."""
    bounded: bool = False
    """The evidence only says that the value lies at the apparent one or beyond."""
    furthest: Relay | None = None
    """With such a value far beyond its bound."""
    compound: bool = False
    """It supposes two wrong settings, such as a curve and its multiplier."""

    @property
    def elements(self) -> set[str]:
        return set(self.suspect.element.split(", "))
