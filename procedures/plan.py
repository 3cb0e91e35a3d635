"""From a job to the list of checks that a run will make."""

from collections import deque
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby, islice
from typing import Any

from commissioning.coverage import Coverage
from commissioning.errors import InputError, located, suggest
from commissioning.job.approved import Job
from commissioning.points import describe, describe_all
from commissioning.record import NotCovered
from commissioning.shots import Connections
from drivers.roles import Rig
from procedures.catalogue import catalogue
from procedures.check import Check, Gap, Unmakeable
from procedures.forecast import Forecast
from procedures.registry import Procedure
from procedures.resetting import Resetting
from procedures.withstand import overstress

MAX_POINTS = 10_000
LOOK_AHEAD = 30
"""Of the points that follow one which must wait, how many may be brought forward."""
_WORTH_FILLING_S = 2
_NOT_ASKED_FOR = "not in the job's tests"
LEFT_OUT = "was left out by the operator"
_TOO_BIG = "the plan would pass its limit of {:,} points. Split the job."


@dataclass(frozen=True)
class Step:
    id: int
    procedure: str
    check: Check
    obstacle: str = ""
    """Why this step cannot be made; it is then recorded as not tested."""


@dataclass(frozen=True)
class Plan:
    job: Job
    steps: tuple[Step, ...]
    not_covered: tuple[NotCovered, ...]
    methods: Mapping[str, str]
    coverage: Coverage | None = None

    @property
    def estimate_s(self) -> float:
        """Bench time on a healthy relay, cooling and resetting included."""
        forecast = Forecast(self.job)
        for _, steps in groupby((step for step in self.steps if not step.obstacle), lambda step: step.procedure):
            for step in in_turn(steps, forecast.resetting):
                step.check.foresee(forecast)
            forecast.end_procedure()
        return forecast.total_s + forecast.resetting.reset_s

    def only(self, procedures: Collection[str]) -> "Plan":
        """The same plan, in which the points of every other procedure stay as not tested."""
        steps = (
            step if step.obstacle or step.procedure in procedures else replace(step, obstacle=LEFT_OUT)
            for step in self.steps
        )
        return replace(self, steps=tuple(steps))

    def on(self, rig: Rig) -> "Plan":
        """The same plan, with the steps that these instruments cannot make marked."""

        def obstacle(check: Check) -> str:
            if (refusal := check.refusal(rig)) or rig.test_set is None:
                return refusal or ""
            longest = map(rig.test_set.capabilities.at_its_longest, check.shots())
            return next((reason for shot in longest if (reason := overstress(self.job, shot))), "")

        steps = (replace(step, obstacle=step.obstacle or obstacle(step.check)) for step in self.steps)
        return replace(self, steps=tuple(steps))


def in_turn(steps: Iterable[Step], resetting: Resetting) -> Iterator[Step]:
    """One procedure's steps in their order, except that those which need not wait go before one that must.

    Each is chosen once the one before has been made. No lead is moved for the sake of it.
    """

    def wait_s(step: Step) -> float:
        return max(map(resetting.wait_before_s, step.check.shots()))

    def leads(step: Step) -> set[Connections]:
        return {shot.connections for shot in step.check.shots()}

    pending = deque(steps)
    while pending:
        first, place = pending[0], 0
        if resetting.reset_s > _WORTH_FILLING_S and first.check.stands_alone and wait_s(first) > _WORTH_FILLING_S:
            ahead = enumerate(islice(pending, 1 + LOOK_AHEAD))
            _, place = min(
                (wait_s(own), n) for n, own in ahead if own.check.stands_alone and leads(own) == leads(first)
            )
        step = pending[place]
        del pending[place]
        yield step


def make_plan(job: Job) -> Plan:
    """The job's ``[[tests]]``, or every default procedure that applies. Injects nothing."""
    with located(file=str(job.path)):
        requested = requested_tests(job)
        if sum(procedure.size(job, options) for procedure, options in requested) > MAX_POINTS:
            raise InputError(_TOO_BIG.format(MAX_POINTS), key="tests")
        draft, derived = _Draft(job), _Draft(job)
        for number, (procedure, options) in enumerate(requested, 1):
            with located(key=f"tests[{number}]"):
                draft.add(procedure, options)
        for procedure in catalogue().values():
            if procedure.by_default and procedure.applies_to(job):
                derived.add(procedure, None)
        draft = draft if requested else derived
        if not draft.steps:
            raise InputError(f"nothing in it can be tested: {draft.gaps[0][1].reason}.")
    not_covered = (*_grouped(draft.gaps), *_left_out(derived, draft), *_beyond_injection(job, draft))
    methods = {name: catalogue()[name].method for name in dict.fromkeys(step.procedure for step in draft.steps)}
    return Plan(job, tuple(draft.steps), not_covered, methods)


