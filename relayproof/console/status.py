"""What every page says of the bench: the state of the latest run, and any alarm that stands."""

from flask import Blueprint, abort, get_template_attribute, redirect, request, url_for
from markupsafe import Markup
from werkzeug.wrappers import Response

from commissioning.journal import History
from relayproof import alarms
from relayproof.console.live.desk import desk
from relayproof.console.live.handle import LiveRun

pages = Blueprint("status", __name__)


@pages.get("/bar")
def bar() -> dict[str, Markup]:
    """By the id of the element that each fills. Asking for them does not count as watching a run."""
    # In this order, so that a run which ends in between has its alarm shown twice rather than not at all.
    going, unread, standing = desk().going, desk().unread, alarms.standing()
    state = Markup()
    if going:
        with going.sitting() as history:
            state = _part("going", going, *state_of(going, history))
    return {
        "going": state,
        "ended": _part("ended", None if standing else unread),
        "standing": _part("standing", standing),
    }


@pages.post("/acknowledge")
def acknowledge() -> Response:
    by_name = {alarm.name: alarm for alarm in alarms.standing()}
    alarm = by_name.get(request.form.get("alarm", "")) or abort(409, "That alarm no longer stands.")
    alarm.unlink(missing_ok=True)
    return redirect(url_for("home.jobs"), 303)


def state_of(going: LiveRun, history: History | None) -> tuple[str, str, bool]:
    """Its kind, its words, and whether the bench has turned out to be an emulator."""
    emulated = bool(going.orders.bench and history and history.opening.heading.origin == "simulated")
    return *_state(going, history), emulated


def _state(going: LiveRun, history: History | None) -> tuple[str, str]:
    """Only the journal can say that the outputs are off."""
    if history and (sitting := history.sittings[-1]).finished:
        if not sitting.outputs_off:
            return "error", "OUTPUTS NOT CONFIRMED OFF"
        return "info", "Outputs off. Issuing the certificate."
    if going.stopping and not going.orders.bench:
        return "info", "Stopping."
    if going.stopping:
        return "warning", "Stopping. The outputs are not yet confirmed off."
    if going.question:
        return "warning", "Waiting for you."
    if not going.orders.bench:
        return "info", "Simulating. Nothing is injected."
    return ("error", "LIVE. Keep clear of the leads.") if history else ("info", "Connecting to the bench.")


def _part(name: str, *values: object) -> Markup:
    part: Markup = get_template_attribute("status.html", name)(*values)
    return part.strip()
