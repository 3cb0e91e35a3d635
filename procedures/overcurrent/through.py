"""Currents for the phase inputs that a differential element on the same contact takes for a through fault."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from commissioning.differential.curve import Currents, added, scaled
from commissioning.differential.expected import ExpectedDifferential, injected, matched_pu
from commissioning.differential.settings import End
from commissioning.job.approved import Job
from commissioning.line_differential.settings import LOCAL_INPUTS, PHASES, LineDifferentialSettings
from commissioning.shots import TRIP
from procedures.differential.feed import Feed
from procedures.differential.scheme import Scheme
from procedures.line_differential.terminal import Terminal

_NOTHING_A = 1e-9


@dataclass(frozen=True)
class WayOut:
    """The current leaves by another winding's inputs."""

    scheme: Scheme
    end: End
    turns: tuple[int, ...] = ()
    """With a single source: 1, −1 or 0 for each of that winding's inputs, which the same current passes through."""

    def currents(self, amps: Sequence[complex]) -> Currents:
        first = self.scheme.ends[0]
        if self.turns:
            source = next((own for own in amps if abs(own) > _NOTHING_A), 0j)
            leaving: Currents = {name: turn * source for name, turn in zip(self.end.inputs, self.turns, strict=True)}
        else:
            leaving = injected(self.end, matched_pu(first, amps))
        return self.scheme.with_neutrals(added(dict(zip(first.inputs, amps, strict=True)), scaled(leaving, -1)))

    def feed(self, amps: Sequence[complex]) -> Feed | None:
        """The leads for these currents and any multiple of them, if the test set has enough outputs."""
        return self.scheme.feed(self.currents(amps))


@dataclass(frozen=True)
class FarEnd:
    """The current leaves by the inputs of the second relay of a line differential that is tested back to back."""

    terminal: Terminal

    def currents(self, amps: Sequence[complex]) -> Currents:
        own = self.terminal.settings
        leaving = (-each * own.remote_base_a / own.local_base_a for each in amps)
        return dict(zip((*LOCAL_INPUTS, *own.remote_inputs), (*amps, *leaving), strict=True))

    def feed(self, amps: Sequence[complex]) -> Feed:
        return self.terminal.feed


Route = WayOut | FarEnd


def routes(job: Job, amps: Sequence[complex]) -> list[Route]:
    line = job.settings.of(LineDifferentialSettings)
    has_far_end = line and line.test_method == "back-to-back" and line.element.contact == TRIP
    return [*ways_out(job, amps), *([FarEnd(Terminal(job, PHASES))] if has_far_end else [])]


def ways_out(job: Job, amps: Sequence[complex]) -> list[WayOut]:
    """For each other winding that the test set has the outputs for: the exact match, or else the nearest in series."""
    own = job.functions.get("differential")
    if not isinstance(own, ExpectedDifferential) or own.settings.contact != TRIP:
        return []
    scheme, found = Scheme(job), []
    for end in own.settings.ends[1:]:
        if not (way := WayOut(scheme, end)).feed(amps):
            in_series = (WayOut(scheme, end, turns) for turns in product((0, 1, -1), repeat=3) if any(turns))
            way = min(in_series, key=lambda each: own.differential_pu(each.currents(amps)))
        found.append(way)
    return [way for way in found if way.feed(amps)]
