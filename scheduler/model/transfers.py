"""What tasks ask of vehicles, at the ends that have lanes, and in which order."""

import copy
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from scheduler.model.block import Block, Side, Slot
from scheduler.model.lanes import Lanes
from scheduler.model.plan import Action
from scheduler.model.tasks import Task
from scheduler.model.work import typical_move_s

GRACE_S = 20.0
"""A vehicle that is later than this is overdue."""
LONGEST_PUT_OFF_S = 900.0


class Berth(NamedTuple):
    """What a running twin knows of one transfer's vehicle."""

    lane: int | None
    """None while it has none."""
    from_s: float
    """When the crane could begin, if no other vehicle were in the way."""
    is_overdue: bool = False
    """It should have been in a lane, or on its way into one, so that time is not to be trusted."""


class Transfer(NamedTuple):
    """A task's pick or drop in a lane."""

    task: Task
    action: Action
    end: Side
    lanes: Lanes
    vehicle: str
    slot: Slot
    """As the task has it, so with row 0 if it leaves the lane to the twin."""

    @property
    def row(self) -> int:
        return self.slot.row

    @property
    def key(self) -> tuple[str, Action]:
        return self.task.id, self.action

    @property
    def stay(self) -> tuple[str, Action | None]:
        """The same for those that share a lane. A carrier brings to one, and takes from another."""
        return self.vehicle, self.action if self.lanes.is_ground else None

    @property
    def is_ahead_of_vehicle(self) -> bool:
        return self.lanes.is_ground and self.action is Action.DROP

    @property
    def lead_in_s(self) -> float:
        """From when its vehicle is at the block and the lane is free, until it can begin."""
        if self.is_ahead_of_vehicle:
            return 0.0
        return self.lanes.enter_s + self.lanes.leave_s * self.lanes.is_ground

    @property
    def lead_out_s(self) -> float:
        """From when it has ended and its vehicle is at the block, until the lane is free."""
        return self.lanes.enter_s + self.lanes.leave_s - self.lead_in_s

    def by_estimate(self, now_s: float) -> Berth:
        """For a vehicle of which there is no report. One without an estimate is overdue at once."""
        task = self.task
        is_overdue = task.ready_s is None or now_s > task.ready_s + GRACE_S
        return Berth(None, task.available_s + self.lead_in_s, is_overdue)


def put_off_s(block: Block, due_s: float, now_s: float) -> float:
    """When to expect what is overdue: after other work, and the later the longer it has been."""
    return now_s + max(1.5 * typical_move_s(block), min((now_s - due_s) / 2, LONGEST_PUT_OFF_S))


def transfers_of(block: Block, task: Task, is_started: bool = False) -> tuple[Transfer, ...]:
    """The pick comes first. Once a task is started, that has been made."""
    found = []
    vehicle = task.vehicle or task.id
    if task.origin and (lanes := block.lanes_at(task.origin)):
        end = Side.SEA if task.origin.bay < 1 else Side.LAND
        if not is_started:
            found.append(Transfer(task, Action.PICK, end, lanes, vehicle, task.origin))
        vehicle = f"{task.id}/to"
    if task.destination and (lanes := block.lanes_at(task.destination)):
        end = Side.SEA if task.destination.bay < 1 else Side.LAND
        vehicle = task.to_vehicle or vehicle
        found.append(Transfer(task, Action.DROP, end, lanes, vehicle, task.destination))
    return tuple(found)


class Transfers:
    """The open ones, by task, by vehicle and by queue."""

    def __init__(
        self, block: Block, tasks: Iterable[Task] = (), started: Collection[str] = ()
    ) -> None:
        self._block = block
        self._by_task: dict[str, tuple[Transfer, ...]] = {}
        self._by_vehicle: dict[str, tuple[Transfer, ...]] = {}
        self._queues: dict[str, list[list[Transfer]]] | None = None
        for task in tasks if block.has_lanes else ():
            self.add(task, task.id in started)

    def __iter__(self) -> Iterator[Transfer]:
        return (transfer for own in self._by_task.values() for transfer in own)

    def __bool__(self) -> bool:
        return bool(self._by_task)

    def add(self, task: Task, is_started: bool = False) -> None:
        for transfer in transfers_of(self._block, task, is_started):
            self._by_task[task.id] = (*self.of_task(task.id), transfer)
            self._by_vehicle[transfer.vehicle] = (*self.of_vehicle(transfer.vehicle), transfer)
            self._queues = None if task.queue else self._queues

    def remove(self, id: str) -> None:
        for transfer in self._by_task.pop(id, ()):
            others = tuple(t for t in self._by_vehicle.pop(transfer.vehicle) if t is not transfer)
            if others:
                self._by_vehicle[transfer.vehicle] = others
            self._queues = None if transfer.task.queue else self._queues

    def copy(self) -> "Transfers":
        other = copy.copy(self)
        other._by_task, other._by_vehicle = self._by_task.copy(), self._by_vehicle.copy()
        return other

    def of_task(self, id: str) -> tuple[Transfer, ...]:
        return self._by_task.get(id, ())

    def find(self, id: str, action: Action) -> Transfer | None:
        return next((transfer for transfer in self.of_task(id) if transfer.action is action), None)

    def of_vehicle(self, vehicle: str) -> tuple[Transfer, ...]:
        return self._by_vehicle.get(vehicle, ())

    def of_stay(self, transfer: Transfer) -> list[Transfer]:
        """Those that share its lane, itself included."""
        return [other for other in self.of_vehicle(transfer.vehicle) if other.stay == transfer.stay]

    def named_row(self, transfer: Transfer) -> int:
        """One task's word binds all that share its lane. 0 if none names it."""
        return max(other.row for other in self.of_stay(transfer))

    def queues(self) -> dict[str, list[list[Transfer]]]:
        """For each queue, its transfers in groups of equal `sequence`, ascending."""
        if self._queues is None:
            found: dict[str, dict[int, list[Transfer]]] = defaultdict(lambda: defaultdict(list))
            for transfer in self:
                if transfer.task.queue:
                    found[transfer.task.queue][_number(transfer)].append(transfer)
            self._queues = {q: [groups[n] for n in sorted(groups)] for q, groups in found.items()}
        return self._queues

    def ahead_of(self, transfer: Transfer) -> Iterator[Transfer]:
        """Those that must be made just before it: a vehicle's unloading, and its queue's."""
        if transfer.action is Action.DROP:
            yield from (t for t in self.of_stay(transfer) if t.action is Action.PICK)
        if transfer.task.queue:
            yield from self._group_before(self.queues().get(transfer.task.queue, ()), transfer)

    def _group_before(self, groups: Sequence[list[Transfer]], transfer: Transfer) -> list[Transfer]:
        place = bisect_left(groups, _number(transfer), key=lambda group: _number(group[0]))
        return groups[place - 1] if place else []


def _number(transfer: Transfer) -> int:
    return transfer.task.sequence or 0
