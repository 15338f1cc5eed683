"""Whether the tasks kept their order, and the boxes their areas."""

import math
from collections.abc import Iterator

from adapters.emulator.ground import Entry, Shift
from adapters.simulation.audit.replay import (
    TURN_S,
    Moment,
    Record,
    Scene,
    name_of,
    replay,
    shows_a_running_twin,
)
from scheduler.model.block import Block
from scheduler.model.names import box_name
from scheduler.model.yard import Box
from twin.books.events import Event
from twin.contract import Result, Verb

NOTICE_S = 300.0
"""By then, an alarm tells of a box outside its area."""


def tasks_out_of_order(record: Record) -> Iterator[str]:
    for scene, moment in replay(record):
        if isinstance(moment, Event) and name_of(moment) == "task_done":
            task = scene.tasks.get(moment.body["task"])
            if task and (first := scene.tasks_of(task.box)[0]) is not task:
                yield f"task order: task {task.id} moved {task.box} before task {first.id} had"


def lanes_at_a_height(record: Record) -> Iterator[str]:
    for entry in record.world.log:
        if record.world.block.is_lane(entry.slot) and entry.slot.tier != 1 and not entry.by_hand:
            yield f"lane: the {entry.side} crane was sent to {entry.slot}, above the vehicle"


def lanes_without_a_vehicle(record: Record) -> Iterator[str]:
    """Unless the crane could not hear in time that the vehicle is late.

    An end that has lanes has real vehicles, and the emulator's witness judges those.
    """
    delayed_s: dict[str, float] = {}
    for scene, moment in replay(record):
        task = scene.tasks.get(moment.body.get("task", "")) if isinstance(moment, Event) else None
        if not (isinstance(moment, Event) and task):
            continue
        name, body = name_of(moment), moment.body
        if name == "set_ready":
            delayed_s[task.id] = math.inf if record.has_faults else moment.time_s + TURN_S
        elif name in ("picked", "dropped") and scene.block.is_lane(body["slot"]):
            if scene.block.lanes_at(body["slot"]):
                continue
            is_own = name == "picked" or body["slot"][:2] == (task.destination or ())[:2]
            start_s = body["start_s"]
            is_early = delayed_s.get(task.id, 0.0) < start_s < (task.ready_s or 0.0) - TURN_S
            if is_own and is_early and not body["rehandle"]:
                yield f"lane: a crane worked at {body['slot']} before the vehicle of {task.id} came"


def held_boxes_lifted(record: Record) -> Iterator[str]:
    """A box that would not come up is left alone for as long as its task is held for that."""
    failed: list[str] = []
    held: dict[str, tuple[str, float]] = {}
    """By task: the box, and since when."""
    for scene, moment in replay(record):
        if isinstance(moment, Entry) and moment.verb is Verb.PICK and not moment.by_hand:
            for id, (box, since_s) in held.items():
                if box == moment.box and moment.time_s - moment.handling_s > since_s + record.lag_s:
                    yield f"held box: the {moment.side} crane went for {box} while {id} was held"
            failed = [moment.box] if moment.result is Result.CANNOT_LIFT else []
        elif isinstance(moment, Event):
            name, task = name_of(moment), scene.tasks.get(moment.body.get("task", ""))
            if name == "task_held" and task and task.box in failed:
                held[task.id] = failed.pop(), moment.time_s
            elif name in ("retry", "cancel", "task_cancelled", "task_done") and task:
                held.pop(task.id, None)


def boxes_outside_their_areas(record: Record) -> Iterator[str]:
    """Such a box needs an alarm, unless it is on its way. Only an inventory knows of it."""
    block = record.world.block
    if not (block.areas and record.world.has_inventory):
        return
    outside_s = {box.name: 0.0 for box in record.world.first_boxes if _is_outside(block, box)}
    changed, excused_s = None, 0.0
    for scene, moment in replay(record):
        if changed and (box := scene.boxes.get(changed[0])) and _is_outside(block, box):
            outside_s.setdefault(*changed)
        elif changed:
            outside_s.pop(changed[0], None)
        changed = _box_changed_by(moment)
        if isinstance(moment, Entry):  # Parked boxes are sent on in turn, after the last task too.
            parked = [name for name in outside_s if block.in_buffer(scene.boxes[name].slot.bay)]
            outside_s |= dict.fromkeys(parked, moment.time_s)
        if "yard/misplaced" in scene.alarms or name_of(moment) == "twin_started":
            excused_s = moment.time_s
        elif shows_a_running_twin(record, moment):
            for name, since_s in outside_s.items():
                if _is_excused(scene, scene.boxes[name]):
                    outside_s[name] = moment.time_s
                elif moment.time_s > max(since_s, excused_s) + NOTICE_S:
                    slot = scene.boxes[name].slot
                    yield f"outside its area: {name} stood at {slot} with no alarm"


def _box_changed_by(moment: Moment) -> tuple[str, float] | None:
    if isinstance(moment, Entry | Shift):
        return moment.box, moment.time_s
    if isinstance(moment, Event) and moment.body.get("container"):
        return box_name(moment.body["container"]), moment.time_s
    return None


def _is_excused(scene: Scene, box: Box) -> bool:
    is_passing = scene.block.in_buffer(box.slot.bay) and bool(scene.tasks)
    is_passing |= any(scene.tasks[id].box == box.name for id in scene.begun)
    is_in_doubt = any(priority == "high" for priority in scene.alarms.values())
    return is_passing or is_in_doubt or box.name in scene.misreported


def _is_outside(block: Block, box: Box) -> bool:
    kinds, tier = box.profile.kinds, box.slot.tier
    needs = {kind for area in block.areas for kind in area.takes} & kinds
    for stack in block.stacks(box.slot, box.length_ft):
        here = [area for area in block.areas if area.covers(*stack)]
        served = {kind for area in here if tier <= (area.tiers or tier) for kind in area.takes}
        if needs - served or any(area.only and not area.takes & kinds for area in here):
            return True
    return False
