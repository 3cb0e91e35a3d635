"""A sectionaliser's count, its pickup and its reset time."""

from collections.abc import Iterator

from commissioning.faults import EARTH_FAULTS, Fault, loop_injection
from commissioning.job.approved import Job
from commissioning.phasors import polar
from commissioning.schemes.sequences import Closes, Script, StaysOpen
from commissioning.schemes.settings import SECTIONALISE, Sectionaliser
from commissioning.shots import Phasors, State
from procedures.check import Check, Gap
from procedures.registry import procedure
from procedures.schemes.bay import DEAD_S, Bay

ELEMENT = "Sectionaliser"
_PULSE_S = 0.2


@procedure("schemes.sectionaliser", needs="schemes.sectionaliser", by_default=True)
def sectionaliser(job: Job) -> Iterator[Check | Gap]:
    """The test set plays a recloser upstream. The sectionaliser must open on a dead line after the set count, and
    no sooner. Pickup and reset time are checked at their limits, and a fault cleared downstream must not count."""
    bay = Bay(job)
    if scheme := bay.settings.sectionaliser:
        yield from bay.checks(ELEMENT, _scripts(bay, scheme), bay.expected.after_input(scheme.reset_s).ceiling)


def _scripts(bay: Bay, scheme: Sectionaliser) -> Iterator[Script | Gap]:
    pickup, reset = bay.job.tolerances.pickup(scheme.pickup_a), bay.expected.after_input(scheme.reset_s)
    heavy_a, rated_v = 2 * pickup.ceiling, bay.job.rating.voltage_v

    def current(fault: Fault, current_a: float) -> Phasors:
        return loop_injection(fault, rated_v, rated_v, polar(current_a, -60)).phasors

    def faults(fault: Fault, current_a: float, between: Phasors | None = None) -> list[State]:
        states = []
        for count in range(1, scheme.counts + 1):
            states.append(bay.state(f"fault {count}", current(fault, current_a), _PULSE_S))
            states.append(bay.state(f"{'load' if between else 'dead time'} {count}", between or Phasors(), DEAD_S))
        return states

    def script(name: str, states: list[State], *, opens: bool) -> Script:
        first, *_, last = (state.name for state in states)
        if not opens:
            return Script(name, tuple(states), (StaysOpen(SECTIONALISE, first, last),))
        opening = Closes(SECTIONALISE, last, bay.expected.after_input(0))
        return Script(name, tuple(states), (StaysOpen(SECTIONALISE, first, states[-2].name), opening))

    for fault in EARTH_FAULTS:
        yield script(f"{fault} faults of {pickup.ceiling:.4g} A", faults(fault, pickup.ceiling), opens=True)
        yield script(f"{fault} faults of {pickup.floor:.4g} A", faults(fault, pickup.floor), opens=False)
    # A relay that is set for the other frequency reads each phase high and low by turns. With three, one is high.
    yield script(f"ABC faults of {pickup.floor:.4g} A", faults("ABC", pickup.floor), opens=False)
    cleared = faults("AG", heavy_a, between=current("ABC", scheme.pickup_a / 2))
    yield script("Faults cleared downstream", [*cleared, bay.state("switching off", Phasors(), DEAD_S)], opens=False)
    if scheme.counts == 1:
        yield Gap(ELEMENT, {"part": "the reset time"}, "with one count there is nothing to reset")
        return
    for gap_s, opens in ((reset.floor, True), (reset.ceiling, False)):
        states = faults("AG", heavy_a)
        states.insert(-2, bay.live("service", gap_s - DEAD_S - _PULSE_S))
        yield script(f"Last count {gap_s:.4g} s after the one before", states, opens=opens)
