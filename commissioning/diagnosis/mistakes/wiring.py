"""Leads that are crossed, reversed, open or on the wrong terminals, and stages that should not be there."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from commissioning.diagnosis.dials import Dial
from commissioning.diagnosis.hypothesis import Hypothesis
from commissioning.diagnosis.relay import Relay, Wiring
from commissioning.diagnosis.replay.inputs import AMPS, VOLTS, Reals
from commissioning.diagnosis.replay.shots import Replay
from commissioning.differential.settings import DifferentialSettings
from commissioning.findings import Suspect
from commissioning.line_differential.settings import SECOND_RELAY_INPUTS
from commissioning.overcurrent.settings import Measures, Stage
from commissioning.points import amount
from commissioning.record import Measurement
from commissioning.shots import TRIP

GAIN = "gain on every"
_CHECK = "inject a different size on each phase, read the relay's own metering, and trace the leads"
_PHASES = "ABC"
_THREE_LEADS = 0.15
_STRAY_COST = 3


def of_rated_current(relay: Relay) -> Iterator[Hypothesis]:
    for factor, words in ((0.2, "1 A on the 5 A terminals"), (5, "5 A on the 1 A terminals")):
        cause = f"The relay appears to read {factor:g} times the current, as with {words} or the wrong rated current"
        yield _miswired(relay, ("currents", "scaled", factor), cause, tuple((name, name, factor) for name in AMPS))


def of_phase_inputs(relay: Relay) -> Iterator[Hypothesis]:
    yield from _of_three(relay, "currents", AMPS)
    if relay.settings.rating.voltage_v:
        yield from _of_three(relay, "voltages", VOLTS)
        yield other_rotation(relay)
    else:  # It is then the same as two swapped currents, so it must not displace a rival that a shot could rule out.
        yield replace(found := other_rotation(relay), cost=found.cost + _THREE_LEADS)


def other_rotation(relay: Relay) -> Hypothesis:
    both = tuple((names[to], names[3 - to], 1 + 0j) for names in (VOLTS, AMPS) for to in (1, 2))
    cause = "The relay appears to be set or wired for the other phase rotation"
    return _miswired(relay, ("currents and voltages", "swapped", "BC"), cause, both)


def scales(relay: Relay) -> Iterator[Dial]:
    """Every element reads wrongly by one factor."""
    for kind, names in (("current", AMPS), ("voltage", VOLTS))[: 1 + bool(relay.settings.rating.voltage_v)]:

        def scaled(factor: float, names: Sequence[str] = names) -> Relay:
            return _rewired(relay, tuple((name, name, factor) for name in names))

        setting = f"{GAIN} {kind}"
        yield Dial(function="", element="The relay", setting=setting, unit="", value=1, step=0.05, relay_at=scaled)


def of_other_inputs(relay: Relay, replay: Replay, symptoms: Sequence[Measurement]) -> Iterator[Hypothesis]:
    """Leads that can be wrong while the phase elements are right. Only those that a spoilt shot fed are tried."""
    cause = "The return from the current inputs' star point appears to be open: no residual current flows"
    returning = tuple((name, lead, complex((name == lead) - 1 / 3)) for name in AMPS for lead in AMPS)
    yield _miswired(relay, ("currents", "open", "N"), cause, returning)
    wrong, transformer = {result.id for result in symptoms}, relay.settings.of(DifferentialSettings)
    shots = [column for column, result in enumerate(replay.served) if result.id in wrong]
    columns = [*shots, *replay.before[shots]]
    used = {name for (name, _), own in replay.inputs.phasors.items() if own[columns].any()} - {*AMPS, *VOLTS}
    ends = enumerate(transformer.ends if transformer else (), 1)
    sets = [(f"winding {number} currents", f"{end.name} currents", end.inputs) for number, end in ends]
    for element, what, names in (*sets, ("remote currents", "remote currents", SECOND_RELAY_INPUTS)):
        if used & set(names):
            used -= set(names)
            for found in _of_three(relay, what, names):
                yield replace(found, suspect=found.suspect.model_copy(update={"element": element}))
    for name in sorted(used):
        found = _miswired(relay, (name, "open", ""), f"Nothing appears to reach the {name} input", ((name, name, 0),))
        yield replace(found, check=f"inject into {name} and read it on the relay's own metering")


def _of_three(relay: Relay, what: str, names: Sequence[str]) -> Iterator[Hypothesis]:
    one = what.removesuffix("s")
    for place, name in enumerate(names):
        phase, (first, second) = _PHASES[place], ((place + 1) % 3, (place + 2) % 3)
        cause = f"The {one} of phase {phase} appears"
        yield _miswired(relay, (what, "reversed", phase), f"{cause} to be reversed", ((name, name, -1),))
        yield _miswired(relay, (what, "open", phase), f"{cause} not to reach the relay", ((name, name, 0),))
        pair, crossed = _PHASES[first] + _PHASES[second], ((names[first], names[second], 1),)
        cause = f"The {what} of phases {pair[0]} and {pair[1]} appear to be swapped"
        yield _miswired(relay, (what, "swapped", pair), cause, (*crossed, (names[second], names[first], 1)))
    for setting, share, words in (("reversed", -1, "to be reversed"), ("open", 0, "not to reach the relay")):
        wiring = tuple((name, name, complex(share)) for name in names)
        found = _miswired(relay, (what, setting, _PHASES), f"All three {what} appear {words}", wiring)
        # A CT's star point at the wrong end reverses all three currents. The rest take three mistakes.
        yield found if share and "currents" in what else replace(found, cost=found.cost + _THREE_LEADS)
    for turn in (1, 2):
        cause = f"The {what} appear to be rolled: the relay's phase A gets the test set's phase {_PHASES[turn]}"
        rolled = tuple((name, names[(place + turn) % 3], 1 + 0j) for place, name in enumerate(names))
        yield _miswired(relay, (what, "rolled", _PHASES[turn]), cause, rolled)


def _miswired(relay: Relay, fields: tuple[str, str, str | float], cause: str, wiring: Wiring) -> Hypothesis:
    """``fields`` are the leads, what is wrong with them, and the phases or the factor."""
    element, setting, apparent = fields
    return Hypothesis(
        suspect=Suspect(kind="wiring", element=element, setting=setting, apparent=apparent or None),
        cause=cause,
        relay=_rewired(relay, wiring),
        check=_CHECK,
        cost=0.1,
    )


def _rewired(relay: Relay, wiring: Wiring) -> Relay:
    further = tuple(
        (name, source, share * part)
        for name, lead, share in wiring
        for _, source, part in [own for own in relay.wiring if own[0] == lead] or [(lead, lead, 1)]
    )
    kept = (own for own in relay.wiring if all(own[0] != name for name, _, _ in wiring))
    return replace(relay, wiring=(*kept, *further))


def stray_stages(relay: Relay, replay: Replay, symptoms: Sequence[Measurement]) -> Iterator[Hypothesis]:
    """An instantaneous stage that the job lacks trips at once in every shot above some current."""
    wrong = {result.id for result in symptoms}
    at_once, held = replay.at_once(TRIP)
    if not (at_once := at_once & np.array([result.id in wrong for result in replay.served], dtype=bool)).any():
        return
    amps = replay.inputs.wired(relay.wiring).three(AMPS)[:, : len(held)]
    kinds: dict[Measures, Reals] = {"phase": np.abs(amps).max(axis=0), "earth": np.abs(amps.sum(axis=0))}
    for measures, sizes in kinds.items():
        tripped = np.sort(sizes[at_once])
        # The level that most quick trips lie above, and fewest other shots.
        gains = np.arange(len(tripped), 0, -1) - 4 * (0.98 * sizes[held] > tripped[:, None]).sum(axis=1)
        if gains.max() > 0 and (least_a := float(tripped[gains.argmax()])) > 1e-6:
            pickup_a = float(f"{least_a:.3g}")
            yield Hypothesis(
                suspect=Suspect(kind="stray", setting=f"{measures} pickup", apparent=pickup_a, unit="A"),
                cause=f"An instantaneous {measures} overcurrent stage that the job does not have appears to be in "
                f"service, set at {amount(pickup_a, 'A')} or less",
                relay=replace(relay, strays=(*relay.strays, Stage("", measures, 0.99 * least_a, "definite"))),
                check="read from the relay which element tripped",
                cost=_STRAY_COST,
            )
