"""Alarms that stand until a person clears them, whichever program made the run.

Each is a file, written before real outputs can come on and removed only when its run has seen everything off. So it
is left standing by whatever goes wrong: a killed run or a flat battery. A run keeps its own locked while it is going.
"""

import io
import os
import secrets
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_state_path

from commissioning.errors import InputError
from commissioning.files.locking import lock
from commissioning.files.syncing import sync_folder
from drivers.roles import Operator, Readout

FOLDER_VARIABLE = "RELAYPROOF_ALARMS"
UNACCOUNTED_FOR = (
    "OUTPUTS MAY STILL BE ON. The run has not said that they are off. "
    "Switch the instruments off by hand before touching any lead."
)
SWITCH_OFF_NOW = "THE RUN HAS STOPPED. Switch the test set off now."
"""The one alarm that leaves no doubt behind it: the operator then confirms, or another alarm follows."""
_SUFFIX = ".relayproof-alarm"
_LOOKS, _BETWEEN_LOOKS_S = 3, 0.01


class Alarm:
    """That of one sitting."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._file: io.FileIO | None = None

    def arm(self, subject: str) -> None:
        path = _folder() / f"{secrets.token_hex(8)}{_SUFFIX}"
        path.parent.mkdir(parents=True, exist_ok=True)
        self._file = io.FileIO(str(path), "x")
        lock(self._file)
        self._write(subject, *self.warnings)
        sync_folder(path.parent)

    def add(self, warning: str) -> None:
        """Never raises, since the run is switching off. If the disk is full, the alarm stands in its first words."""
        if warning not in (SWITCH_OFF_NOW, *self.warnings):
            self.warnings.append(warning)
            with suppress(OSError):
                self._write(warning)

    def close(self, *, outputs_off: bool) -> None:
        if self._file:
            self._file.close()
            if outputs_off and not self.warnings:
                with suppress(OSError):  # It then stands needlessly, which is no reason to lose the certificate.
                    Path(self._file.name).unlink()

    def _write(self, *lines: str) -> None:
        if self._file:
            self._file.write("".join(f"{line}\n" for line in lines).encode(errors="replace"))
            os.fsync(self._file.fileno())


@dataclass(frozen=True)
class Warned:
    """An operator whose alarms outlast the run."""

    operator: Operator
    kept: Alarm

    def alarm(self, text: str) -> None:
        try:
            self.operator.alarm(text)  # First, since a slow disk must not hold up the warning.
        finally:
            self.kept.add(text)

    def tell(self, text: str) -> None:
        self.operator.tell(text)

    def confirm(self, question: str) -> bool:
        return self.operator.confirm(question)

    def choose(self, question: str, answers: Sequence[str]) -> str:
        return self.operator.choose(question, answers)

    def number(self, question: str, unit: str, *, otherwise: str = "") -> Readout | None:
        return self.operator.number(question, unit, otherwise=otherwise)


def standing() -> dict[Path, str]:
    """With their words. A run that is going speaks for itself."""
    left = (path for path in sorted(_folder().glob(f"*{_SUFFIX}")) if not _is_going(path) and path.exists())
    return {path: _words(path) for path in left}


def refuse_if_standing() -> None:
    """On any bench, since two bench files can reach one instrument."""
    if words := "\n\n".join(standing().values()):
        raise InputError(
            f"An alarm stands from an earlier run, so nothing was injected.\n\n{words}\n\n"
            'Once you have seen that everything is off, clear it with "relayproof bench clear", or in the console.'
        )


def _folder() -> Path:
    folder = Path(os.environ.get(FOLDER_VARIABLE) or user_state_path("relayproof", appauthor=False) / "alarms")
    if not folder.is_absolute():
        raise InputError("must be a full path, or a run from another folder would miss an alarm.", key=FOLDER_VARIABLE)
    return folder


def _is_going(path: Path) -> bool:
    """Whoever else is looking holds the lock too, but only for an instant."""
    try:
        with io.FileIO(path) as file:
            for _ in range(_LOOKS):
                if lock(file):
                    return False
                time.sleep(_BETWEEN_LOOKS_S)
    except OSError:
        return False
    return True


def _words(path: Path) -> str:
    try:
        subject, _, warnings = path.read_text(encoding="utf-8", errors="replace").partition("\n")
    except OSError:
        subject = warnings = ""
    return f"{warnings.strip() or UNACCOUNTED_FOR}\n{subject}".strip()
