"""A run's record, gone through in the order of time, with how things stood at each moment."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from adapters.emulator.ground import Entry, Shift
from adapters.emulator.line import Line
from adapters.emulator.world import World
from scheduler.model.block import Block, Side, Slot
from scheduler.model.facts import Facts
from scheduler.model.names import box_name
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from twin.books.events import Event, EventType
from twin.contract import Result, Verb

TURN_S = 10.0
"""A crane that has not begun to lower this long after its order was called off can turn round."""


@dataclass(frozen=True)
class Record:
    world: World
    lines: Mapping[Side, Line]
    events: Sequence[Event]
    accepted: Mapping[str, Task]
    """The tasks as they came. Their events lack the vehicle's time and the box's facts."""
    start_s: float
    """Times in a finding count from then."""
    lag_s: float
    """The twin's clock may be this far behind the emulator's."""
    longest_command_s: float
    is_told: bool
    """The events reach up to now: the twin runs, and can store them."""
    has_faults: bool
    boxes_return: bool
    is_batch: bool
    """Only the end of the last task counts, so any other may be put off."""


class End(NamedTuple):
    time_s: float


Moment = Entry | Shift | Event | End


def replay(record: Record) -> Iterator[tuple["Scene", Moment]]:
    """Each moment, with the scene just before it. That is one object, which changes."""
    world, scene = record.world, Scene(record)
    moments: Iterator[Moment] = heapq.merge(
        world.log, world.shifts, record.events, [End(world.time_s)], key=lambda one: one.time_s
    )
    for moment in moments:
        yield scene, moment
        scene.follow(moment)


def name_of(moment: Moment) -> str | None:
    """An event's type, or the action of a control that was accepted."""
    if not isinstance(moment, Event):
        return None
    if moment.type is EventType.CONTROL:
        return str(moment.body["action"]) if moment.body["accepted"] else None
    return moment.type


def shows_a_running_twin(record: Record, moment: Moment) -> bool:
    """If so, the twin has been running since the event before, and has told all that it had to."""
    if isinstance(moment, Event):
        return moment.type is not EventType.TWIN_STARTED
    return isinstance(moment, End) and record.is_told


