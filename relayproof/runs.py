"""A whole run: plan, inject, record, issue."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from commissioning.coverage import Coverage
from commissioning.diagnosis import diagnosed
from commissioning.errors import InputError
from commissioning.job.approved import Job
from commissioning.journal import History, Journal, Line
from commissioning.record import Record
from drivers.bench_file import BenchFile
from drivers.roles import Clock, Operator, RealClock
from drivers.terminal import TerminalOperator
from procedures.bench import Injecting
from procedures.implied import implied_shots
from procedures.plan import Plan, make_plan
from relayproof import sitting
from relayproof.heading import logo_base64
from relayproof.outputs import JOURNAL, WIRE_LOG, fresh_folder, is_issued, set_aside, write_outputs
from relayproof.resuming import check_unchanged, chosen_for_retest
from relayproof.runner import Progress, open_steps
from relayproof.simulation import Simulator
from relayproof.station import Station

if TYPE_CHECKING:
    from reports.signing.identity import Identity


def rehearse(job: Job | Plan, simulator: Simulator | None = None) -> Record:
    """Run on the simulator and return the record, writing no file."""
    plan = job if isinstance(job, Plan) else make_plan(job)
    return diagnosed(played(plan, simulator or Simulator()), plan.job)


def played(plan: Plan, simulator: Simulator) -> Record:
    """A rehearsal without its findings."""
    station, journal = Station.simulated(simulator, plan), Journal()
    sitting.work(plan, station, journal, sitting.begin(plan, station, None, (), yes=True), lambda _: None, yes=True)
    return journal.history.record()


def plan_on(job: Job | Plan, bench: BenchFile) -> Plan:
    """The plan, with the steps that a bench cannot make marked. Connects to nothing."""
    plan = job if isinstance(job, Plan) else make_plan(job)
    return plan.on(Station.of(bench, TerminalOperator(), RealClock()).rig)


def run(
    job: Job | Plan,
    out: str | PathLike[str],
    *,
    bench: BenchFile | Simulator | None = None,
    identity: "Identity | None" = None,
    resume: bool = False,
    retest: Sequence[str] = (),
    yes: bool = False,
    operator: Operator | None = None,
    clock: Clock | None = None,
    progress: Progress = lambda _: None,
    injecting: Injecting | None = None,
    coverage: Coverage | None = None,
) -> Record:
    """Run a job and leave its journal, record, exports and certificate in ``out``.

    Raises :class:`InputError` only before anything is injected. A run that stops early returns a
    record that says so, unless the disk has failed. ``progress`` is called with each measurement, and
    ``injecting`` with a point's number and each shot as it begins, then with ``None`` for the shot.
    """
    plan = job if isinstance(job, Plan) else make_plan(job)
    logo_base64(plan.job)
    if coverage:
        if coverage.job_sha256 != plan.job.sha256 or resume or retest:
            raise InputError("must be that of this job, and given at a run's first sitting.", key="coverage")
        plan = replace(plan, coverage=coverage)
    if isinstance(bench, BenchFile):
        station = Station.of(bench, operator or TerminalOperator(), clock or RealClock(), attended=not yes)
    else:
        station = Station.simulated(bench or Simulator(), plan)
    station.injecting = injecting
    with ExitStack() as held:
        journal = held.enter_context(closing(_reopened(Path(out), plan))) if resume or retest else None
        folder = Path(out) if journal else fresh_folder(out)
        history = journal.history if journal and journal.is_open else None
        again = chosen_for_retest(history, plan.on(station.rig), retest) if history else []
        if history is None or again or _has_work(history, plan.on(station.rig)):
            with closing(station):
                station.wire.path = folder / WIRE_LOG
                begun = sitting.begin(plan, station, history, again, yes=yes)
                journal = journal or held.enter_context(closing(Journal.at(folder / JOURNAL, new=True)))
                set_aside(folder)
                sitting.work(plan, station, journal, begun, progress, yes=yes)
            history = journal.history
        elif journal and station.operator and not yes and (ending := sitting.restored_since(history, station.operator)):
            set_aside(folder)
            journal.write(Line(ending=ending))
        record = history.record()
        record = diagnosed(record, plan.job, implied_shots(plan.steps, record))
        if not is_issued(folder):
            set_aside(folder)
            write_outputs(record, folder, identity)
    return record


def _reopened(folder: Path, plan: Plan) -> Journal:
    if not (folder / JOURNAL).exists():
        raise InputError("holds no run to carry on. Check the folder, or leave out --resume.", file=str(folder))
    journal = Journal.at(folder / JOURNAL, new=False)
    try:
        if journal.is_open:
            check_unchanged(journal.history, plan)
    except InputError:
        journal.close()
        raise
    return journal


def _has_work(history: History, plan: Plan) -> bool:
    """Outputs that were never seen off are work too. So is a stop, if another sitting could mend what it left."""
    last = history.sittings[-1] if history.sittings else None
    if not (last and last.outputs_off) or any(open_steps(plan, history)):
        return True
    settings_to_read, is_whole = last.as_found is not None, not any(history.awaits(step.id) for step in plan.steps)
    return bool(last.interruption) and (settings_to_read or is_whole)
