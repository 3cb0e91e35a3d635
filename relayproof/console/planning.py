"""Reviewing a job's plan, choosing what to test and on what, and starting the run."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from flask import Blueprint, abort, redirect, render_template, request, url_for
from werkzeug.wrappers import Response

from commissioning.errors import InputError
from commissioning.job.approved import Job, load_job
from commissioning.job.changes import changes_since
from commissioning.journal import Follower, History
from drivers.bench_file import load_bench
from procedures.plan import LEFT_OUT, Plan, Step, make_plan
from relayproof.checklists import isolation_items, restoration_items
from relayproof.console.contents import contents, new_run_folder
from relayproof.console.folder import folder
from relayproof.console.live.desk import desk
from relayproof.console.live.messages import Orders
from relayproof.leads import arrangements
from relayproof.outputs import JOURNAL
from relayproof.resuming import check_unchanged, job_as_begun, points_named
from relayproof.runs import plan_on
from relayproof.simulation import DEFAULT_SEED, defects_for

pages = Blueprint("planning", __name__)

UNWATCHED_LIMIT_S = 5
"""Long enough to reload the page."""


@dataclass(frozen=True)
class Choices:
    procedures: list[str]
    bench: str = ""
    """Empty for the simulator."""
    defects: tuple[str, ...] = ()
    seed: int = DEFAULT_SEED
    slowed: bool = False


@pages.get("/plan/<path:job>")
def plan(job: str) -> str:
    """With ``run``, it carries that run on, and with ``retest`` it makes some of its points again."""
    run = request.args.get("run", "")
    whole = make_plan(_job(job, run))
    choices = _as_before(whole, folder().path(run)) if run else Choices(list(whole.methods))
    if restore := "restore" in request.args:
        choices = replace(choices, procedures=[])
    by_procedure: dict[str, list[Step]] = {}
    for step in whole.steps:
        by_procedure.setdefault(step.procedure, []).append(step)
    return render_template(
        "plan.html",
        job=job,
        plan=whole,
        run=run,
        restore=restore,
        changes=run and changes_since(_history(folder().path(run)).opening.heading, whole.job.path),
        retest=request.args.getlist("retest"),
        choices=choices,
        tests={name: replace(whole, steps=tuple(steps)) for name, steps in by_procedure.items()},
        benches=[folder().name(path) for path in contents().benches],
        defects=defects_for(whole.job),
        isolation=isolation_items(whole.job),
        restoration=restoration_items(whole.job),
        **_consequences(whole, choices, run),
    )


@pages.post("/consequences/<path:job>")
def consequences(job: str) -> dict[str, str]:
    """The parts of the page that follow the ticks and the bench, by the id of the element that each fills."""
    run = request.form.get("run", "")
    found = _consequences(make_plan(_job(job, run)), _chosen(), run)
    return {name: render_template(f"plan_{name}.html", **found) for name in ("estimate", "leads")}


@pages.post("/start/<path:job>")
def start(job: str) -> Response:
    path, choices, run = folder().file(job, ".toml"), _chosen(), request.form.get("run", "")
    if not (choices.procedures or run):
        raise InputError("No test is ticked. Tick at least one.")
    orders = Orders(
        root=folder().root,
        job=path,
        job_sha256=request.form.get("job_sha256", ""),
        out=folder().path(run) if run else new_run_folder(path),
        procedures=choices.procedures,
        bench=folder().file(choices.bench, ".toml") if choices.bench else None,
        seed=choices.seed,
        defects=list(choices.defects),
        slowed=choices.slowed,
        resume=bool(run),
        retest=request.form.getlist("retest"),
        unwatched_limit_s=UNWATCHED_LIMIT_S,
    )
    desk().start(orders)
    return redirect(url_for("running.live", run=folder().name(orders.out)), 303)


def _job(name: str, run: str) -> Job:
    path = folder().file(name, ".toml")
    return job_as_begun(folder().path(run), path) if run else load_job(path)


def _chosen() -> Choices:
    form = request.form
    seed = form.get("seed", DEFAULT_SEED, int)
    return Choices(form.getlist("test"), form.get("bench", ""), tuple(form.getlist("defect")), seed, "slowed" in form)


def _history(run: Path) -> History:
    return Follower(run / JOURNAL).catch_up() or abort(404, "That folder holds no run to carry on.")


def _as_before(whole: Plan, run: Path) -> Choices:
    """The last sitting's choices. The journal does not name a bench file, so after a restart that is a guess."""
    check_unchanged(history := _history(run), whole)
    left_out = {m.procedure for m in history.opening.planned if m.note == LEFT_OUT}
    left_out -= {m.procedure for m in history.results.values()}
    choices, earlier = Choices([name for name in whole.methods if name not in left_out]), desk().run_in(run)
    if simulation := (history.sittings[-1] if history.sittings else history.opening.heading).simulation:
        slowed = bool(earlier and earlier.orders.slowed)
        return replace(choices, defects=tuple(simulation.defects), seed=simulation.seed, slowed=slowed)
    benches = [earlier.orders.bench] if earlier and earlier.orders.bench else contents().benches
    return replace(choices, bench=next(map(folder().name, benches), ""))


def _consequences(whole: Plan, choices: Choices, run: str) -> dict[str, object]:
    chosen, problem = whole.only(choices.procedures), ""
    try:
        chosen = plan_on(chosen, load_bench(folder().file(choices.bench, ".toml"))) if choices.bench else chosen
    except InputError as error:
        problem = folder().explain(error)
    if run:
        history = _history(folder().path(run))
        again = points_named(history, request.values.getlist("retest"))
        chosen = replace(chosen, steps=tuple(s for s in chosen.steps if history.awaits(s.id) or s.id in again))
    return {
        "chosen": chosen,
        "bench_problem": problem,
        "obstacles": Counter((step.procedure, step.obstacle) for step in chosen.steps if step.obstacle),
        "arrangements": list(arrangements(chosen)),
    }
