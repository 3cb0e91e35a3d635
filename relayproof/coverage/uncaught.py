"""Why a plan did not catch a defect: a test is lacking, or no test could see it.

A defect is missed unless something shows that it cannot be seen.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from commissioning.coverage import Missed, Unseen
from commissioning.job.approved import Job
from commissioning.points import describe
from procedures.plan import Plan, make_plan
from relayproof.coverage import at_the_limit, barred, hidden, rated_frequency, slight, symmetry, vt_classes, zones
from relayproof.coverage.seeds import Seed
from relayproof.coverage.trials import Trials

Explainer = Callable[[Plan, Seed], Missed | Unseen | None]
"""Given the job's full derived plan, which did not catch the defect either."""

_EXPLAINERS: tuple[Explainer, ...] = (
    symmetry.explained,
    hidden.explained,
    vt_classes.explained,
    rated_frequency.explained,
    at_the_limit.explained,
    barred.explained,
    slight.explained,
    zones.explained,
)
_NO_PROCEDURE = (
    "no procedure here is sure to catch it: compare the relay's settings with the approved ones "
    "(relayproof compare), inspect the wiring, or write a procedure for it"
)


class Uncaught:
    def __init__(self, plan: Plan, simulator_seed: int) -> None:
        self._plan, self._simulator_seed = plan, simulator_seed

    def explained(self, seed: Seed) -> Missed | Unseen:
        if remedy := self._in_full_plan(seed):
            return seed.missed(remedy)
        found = (explainer(self._full.plan, seed) for explainer in _EXPLAINERS)
        return next(filter(None, found), seed.missed(_NO_PROCEDURE))

    @cached_property
    def _full(self) -> Trials:
        return Trials(make_plan(_without_tests(self._plan.job)), self._simulator_seed)

    def _in_full_plan(self, seed: Seed) -> str | None:
        plan = self._plan
        if not plan.job.spec.tests and [s.obstacle for s in plan.steps] == [s.obstacle for s in self._full.plan.steps]:
            return None
        if (caught := self._full.catch(seed, diagnose=False)) is None:
            return None
        step = self._full.plan.steps[caught.point - 1]
        test = f"{step.procedure} on {step.check.element} at {describe(step.check.point)}"
        same = (step.procedure, step.check.element, step.check.point)
        obstacles = (own.obstacle for own in plan.steps if (own.procedure, own.check.element, own.check.point) == same)
        obstacle = next(obstacles, "")
        return f"{test}, which is planned but not made: {obstacle}" if obstacle else f"add {test}"


def _without_tests(job: Job) -> Job:
    return replace(job, spec=job.spec.model_copy(update={"tests": []}))
