"""One sitting, in its fixed order. Whatever ends it, the outputs go off before anything else is done."""

import traceback
from collections.abc import Sequence
from contextlib import suppress

from commissioning.errors import InputError
from commissioning.journal import History, Journal, Line, Opening
from commissioning.record import Origin
from commissioning.sittings import Checklist, SettingList, Sitting
from drivers.roles import InstrumentError, Operator
from procedures.plan import Plan
from relayproof import checklists
from relayproof.heading import heading, now
from relayproof.runner import Progress, execute, log_unfinished, open_steps, set_up, untested
from relayproof.station import Station
from relayproof.stopping import stops_handled


def begin(plan: Plan, station: Station, history: History | None, retest: Sequence[int], *, yes: bool) -> Sitting:
    """Everything that comes before the first shot. Any refusal here leaves the journal as it was."""
    station.connect()
    if history and history.opening.heading.origin != _origin(station):
        raise InputError("simulated and real results cannot share a run. Use a new folder.", key="--bench")
    operator = station.operator
    try:
        as_found = station.rig.relay_link.settings() if station.rig.relay_link else None
    except InstrumentError as error:
        raise InputError(f"the relay's settings could not be read: {error}.", key="relay_link") from error
    isolation = None
    # A sitting that only sees the outputs off may find the bay half restored, and must not have it called isolated.
    if operator and (history is None or retest or any(open_steps(plan.on(station.rig), history))):
        with stops_handled() as stops, stops.allowed():
            isolation = checklists.isolation(checklists.isolation_items(plan.job), operator, yes=yes)
    return Sitting(
        isolation=isolation,
        started=now(),
        instruments=station.instruments,
        simulation=station.simulation,
        retested=list(retest),
        as_found=as_found,
    )


def work(plan: Plan, station: Station, journal: Journal, sitting: Sitting, progress: Progress, *, yes: bool) -> None:
    plan = plan.on(station.rig)
    if not journal.is_open:
        head = heading(plan, _origin(station), station.instruments, station.simulation)
        journal.write(Line(opening=Opening(heading=head, planned=untested(plan))))
    journal.write(Line(sitting=sitting))
    bench, interruption, notes = set_up(plan, station.rig, journal, station.watch), "", station.caveats
    bench.injecting = station.injecting
    with stops_handled() as stops:
        try:
            with stops.allowed():
                station.energising()
                station.watch()
                execute(plan, bench, journal, progress)
        except KeyboardInterrupt as stop:
            interruption = stops.cause
            sitting = sitting.model_copy(update={"cautions": getattr(stop, "__notes__", [])})
        except (InstrumentError, OSError) as error:
            interruption = str(error)
        except Exception as error:
            interruption = f"a fault in Relayproof or an add-on ({type(error).__name__}: {error})"
            notes.append(traceback.format_exc(limit=-3))
        finally:
            doubts = station.switch_off(stops, urgent=bool(interruption))
        log_unfinished(bench, journal)
        if doubts:
            interruption = "; ".join(filter(None, ("OUTPUTS NOT CONFIRMED OFF", *doubts, interruption)))
        as_left = _as_left(station, notes)
        ending = {"interruption": interruption, "outputs_off": not doubts, "as_left": as_left, "notes": notes}
        if operator := station.operator:
            items, done = checklists.restoration_items(plan.job), False
            # With the outputs in doubt, the alarm must be the last thing on the screen.
            with suppress(KeyboardInterrupt), stops.allowed():
                done = not doubts and checklists.restored(items, operator, ask=not (yes or interruption))
            ending["restoration"] = Checklist(items=items, confirmed="by the operator" if done else "not confirmed")
        journal.write(Line(ending=sitting.model_copy(update=ending | {"finished": now()})))


def restored_since(history: History, operator: Operator) -> Sitting | None:
    """The last sitting again, if its restoration was left unconfirmed and the operator now confirms it."""
    last = history.sittings[-1]
    if not last.restoration or last.restoration.confirmed != "not confirmed":
        return None
    with stops_handled() as stops, stops.allowed():
        if not checklists.restored(last.restoration.items, operator, ask=True):
            return None
    confirmed = Checklist(items=last.restoration.items, confirmed="by the operator")
    note = f"Restoration was confirmed afterwards, at {now():%Y-%m-%d %H:%M %z}."
    return last.model_copy(update={"restoration": confirmed, "notes": [*last.notes, note]})


def _origin(station: Station) -> Origin:
    return "simulated" if station.is_simulated else "instrument"


def _as_left(station: Station, notes: list[str]) -> SettingList | None:
    try:
        return station.rig.relay_link.settings() if station.rig.relay_link else None
    except InstrumentError as error:
        notes.append(f"The as-left settings could not be read: {error}.")
        return None
