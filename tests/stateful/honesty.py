"""The people of a story may be clumsy, but they never vouch for what is false.

Nor do they cause what docs/safety.md says that no twin can notice. So whatever goes wrong is the
twin's fault. The rules are asked when a call is played, so they hold for a shrunk story too.
"""

from scheduler.model.block import Side, Slot
from tests.stateful import stacks
from tests.stateful.vehicles.honesty import may_report, stands_in_a_lane

LYING = {"slip", "bad_position"}
"""While one of these lasts, a crane's position is false and looks like a position."""
GARBLING = {"torn_reads", "old_messages", "no_position", *LYING}
STAFFED = {"by_hand", "out_of_service"}
"""People are busy with that crane."""


def may_send(play, action, fields):
    """On a full disk anything may be tried, as the twin must refuse it."""
    rule = RULES.get(action)
    if not may_report(play, action, fields):
        return False
    return not rule or play.has_fault("disk_full") or rule(play, fields)


def may_inject(play, fault, crane):
    faults = play.faults(crane)
    if crane is None:
        return True
    if fault in LYING:
        return play.is_watched(crane)
    if fault == "by_hand":
        return may_drive(play)
    if fault == "out_of_service":
        return not faults and not _is_driven(play) and _reads_true(play, crane)
    return not (faults & STAFFED or (fault in GARBLING and faults & LYING))


def may_drive(play):
    """A driver relies on the twin to halt the other crane."""
    return all(play.is_watched(side, but_for={"position"}) for side in Side)


def may_submit(play, task):
    """Without an inventory, the twin believes a task's slots."""
    if play.has_inventory:
        return True
    boxes, name = expected_boxes(play), task["container"]
    origin = _slot(task, "from_")
    if name in boxes:
        is_true = origin in (None, boxes[name][0]) and stacks.is_on_top(boxes, name)
        is_true &= task.get("length_ft", 20) == boxes[name][1]
    else:
        is_true = not _is_aloft_for_nothing(play, name) and (
            origin is None or play.block.is_lane(origin)
        )
    return is_true and _can_stand(play, boxes, name, _slot(task, "to_"), task.get("length_ft", 20))


def expected_boxes(play, before=None):
    """Where the boxes will stand once the open tasks are done, or those before one of them."""
    boxes = play.world.boxes()
    for task in play.open_tasks():
        if task.id == before:
            break
        if not task.reason.startswith("cancelled"):
            boxes.pop(task.container, None)
            if not play.block.is_lane(task.destination):
                boxes[task.container] = task.destination, play.lengths[task.container]
    return boxes


def _is_aloft_for_nothing(play, name):
    is_aloft = any(plc.load and plc.load.name == name for plc in play.world.plcs.values())
    tasks = [task for task in play.open_tasks() if task.container == name]
    return is_aloft and all(task.reason.startswith("cancelled") for task in tasks)


def _can_stand(play, boxes, name, slot, length_ft):
    if slot is None or play.block.is_lane(slot) or not slot.tier:
        return True
    return stacks.fits(stacks.without(boxes, name), slot, length_ft)


def _slot(fields, prefix=""):
    parts = [fields.get(prefix + part, 0) for part in Slot._fields]
    is_given = prefix + "bay" in fields and all(isinstance(part, int) for part in parts)
    return Slot(*parts) if is_given else None


def _is_driven(play):
    return any("by_hand" in play.faults(side) for side in Side)


def _reads_true(play, crane):
    shown_m = play.look().cranes[crane].gantry_m
    true_m = play.world.plcs[crane].gantry.at(play.world.time_s)[0]
    return not play.faults(crane) & LYING and (shown_m is None or abs(shown_m - true_m) < 10)


def _resume(play, fields):
    return all(_reads_true(play, side) for side in Side)


def _in_service(play, fields):
    """It does not vouch for a position, as a halt for one goes on after it."""
    return not play.faults(fields.get("crane")) & STAFFED


