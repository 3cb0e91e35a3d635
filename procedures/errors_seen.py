"""The errors found so far in a run, so that a search can start where like ones ended."""

from typing import NamedTuple


class Subject(NamedTuple):
    """What a threshold has in common with others."""

    family: str
    """The measuring circuit."""
    element: str
    place: str
    """Where on its characteristic, whatever the circuit."""


class Guess(NamedTuple):
    error: float
    """As a share of the expected value. Infinite if the like threshold lay beyond the whole span searched."""
    close: bool
    """It was found on the same circuit, so it is likely to be right within a step."""


class ErrorsSeen:
    """A small error is the measuring circuit's, and shared. A large one is the element's own setting."""

    def __init__(self) -> None:
        self._small: dict[tuple[str, ...], tuple[float, int]] = {}
        """Their sum and number, by family and place, and by family alone."""
        self._first_on: dict[str, dict[str, float]] = {}
        """For each element, the first small error on each circuit."""
        self._large_at: dict[tuple[str, str], float | None] = {}
        self._large_on: dict[tuple[str, str], float | None] = {}
        """The latest by element and place, and by element and family; ``None`` if it was within limits."""
        self._apart: set[tuple[str, str]] = set()
        """Elements that differ on one circuit from the last: sound on the earth loops, say, and wrong on the rest."""

    def note(self, subject: Subject, error: float, *, within_limits: bool) -> None:
        family, element, place = subject
        if (element, place) in self._large_at and (self._large_at[element, place] is None) != within_limits:
            self._apart.add((element, family))
        self._large_at[element, place] = self._large_on[element, family] = None if within_limits else error
        if within_limits:
            self._first_on.setdefault(element, {}).setdefault(family, error)
            for key in ((family, place), (family,)):
                total, number = self._small.get(key, (0, 0))
                self._small[key] = total + error, number + 1

    def likely(self, subject: Subject) -> Guess:
        family, element, place = subject
        large = self._large_on.get((element, family))
        if (element, family) not in self._apart:
            large = self._large_at.get((element, place), large)
        if large is not None:
            return Guess(large, close=False)
        small = self._small.get((family, place)) or self._small.get((family,))
        if small:
            return Guess(small[0] / small[1], close=True)
        others = self._first_on.get(element, {}).values()
        # Only part of another circuit's error is common to all, so a lone one is not taken at its full size.
        return Guess(sum(others) / (len(others) + 0.5), close=False)
