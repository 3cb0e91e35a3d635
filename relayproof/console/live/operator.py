"""The operator, reached through the console's page."""

from collections.abc import Sequence
from dataclasses import dataclass

from drivers.roles import Readout
from drivers.terminal import TerminalOperator
from relayproof.console.live.line import Line
from relayproof.console.live.messages import Event, Question


@dataclass(frozen=True)
class PageOperator:
    line: Line

    def tell(self, text: str) -> None:
        self.line.send(Event(kind="told", text=text.strip("\n")))

    def alarm(self, text: str) -> None:
        """In the terminal too, since the page may be what has gone."""
        self.line.send(Event(kind="alarm", text=text))
        TerminalOperator().alarm(text)

    def confirm(self, question: str) -> bool:
        return self.choose(question, ("yes", "no")) == "yes"

    def tick_off(self, title: str, items: list[str], question: str) -> bool:
        return self.line.ask(Question(text=question, choices=["yes", "no"], title=title, items=items)).choice == "yes"

    def choose(self, question: str, answers: Sequence[str]) -> str:
        return self.line.ask(Question(text=question, choices=list(answers))).choice

    def number(self, question: str, unit: str, *, otherwise: str = "") -> Readout | None:
        return self.line.ask(Question(text=question, unit=unit, choices=[otherwise] if otherwise else [])).readout
