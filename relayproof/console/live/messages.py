"""What passes between the console and a run, as one line of JSON each."""

import secrets
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, Field

from commissioning.shot_log import LoggedState
from drivers.roles import Readout


class Message(BaseModel):
    def line(self) -> bytes:
        return self.model_dump_json().encode() + b"\n"


class Orders(Message):
    """The first line that a run reads."""

    root: Path
    job: Path
    job_sha256: str
    """Of the job whose plan the operator saw."""
    out: Path
    procedures: list[str]
    bench: Path | None
    """``None`` is the simulator."""
    seed: int
    defects: list[str]
    slowed: bool
    resume: bool
    retest: list[str]
    unwatched_limit_s: float
    """For a bench. A simulation goes on unwatched."""


class Question(BaseModel):
    id: str = Field(default_factory=lambda: secrets.token_hex(8))
    """An answer names its question, so that a late or repeated one cannot answer the next."""
    text: str
    choices: list[str] = []
    unit: str | None = None
    """Set if a reading may be typed."""
    title: str = ""
    items: list[str] = []
    """Of a checklist: every one must be ticked for a yes."""


class Answer(BaseModel):
    question: str
    choice: str = ""
    readout: Readout | None = None


class Command(Message):
    kind: Literal["watching", "answer", "stop"]
    answer: Answer | None = None


class Event(Message):
    kind: Literal["planned", "told", "alarm", "asked", "withdrawn", "shot", "shot ended", "stopping", "refused", "done"]
    text: str = ""
    question: Question | None = None
    estimates_s: dict[int, float] = {}
    """For each point that this bench can make."""
    point: int = 0
    state: LoggedState | None = None
    """The timed state of a shot."""
