"""What `armg submit` and `armg ctl` do: one question to a twin, and its answer."""

import asyncio
import uuid
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from adapters.files.tasks import TaskRecord, parse_task
from adapters.mqtt.messages import Reply, StateMessage
from adapters.mqtt.remote import Remote, request, whoami
from adapters.site.mqtt import MqttSettings
from adapters.site.settings import BlockSettings, Site, load_site
from adapters.system import loops
from adapters.text.phrases import age, clock, place, printable, read_place, read_span
from adapters.text.problems import cause, nearest
from scheduler.model.errors import InputError, JobError
from twin.operating.controls import Request
from twin.view import State

Answer = TypeVar("Answer")

VALUES: dict[str, tuple[str, ...]] = {
    "status": (),
    "add": ("task", "from", "to", "container", "priority", "length_ft", "due_s", "ready_s"),
    Request.PAUSE: (),
    Request.RESUME: (),
    Request.STOP: (),
    Request.SET_MODE: ("mode",),
    Request.CANCEL: ("task",),
    Request.RETRY: ("task",),
    Request.SET_PRIORITY: ("task", "priority"),
    Request.SET_READY: ("task", "ready_s"),
    Request.OUT_OF_SERVICE: ("crane", "span"),
    Request.IN_SERVICE: ("crane",),
    Request.SETTLE: ("crane", "slot", "container", "task", "length_ft"),
    Request.ACKNOWLEDGE: ("alarm",),
    Request.SET_BOX: ("container", "slot", "length_ft"),
    Request.REMOVE_BOX: ("container",),
    Request.INJECT: ("crane", "fault"),
}
"""What each action takes, in the order in which it may be given without names."""
SHOWN_TASKS = 20


def target(path: Path | None, broker: str | None, block: str | None) -> Site:
    """The site, with another broker or block where the command line names one."""
    site = load_site(path)
    changes = {"mqtt": site.mqtt.model_dump(), "block": site.block.model_dump()}
    changes["mqtt"]["url"] = broker or site.mqtt.url
    changes["block"]["name"] = block or site.block.name
    try:
        mqtt = MqttSettings.model_validate(changes["mqtt"])
        named = BlockSettings.model_validate(changes["block"])
    except ValidationError as error:
        option = "--broker" if error.title == MqttSettings.__name__ else "--block"
        raise InputError(f"{option}: {cause(error.errors()[0])}") from None
    return site.model_copy(update={"mqtt": mqtt, "block": named})


def action_values(action: str, words: Sequence[str], named: Mapping[str, Any]) -> dict[str, Any]:
    """An action's values from the command line. One that it has no use for is an error."""
    if action not in VALUES:
        close = nearest(action, VALUES)
        cure = f"did you mean {close}?" if close else f"use one of {', '.join(VALUES)}"
        raise InputError(f"{printable(action)}: no such action; {cure}")
    values = {name: value for name, value in named.items() if value is not None}
    unnamed = [name for name in VALUES[action] if name not in values]
    extra = [f"--{name.replace('_', '-')}" for name in values if name not in VALUES[action]]
    if extra := extra + list(words[len(unnamed) :]):
        raise InputError(f"{action} takes no {printable(extra[0])}; see `armg ctl --help`")
    return dict(zip(unnamed, words, strict=False)) | values


class Client:
    def __init__(self, site: Site, by: str | None, timeout_s: float) -> None:
        self.site, self.block = site, site.block.name
        self.by, self.timeout_s = by or whoami(), timeout_s

    def _run(self, question: Callable[[Remote], Awaitable[Answer]]) -> Answer:
        async def connected() -> Answer:
            topics = ("replies", "connection", "state")
            async with Remote(self.site.mqtt, self.block, topics).running() as remote:
                return await question(remote)

        return loops.run(connected())

    def control(self, action: str, values: dict[str, Any]) -> Reply:
        if "slot" in values:
            values |= read_place(values.pop("slot"), self.site.block.bays)
        if "span" in values:
            values["span"] = read_span(values["span"])
        if str(values.get("length_ft")) in ("20", "40"):
            values["length_ft"] = int(values["length_ft"])
        message = request(Request(action), self.by, **values)
        return self._run(lambda remote: remote.control(self.block, message, self.timeout_s))

    def add(self, values: dict[str, Any]) -> Reply:
        values["id"] = values.pop("task", None) or f"M-{uuid.uuid4().hex[:5].upper()}"
        if "from" in values:
            values |= read_place(values.pop("from"), self.site.block.bays, "from_")
        values |= read_place(values.pop("to", ""), self.site.block.bays, "to_")
        record = parse_task(values, self.site)
        return self._run(lambda remote: remote.add(self.block, record, self.by, self.timeout_s))

    def submit(self, records: Sequence[tuple[TaskRecord, str]]) -> str:
        """Raises InputError for refused tasks, and JobError for unanswered ones."""
        places = {record.id: where for record, where in records}
        replies: list[Reply] = []

        async def send(remote: Remote) -> None:
            tasks = [record for record, _ in records]
            async for reply in remote.submit(self.block, tasks, self.by, self.timeout_s):
                replies.append(reply)

        silence = []
        try:
            self._run(send)
        except JobError as error:
            silence = [
                str(error),
                "The rest may yet be accepted. It is safe to send the file again.",
            ]
        refused = [
            printable(f"{places[r.id or '']}: {r.reason}") for r in replies if not r.accepted
        ]
        summary = f"{len(replies) - len(refused)} of {len(records)} tasks accepted"
        if silence:
            raise JobError("\n".join([*refused, summary, *silence]))
        if refused:
            raise InputError(*refused, summary)
        return summary

    def status(self) -> StateMessage:
        async def watch(remote: Remote) -> StateMessage:
            feed, changed = remote.feed(self.block), asyncio.Event()
            remote.on_change = lambda _: changed.set()
            with suppress(TimeoutError):
                async with asyncio.timeout(self.timeout_s):
                    while not (feed.state and feed.fresh) or feed.outage:
                        await changed.wait()
                        changed.clear()
                    return feed.state
            raise remote.silence(self.block, self.timeout_s)

        return self._run(watch)


def describe(state: State) -> str:
    gap = "unknown" if state.gap_m is None else f"{state.gap_m:.1f} m"
    lines = [
        f"block {state.block.name}: {state.run}, mode {state.mode}, "
        f"gap {gap} (safety distance {state.block.safety_m:g} m)"
    ]
    for side, crane in state.cranes.items():
        bay = "?" if crane.bay is None else f"{crane.bay:.1f}"
        stale = "" if crane.stale_s is None else f", STALE {age(crane.stale_s)}"
        load = "loaded" if crane.loaded else "empty"
        lines.append(f"{side:4}  bay {bay:>4}, {load}{stale}: {crane.activity}")
    for alarm in state.alarms:
        seen = f" (acknowledged by {alarm.acknowledged_by})" if alarm.acknowledged_by else ""
        lines += [f"{alarm.priority.upper()} ALARM {alarm.id}: {alarm.text}{seen}"]
        lines += [f"  -> {alarm.action}"]
    lines.append(f"tasks: {state.open_tasks} open, {state.figures.done} done")
    for task in state.queue[:SHOWN_TASKS]:
        origin, destination = (place(s, state.block) for s in (task.origin, task.destination))
        eta = "-" if task.eta_s is None else clock(task.eta_s - state.time_s)
        route = f"{origin:>8} -> {destination:8}"
        lines.append(f"  {task.id:8} {route} ETA {eta:>7}  {task.status:8}{task.reason}")
    return "\n".join(map(printable, lines))
