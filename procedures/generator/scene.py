"""Shots for one generator element, with whatever else must be injected to keep the others at rest."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from commissioning.faults import Injection
from commissioning.generator.expected import ExpectedGenerator
from commissioning.generator.quantities import received
from commissioning.generator.settings import INTERTURN_INPUT, NEUTRAL_INPUT, SHAFT_INPUT, Stage
from commissioning.job.approved import Job
from commissioning.job.function import Response
from commissioning.phasors import balanced, polar
from commissioning.shots import PHASE_INPUTS, TRIP, Connections, Phasors, Shot, State
from commissioning.uncertainty import Accuracy
from procedures.generator.probes import three_phase
from procedures.resting import HEALTHY_THIRD
from procedures.shots import holding_inputs

_FAR_END = ("IA2", "IB2", "IC2")


@dataclass(frozen=True)
class Scene:
    job: Job
    stage: Stage
    contact: str
    through: bool = False
    """The phase currents leave by the other end's inputs, so that a differential element sees none."""
    third_v: float = 0.0
    """The third harmonic of a healthy machine, at the neutral."""
    load_a: float = 0.0
    """Exported whenever the test itself has no use for the phase currents."""

    @property
    def expected(self) -> ExpectedGenerator:
        return self.job.function(ExpectedGenerator)

    @property
    def before(self) -> Injection:
        return three_phase(self.expected.settings.machine.voltage_v)

    def shot(self, *stretches: tuple[str, Injection, float]) -> Shot:
        """A pre-fault, then each named injection for so many seconds."""
        conditions = self.job.spec.injection
        stretches = (("pre-fault", self.before, conditions.prefault_s), *stretches)
        dressed = [(name, self._dressed(injection), duration_s) for name, injection, duration_s in stretches]
        wired = self._connections([injection for _, injection, _ in dressed])
        states = tuple(self._state(*stretch, wired) for stretch in dressed)
        shot = Shot(states, contact=self.contact, pause_s=conditions.pause_s, connections=wired)
        return holding_inputs(self.job, shot)

    def rivals(self, *injections: Injection) -> list[Response]:
        """Whatever else may close the contact, the fastest first. The element counts if the pre-fault starts it."""
        expected, before, prefault_s = self.expected, self._dressed(self.before), self.job.spec.injection.prefault_s
        dressed = [self._dressed(injection) for injection in injections]
        own = (response for one in dressed for response in expected.responses_on(self.contact, one, before))
        found = [response for response in own if response.element != self.stage.name]
        if expected.picks_up(self.stage, before)[0]:
            found.append(Response("its own response to the pre-fault", -prefault_s, 0, False))
        for function in self.job.functions.values():
            if function is not expected and self.contact == TRIP:
                found += [response for one in dressed for response in function.responses(one)]
                found += [replace(r, earliest_s=r.earliest_s - prefault_s) for r in function.responses(before)]
        return sorted(found, key=lambda response: response.earliest_s)

    def errors(self, injection: Injection, reads: Callable[[Injection], float], accuracy: Accuracy) -> list[float]:
        """How far each of the test set's errors moves a result."""
        shot = self.shot(("fault", injection, 1))
        state = shot.timed_state

        def with_fundamental(phasors: Phasors) -> float:
            return reads(received(replace(state, phasors=phasors), shot.connections))

        def with_third(phasors: Phasors) -> float:
            return reads(received(replace(state, harmonics=((3, phasors),)), shot.connections))

        # The currents can all lag together, which for a small power beside a large reactive one is the worst error.
        turned = replace(state.phasors, amps=tuple(amps * polar(1, accuracy.angle_deg) for amps in state.phasors.amps))
        off_frequency = replace(state, frequency_hz=state.frequency_hz + accuracy.frequency_hz)
        return [
            abs(reads(received(off_frequency, shot.connections)) - with_fundamental(state.phasors)),
            abs(with_fundamental(turned) - with_fundamental(state.phasors)),
            *accuracy.effects(state.phasors, with_fundamental),
            *(effect for _, third in state.harmonics for effect in accuracy.effects(third, with_third)),
        ]

    def _dressed(self, injection: Injection) -> Injection:
        phasors, others, thirds = injection.phasors, dict(injection.others), dict(injection.third_harmonics)
        if not any(phasors.amps):
            phasors = replace(phasors, amps=balanced(self.load_a))
        if self.through:
            others |= {name: -amps for name, amps in zip(_FAR_END, phasors.amps, strict=True)}
        if self.third_v:
            thirds.setdefault(NEUTRAL_INPUT, self.third_v)
        return replace(injection, phasors=phasors, others=others, third_harmonics=thirds)

    def _connections(self, injections: Sequence[Injection]) -> Connections:
        used = {name for injection in injections for name in (*injection.others, *injection.third_harmonics)}
        amps = PHASE_INPUTS.amps
        if self.through:
            amps = tuple((*near, f"-{far}") for near, far in zip(amps, _FAR_END, strict=True))
        if single := [(name,) for name in (INTERTURN_INPUT, SHAFT_INPUT) if name in used]:
            amps = (*amps, *single) if self.load_a else tuple(single)
        return Connections((*PHASE_INPUTS.volts, *[NEUTRAL_INPUT] * (NEUTRAL_INPUT in used)), amps)

    def _state(self, name: str, injection: Injection, duration_s: float, wired: Connections) -> State:
        def outputs(inputs: dict[str, complex]) -> Phasors:
            amps = [inputs.get(series[0], 0j) for series in wired.amps]
            return Phasors(tuple(inputs.get(lead, 0j) for lead in wired.volts), (*amps, *[0j] * (3 - len(amps))))

        names, phasors = ("VA", "VB", "VC", "IA", "IB", "IC"), injection.phasors
        fundamental = outputs({**dict(zip(names, (*phasors.volts, *phasors.amps), strict=True)), **injection.others})
        thirds = ((3, outputs(dict(injection.third_harmonics))),) if any(injection.third_harmonics.values()) else ()
        frequency_hz = injection.frequency_hz or self.job.rating.frequency_hz
        return State(name, fundamental, duration_s, frequency_hz, harmonics=thirds)


def scenes(job: Job, stage: Stage, contact: str) -> Iterator[Scene]:
    """The plainest first, since each addition asks more of the test set and of the person who wires it."""
    settings = job.function(ExpectedGenerator).settings
    thirds = [HEALTHY_THIRD * other.pickup for other in settings.stages if other.measures == "third-harmonic"]
    loads = [
        max(0.5, 1.5 * other.pickup / settings.machine.power_va) * settings.machine.current_a
        for other in settings.stages
        if other.measures == "minimum-power"
    ]
    for load_a, third_v, through in product((0, *loads), (0, *thirds), (False, True)):
        yield Scene(job, stage, contact, through, third_v, load_a)
