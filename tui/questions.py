"""What the screen asks before each action. Each returns a control's fields, or None to back out."""

import re
import uuid
from typing import Any

from textual.app import App

from adapters.files.tasks import TaskRecord, parse_task
from adapters.site.settings import Site
from adapters.text import values
from adapters.text.phrases import bays, place, read_place, read_span
from scheduler.model.block import Side
from tui.dialogs.choice import Choice
from tui.dialogs.confirm import Confirm
from tui.dialogs.form import Field, Form
from twin.operating.controls import Request
from twin.view import Run, State, TaskView

Fields = dict[str, Any]

FAULTS = {
    "link": "its link is cut",
    "fault": "its drive faults",
    "manual": "someone takes it over by hand",
    "cannot_lift": "it cannot lift its next box",
}


class Questions:
    def __init__(self, app: App[None], state: State) -> None:
        self.ask, self.state = app.push_screen_wait, state

    async def _sure(self, heading: str, text: str, **fields: Any) -> Fields | None:
        return fields if await self.ask(Confirm(heading, text)) else None

    async def _crane(self, heading: str, labels: dict[Side, str]) -> Side | None:
        return await self.ask(Choice(heading, {s: f"{s} crane{labels[s]}" for s in labels}))

    async def resume(self) -> Fields | None:
        if self.state.run not in (Run.STOPPED, Run.HALTED):
            return {"action": Request.RESUME}
        text = "The cranes will move. You confirm that they stand where the screen shows them."
        return await self._sure("Resume work?", text, action=Request.RESUME)

    async def cancel(self, task: TaskView) -> Fields | None:
        origin, destination = (place(s, self.state.block) for s in (task.origin, task.destination))
        text = (
            f"{task.container or 'Its box'}, from {origin} to {destination}. "
            "A box already lifted is set down in a known place. This cannot be undone."
        )
        return await self._sure(f"Cancel {task.id}?", text, action=Request.CANCEL, task=task.id)

    async def priority(self, task: TaskView) -> Fields | None:
        def read(text: str) -> Fields:
            if (priority := _number("priority", text)) <= 0:
                raise ValueError("priority: it must be above 0")
            return {"action": Request.SET_PRIORITY, "task": task.id, "priority": priority}

        field = Field("Priority", value=f"{task.priority:g}")
        text = "1 is normal. A wait of this task counts that many times as much."
        return await self.ask(Form(f"Priority of {task.id}", [field], read, text))

    async def vehicle(self, task: TaskView) -> Fields | None:
        def read(text: str) -> Fields:
            ready_s = _number("minutes", text) * 60
            return {"action": Request.SET_READY, "task": task.id, "ready_s": ready_s}

        field = Field("Minutes", "from now; 0 if it is there")
        return await self.ask(Form(f"When is the vehicle for {task.id} there?", [field], read))

    async def service(self) -> Fields | None:
        labels = {
            side: ": take it out of service" if crane.in_service else ": put it back in service"
            for side, crane in self.state.cranes.items()
        }
        if not (side := await self._crane("Which crane?", labels)):
            return None
        crane = self.state.cranes[side]
        if not crane.in_service:
            heading = f"Put the {side} crane back in service?"
            text = "It will move. Make sure that nobody is working on it."
            return await self._sure(heading, text, action=Request.IN_SERVICE, crane=side)

        def read(text: str) -> Fields:
            span = read_span(text) if text else None
            return {"action": Request.OUT_OF_SERVICE, "crane": side, "span": span}

        reserved = f"now {bays(crane.reservation)}" if crane.reservation else "unknown"
        field = Field("Bays", f"as in 0-4; empty: its reservation, {reserved}")
        text = "You confirm that it stays in these bays. The other crane works right up to them."
        return await self.ask(Form(f"Take the {side} crane out of service?", [field], read, text))

    async def settle(self, side: Side) -> Fields | None:
        crane, answer = self.state.cranes[side], {"action": Request.SETTLE, "crane": side}
        options = {"slot": "The box that it carried or was picking stands in a slot"}
        if crane.loaded:
            options |= {
                "container": "It carries a container that I can name",
                "task": "It carries the box of a task",
                "none": "It carries an unknown box: set that aside",
            }
        else:
            options["none"] = "That box has left the block"
        heading = f"The {side} crane is {'loaded' if crane.loaded else 'empty'}. What is true?"
        choice = await self.ask(Choice(heading, options, crane.activity))
        if choice == "none":
            return await self._sure(f"{options[choice]}?", "This cannot be undone.", **answer)
        if choice == "slot":
            field = Field("Slot", "bay-row-tier")
            return await self.ask(Form(options[choice], [field], lambda t: answer | self._slot(t)))
        if choice is None:
            return None
        field = Field(choice.capitalize(), value=getattr(crane, choice) or "")
        return await self.ask(Form(options[choice], [field], lambda t: answer | {choice: t}))

    async def inventory(self) -> Fields | None:
        def read(container: str, slot: str, length_ft: str) -> Fields:
            if not container:
                raise ValueError("container: this is required")
            if not slot:
                return {"action": Request.REMOVE_BOX, "container": container}
            box = {"container": container, "length_ft": values.length_ft(length_ft or "20")}
            return {"action": Request.SET_BOX, **box, **self._slot(slot)}

        fields = [
            Field("Container"),
            Field("Slot", "bay-row-tier; empty: it is not in the block"),
            Field("Length, ft", "20"),
        ]
        answer = await self.ask(Form("Correct the inventory", fields, read))
        if answer and answer["action"] is Request.REMOVE_BOX:
            return await self._sure(f"Strike {answer['container']} off?", "", **answer)
        return answer

    async def inject(self) -> Fields | None:
        fault = await self.ask(Choice("Give an emulated crane a fault", FAULTS))
        side = fault and await self._crane("Which crane?", dict.fromkeys(Side, ""))
        return {"action": Request.INJECT, "crane": side, "fault": fault} if side else None

    async def task(self, site: Site) -> TaskRecord | None:
        def read(origin: str, to: str, container: str, length: str, due: str, name: str) -> Any:
            task = {"id": name, "container": container, "length_ft": length}
            task |= self._slot(origin, "from_") if origin else {}
            due_s = {"due_s": _number("due", due) * 60} if due else {}
            return parse_task(task | self._slot(to, "to_") | due_s, site)

        fields = [
            Field("From", "12-3-1 or sea 4; empty: where the container is"),
            Field("To", "30-2-1, 30-2 for the top of the stack, or land 4"),
            Field("Container", "optional"),
            Field("Length, ft", "20"),
            Field("Due in, min", "optional"),
            Field("Task id", value=f"M-{uuid.uuid4().hex[:5].upper()}"),
        ]
        record: TaskRecord | None = await self.ask(Form("Add a task", fields, read))
        return record

    def _slot(self, text: str, prefix: str = "") -> Fields:
        return read_place(text, self.state.block.bays, prefix)


def _number(name: str, text: str) -> float:
    if not re.fullmatch(r"\d{1,6}([.,]\d*)?", text):
        raise ValueError(f"{name}: give a number, as in 5")
    return float(text.replace(",", "."))
