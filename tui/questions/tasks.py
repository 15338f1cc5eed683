"""Adding a task, and changing one."""

from functools import partial

from adapters.clients.typed import new_task_id, task_of
from adapters.files.tasks import TaskRecord
from adapters.text.phrases import place, printable, read_place
from tui.dialogs.form import Field, Form
from tui.questions import reading
from tui.questions.asker import Asker, Caution, Fields
from twin.controls.catalogue import Amend, Cancel, Retry, SetPriority, SetReady
from twin.view import TaskView


async def add(asker: Asker) -> None:
    """At the yard's cursor, a box is the one to move, and an empty slot is where to."""
    block = asker.state.block

    def read(*texts: str) -> TaskRecord:
        origin, to, container, size, reefer, imdg, due, id, *vehicle = texts
        task: Fields = reading.given(task=id, container=container, reefer=reefer, imdg=imdg)
        task |= reading.given(vehicle="".join(vehicle))
        task |= reading.size(size) | reading.destination(to, block)
        if origin:
            task |= read_place(origin, block.bays, "from_")
        if due:
            task["due_s"] = reading.number("due", due) * 60
        return task_of(task, asker.desk.site)

    known = _known_at_cursor(asker)
    to_examples = "30-2-1, 30-2 (its top), land 4"
    if asker.state.inventory:
        to_examples += ", an area; empty: twin chooses"
    fields = [
        Field("From", "12-3-1 or sea 4; empty: where the container is", known.get("from", "")),
        Field("To", to_examples, known.get("to", "")),
        Field("Container", "optional", known.get("container", "")),
        Field("Size", "20, 40, or a code such as 45R1", known.get("size", "")),
        Field("Reefer", "optional: yes or no"),
        Field("IMDG class", "optional"),
        Field("Due in, min", "optional"),
        Field("Task id", value=new_task_id()),
    ]
    if block.has_lanes:
        fields.append(Field("Vehicle", "its visit's name; empty: the task's id"))
    send = partial(asker.desk.add, asker.block)
    asker.desk.app.push_screen(Form("Add a task", fields, read, send=send))


def _known_at_cursor(asker: Asker) -> dict[str, str]:
    if asker.spot is None:
        return {}
    slot, box, height = asker.spot
    block = asker.state.block
    if box and not box.container.startswith("#"):
        return {"container": box.container, "size": str(box.length_ft)}
    if box:
        return {"from": place(box.slot, block), "size": str(box.length_ft)}
    if slot.tier <= height:
        return {"from": place(slot, block)}
    return {"to": place(slot._replace(tier=0) if asker.state.inventory else slot, block)}


async def amend(asker: Asker, task: TaskView) -> None:
    block = asker.state.block

    def read(to: str, due: str, sequence: str = "") -> Fields:
        changes = reading.destination(to, block)
        if due:
            changes["due_s"] = reading.number("due", due) * 60
        changes |= reading.given(sequence=sequence)
        if not changes:
            choices = "or a new sequence" if task.queue else "or both"
            raise ValueError(f"give a new destination, a new due time, {choices}")
        return {"action": Amend, "task": task.id, **changes}

    fields = [
        Field("To", "30-2-1, 30-2 (its top), land 4, an area"),
        Field("Due in, min", "from now"),
    ]
    if task.queue:
        fields.append(Field("Sequence", printable(f"now {task.sequence or 0} in {task.queue}")))
    text = f"It goes to {place(task.destination, block)} now. What you leave empty stays as it is."
    asker.fill_in(f"Amend {task.id}", fields, read, text)


async def cancel(asker: Asker, task: TaskView) -> None:
    origin, destination = (place(s, asker.state.block) for s in (task.origin, task.destination))
    text = (
        f"{task.container or 'Its box'}, from {origin} to {destination}. "
        "A box already lifted is set down in a known place. This cannot be undone."
    )
    caution = Caution(f"Cancel {task.id}?", text)
    await asker.send_if_sure(caution, action=Cancel, task=task.id)


async def retry(asker: Asker, task: TaskView) -> None:
    asker.send(action=Retry, task=task.id)


async def set_priority(asker: Asker, task: TaskView) -> None:
    def read(text: str) -> Fields:
        priority = reading.number("priority", text)
        if priority <= 0:
            raise ValueError("priority: it must be above 0")
        return {"action": SetPriority, "task": task.id, "priority": priority}

    field = Field("Priority", value=f"{task.priority:g}")
    text = "1 is normal. A wait of this task counts that many times as much."
    asker.fill_in(f"Priority of {task.id}", [field], read, text)


async def set_ready(asker: Asker, task: TaskView) -> None:
    def read(text: str) -> Fields:
        ready_s = reading.number("minutes", text) * 60
        return {"action": SetReady, "task": task.id, "ready_s": ready_s}

    field = Field("Minutes", "from now; 0 if it is there")
    asker.fill_in(f"When is the vehicle for {task.id} there?", [field], read)
