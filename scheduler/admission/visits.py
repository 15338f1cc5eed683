"""Why no vehicle could do what a task asks, at an end with lanes."""

from collections.abc import Callable, Iterator

from scheduler.model.block import Block
from scheduler.model.lanes import OnVehicle
from scheduler.model.plan import Action
from scheduler.model.tasks import Task
from scheduler.model.transfers import Transfer, Transfers, transfers_of

Passed = Callable[[str], int | None]
"""For a queue, the highest number that has been served, or is being served."""


def none_passed(queue: str) -> None:
    return None


def unfit_transfers(block: Block, task: Task, is_started: bool = False) -> Iterator[str]:
    """What is wrong whatever the other tasks are."""
    own = transfers_of(block, task, is_started)
    if not own:
        return
    for transfer in own:
        if transfer.row and transfer.row not in transfer.lanes.rows:
            rows = ", ".join(map(str, transfer.lanes.rows))
            lacks = f"the {transfer.end} end has no lane {transfer.row}"
            yield f"{_row_column(transfer)}: {lacks}, only {rows}"
    if task.length_ft == 40 and task.on_vehicle is not OnVehicle.CENTRE:
        yield f"on_vehicle: a 40 ft box takes the whole vehicle, so it cannot be {task.on_vehicle}"
    if len(own) == 2 and own[0].vehicle == own[1].vehicle:
        yield f"to_vehicle: {own[0].vehicle} brings the box, so another vehicle must take it"
    if task.queue and task.sequence is None:
        yield f"sequence: a task of the queue {task.queue} needs its number"
    if task.sequence is not None and not task.queue:
        yield "queue: a task with a sequence needs the name of its queue"


def misfits(transfers: Transfers, task: Task, passed: Passed) -> Iterator[str]:
    """Why one of the tasks in `transfers` does not go with the rest of its visit or its queue."""
    own = transfers.of_task(task.id)
    for transfer in own:
        for other in transfers.of_vehicle(transfer.vehicle):
            if other.task.id != task.id:
                yield from _conflicts(transfer, other)
    if own and task.queue and task.sequence is not None:
        number = passed(task.queue)
        if number is not None and task.sequence < number:
            yield f"sequence: {task.queue} has reached {number}, so {task.sequence} has been passed"


def _conflicts(transfer: Transfer, other: Transfer) -> Iterator[str]:
    vehicle, id, theirs = transfer.vehicle, other.task.id, other.task.on_vehicle
    if other.end is not transfer.end:
        column = "to_vehicle" if vehicle == transfer.task.to_vehicle else "vehicle"
        yield (
            f"{column}: {vehicle} comes to the {other.end} end for task {id}; "
            "a visit to the other end needs its own name"
        )
    if other.stay == transfer.stay and 0 != transfer.row != other.row != 0:
        yield f"{_row_column(transfer)}: {vehicle} is served in lane {other.row}, by task {id}"
    if other.action is transfer.action and theirs.overlaps(transfer.task.on_vehicle):
        verb = "brings" if other.action is Action.PICK else "takes"
        yield (
            f"on_vehicle: {vehicle} {verb} the box of task {id} at {theirs}; "
            "a vehicle holds one box at centre, or two 20 ft boxes at fore and aft"
        )


def _row_column(transfer: Transfer) -> str:
    return "from_row" if transfer.action is Action.PICK else "to_row"
