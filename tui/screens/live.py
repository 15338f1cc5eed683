"""A running block, with every action of an operator."""

from collections.abc import Awaitable, Callable
from typing import ClassVar

from textual import work
from textual.binding import Binding, BindingType

from adapters.clients.earlier_events import EarlierEvents
from adapters.clients.lanes import listing_of
from scheduler.model.block import Mode, Side, Slot
from tui.desk import Desk
from tui.questions import cranes, tasks, vehicles, yard
from tui.questions.asker import Asker, Spot
from tui.screens.block import BlockScreen
from twin.controls.catalogue import Acknowledge, Pause, SetMode
from twin.view import BlockView, Run, TaskStatus, TaskView

QUESTIONS: dict[str, Callable[[Asker], Awaitable[None]]] = {
    "r": cranes.resume,
    "h": cranes.hold_or_release,
    "o": cranes.change_service,
    "b": cranes.settle,
    "f": cranes.inject,
    "a": tasks.add,
    "i": yard.correct_box,
    "x": yard.close_or_open,
    "l": yard.set_leaves,
}
TASK_QUESTIONS: dict[str, Callable[[Asker, TaskView], Awaitable[None]]] = {
    "e": tasks.amend,
    "c": tasks.cancel,
    "u": tasks.set_priority,
    "t": tasks.retry,
    "v": tasks.set_ready,
    "j": vehicles.shift_queue,
}


def _asks(key: str, description: str) -> Binding:
    action = "ask_about_task" if key in TASK_QUESTIONS else "ask"
    return Binding(key, f"{action}('{key}')", description)


