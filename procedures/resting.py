"""What a test of voltage or frequency must add, for a generator's under-measuring elements to stay at rest."""

from dataclasses import dataclass, replace

from commissioning.faults import Injection
from commissioning.generator.settings import NEUTRAL_INPUT, GeneratorSettings
from commissioning.job.approved import Job
from commissioning.phasors import balanced
from commissioning.shots import PHASE_INPUTS, Phasors, Shot, State
from procedures.shots import GRACE_S

HEALTHY_THIRD = 4
"""Times the pickup of the third-harmonic element."""
_LOADS = (0.01, 0.02, 0.04, 0.08, 0.16, 0.32)
"""Of rated current."""


@dataclass(frozen=True)
class Resting:
    amps: tuple[complex, ...] = (0j, 0j, 0j)
    third_v: float = 0.0
    """A healthy machine's third harmonic, at the neutral."""

    def injection(self, phasors: Phasors, frequency_hz: float | None = None) -> Injection:
        thirds = {NEUTRAL_INPUT: complex(self.third_v)} if self.third_v else {}
        return Injection("ABC", phasors, frequency_hz, third_harmonics=thirds)

    def with_third(self, shot: Shot) -> Shot:
        """The shot, with the third harmonic from a fourth voltage output if it is needed."""
        if not self.third_v:
            return shot
        third = Phasors((0j, 0j, 0j, complex(self.third_v)))

        def dressed(state: State) -> State:
            phasors = replace(state.phasors, volts=(*state.phasors.volts, 0j))
            return replace(state, phasors=phasors, harmonics=((3, third),))

        leads = replace(PHASE_INPUTS, volts=(*PHASE_INPUTS.volts, NEUTRAL_INPUT))
        return replace(shot, states=tuple(map(dressed, shot.states)), connections=leads)


def resting(job: Job, needed_s: float) -> Resting:
    """For shots whose outcome is known this long after the pre-fault."""
    generator = job.settings.of(GeneratorSettings)
    thirds = {own.name: own for own in (generator.stages if generator else ()) if own.measures == "third-harmonic"}
    fed = Resting(third_v=HEALTHY_THIRD * max((own.pickup for own in thirds.values()), default=0))
    amps = _load(job, fed)
    responses = job.responses(Injection("ABC", Phasors(balanced(job.rating.voltage_v), amps)))
    # The fourth output is asked for only if the shots cannot be over before it would trip.
    intrudes = any(own.element in thirds and own.earliest_s < needed_s + GRACE_S for own in responses)
    return Resting(amps, fed.third_v * intrudes)


def _load(job: Job, fed: Resting) -> tuple[complex, ...]:
    """None, unless a minimum-power element would trip without a small load.

    If it can, the load is twice what that takes, so that it still serves when the voltage falls.
    """

    def trips(share: float) -> bool:
        phasors = Phasors(balanced(job.rating.voltage_v), balanced(share * job.rating.current_a))
        return bool(job.responses(fed.injection(phasors)))

    quiet = [share for share in _LOADS if not trips(share)] if trips(0) else []
    return balanced(quiet[:2][-1] * job.rating.current_a) if quiet else Phasors().amps
