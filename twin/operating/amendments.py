"""A terminal changes its mind: where a box goes, by when, or when it will leave."""

from collections.abc import Callable
from dataclasses import replace

from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from scheduler.model.facts import Facts
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.rules import breach
from twin.books import lifecycle, serving
from twin.books.ledger import Ledger
from twin.books.operations import has_arrived
from twin.books.readmission import readmit, require_followers, require_sense
from twin.controls.catalogue import Amend, SetLeaves


def amend(ledger: Ledger, former: Task, control: Amend) -> None:
    """Raises InputError if the task, or a later one for its box, would make no sense."""
    id = former.id
    if control.due_s is not None:
        ledger.amend_task(id, due_s=ledger.now_s + control.due_s)
    if control.names_slot and control.to_area:
        raise InputError("give either a slot or to_area, not both")
    if control.sequence is not None:
        if not (former.queue and ledger.transfers.of_task(id)):
            raise InputError(f"sequence: task {id} has no turn to wait for in any queue")
        ledger.amend_task(id, sequence=control.sequence)
        require_sense(ledger, ledger.entries[id].task)
    if not (control.names_slot or control.to_area):
        return
    destination = _destination(ledger, former, control) if control.names_slot else None
    serving.call_off(ledger, former)
    ledger.amend_task(id, destination=destination, to_area=control.to_area)
    task = ledger.entries[id].task
    box = _delivered(ledger, task)
    if not box:
        require_sense(ledger, task)
    require_followers(ledger, task)
    if box:
        lifecycle.go_on_from(ledger, task, box)
    readmit(ledger, task.box, f"{id} was amended", former.destination)


def shift_queue(ledger: Ledger, queue: str, by_s: float) -> None:
    """A box that stands ready in a grounded lane has an estimate for its carrier too."""

    def shifted(task: Task) -> Task:
        has_estimate = task.queue == queue and task.ready_s is not None
        return (
            replace(task, ready_s=max(0.0, (task.ready_s or 0.0) + by_s)) if has_estimate else task
        )

    members = [it.task for group in ledger.transfers.queues().get(queue, ()) for it in group]
    lots = [lot for lot in ledger.record.lots if any(it.task.queue == queue for it in lot.boxes)]
    if not (members or lots):
        raise InputError(f"queue: no open task at an end with lanes is in {queue}")
    for task in {task.id: task for task in members}.values():
        ledger.amend_task(task.id, ready_s=shifted(task).ready_s)
    for lot in lots:
        boxes = tuple(it._replace(task=shifted(it.task)) for it in lot.boxes)
        ledger.replace_lot(lot, replace(lot, boxes=boxes))


def set_leaves(ledger: Ledger, control: SetLeaves) -> None:
    news = Facts(leaves_s=ledger.now_s + control.leaves_s)
    if control.container:
        name = control.container
        if not _restate(ledger, news, lambda box, _: box == name):
            raise InputError(f"container: {name} is neither in the yard nor expected")
    elif not _restate(ledger, news, lambda _, facts: facts.group == control.group):
        raise InputError(f"group: no box is in the group {control.group}")


def _restate(ledger: Ledger, news: Facts, is_meant: Callable[[str, Facts], bool]) -> bool:
    """Give the news to each record of the boxes that are meant. False if there is none."""
    boxes = (*ledger.yard, *ledger.aloft())
    names = {box.name for box in boxes if is_meant(box.name, box.facts)}
    names |= {task.box for task in ledger.tasks() if is_meant(task.box, task.facts)}
    ledger.restate(names, news)
    return bool(names)


def _destination(ledger: Ledger, task: Task, control: Amend) -> Slot:
    """What is not given stays, but a box for another stack goes on top if that can be known."""
    old, lanes_bay = task.destination, control.to_bay
    if lanes_bay is not None and ledger.block.lanes_at(Slot(lanes_bay, 0, 1)):
        is_same_end = old is not None and old.bay == lanes_bay
        return Slot(lanes_bay, control.to_row or (old.row if old and is_same_end else 0), 1)
    if old is None and None in (control.to_bay, control.to_row):
        raise InputError("to_bay: the task names no stack yet, so give both to_bay and to_row")
    old = old or Slot(0, 0, 0)
    bay = old.bay if control.to_bay is None else control.to_bay
    row = old.row if control.to_row is None else control.to_row
    is_other_stack = ledger.yard.complete and (bay, row) != old[:2]
    tier = control.to_tier or (0 if is_other_stack or ledger.block.is_lane(old) else old.tier)
    return ledger.block.grounded(Slot(bay, row, tier))


def _delivered(ledger: Ledger, task: Task) -> Box | None:
    """The task's box, if the task itself has set it down where it now wants it."""
    box = ledger.yard.find(task.box)
    if not (box and ledger.entries[task.id].started) or ledger.crane_for(box.name):
        return None
    return box if has_arrived(ledger.block, task, box) and not breach(ledger.yard, box) else None
