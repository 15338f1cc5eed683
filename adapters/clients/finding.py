"""Finding a container from part of its number, for the screen and for `armg ctl find`."""

from dataclasses import dataclass

from adapters.clients.yard_picture import YardPicture
from adapters.text.phrases import age, clock, place
from scheduler.model.block import Side, Slot
from scheduler.model.facts import Facts
from twin.view import BoxTask, BoxView, State, TaskView


@dataclass(frozen=True)
class Found:
    container: str
    box: BoxView | None
    """Null if the twin knows it only from its tasks, as one that has yet to arrive."""
    crane: Side | None = None
    """The crane that carries it."""
    on_top: tuple[str, ...] = ()
    """The boxes that stand on it, from the top down."""
    tasks: tuple[BoxTask, ...] = ()


def find(text: str, state: State, yard: YardPicture) -> list[Found]:
    """Case, spaces and hyphens do not matter. A whole number comes first, then an ending."""
    part = _plain(text)
    if not part:
        return []
    found: dict[str, Found] = {}
    for side, crane in state.cranes.items():
        load = crane.load
        if load and part in _plain(load.container):
            found[load.container] = Found(load.container, load, side, tasks=load.tasks)
    grounded = (box for lane in state.lanes for box in lane.boxes)
    for box in (*yard.boxes(state), *grounded):
        if part in _plain(box.container):
            found.setdefault(box.container, standing(box, yard))
    for name in {task.container for task in state.queue if task.container} - found.keys():
        if part in _plain(name):
            own = (task for task in state.queue if task.container == name)
            found[name] = Found(name, None, tasks=tuple(map(_box_task, own)))

    def rank(hit: Found) -> tuple[bool, bool, str]:
        name = _plain(hit.container)
        return name != part, not name.endswith(part), name

    return sorted(found.values(), key=rank)


def standing(box: BoxView, yard: YardPicture) -> Found:
    on_top = tuple(other.container for other in yard.above(box))
    return Found(box.container, box, on_top=on_top, tasks=box.tasks)


def _plain(name: str) -> str:
    return "".join(name.split()).replace("-", "").casefold()


def _box_task(task: TaskView) -> BoxTask:
    return BoxTask(task.id, None if task.twin_chooses else task.destination)


def whereabouts(found: Found, state: State) -> str:
    if found.crane:
        return f"on the {found.crane} crane"
    if found.box is None:
        first = _queued(found.tasks[0], state)
        return f"to be picked at {place(first.origin if first else None, state.block)}"
    slot = found.box.slot
    if end := state.block.end_with_lanes(slot):
        return f"in {end} lane {slot.row}"
    text = f"at {place(slot, state.block)}"
    return f"{text} (bays {slot.bay} and {slot.bay + 1})" if found.box.length_ft == 40 else text


def card(found: Found, state: State) -> list[str]:
    """All that is known of a box, a line for each subject."""
    lines = [f"{found.container} {whereabouts(found, state)}"]
    if found.box:
        lines.append(facts_text(found.box, state.time_s))
    if found.box and not found.crane:
        lines.append(f"on top: {', '.join(found.on_top) or 'nothing'}")
    return lines + ([task_text(task, state) for task in found.tasks] or ["no open task"])


def facts_text(box: BoxView, now_s: float) -> str:
    facts = box.facts
    parts = [
        f"{box.length_ft} ft",
        facts.size_type,
        "reefer" if facts.reefer else None,
        f"IMDG {facts.imdg}" if facts.imdg else None,
        *(facts.kinds or ()),
        _departure(facts, now_s),
        f"group {facts.group}" if facts.group else None,
    ]
    return ", ".join(filter(None, parts))


def _departure(facts: Facts, now_s: float) -> str | None:
    by = f" by {facts.leaves_by}" if facts.leaves_by else ""
    if facts.leaves_s is None:
        return f"leaves{by}" if by else None
    if facts.leaves_s < now_s:
        return f"was to leave{by} {age(now_s - facts.leaves_s)} ago"
    return f"leaves{by} in {age(facts.leaves_s - now_s)}"


def task_text(task: BoxTask, state: State) -> str:
    queued = _queued(task, state)
    destination: Slot | None = queued.destination if queued else task.destination
    text = f"task {task.id} to {place(destination, state.block)}"
    if queued is None:
        return text
    eta = "" if queued.eta_s is None else f", ETA {clock(queued.eta_s - state.time_s)}"
    return f"{text}{eta}: {queued.reason}"


def _queued(task: BoxTask, state: State) -> TaskView | None:
    return next((queued for queued in state.queue if queued.id == task.id), None)
