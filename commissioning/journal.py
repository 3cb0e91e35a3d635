"""The journal: a run written line by line as it happens. The record is assembled from it alone."""

import io
import os
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Self

from pydantic import ValidationError

from commissioning.entries import Entry, tidy
from commissioning.errors import InputError
from commissioning.files.confinement import check_within
from commissioning.files.locking import lock
from commissioning.files.syncing import sync_folder
from commissioning.record import MAX_RECORD_BYTES, Heading, Measurement, Record
from commissioning.setting_lists import differences
from commissioning.shot_log import LoggedShot
from commissioning.sittings import Sitting
from commissioning.verdicts import run_verdict

JOURNAL_FORMAT = 1


class Opening(Entry):
    format: int = JOURNAL_FORMAT
    heading: Heading
    planned: list[Measurement]
    """Every point as not tested, so that a run which stops here still shows what it left undone."""


class Line(Entry):
    """One event; exactly one field is set."""

    opening: Opening | None = None
    sitting: Sitting | None = None
    shot: LoggedShot | None = None
    measurement: Measurement | None = None
    ending: Sitting | None = None
    """The current sitting again, now complete."""


@dataclass
class History:
    """What a journal's lines add up to."""

    opening: Opening
    sittings: list[Sitting] = field(default_factory=list)
    shots: list[LoggedShot] = field(default_factory=list)
    results: dict[int, Measurement] = field(default_factory=dict)
    """In the order in which they were made."""
    earlier_attempts: list[Measurement] = field(default_factory=list)
    to_repeat: set[int] = field(default_factory=set)
    """Results that are to be made again. Each stands until its replacement is written."""
    issues: int = 0
    """Each ending of a sitting issues a certificate, and each certificate has a number of its own."""

    def awaits(self, measurement: int) -> bool:
        return measurement not in self.results or measurement in self.to_repeat

    def add(self, line: Line) -> None:
        if line.sitting:
            self.sittings.append(line.sitting)
            self.to_repeat.update(line.sitting.retested)
        if line.shot:
            self.shots.append(line.shot)
        if line.measurement:
            if earlier := self.results.pop(line.measurement.id, None):
                self.earlier_attempts.append(earlier)
            self.results[line.measurement.id] = line.measurement
            self.to_repeat.discard(line.measurement.id)
        if line.ending:
            self.sittings[-1:] = [line.ending]
            self.issues += 1

    def record(self, finished: datetime | None = None) -> Record:
        """The run as it stands. ``finished`` is needed only if no sitting has ended."""
        heading, last = self.opening.heading, self.sittings[-1] if self.sittings else None
        measurements = [self.results.get(planned.id, planned) for planned in self.opening.planned]
        interruption = last.interruption if last else ""
        instruments = [*heading.instruments, *(one for sitting in self.sittings for one in sitting.instruments)]
        *earlier, number = heading.number, *(f"{heading.number}-{issue}" for issue in range(2, self.issues + 1))
        as_found = next((sitting.as_found for sitting in self.sittings if sitting.as_found is not None), None)
        as_left = last.as_left if last else None
        return Record(
            **dict(heading) | {"number": number, "instruments": list(dict.fromkeys(instruments))},
            verdict=run_verdict((m.verdict for m in measurements), interrupted=bool(interruption)),
            finished=finished or (last and last.finished) or heading.started,
            shots=len(self.shots),
            bench_s=tidy(sum(shot.duration_s for shot in self.shots)),
            interruption=interruption,
            measurements=measurements,
            earlier_attempts=self.earlier_attempts,
            replaces=earlier[-1] if earlier else "",
            sittings=self.sittings,
            setting_changes=[] if as_found is None or as_left is None else differences(as_found, as_left),
            shot_log=self.shots,
        )


class Journal:
    """A history, and the file that keeps it. A rehearsal has no file."""

    def __init__(self, file: io.FileIO | None = None) -> None:
        self._file = file
        self._history: History | None = None
        self._whole_bytes = 0

    @classmethod
    def at(cls, path: Path, *, new: bool) -> Self:
        """Create or reopen a journal, and hold it against any other run until it is closed."""
        try:
            journal = cls(file := io.FileIO(path, "x+" if new else "r+"))
        except OSError as error:
            raise InputError(f"cannot be opened ({error.strerror}).", file=str(path)) from error
        try:
            if not lock(file):
                raise InputError("is in use by a run that is still going.", file=str(path))
            journal._replay(file, str(path))
            sync_folder(path.parent)
        except BaseException:
            file.close()
            raise
        return journal

    @classmethod
    def read(cls, path: Path) -> Self:
        """As it stands, without the lock, so that a run which is writing it is not disturbed."""
        journal = cls()
        try:
            with io.FileIO(path) as file:
                journal._replay(file, str(path))
        except OSError as error:
            raise InputError(f"cannot be opened ({error.strerror}).", file=str(path)) from error
        return journal

    @property
    def is_open(self) -> bool:
        """Whether its opening has been written."""
        return self._history is not None

    @property
    def history(self) -> History:
        if self._history is None:
            raise RuntimeError("the journal has no opening yet")
        return self._history

    def write(self, line: Line) -> None:
        """What could not be written is left out of the history too, so that the two never differ."""
        if self._file is not None:
            content = line.model_dump_json(include=line.model_fields_set).encode() + b"\n"
            # Back over any torn line, whether a power cut or a full disk left it.
            self._file.seek(self._whole_bytes)
            self._file.truncate()
            remaining = memoryview(content)
            while remaining:
                remaining = remaining[self._file.write(remaining) :]
            # A simulation can be run again, so only a site run waits for the disk after each line.
            if (line.opening or self.history.opening).heading.origin != "simulated":
                os.fsync(self._file.fileno())
            self._whole_bytes += len(content)
        self._add(line)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def _add(self, line: Line) -> None:
        if line.opening:
            self._history = History(line.opening)
        else:
            self.history.add(line)

    def _replay(self, file: io.FileIO, name: str) -> None:
        if os.fstat(file.fileno()).st_size > MAX_RECORD_BYTES:
            raise InputError(f"is larger than the limit of {MAX_RECORD_BYTES / 1e6:g} MB.", file=name)
        *lines, _torn = file.readall().split(b"\n")
        for number, content in enumerate(lines, 1):
            try:
                line = Line.model_validate_json(content)
            except ValidationError as error:
                if number == len(lines) and error.errors()[0]["type"] == "json_invalid":
                    return  # A power cut can leave the end of a line on the disk without its middle.
                raise InputError(f"line {number} is damaged, or is from a newer Relayproof.", file=name) from error
            if bool(line.opening) != (number == 1) or (line.opening and line.opening.format != JOURNAL_FORMAT):
                raise InputError(f"line {number} does not belong in a journal of format {JOURNAL_FORMAT}.", file=name)
            self._add(line)
            self._whole_bytes += len(content) + 1


class Follower:
    """Reads a journal that a run may still be writing. It takes no lock and changes nothing."""

    def __init__(self, path: Path) -> None:
        self._path, self._read_bytes = path, 0
        self.history: History | None = None

    def catch_up(self) -> History | None:
        """It stops at a line that is torn or damaged, which the run will either write again or refuse."""
        check_within(self._path)
        with suppress(FileNotFoundError, ValidationError), self._path.open("rb") as file:
            file.seek(self._read_bytes)
            for content in file.read(MAX_RECORD_BYTES).split(b"\n")[:-1]:
                line = Line.model_validate_json(content)
                if self.history:
                    self.history.add(line)
                elif line.opening:
                    self.history = History(line.opening)
                self._read_bytes += len(content) + 1
        return self.history
