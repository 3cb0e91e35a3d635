"""The console as a web application: its guard, its pages, and what it says when a request is refused."""

import mimetypes
import secrets
from pathlib import Path

from flask import Flask, Response, jsonify, make_response, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from commissioning.errors import InputError
from commissioning.files.confinement import confined_to
from commissioning.points import describe
from relayproof import wording
from relayproof.console import benches, certificates, editing, history, home, planning, results, running, sheets, status
from relayproof.console.access import Access
from relayproof.console.folder import Folder, folder
from relayproof.console.identities import identities
from relayproof.console.live.desk import Desk

MAX_UPLOAD_BYTES = 32_000_000

PAGES = (
    home.pages,
    editing.pages,
    planning.pages,
    running.pages,
    status.pages,
    results.pages,
    sheets.pages,
    benches.pages,
    certificates.pages,
    history.pages,
)  # fmt: skip

NAVIGATION = (
    ("Jobs", "home.jobs"),
    ("History", "history.overview"),
    ("Benches", "benches.listed"),
    ("Certificates", "certificates.page"),
)  # fmt: skip
"""Each link's words and endpoint."""


class _Confined(Flask):
    def dispatch_request(self) -> ResponseReturnValue:
        """A job names other files, such as its logo. Those must be in the folder too."""
        with confined_to(folder().root):
            return super().dispatch_request()


def create_app(root: Path, access: Access) -> Flask:
    app = _Confined(__name__)
    app.config.update(
        MAX_CONTENT_LENGTH=MAX_UPLOAD_BYTES,
        MAX_FORM_MEMORY_SIZE=4_000_000,
        MAX_FORM_PARTS=10_000,
        # The session carries only the notices that one page leaves for the next.
        SECRET_KEY=secrets.token_bytes(32),
        SESSION_COOKIE_NAME=f"{access.cookie}-notices",
        SESSION_COOKIE_SAMESITE="Strict",
    )
    mimetypes.add_type("text/javascript", ".js")  # The Windows registry can say otherwise, and STOP's key needs it.
    app.jinja_options = {"autoescape": True, "trim_blocks": True, "lstrip_blocks": True}
    app.extensions[Folder.__name__] = place = Folder(root)
    app.extensions[Desk.__name__] = Desk()
    app.jinja_env.globals.update(wording=wording, describe=describe, identities=identities)
    app.jinja_env.globals.update(navigation=NAVIGATION, folder=place, bar=status.bar)
    access.protect(app)
    for pages in PAGES:
        app.register_blueprint(pages)
    app.register_error_handler(InputError, lambda error: _problem(folder().explain(error), 400))
    app.register_error_handler(OSError, lambda error: _problem(str(error), 500))
    app.register_error_handler(HTTPException, _refused)
    return app


def _refused(error: HTTPException) -> Response:
    if isinstance(error, RequestEntityTooLarge):
        return _problem(f"That is too large. The console takes up to {MAX_UPLOAD_BYTES // 10**6} MB at a time.", 413)
    if error.code == 500:
        return _problem("This is a fault in Relayproof, not a verdict. The terminal has the details.", 500)
    return _problem(error.description or error.name, error.code or 400)


def _problem(problem: str, status: int) -> Response:
    if request.accept_mimetypes.best == "application/json":
        return make_response(jsonify(problem=problem), status)
    return make_response(render_template("problem.html", problem=problem), status)
