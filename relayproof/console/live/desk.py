"""A console makes one run at a time, so that STOP never needs to be told which."""

import threading
from pathlib import Path

from flask import current_app

from commissioning.errors import InputError
from relayproof import alarms
from relayproof.console.live.handle import LiveRun
from relayproof.console.live.messages import Orders

_PATIENCE_S = 60
"""For a run to switch off and issue its certificate. After that it goes on doing so alone."""


class Desk:
    def __init__(self) -> None:
        self._runs: dict[Path, LiveRun] = {}
        self._latest: LiveRun | None = None
        self._starting = threading.Lock()

    @property
    def going(self) -> LiveRun | None:
        return self._latest if self._latest and not self._latest.ended.is_set() else None

    @property
    def unread(self) -> LiveRun | None:
        """The latest run, if it ended while another page was open."""
        return self._latest if self._latest and self._latest.ended.is_set() and not self._latest.read else None

    def run_in(self, folder: Path) -> LiveRun | None:
        """The latest sitting that this console started there, whether or not it has ended."""
        return self._runs.get(folder)

    def start(self, orders: Orders) -> LiveRun:
        with self._starting:
            if self.going:
                raise InputError("A run is still going. Stop it, or let it finish.")
            if orders.bench and alarms.standing():
                raise InputError("An alarm stands. Switch off by hand and acknowledge it before using a bench.")
            self._latest = self._runs[orders.out] = run = LiveRun(orders)
        return run

    def close(self) -> None:
        if run := self.going:
            run.hang_up()
            run.ended.wait(_PATIENCE_S)


def desk() -> Desk:
    """The desk of the console that is serving this request."""
    found: Desk = current_app.extensions[Desk.__name__]
    return found