class LiveScreen(BlockScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("p", "pause", "pause after this command"),
        _asks("r", "resume"),
        _asks("h", "hold one crane, or release it"),
        _asks("o", "crane out of service, or back"),
        Binding("m", "mode", "change the mode"),
        Binding("k", "acknowledge", "acknowledge the alarm"),
        _asks("a", "add a task"),
        _asks("e", "amend the task at ▸"),
        _asks("c", "cancel it"),
        _asks("u", "set its priority"),
        _asks("t", "retry it, when held"),
        _asks("v", "set its vehicle's time"),
        Binding("w", "report_vehicle", "report a vehicle"),
        Binding("j", "shift_queue", "shift the task's queue"),
        _asks("l", "a vessel leaves later"),
        _asks("x", "close or open an area"),
        _asks("i", "correct the inventory"),
        _asks("b", "settle an unknown box"),
        _asks("f", "inject a fault (demo)"),
    ]
    NEED_LANES = (*BlockScreen.NEED_LANES, "report_vehicle", "shift_queue")

    def __init__(self, desk: Desk, block: str) -> None:
        note = "read-only" if desk.read_only else ""
        super().__init__(desk.remote.feed(block), desk.site.zone, note)
        self.desk = desk

    def on_mount(self) -> None:
        earlier = EarlierEvents(self.desk.remote, self.feed)
        self.events.earlier = earlier
        self.run_worker(earlier.run())
        self.run_worker(self.desk.remote.follow_yard(self.feed.name))

    def hints(self) -> dict[str, str]:
        state, hints = self.feed.state, {}
        if state and not self.desk.read_only:
            task, pane = self.queue.current, self.tabs.pane
            is_standing = state.run in (Run.PAUSED, Run.STOPPED, Run.HALTED)
            offers = {
                ("s", "stop"): True,
                ("p", "pause"): not is_standing and pane != "yard",
                ("r", "resume"): is_standing,
                ("k", "acknowledge"): self.alarms.next_to_acknowledge(),
                ("b", "settle box"): any(crane.unsettled for crane in state.cranes.values()),
                ("h", "release"): any(crane.held for crane in state.cranes.values()),
                ("t", "retry"): task and task.status is TaskStatus.HELD and pane == "queue",
                ("w", "vehicle"): state.block.has_lanes and pane != "yard",
                ("/", "find"): True,
                ("f", "fault"): state.demo and pane != "yard",
                ("a", "add"): True,
                ("Enter", "stack"): pane == "yard",
                ("i", "correct"): pane == "yard",
                ("x", "area"): pane == "yard",
                ("x", "close"): pane == "lanes",
                ("l", "leaves"): pane == "yard",
                ("e", "amend"): task and pane == "queue",
                ("c", "cancel"): task and pane == "queue",
                ("j", "shift"): task and task.queue and state.block.has_lanes and pane == "queue",
                ("m", "mode"): True,
                ("u", "priority"): task and pane == "queue",
                ("o", "service"): True,
            }
            hints = dict(offer for offer, is_made in offers.items() if is_made)
            hints.setdefault("h", "hold")
        return hints | super().hints() | {"g": "all blocks"}

    def _asker(self) -> Asker | None:
        if not self.desk.may_act():
            return None
        if self.feed.state is None or self.feed.outage:
            self.desk.tell("Not sent: the twin is out of reach.", "error")
            return None
        return Asker(self.desk, self.feed.name, self.feed.state, self._spot(self.feed.state.block))

    def _spot(self, block: BlockView) -> Spot | None:
        if self.tabs.pane == "yard":
            cursor = self.yard.cursor
            return Spot(cursor, self.yard.box, self.yard.ground.height(cursor.bay, cursor.row))
        listing = self.lanes.current if self.tabs.pane == "lanes" else None
        if listing and (lane := listing.lane):
            slot = Slot(0 if lane.end is Side.SEA else block.bays + 1, lane.lane, 1)
            return Spot(slot, next(iter(lane.boxes), None), 0)
        return None

    def action_pause(self) -> None:
        self.desk.send(self.feed.name, Pause)

    @work
    async def action_ask(self, key: str) -> None:
        if asker := self._asker():
            await QUESTIONS[key](asker)

    @work
    async def action_ask_about_task(self, key: str) -> None:
        asker, task = self._asker(), self.queue.current
        if asker is None:
            return
        is_queue_hidden = self.tabs.pane != "queue" and not self.has_class("roomy")
        if is_queue_hidden or asker.spot:
            self._lead_to_queue(asker.spot)
        elif task is None:
            self.desk.tell("There is no task at the cursor.")
        else:
            await TASK_QUESTIONS[key](asker, task)

    def action_shift_queue(self) -> None:
        self.action_ask_about_task("j")

    @work
    async def action_report_vehicle(self) -> None:
        """Of the vehicle at the cursor, in the lanes or in the queue."""
        asker, task = self._asker(), self.queue.current
        if asker is None:
            return
        listing = self.lanes.current if self.tabs.pane == "lanes" else None
        if self.tabs.pane == "queue" and task and task.vehicle:
            listing = listing_of(task.vehicle, asker.state)
        if listing:
            await vehicles.report(asker, listing)
        else:
            self.action_lanes()
            self.desk.tell("Choose the lane or the vehicle with ↑↓, then press the key again.")

    def _lead_to_queue(self, spot: Spot | None) -> None:
        """A key never acts on a task that the operator is not looking at."""
        if spot and spot.box and spot.box.tasks:
            self.queue.point_at(spot.box.tasks[0].id)
        self.action_pane("queue")
        self.desk.tell("Choose the task with ↑↓, then press the key again.")

    @work
    async def action_mode(self) -> None:
        asker = self._asker()
        if asker is None:
            return
        options = {m: f"{m:7}finishes {self.figures.forecast(m, turn=True)}" for m in Mode}
        options[asker.state.mode] += "  (now)"
        text = "Boxes already lifted finish in the old mode."
        if mode := await asker.choose("Change the mode", options, text):
            asker.send(action=SetMode, mode=mode)

    def action_acknowledge(self) -> None:
        asker = self._asker()
        if asker is None:
            return
        if alarm := self.alarms.next_to_acknowledge(at_cursor=self.tabs.pane == "alarms"):
            asker.send(action=Acknowledge, alarm=alarm.id)
        else:
            self.desk.tell("There is no alarm to acknowledge.")
