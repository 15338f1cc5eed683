"""Judging open tasks again, after a cancellation, an amendment or a correction.

With an inventory the planner sees the stacks, and a task that they stop waits for them. So only
what the planner cannot see is judged here: the box's own tasks and, on trust, the stacks' order.
"""

from collections.abc import Iterator

from scheduler.admission.clashes import blamed
from scheduler.admission.cycles import in_cycles
from scheduler.admission.objections import described, objection
from scheduler.admission.visits import misfits, none_passed, unfit_transfers
from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from scheduler.model.tasks import Task
from scheduler.model.transfers import Transfers
from scheduler.model.yard import Box
from scheduler.rules import shares_ground
from twin.books.ledger import Ledger

Spoiled = Iterator[tuple[str, str]]
"""Tasks by id, each with the field at fault and the cause, as admission words them."""


def readmit(
    ledger: Ledger, name: str, news: str, vacated: Slot | None = None, box: Box | None = None
) -> None:
    """Hold each task that the `news` about a box has robbed of its sense.

    `vacated` is where the box stood or was to go, before the news. `box` is where it stands, for
    when the books have lost sight of it with its last task.
    """
    spoiled = dict(_own(ledger, name, box))
    if not ledger.yard.complete:
        spoiled = dict(_on_trust(ledger, name, vacated, box)) | spoiled
    _hold(ledger, spoiled, news)


def readmit_above(ledger: Ledger, vacated: Slot, news: str) -> None:
    """Hold each task that was to set its box on one that has been lifted after all."""
    if not ledger.yard.complete:
        _hold(ledger, dict(_left_over_nothing(vacated, ledger.open_tasks.near([vacated]))), news)


def _hold(ledger: Ledger, spoiled: dict[str, str], news: str) -> None:
    for id, fault in spoiled.items():
        _, cause = fault.split(": ", 1)
        if cause not in (ledger.entries[id].held or ""):
            ledger.hold(id, f"{news}: {cause}")


def readmit_to_lanes(ledger: Ledger) -> None:
    """Hold each task that was accepted under another site file, and does not fit these lanes."""
    block, started = ledger.block, set(ledger.started())
    tasks = [task for task in ledger.tasks() if ledger.transfers.of_task(task.id)]
    spoiled = in_cycles(ledger.expected_yard(), ledger.open_tasks, started, tasks)
    sound = Transfers(block)
    for task in tasks:
        sound.add(task, task.id in started)
        faults = (
            *unfit_transfers(block, task, task.id in started),
            *misfits(sound, task, none_passed),
        )
        if faults:
            sound.remove(task.id)
            spoiled[task.id] = faults[0]
    for id, fault in spoiled.items():
        if not ledger.entries[id].held:
            _, cause = fault.split(": ", 1)
            ledger.hold(id, f"the site's lanes have changed: {cause}")


def require_sense(ledger: Ledger, task: Task) -> None:
    """Raises InputError with the cause, unless an open task would be admitted as it is now."""
    yard, started = ledger.expected_yard(), ledger.started()
    cause = dict(_own(ledger, task.box)).get(task.id)
    related = ledger.open_tasks.related(yard, [task])
    cause = cause or blamed(yard, related, started, [task.id]).get(task.id)
    if ledger.block.has_lanes and not cause:
        cause = next(misfits(ledger.transfers, task, ledger.passed), None)
        cause = cause or in_cycles(yard, ledger.open_tasks, started, [task]).get(task.id)
    if cause:
        raise InputError(task.as_spelt(cause))


def require_followers(ledger: Ledger, task: Task) -> None:
    """Raises InputError if one of the box's later tasks makes no sense, and is not held for it."""
    for id, fault in _own(ledger, task.box):
        entry = ledger.entries[id]
        if entry.number > ledger.entries[task.id].number and not entry.held:
            _, cause = task.as_spelt(fault).split(": ", 1)
            raise InputError(f"to_bay: task {id} could not follow: {cause}")


def _own(ledger: Ledger, name: str, box: Box | None = None) -> Spoiled:
    box, earlier = ledger.box(name) or box, None
    for task in ledger.tasks_of(name):
        is_started = ledger.entries[task.id].started is not None
        if cause := objection(ledger.yard, task, box, earlier, is_started):
            yield task.id, cause
        box, earlier = described(task, box), task


def _on_trust(ledger: Ledger, name: str, vacated: Slot | None, box: Box | None) -> Spoiled:
    own, near = ledger.tasks_of(name), ledger.open_tasks.near([vacated])
    related = ledger.open_tasks.related(ledger.yard, own + near)
    related.sort(key=lambda task: task.box != name)  # The news is true, so others take the blame.
    yield from blamed(ledger.yard, related, ledger.started(), {t.id for t in related}).items()
    if vacated and not (box and box.slot == vacated):
        yield from _left_over_nothing(vacated, near)
    if box and not ledger.yard.keeps(box) and all(task.origin != box.slot for task in own[:1]):
        yield from _obstructed(ledger, box)


def _left_over_nothing(vacated: Slot, near: list[Task]) -> Spoiled:
    """Those that set a box down above a slot that nothing fills any more."""
    slots = {task.id: task.destination for task in near if task.destination}
    if vacated not in slots.values():
        for id, slot in slots.items():
            if slot[:2] == vacated[:2] and slot.tier > vacated.tier:
                yield id, f"to_tier: no box will be at {vacated}, so its own would float"


def _obstructed(ledger: Ledger, box: Box) -> Spoiled:
    """Those that need a slot at or beneath a box that stays, and that no record will show."""
    for task in ledger.open_tasks.near([box.slot]):
        is_next = ledger.tasks_of(task.box)[0] is task and not ledger.entries[task.id].started
        for slot in (task.origin if is_next else None, task.destination):
            needed = slot and slot.tier <= box.slot.tier and Box(task.box, slot, task.length_ft)
            if needed and shares_ground(ledger.block, needed, box.slot):
                yield task.id, f"stack order: {box.name} stays at {box.slot}, in its way"
