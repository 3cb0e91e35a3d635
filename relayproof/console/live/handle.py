"""The console's end of a run: all that a page shows of it is kept here, so that reloading loses nothing."""

import io
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from commissioning.journal import Follower, History
from commissioning.shot_log import LoggedState
from drivers.processes import start_apart
from relayproof.alarms import UNACCOUNTED_FOR
from relayproof.console.live.messages import Answer, Command, Event, Message, Orders, Question
from relayproof.outputs import JOURNAL

_WORKER = "relayproof.console.live.worker"
_MOST_LINES_KEPT = 200
_TRUST_IN_ESTIMATE_S = 60
"""On a bench, the pace so far counts for as much as the plan's estimate once this much work is done."""


@dataclass(frozen=True)
class Progress:
    done: int
    total: int
    left_s: float | None


class LiveRun:
    def __init__(self, orders: Orders) -> None:
        self.orders = orders
        self.question: Question | None = None
        self.instructions: tuple[str, ...] = ()
        """What has been told since the last answer."""
        self.transcript: deque[str] = deque(maxlen=_MOST_LINES_KEPT)
        self.alarms: tuple[str, ...] = ()
        self.shot: tuple[int, LoggedState] | None = None
        """The latest, with the number of its point."""
        self.in_shot = False
        self.stopping = ""
        self.refusal = ""
        self.ended = threading.Event()
        self.read = False
        """Whether its result has been looked at."""
        self._accounted_for = False
        self._estimates_s: dict[int, float] = {}
        self._began: tuple[float, float] | None = None
        """When the sitting was first seen, and the seconds of work then left."""
        self._follower = Follower(orders.out / JOURNAL)
        self._earlier_sittings = len(earlier.sittings) if (earlier := self._follower.catch_up()) else 0
        self._reading, self._writing, self._answering = threading.Lock(), threading.Lock(), threading.Lock()
        self._process = start_apart(_WORKER)
        self._send(orders)
        threading.Thread(target=self._listen, daemon=True).start()

    def watching(self) -> None:
        self._send(Command(kind="watching"))

    def stop(self) -> None:
        self._send(Command(kind="stop"))
        self.stopping = self.stopping or "stopped by the operator"

    def answer(self, answer: Answer) -> bool:
        """False if its question is no longer being asked."""
        with self._answering:
            if not (self.question and self.question.id == answer.question):
                return False
            reading = f"{answer.readout.value:.10g} {self.question.unit}" if answer.readout else ""
            self.transcript.append(f"{self.question.text} → {reading or answer.choice}")
            self.question, self.instructions = None, ()
            self._send(Command(kind="answer", answer=answer))
        return True

    def hang_up(self) -> None:
        """As if the console had died: the run switches off and issues what it has."""
        with self._writing, suppress(OSError):
            if self._process.stdin:
                self._process.stdin.close()

    @contextmanager
    def sitting(self) -> Iterator[History | None]:
        """The journal as it stands, or ``None`` until this sitting has begun."""
        with self._reading:
            history = self._follower.catch_up()
            yield history if history and len(history.sittings) > self._earlier_sittings else None

    def progress(self, history: History) -> Progress:
        awaited_s = [estimate_s for point, estimate_s in self._estimates_s.items() if history.awaits(point)]
        now_s, work_s, total = time.monotonic(), sum(awaited_s), len(self._estimates_s)
        self._began = began_s, first_work_s = self._began or (now_s, work_s)
        trust_s = _TRUST_IN_ESTIMATE_S if self.orders.bench else 0
        worked_s = first_work_s - work_s + trust_s
        left_s = work_s * (now_s - began_s + trust_s) / worked_s if worked_s > 0 else None
        return Progress(total - len(awaited_s), total, left_s)

    def _send(self, message: Message) -> None:
        with self._writing, suppress(OSError, ValueError):  # The run may have ended.
            if self._process.stdin:
                self._process.stdin.write(message.line())

    def _listen(self) -> None:
        try:
            if isinstance(self._process.stdout, io.RawIOBase):
                with io.BufferedReader(self._process.stdout) as lines:
                    for line in lines:
                        if line.endswith(b"\n"):  # A kill can tear the last one.
                            self._take(Event.model_validate_json(line))
        finally:
            self.hang_up()
            self._process.wait()
            if not self._accounted_for:
                self.refusal = "The run's process ended unexpectedly. The journal keeps what was measured."
                self.alarms += (UNACCOUNTED_FOR,) if self.orders.bench else ()
            with suppress(OSError):
                self.orders.out.rmdir()  # Only if a refusal has left it empty.
            self.question, self.in_shot = None, False
            self.ended.set()

    def _take(self, event: Event) -> None:
        match event.kind:
            case "planned":
                self._estimates_s = event.estimates_s
            case "told":
                self.transcript.append(event.text)
                self.instructions += (event.text,)
            case "alarm":
                self.alarms += (event.text,)
            case "asked":
                with self._answering:
                    self.question = event.question
            case "withdrawn":
                with self._answering:
                    self.question, self.instructions = None, ()
            case "shot" if event.state:
                self.shot, self.in_shot = (event.point, event.state), True
                self.instructions = ()
            case "shot ended":
                self.in_shot = False
            case "stopping":
                self.stopping = event.text
            case "refused" | "done":
                self.refusal, self._accounted_for = event.text, True