def requested_tests(job: Job) -> list[tuple[Procedure, dict[str, Any]]]:
    """Each ``[[tests]]`` entry's procedure and its validated options."""
    known, found = catalogue(), []
    for number, test in enumerate(job.spec.tests, 1):
        with located(key=f"tests[{number}]", file=str(job.path)):
            if (procedure := known.get(test.procedure)) is None:
                raise InputError(f'"{test.procedure}" is not known. {suggest(test.procedure, known)}', key="procedure")
            if not procedure.applies_to(job):
                raise InputError(f'"{procedure.name}" needs {procedure.needs} in the job. Add it.', key="procedure")
            found.append((procedure, procedure.checked(test.model_extra or {})))
    return found


@dataclass
class _Draft:
    job: Job
    steps: list[Step] = field(default_factory=list)
    gaps: list[tuple[str, Gap]] = field(default_factory=list)

    def add(self, procedure: Procedure, options: Mapping[str, Any] | None) -> None:
        """``options`` is ``None`` in a derived plan, which steps around what it cannot do.

        A test that was asked for does not: an impossible point is refused, and a masked point of an
        element that it names stays in the plan as not tested.
        """
        named = {item for value in (options or {}).values() if isinstance(value, list) for item in map(str, value)}
        steps_before, gaps_before = len(self.steps), len(self.gaps)
        for item in map(self._if_bearable, procedure.planner(self.job, **(options or {}))):
            if isinstance(item, Check):
                self._step(procedure, item, item.reason if isinstance(item, Unmakeable) else "")
            elif item.element in named and item.hidden is None and not item.is_caveat:
                raise _unreachable(item)
            else:
                self.gaps.append((procedure.name, item))
                if item.element in named and item.hidden:
                    self._step(procedure, item.hidden, item.reason)
            if len(self.steps) + len(self.gaps) > MAX_POINTS:
                raise InputError(_TOO_BIG.format(MAX_POINTS))
        if options is not None:
            self._refuse_idle(options, self.steps[steps_before:], [gap for _, gap in self.gaps[gaps_before:]])

    def _if_bearable(self, item: Check | Gap) -> Check | Gap:
        return item if isinstance(item, Gap) else item.unless_overstressing(self.job)

    @staticmethod
    def _refuse_idle(options: Mapping[str, Any], steps: list[Step], gaps: list[Gap]) -> None:
        """A listed angle or multiple may miss some elements. One that misses them all is a mistake."""
        if not steps:
            raise _unreachable(gaps[0]) if gaps else InputError("has no point to test. Check its elements and faults.")
        listed = {
            item for value in options.values() if isinstance(value, list) for item in value if type(item) is float
        }
        served = [*(step.check.point for step in steps), *(gap.point for gap in gaps if gap.hidden)]
        idle = listed - {value for point in served for value in point.values()}
        if gap := next((gap for gap in gaps if idle.intersection(gap.point.values())), None):
            raise _unreachable(gap)

    def _step(self, procedure: Procedure, check: Check, obstacle: str = "") -> None:
        self.steps.append(Step(len(self.steps) + 1, procedure.name, check, obstacle))


def _beyond_injection(job: Job, draft: _Draft) -> Iterator[NotCovered]:
    if job.spec.relay and not job.spec.on_load:
        metered = any(step.procedure == "metering.display" for step in draft.steps)
        ratios = "" if metered else "the relay's rated current and ratio settings, "
        yield NotCovered(
            procedure="",
            element="Installation",
            what=f"CT and VT circuits, {ratios}trip circuits, signalling, "
            "and any function or setting group not in the job",
            reason="injection at the relay's terminals cannot see them",
        )


def _unreachable(gap: Gap) -> InputError:
    return InputError(f"{gap.element} cannot be tested at {describe(gap.point)}: {gap.reason}. Choose another point.")


def _grouped(gaps: Iterable[tuple[str, Gap]]) -> Iterator[NotCovered]:
    groups: dict[tuple[str, str, str], list[Gap]] = {}
    for name, gap in gaps:
        groups.setdefault((name, gap.element, gap.reason), []).append(gap)
    for (name, element, reason), alike in groups.items():
        yield NotCovered(procedure=name, element=element, what=describe_all([g.point for g in alike]), reason=reason)


def _left_out(derived: _Draft, draft: _Draft) -> Iterator[NotCovered]:
    """Every point of the full plan that this one lacks, so that a short plan cannot pass for it."""
    own: list[tuple[str, Check | Gap]] = [*((step.procedure, step.check) for step in draft.steps), *draft.gaps]
    present = {(name, item.element, describe(item.point)) for name, item in own}
    touched = {key[:2] for key in present}
    whole: dict[str, dict[str, None]] = {}
    partly = []
    for name, check in ((step.procedure, step.check) for step in derived.steps):
        if (name, check.element) not in touched:
            whole.setdefault(name, {}).update(dict.fromkeys(check.element.split(", ")))
        elif (name, check.element, describe(check.point)) not in present:
            partly.append((name, Gap(check.element, check.point, _NOT_ASKED_FOR)))
    yield from _grouped(partly)
    for name, elements in whole.items():
        yield NotCovered(procedure=name, element=", ".join(elements), what="all points", reason=_NOT_ASKED_FOR)
    yield from _grouped((name, g) for name, g in derived.gaps if (name, g.element, describe(g.point)) not in present)
