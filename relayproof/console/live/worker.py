"""The process in which a run is made."""

import signal
import time
from functools import partial

from commissioning.errors import InputError
from commissioning.files.confinement import confined_to
from commissioning.job.approved import load_job
from commissioning.shot_log import LoggedState
from commissioning.shots import Shot
from drivers.bench_file import load_bench
from procedures.plan import Plan, make_plan
from relayproof.console.live.line import Line
from relayproof.console.live.messages import Event
from relayproof.console.live.operator import PageOperator
from relayproof.resuming import job_as_begun
from relayproof.runs import plan_on, run
from relayproof.simulation import Simulator

_SLOWED_SHOT_S = 0.3


def main() -> None:
    # Outside a sitting a stop has nothing to switch off. It is kept, and taken when a sitting allows it.
    signal.signal(signal.SIGINT, lambda *_: None)
    operator = PageOperator(line := Line())
    try:
        line.send(_outcome(line, operator))
    finally:
        line.close()


def _outcome(line: Line, operator: PageOperator) -> Event:
    try:
        with confined_to(line.orders.root):
            _run(line, operator)
    except InputError as error:
        return Event(kind="refused", text=str(error))
    except KeyboardInterrupt:
        return Event(kind="refused", text="Stopped before anything was injected.")
    except OSError as error:
        return Event(kind="refused", text=f"{error}. The journal keeps what was measured: make room, and carry on.")
    return Event(kind="done")


def _run(line: Line, operator: PageOperator) -> None:
    orders = line.orders
    job = job_as_begun(orders.out, orders.job) if orders.resume else load_job(orders.job)
    if job.sha256 != orders.job_sha256:
        raise InputError("has changed since its plan was shown. Review the plan again.", file=str(orders.job))
    plan, bench = make_plan(job).only(orders.procedures), load_bench(orders.bench) if orders.bench else None
    line.send(Event(kind="planned", estimates_s=_estimates_s(plan_on(plan, bench) if bench else plan)))
    run(
        plan,
        orders.out,
        bench=bench or Simulator(seed=orders.seed, defects=orders.defects),
        resume=orders.resume,
        retest=orders.retest,
        operator=operator,
        injecting=partial(_show, line),
    )


def _estimates_s(plan: Plan) -> dict[int, float]:
    """The waits for cooling and resetting are shared out in proportion."""
    own_s = {step.id: step.check.estimate_s() for step in plan.steps if not step.obstacle}
    scale = plan.estimate_s / (sum(own_s.values()) or 1)
    return {point: estimate_s * scale for point, estimate_s in own_s.items()}


def _show(line: Line, point: int, shot: Shot | None) -> None:
    if shot is None:
        line.send(Event(kind="shot ended"))
        return
    line.send(Event(kind="shot", point=point, state=LoggedState.of(shot.timed_state)))
    if line.orders.slowed and not line.orders.bench:
        time.sleep(_SLOWED_SHOT_S)


if __name__ == "__main__":
    main()
