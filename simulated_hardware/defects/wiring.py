"""Wrong wiring between the test set and the relay, and a relay set up for another system."""

from collections.abc import Callable
from dataclasses import replace

from commissioning.overcurrent.settings import OvercurrentSettings, Stage
from simulated_hardware.defects.changes import Change, Defect, Installation, in_wiring
from simulated_hardware.wiring import STRAIGHT, Matrix

_PHASES = "ABC"
STRAY_TIMES_RATED = 2
_ROLLED: Matrix = ((0, 0, 1), (1, 0, 0), (0, 1, 0))
_NO_RESIDUAL: Matrix = ((2 / 3, -1 / 3, -1 / 3), (-1 / 3, 2 / 3, -1 / 3), (-1 / 3, -1 / 3, 2 / 3))
"""What cannot return by the star point returns through the other phases."""


def _scaled(factor: float, phases: str = _PHASES) -> Matrix:
    a, b, c = (factor if phase in phases else 1 for phase in _PHASES)
    return (a, 0, 0), (0, b, 0), (0, 0, c)


def _swapped(phases: str) -> Matrix:
    first, second = map(_PHASES.index, phases)
    return tuple(STRAIGHT[{first: second, second: first}.get(row, row)] for row in range(3))


def _on_phases(leads: str, matrix: Callable[[str], Matrix], usual: str) -> Change:
    """The element is another phase, or pair of phases, in place of the usual one."""
    choices = ("AB", "BC", "CA") if len(usual) == 2 else tuple(_PHASES)

    def apply(installation: Installation, element: str) -> Installation:
        phases = element or usual
        return in_wiring(**{leads: matrix(phases)})(installation, "") if phases in choices else installation

    return apply


def _other_rating(installation: Installation, element: str) -> Installation:
    factor = 0.2 if installation.settings.rating.current_a < 5 else 5
    return in_wiring(amps=_scaled(factor))(installation, element)


def _other_frequency(installation: Installation, _: str) -> Installation:
    settings = installation.settings
    rating = replace(settings.rating, frequency_hz=60 if settings.rating.frequency_hz == 50 else 50)
    return replace(installation, settings=replace(settings, rating=rating))


def _stray_stage(installation: Installation, _: str) -> Installation:
    settings = installation.settings
    own = settings.of(OvercurrentSettings)
    stray = Stage("Unapproved", "phase", STRAY_TIMES_RATED * settings.rating.current_a, "definite")
    functions = {**settings.functions, "overcurrent": OvercurrentSettings((*(own.stages if own else ()), stray))}
    return replace(installation, settings=replace(settings, functions=functions))


CURRENTS = {
    "swapped-phases": Defect("two currents swapped; B and C unless named", _on_phases("amps", _swapped, "BC")),
    "rolled-phases": Defect("all currents moved on by one phase", in_wiring(amps=_ROLLED)),
    "reversed-phase": Defect(
        "one current reversed; A unless named", _on_phases("amps", lambda phase: _scaled(-1, phase), "A")
    ),
    "reversed-currents": Defect("all currents reversed", in_wiring(amps=_scaled(-1))),
    "open-phase": Defect(
        "one current bypasses the relay; C unless named", _on_phases("amps", lambda phase: _scaled(0, phase), "C")
    ),
    "open-residual": Defect("the return from the current inputs' star point is open", in_wiring(amps=_NO_RESIDUAL)),
    "wrong-current-input": Defect("1 A wired to the 5 A terminals, or 5 A to the 1 A ones", _other_rating),
}
VOLTAGES = {
    "swapped-voltages": Defect("two voltages swapped; B and C unless named", _on_phases("volts", _swapped, "BC")),
    "rolled-voltages": Defect("all voltages moved on by one phase", in_wiring(volts=_ROLLED)),
    "reversed-voltage": Defect(
        "one voltage reversed; B unless named", _on_phases("volts", lambda phase: _scaled(-1, phase), "B")
    ),
    "open-voltage": Defect(
        "one voltage does not reach the relay; C unless named",
        _on_phases("volts", lambda phase: _scaled(0, phase), "C"),
    ),
}
WHOLE_RELAY = {
    "wrong-rotation": Defect("the relay set for rotation A-C-B", in_wiring(volts=_swapped("BC"), amps=_swapped("BC"))),
    "wrong-frequency": Defect("the relay set for 60 Hz on 50 Hz, or the reverse", _other_frequency),
    "stray-overcurrent": Defect("an unapproved instantaneous stage at twice rated current", _stray_stage),
    "dead-trip-lead": Defect("the trip lead is open", in_wiring(trip_lead="open")),
    "stuck-contact": Defect("the trip contact is welded shut", in_wiring(trip_lead="shorted")),
}
DEFECTS = {**CURRENTS, **VOLTAGES, **WHOLE_RELAY}
