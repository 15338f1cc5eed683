"""The one way from the screen to a twin. Every request shows the twin's answer."""

from collections.abc import Awaitable
from dataclasses import dataclass
from typing import Any

from textual.app import App
from textual.notifications import SeverityLevel

from adapters.clients.remote import Remote
from adapters.clients.typed import control_of
from adapters.files.tasks import TaskRecord
from adapters.mqtt.messages import Reply
from adapters.site.settings import Site
from adapters.text.phrases import printable
from scheduler.model.errors import InputError, JobError
from twin.controls.declaring import Control

TIMEOUT_S = 8.0
NEWS_S, TROUBLE_S = 4.0, 10.0
"""How long an answer stays on the screen."""
SUBJECTS = (
    *("mode", "task", "crane", "alarm", "container", "group", "name", "fault"),
    *("vehicle", "queue"),
)
"""The fields that tell one request from another of its kind."""


@dataclass(frozen=True)
class Desk:
    app: App[None]
    remote: Remote
    site: Site
    by: str
    read_only: bool

    def tell(self, text: str, severity: SeverityLevel = "information") -> None:
        timeout = NEWS_S if severity == "information" else TROUBLE_S
        self.app.notify(printable(text), severity=severity, timeout=timeout, markup=False)

    def may_act(self) -> bool:
        if self.read_only:
            self.tell("This screen is read-only.", "warning")
        return not self.read_only

    def send(self, block: str, action: type[Control], **fields: Any) -> None:
        """Ask in the background, and show whatever comes of it."""

        async def ask_and_tell() -> None:
            if problem := await self.ask(block, action, **fields):
                self.tell(problem, "error")

        if self.may_act():
            self.app.run_worker(ask_and_tell())

    async def ask(self, block: str, action: type[Control], **fields: Any) -> str | None:
        """Show an acceptance. Anything else is returned in words, for the caller to show."""

        async def answer() -> Reply:
            message = control_of(action.declared.action, fields, self.site, self.by)
            return await self.remote.control(block, message, TIMEOUT_S)

        subject = [str(fields[name]) for name in SUBJECTS if fields.get(name)]
        what = " ".join([action.declared.action.replace("_", " ").capitalize(), *subject])
        return await self._outcome(block, what, answer())

    async def add(self, block: str, record: TaskRecord) -> str | None:
        """As `ask`, for a task."""
        answer = self.remote.add(block, record, self.by, TIMEOUT_S)
        return await self._outcome(block, f"Add {record.id}", answer)

    async def _outcome(self, block: str, what: str, answer: Awaitable[Reply]) -> str | None:
        if self.remote.feed(block).outage:
            self.tell(f"{what}: NOT DONE YET. The twin is out of reach; trying.", "error")
        try:
            reply = await answer
        except (InputError, JobError) as error:
            return f"{what}: {error}"
        if not reply.accepted:
            return f"{what} REFUSED: {reply.reason}"
        self.tell(": ".join(filter(None, [f"{what} accepted", reply.reason])))
        for warning in reply.warnings:
            self.tell(f"{what}: {warning}", "warning")
        return None
