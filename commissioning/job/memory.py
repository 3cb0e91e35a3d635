"""What a relay carries from one shot to the next, at the most, if it is within tolerance."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from commissioning.shots import TRIP, Shot

_SURELY_SHORT = 0.8
"""Of a full count. The rest is for a test set that holds a shot on a little."""


class Memory(Protocol):
    """One timer or thermal replica, followed through a run."""

    @property
    def reset_s(self) -> float:
        """How long the outputs must now stay off, for any shot at all to follow."""

    def could_sway(self, shot: Shot) -> bool:
        """Whether what it holds could change this shot's outcome."""

    def feel(self, shot: Shot, sure_s: float) -> None:
        """The shot was played for at least this long, and at most to its end."""

    def rest(self, duration_s: float) -> None:
        """The outputs were off."""


def is_heard(contact: str, shot: Shot) -> bool:
    """Whether an element that works this contact could show in a shot. Schemes pass a trip on to other contacts."""
    return contact in (TRIP, shot.contact) or shot.is_sequence


@dataclass
class TimerMemory:
    """A timer that runs back after a fault. It can trip only in a shot that picks its element up."""

    reset_after_s: Callable[[Shot], float]
    """From a start at zero; 0 if the shot cannot pick it up."""
    longest_s: float
    """From a full count."""
    contact: str
    runs_back_steadily: bool
    """No slower in a shot that does not pick it up than with the outputs off."""
    reset_s: float = 0.0

    def could_sway(self, shot: Shot) -> bool:
        """A count that cannot fill up within the shot changes nothing in it."""
        if not is_heard(self.contact, shot) or not (added_s := self.reset_after_s(shot)):
            return False
        return self.reset_s + added_s > _SURELY_SHORT * self.longest_s

    def feel(self, shot: Shot, sure_s: float) -> None:
        if reset_s := self.reset_after_s(shot):
            self.reset_s = min(self.reset_s + reset_s, self.longest_s)
        elif self.runs_back_steadily:
            self.rest(sure_s)

    def rest(self, duration_s: float) -> None:
        self.reset_s = max(self.reset_s - duration_s, 0)