def _out_of_service(play, fields):
    """The crane stays within the span, also if a command is still on its way to it."""
    crane = fields.get("crane")
    if crane not in list(Side) or isinstance(fields.get("span"), int | str):
        return True
    gantry, shown = play.world.plcs[crane].gantry, play.look().cranes[crane]
    bays = [at_m / play.block.bay_m for at_m in (gantry.at(play.world.time_s)[0], gantry.rest_m)]
    if play.faults(crane) - LYING:
        bays += shown.reservation or (0, play.block.bays + 1)
    low, high = fields.get("span") or shown.reservation or (0, play.block.bays + 1)
    is_left_alone = not (_is_driven(play) or play.faults(crane) & STAFFED)
    is_clear = "span" in fields or _reads_true(play, crane)
    return is_left_alone and is_clear and all(low - 0.01 <= bay <= high + 0.01 for bay in bays)


def _settle(play, fields):
    crane = fields.get("crane")
    if crane not in list(Side) or not play.look().cranes[crane].unsettled:
        return True
    return not _is_driven(play) and fields == true_load(play, crane)


def true_load(play, crane):
    """The fields of a `settle` that says what a look at the spreader shows."""
    load, shown = play.world.plcs[crane].load, play.look().cranes[crane]
    fields = {"crane": str(crane)} | ({"container": load.name} if load else {})
    missing = shown.load.container if shown.load else shown.container
    if missing and missing != fields.get("container"):
        task = next((task for task in play.open_tasks() if task.id == shown.task), None)
        is_arriving = missing not in play.world.boxes() and not shown.load and task
        slot = task.origin if is_arriving else play.bench.where(missing)
        fields |= slot._asdict() if slot else {}
    return fields


def _set_box(play, fields):
    """If the twin takes it, people make it true. So it must be possible."""
    boxes, name, slot = play.world.boxes(), fields.get("container"), _slot(fields)
    if name is None or slot is None or not stacks.is_inside(play.block, slot, 20):
        return True
    if name not in boxes or fields.get("length_ft", boxes[name][1]) != boxes[name][1]:
        return False
    if slot == boxes[name][0]:
        return True
    is_possible = stacks.is_on_top(boxes, name) and stacks.is_inside(
        play.block, slot, boxes[name][1]
    )
    is_possible &= stacks.fits(stacks.without(boxes, name), slot, boxes[name][1])
    return play.has_inventory and is_possible and not _is_driven(play)


def _remove_box(play, fields):
    boxes, name = play.world.boxes(), fields.get("container")
    if name not in boxes:
        return name not in play.lengths or stands_in_a_lane(play, name)
    return play.has_inventory and stacks.is_on_top(boxes, name) and not _is_driven(play)


def _retry(play, fields):
    """Without an inventory, it vouches for the task's slots again."""
    task = next((task for task in play.open_tasks() if task.id == fields.get("task")), None)
    if play.has_inventory or task is None:
        return True
    boxes, name = expected_boxes(play, before=task.id), task.container
    if name in boxes:
        is_there = task.origin in (None, boxes[name][0]) or play.block.in_buffer(boxes[name][0].bay)
        is_there &= stacks.is_on_top(boxes, name)
    else:
        is_there = task.origin is not None and play.block.is_lane(task.origin)
    return is_there and _can_stand(play, boxes, name, task.destination, play.lengths[name])


def _amend(play, fields):
    task = next((task for task in play.open_tasks() if task.id == fields.get("task")), None)
    if play.has_inventory or task is None or not {"to_bay", "to_row", "to_tier"} & fields.keys():
        return True
    if not {"to_bay", "to_row", "to_tier"} <= fields.keys():
        return False
    name, slot = task.container, _slot(fields, "to_")
    return _can_stand(play, expected_boxes(play), name, slot, play.lengths[name])


RULES = {
    "resume": _resume,
    "in_service": _in_service,
    "out_of_service": _out_of_service,
    "settle": _settle,
    "set_box": _set_box,
    "remove_box": _remove_box,
    "retry": _retry,
    "amend": _amend,
    "inject": lambda play, fields: (
        fields.get("crane") not in list(Side)
        or may_inject(play, fields.get("fault"), fields["crane"])
    ),
}
"""For each control that vouches for something: whether that is true now."""
