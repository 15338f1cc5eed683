"""What `armg submit` and `armg ctl` do: one question to a twin, and its answer."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from adapters.clients.finding import Found, card, find
from adapters.clients.lanes import Listing, listings
from adapters.clients.remote import Remote, whoami
from adapters.clients.yard_picture import NOT_ARRIVING
from adapters.files.tasks import TaskRecord
from adapters.mqtt.control_messages import ControlMessage
from adapters.mqtt.messages import Reply, StateMessage
from adapters.site.mqtt import MqttSettings
from adapters.site.settings import BlockSettings, Site, load_site
from adapters.system import loops
from adapters.system.waiting import until
from adapters.text.conditions import activity_text, closure_text
from adapters.text.phrases import age, clock, place, printable
from adapters.text.problems import cause, quoted
from scheduler.model.errors import InputError, JobError
from twin.view import State

Answer = TypeVar("Answer")

SHOWN_TASKS = SHOWN_BOXES = SHOWN_VEHICLES = 20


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

    def control(self, message: ControlMessage) -> Reply:
        return self._run(lambda remote: remote.control(self.block, message, self.timeout_s))

    def add(self, record: TaskRecord) -> Reply:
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
        notes = [f"{places[r.id or '']}: {r.reason}" for r in replies if r.accepted and r.reason]
        notes += [f"{places[r.id or '']}, {warning}" for r in replies for warning in r.warnings]
        summary = "\n".join([*map(printable, notes), summary])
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

    def find(self, text: str) -> tuple[list[Found], State]:
        """Raises JobError if there is no such container, or the yard cannot be searched."""
        if not text.strip():
            raise InputError("find needs a container's number, or a part of it")

        async def search(remote: Remote) -> tuple[list[Found], State]:
            feed = remote.feed(self.block)
            await remote.follow_yard(self.block)

            def is_complete() -> bool:
                return feed.state is not None and feed.yard.agrees_with(feed.state)

            await until(lambda: feed.fresh and not feed.outage, self.timeout_s)
            if feed.state is None or not feed.fresh or feed.outage:
                raise remote.silence(self.block, self.timeout_s)
            await until(lambda: is_complete() or feed.yard_problem, self.timeout_s)
            if not is_complete():
                problem = feed.yard_problem or NOT_ARRIVING
                raise JobError(f"block {self.block} cannot be searched: {problem}")
            return find(text, feed.state, feed.yard), feed.state

        found, state = self._run(search)
        if found:
            return found, state
        missing = f"no container in block {self.block} has {quoted(text)} in its number"
        if not state.inventory:
            missing += "; without an inventory, the twin knows only the boxes of its open tasks"
        raise JobError(missing)


def describe_found(found: list[Found], state: State, as_json: bool) -> str:
    if as_json:
        return TypeAdapter(list[Found]).dump_json(found).decode()
    lines = []
    for hit in found[:SHOWN_BOXES]:
        heading, *rest = card(hit, state)
        lines += [heading, *(f"  {line}" for line in rest)]
    if len(found) > SHOWN_BOXES:
        lines.append(f"and {len(found) - SHOWN_BOXES} more; give more of the number, or use --json")
    return "\n".join(map(printable, lines))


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
        if crane.held:
            load += ", HELD"
        lines.append(f"{side:4}  bay {bay:>4}, {load}{stale}: {activity_text(crane, state.time_s)}")
        if crane.why:
            lines.append(f"      why: {crane.why}")
    for alarm in state.alarms:
        seen = f" (acknowledged by {alarm.acknowledged_by})" if alarm.acknowledged_by else ""
        lines += [f"{alarm.priority.upper()} ALARM {alarm.id}: {alarm.text}{seen}"]
        lines += [f"  -> {alarm.action}"]
    for alarm in state.cleared_alarms:
        lines.append(f"cleared, not acknowledged: {alarm.id} ({alarm.priority}): {alarm.text}")
    lines += map(closure_text, state.closures)
    lines += _lanes(state)
    lines.append(f"tasks: {state.open_tasks} open, {state.figures.done} done")
    for task in state.queue[:SHOWN_TASKS]:
        origin, destination = (place(s, state.block) for s in (task.origin, task.destination))
        eta = "-" if task.eta_s is None else clock(task.eta_s - state.time_s)
        route = f"{origin:>8} -> {destination:8}"
        lines.append(f"  {task.id:8} {route} ETA {eta:>7}  {task.status:8}{task.reason}")
        if task.vehicle:
            turn = f", no. {task.sequence or 0} in {task.queue}" if task.queue else ""
            lines[-1] += f" (vehicle {task.vehicle}{turn})"
    return "\n".join(map(printable, lines))


def _lanes(state: State) -> list[str]:
    def line(listing: Listing) -> str:
        name = listing.vehicle.vehicle if listing.vehicle else ""
        how = f"{listing.presence:9} {listing.duration(state.time_s):>7}"
        return f"  {listing.place:7} {name:12} {how}  {'; '.join(listing.remarks())}".rstrip()

    listed = listings(state)
    waiting = [listing for listing in listed if not listing.lane]
    lines = [line(listing) for listing in listed if listing.lane]
    if lines:
        lines = ["lanes:", *lines, f"vehicles waiting for a lane: {len(waiting)}"]
    return [*lines, *map(line, waiting[:SHOWN_VEHICLES])]
