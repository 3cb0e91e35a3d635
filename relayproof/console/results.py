"""A run that has ended: its verdict and diagnosis, and its certificate to sign and take away."""

from collections.abc import Callable
from pathlib import Path

from flask import Blueprint, abort, flash, make_response, redirect, render_template, request, send_file, url_for
from werkzeug.wrappers import Response

from commissioning.errors import InputError, located
from commissioning.files.text import read_bytes
from commissioning.job.changes import changes_since
from commissioning.journal import Follower
from commissioning.record import Record
from relayproof import alarms, wording
from relayproof.archive.agreement import DisagreementError, corroborated_record, sign_in_place
from relayproof.console import identities
from relayproof.console.contents import job_of
from relayproof.console.folder import folder
from relayproof.console.live.desk import desk
from relayproof.console.plots import drawn
from relayproof.outputs import CERTIFICATE, COUNTERSIGNED, ISSUED, JOURNAL, RECORD, WITNESS, write_new

pages = Blueprint("results", __name__)

_DOWNLOADS = (".pdf", ".pem", ".csv", ".json", ".xml", ".xlsx")
"""What a run issues. Never an identity."""
_LARGEST_PEM_BYTES = 1_000_000


@pages.get("/run/<path:run>")
def result(run: str) -> str | Response:
    from reports.certificate.summary import alerts

    place = folder().path(run)
    sitting = desk().run_in(place)
    if sitting and not sitting.ended.is_set():
        return redirect(url_for("running.live", run=run))
    if sitting:
        sitting.read = True
    issued = (place / RECORD).is_file()
    try:
        record = _issued(place) if issued else _unfinished(place)
    except DisagreementError as error:
        certificate = _certificate(place)
        pdf = certificate.is_file() and folder().name(certificate)
        return make_response(render_template("disputed.html", problem=folder().explain(error), pdf=pdf), 409)
    if record is None:
        return render_template("refused.html", sitting=sitting or abort(404, "That folder holds no run."))
    problems, job = wording.problems(record.measurements), job_of(place, record)
    asked_for = [m for m in record.measurements if m.id == request.args.get("point", type=int)]
    # Beside a failure, a plot on which everything passes would mislead.
    gravest = [m for m in problems if m.shots and m.verdict == problems[0].verdict]
    signers, altered = _signatures(place)
    return render_template(
        "result.html",
        run=run,
        record=record,
        issued=issued,
        sitting=sitting,
        alarm_stands=bool(alarms.standing()),
        alerts=list(alerts(record)),
        problems=problems,
        plot=drawn(record, asked_for or gravest),
        unplotted=asked_for or gravest,
        job=job and folder().name(job),
        changes=job and changes_since(record, job),
        resumable=(place / JOURNAL).is_file(),
        files=[name for name in (COUNTERSIGNED, *reversed(ISSUED), WITNESS) if (place / name).is_file()],
        signers=signers,
        altered=issued and altered,
    )


@pages.post("/sign/<path:run>")
def sign(run: str) -> Response:
    def signed(place: Path) -> str:
        if _signatures(place)[0]:
            raise InputError("This certificate is signed already.")
        sign_in_place(place, identity := identities.required())
        return f"Signed by {identity.name}."

    return _signing(run, signed)


@pages.post("/countersign/<path:run>")
def countersign(run: str) -> Response:
    def countersigned(place: Path) -> str:
        from reports.signing import sign

        witness = identities.required()
        with located(file=str(certificate := _certificate(place))):
            write_new(place / COUNTERSIGNED, sign.countersign(_pdf(certificate), witness))
        write_new(place / WITNESS, witness.certificate_pem)
        return f"Countersigned by {witness.name}."

    return _signing(run, countersigned)


@pages.get("/download/<path:name>")
def download(name: str) -> Response:
    path = folder().file(name, *_DOWNLOADS)
    # By what it really is, as well as by the name of any link to it.
    if path.resolve().suffix.lower() not in _DOWNLOADS or (
        path.suffix.lower() == ".pem" and b"PRIVATE KEY" in read_bytes(path, _LARGEST_PEM_BYTES)
    ):
        abort(403, "That file may hold a secret, so the console does not serve it.")
    return send_file(path, as_attachment=True)


def _signing(run: str, act: Callable[[Path], str]) -> Response:
    """A wrong passphrase leads back to the same page."""
    try:
        place = folder().path(run)
        if _issued(place).number != request.form.get("number"):
            raise InputError("The run has changed since you looked at it, so nothing was signed. Look again.")
        flash(act(place), "info")
    except InputError as error:
        flash(folder().explain(error), "error")
    return redirect(url_for("results.result", run=run), 303)


def _issued(place: Path) -> Record:
    record = corroborated_record(place / RECORD)
    if faults := record.inconsistencies():
        raise DisagreementError(f"contradicts itself: {faults[0]}.", file=str(place / RECORD))
    return record


def _unfinished(place: Path) -> Record | None:
    history = Follower(place / JOURNAL).catch_up()
    return history.record() if history else None


def _certificate(place: Path) -> Path:
    return place / (COUNTERSIGNED if (place / COUNTERSIGNED).is_file() else CERTIFICATE)


def _pdf(path: Path) -> bytes:
    from reports.signing.verify import MAX_PDF_BYTES

    return read_bytes(path, MAX_PDF_BYTES)


def _signatures(place: Path) -> tuple[dict[str, str], bool]:
    """Each role's name, as the intact signatures give it, and whether the certificate is spoilt.

    A simulation's throwaway identity is nobody.
    """
    from reports.signing.verify import examine

    try:
        found = examine(_pdf(_certificate(place)), handovers=False)
    except InputError:
        return {}, True
    if found.status in ("altered", "inconsistent"):
        return {}, True
    return {signer.role: signer.name for signer in found.signers if not signer.throwaway}, False
