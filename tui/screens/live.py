"""A running block, with every action of an operator."""

from collections.abc import Awaitable, Callable
from typing import ClassVar

from textual import work
from textual.binding import Binding, BindingType

from scheduler.model.block import Mode
from tui.desk import Desk
from tui.dialogs.choice import Choice
from tui.questions import Fields, Questions
from tui.screens.block import BlockScreen
from tui.widgets.banner import foremost
from twin.operating.controls import Request
from twin.view import Run, TaskStatus


class LiveScreen(BlockScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("p", "pause", "pause after this command"),
        Binding("r", "ask('resume')", "resume"),
        Binding("m", "mode", "change the mode"),
        Binding("k", "acknowledge", "acknowledge the alarm"),
        Binding("a", "add", "add a task"),
        Binding("c", "task('cancel')", "cancel the task at ▸"),
        Binding("u", "task('priority')", "set its priority"),
        Binding("t", "task('retry')", "retry it, when held"),
        Binding("v", "task('vehicle')", "set its vehicle's time"),
        Binding("o", "ask('service')", "crane out of service, or back"),
        Binding("b", "settle", "settle an unknown box"),
        Binding("i", "ask('inventory')", "correct the inventory"),
        Binding("f", "ask('inject')", "inject a fault (demo)"),
    ]

    def __init__(self, desk: Desk, block: str) -> None:
        note = "read-only" if desk.read_only else ""
        super().__init__(desk.remote.feed(block), desk.site.zone, note)
        self.desk = desk

    def hints(self) -> dict[str, str]:
        state, hints = self.feed.state, {}
        if state and not self.desk.read_only:
            task, standing = self.queue.current, state.run in (Run.PAUSED, Run.STOPPED, Run.HALTED)
            offers = {
                ("s", "stop"): True,
                ("p", "pause"): not standing,
                ("r", "resume"): standing,
                ("k", "acknowledge"): any(not alarm.acknowledged_by for alarm in state.alarms),
                ("b", "settle box"): any(crane.unsettled for crane in state.cranes.values()),
                ("t", "retry"): task and task.status is TaskStatus.HELD,
                ("m", "mode"): True,
                ("f", "fault"): state.demo,
                ("a", "add"): True,
                ("c", "cancel"): task,
                ("u", "priority"): task,
                ("o", "service"): True,
            }
            hints = dict(offer for offer, made in offers.items() if made)
        return hints | super().hints() | {"g": "all blocks"}

    def _questions(self) -> Questions | None:
        if not self.desk.may_act():
            return None
        if self.feed.state is None or self.feed.outage:
            self.desk.tell("Not sent: the twin is out of reach.", "error")
            return None
        return Questions(self.app, self.feed.state)

    def _send(self, fields: Fields | None) -> None:
        if fields:
            self.desk.send(self.feed.name, **fields)

    def action_pause(self) -> None:
        self.desk.send(self.feed.name, Request.PAUSE)

    @work
    async def action_ask(self, name: str) -> None:
        if questions := self._questions():
            question: Callable[[], Awaitable[Fields | None]] = getattr(questions, name)
            self._send(await question())

    @work
    async def action_task(self, name: str) -> None:
        if not (questions := self._questions()):
            return
        if self.tabs.pane != "queue" and not self.has_class("roomy"):
            self.action_pane("queue")
            self.desk.tell("Choose the task with ↑↓, then press the key again.")
        elif not (task := self.queue.current):
            self.desk.tell("There is no task at the cursor.")
        elif name == "retry":
            self._send({"action": Request.RETRY, "task": task.id})
        else:
            self._send(await getattr(questions, name)(task))

    @work
    async def action_mode(self) -> None:
        if not (questions := self._questions()):
            return
        options = {
            mode: f"{mode:7}finishes {self.figures.forecast(mode, turn=True)}"
            + "  (now)" * (mode is questions.state.mode)
            for mode in Mode
        }
        text = "Boxes already lifted finish in the old mode."
        if mode := await questions.ask(Choice("Change the mode", options, text)):
            self._send({"action": Request.SET_MODE, "mode": mode})

    @work
    async def action_add(self) -> None:
        if (questions := self._questions()) and (record := await questions.task(self.desk.site)):
            self.desk.add(self.feed.name, record)

    @work
    async def action_settle(self) -> None:
        if not (questions := self._questions()):
            return
        if side := next(
            (s for s, crane in questions.state.cranes.items() if crane.unsettled), None
        ):
            self._send(await questions.settle(side))
        else:
            self.desk.tell("The twin knows what both cranes carry.")

    def action_acknowledge(self) -> None:
        if not (questions := self._questions()):
            return
        chosen = self.alarms.current if self.tabs.pane == "alarms" else None
        alarm = chosen if chosen and not chosen.acknowledged_by else foremost(questions.state)
        if alarm and not alarm.acknowledged_by:
            self.desk.send(self.feed.name, Request.ACKNOWLEDGE, alarm=alarm.id)
        else:
            self.desk.tell("There is no alarm to acknowledge.")
