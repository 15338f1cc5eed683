"""The one way from the screen to a twin. Every request shows the twin's answer."""

from collections.abc import Awaitable
from dataclasses import dataclass
from typing import Any

from textual.app import App
from textual.notifications import SeverityLevel

from adapters.files.tasks import TaskRecord
from adapters.mqtt.messages import Reply
from adapters.mqtt.remote import Remote, request
from adapters.site.settings import Site
from adapters.text.phrases import printable
from scheduler.model.errors import InputError, JobError
from twin.operating.controls import Request

TIMEOUT_S = 8.0
NEWS_S, TROUBLE_S = 4.0, 10.0
"""How long an answer stays on the screen."""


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

    def send(self, block: str, action: Request, **fields: Any) -> None:
        async def answer() -> Reply:
            return await self.remote.control(block, request(action, self.by, **fields), TIMEOUT_S)

        names = ("mode", "task", "crane", "alarm", "container", "fault")
        subject = [str(fields[name]) for name in names if fields.get(name)]
        if self.may_act():
            what = " ".join([action.replace("_", " ").capitalize(), *subject])
            self.app.run_worker(self._show(block, what, answer()))

    def add(self, block: str, record: TaskRecord) -> None:
        if self.may_act():
            answer = self.remote.add(block, record, self.by, TIMEOUT_S)
            self.app.run_worker(self._show(block, f"Add {record.id}", answer))

    async def _show(self, block: str, what: str, answer: Awaitable[Reply]) -> None:
        if self.remote.feed(block).outage:
            self.tell(f"{what}: NOT DONE YET. The twin is out of reach; trying.", "error")
        try:
            reply = await answer
        except (InputError, JobError) as error:
            self.tell(f"{what}: {error}", "error")
            return
        verdict = "accepted" if reply.accepted else "REFUSED"
        text = ": ".join(filter(None, [f"{what} {verdict}", reply.reason]))
        self.tell(text, "information" if reply.accepted else "warning")