class Scene:
    """The boxes by the emulator's record, and the orders and alarms by the events."""

    def __init__(self, record: Record) -> None:
        self.block, self._accepted = record.world.block, record.accepted
        self.has_inventory = record.world.has_inventory
        self.boxes = {box.name: box for box in record.world.first_boxes}
        """Those in the stacks."""
        self.aloft: dict[str, Box] = {}
        self.misreported: set[str] = set()
        """The boxes of which an operator has said what is not so in the emulator."""
        self.tasks: dict[str, Task] = {}
        """Those that are open and not cancelled, in their order."""
        self.begun: set[str] = set()
        """Those of them whose box has been lifted for them."""
        self.alarms: dict[str, str] = {}
        """Each that is in force, with its priority."""
        self.closures: set[str] = set()
        self.idled: set[tuple[str, Side]] = set()
        """The cranes that are held or out of service, each with that control."""
        self.is_stopped = False

    def tasks_of(self, box: str) -> list[Task]:
        return [task for task in self.tasks.values() if task.box == box]

    def needs_vehicle(self, task: Task) -> bool:
        """At an end with lanes, for a pick or drop that is still to come."""
        origin = None if task.id in self.begun else task.origin
        return any(map(self.block.lanes_at, (origin, task.destination)))

    def slot_named_by(self, moment: Moment) -> Slot | None:
        """The destination for which a new task, an amendment or a retry vouches."""
        if not isinstance(moment, Event):
            return None
        name, task = name_of(moment), self.tasks.get(moment.body.get("task", ""))
        if name == "task_accepted":
            destination: Slot | None = moment.body["destination"]
            return destination
        if task and name == "amend":
            changed = self._amended(task, moment.body)
            return None if changed == task.destination else changed
        return task.destination if task and name == "retry" else None

    def _amended(self, task: Task, amendment: dict[str, Any]) -> Slot | None:
        """On trust no top is known, so a tier that is not given stays."""
        old, new = task.destination, amended(self.block, task.destination, amendment)
        if old and new and not (new.tier or self.has_inventory or self.block.is_lane(new)):
            return new._replace(tier=old.tier)
        return new

    def follow(self, moment: Moment) -> None:
        if isinstance(moment, Entry) and moment.result is Result.OK:
            self._follow_crane(moment)
        elif isinstance(moment, Shift):
            box = self.boxes.pop(moment.box)
            self.boxes |= {box.name: box._replace(slot=moment.slot)} if moment.slot else {}
        elif isinstance(moment, Event) and (name := name_of(moment)):
            self._follow_tasks(name, moment.time_s, moment.body)
            self._follow_block(name, moment.body)

    def _follow_crane(self, entry: Entry) -> None:
        name, stranger = entry.box, Box(entry.box, entry.slot, entry.length_ft)
        if entry.verb is Verb.PICK:
            is_known = name in self.boxes
            self.aloft[name] = self.boxes.pop(name) if is_known else self._arriving(stranger)
            return
        box = self.aloft.pop(name, stranger)
        if not self.block.is_lane(entry.slot):
            self.boxes[name] = box._replace(slot=entry.slot)

    def _arriving(self, box: Box) -> Box:
        task = next((task for task in self.tasks.values() if task.box == box.name), None)
        return box._replace(facts=task.facts) if task else box

    def _follow_tasks(self, name: str, time_s: float, body: dict[str, Any]) -> None:
        id = body.get("task", "")
        task = self.tasks.get(id)
        if name == "task_accepted":
            self.tasks[id] = self._task(body)
        elif task is None:
            return
        elif name == "picked" and not (body["rehandle"] or body["housekeeping"]):
            self.begun.add(id)
            self._restate(task.box, task.facts)
        elif name == "amend":
            self.tasks[id] = replace(task, destination=self._amended(task, body))
        elif name == "set_ready":
            self.tasks[id] = replace(task, ready_s=time_s + body["ready_s"])
        elif name in ("task_done", "task_cancelled", "cancel"):
            self.begun.discard(self.tasks.pop(id).id)

    def _task(self, body: dict[str, Any]) -> Task:
        task = self._accepted.get(body["task"]) or Task(body["task"], None)
        container = box_name(body["container"]) if body["container"] else task.container
        ends = {name: body[name] for name in ("origin", "destination")}
        return replace(task, container=container, **ends)

    def _follow_block(self, name: str, body: dict[str, Any]) -> None:
        match name:
            case "alarm_raised":
                self.alarms[body["alarm"]] = body["priority"]
            case "alarm_cleared":
                self.alarms.pop(body["alarm"], None)
            case "stop" | "pause" | "resume":
                self.is_stopped = name != "resume"
            case "close_area":
                self.closures.add(body["name"])
            case "open_area":
                self.closures.discard(body["name"])
            case "hold_crane" | "out_of_service":
                self.idled.add((name, body["crane"]))
            case "release_crane":
                self.idled.discard(("hold_crane", body["crane"]))
            case "in_service":
                self.idled.discard(("out_of_service", body["crane"]))
            case "set_box" | "remove_box":
                self._follow_correction(box_name(body["container"]), body)

    def _follow_correction(self, name: str, body: dict[str, Any]) -> None:
        box = self.boxes.get(name)
        length_ft = box and body.get("length_ft", box.length_ft)
        if (body.get("slot"), length_ft) != (box and box.slot, box and box.length_ft):
            self.misreported.add(name)
        news = Facts(**{fact: body[fact] for fact in Facts.__dataclass_fields__ if fact in body})
        self._restate(name, news)
        for task in self.tasks_of(name):
            self.tasks[task.id] = replace(task, facts=task.facts.updated(news))
            if task.destination and self.block.is_lane(task.destination):
                break  # It may come back with another load.

    def _restate(self, name: str, news: Facts) -> None:
        for boxes in (self.boxes, self.aloft):
            if name in boxes:
                boxes[name] = boxes[name]._replace(facts=boxes[name].facts.updated(news))


def amended(block: Block, destination: Slot | None, amendment: dict[str, Any]) -> Slot | None:
    """None where the twin may choose. A tier of 0 is the top of the stack."""
    bay, row, tier = (amendment.get(name) for name in ("to_bay", "to_row", "to_tier"))
    if (bay, row, tier) == (None, None, None):
        return None if "to_area" in amendment else destination
    is_same_bay = destination and bay in (None, destination.bay)
    if bay is not None and not is_same_bay and block.lanes_at(Slot(bay, 0, 1)):
        return Slot(bay, row or 0, 1)
    if destination:
        bay, row = destination.bay if bay is None else bay, row or destination.row
    return None if bay is None or row is None else Slot(bay, row, tier or 0)
