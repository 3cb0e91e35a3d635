"""Why a point is out of reach, where the cause lies in the terminals and not in the procedure."""

from enum import Enum, auto


class Bar(Enum):
    FASTER_ELEMENT = auto()
    """Another element closes the same contact first."""
    NO_START_CONTACT = auto()
    TOO_FAST = auto()
    """No pulse is sure both to start the element and to end before it trips."""
    PLAIN_LOOPBACK = auto()
    TOO_FEW_CURRENTS = auto()
    MOST_CURRENT = auto()
    MOST_VOLTAGE = auto()
    LONGEST_SHOT = auto()
    """Every current that no other element answers takes longer than the job allows."""
    NO_REFERENCE = auto()
    """There is nothing to compare it with."""
    NOT_WIRED = auto()
