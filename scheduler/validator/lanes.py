"""The rules of the ends that have lanes: which vehicle stands where, in which order, and when.

A whole plan goes by the estimates. A running twin waits for reports instead, so its plans are
held to the lanes and the order, but not to the clock.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

from scheduler.model.block import Side
from scheduler.model.lanes import OnVehicle
from scheduler.model.plan import Action, Operation, Plan
from scheduler.model.situation import Situation
from scheduler.model.transfers import Transfer, transfers_of
from scheduler.validator.wording import EPSILON, named, seconds

Key = tuple[str, Action]
Lane = tuple[Side, int]
Stay = tuple[str, Action | None]


def lane_faults(situation: Situation, plan: Plan) -> Iterator[str]:
    block = situation.block
    at_lanes = [operation for operation in plan.operations if block.lanes_at(operation.slot)]
    if not at_lanes:
        return
    transfers = _concerned(situation, {operation.task for operation in at_lanes})
    lanes, queues = _Lanes(situation, transfers), _Queues(transfers)
    for operation in at_lanes:
        transfer = transfers.pop((operation.task, operation.action), None)
        if operation.rehandle:
            yield f"{named(operation)}: no vehicle is in the lane for this move"
        elif transfer and block.home_bay(transfer.end) == operation.slot.bay:
            found = [*lanes.serve(operation, transfer), *queues.serve(operation, transfer)]
            yield from (f"{named(operation)}: {fault}" for fault in found)


def _concerned(situation: Situation, planned: set[str]) -> dict[Key, Transfer]:
    """Those that share a vehicle or a queue with the plan, and those whose vehicles have lanes."""
    ids = planned.union(id for (id, _), berth in situation.berths.items() if berth.lane)
    own = [task for task in situation.tasks if task.id in ids]
    queues = {task.queue for task in own if task.queue}
    names = {transfer.vehicle for task in own for transfer in transfers_of(situation.block, task)}
    ids.update(name.removesuffix("/to") for name in names)  # A vehicle is named after its task.
    return {
        transfer.key: transfer
        for task in situation.tasks
        if task.id in ids or task.queue in queues or {task.vehicle, task.to_vehicle} & names
        for transfer in transfers_of(situation.block, task, task.id in situation.started)
    }


class _Lanes:
    def __init__(self, situation: Situation, transfers: dict[Key, Transfer]) -> None:
        self._situation = situation
        self._to_do: dict[Stay, dict[Key, Transfer]] = defaultdict(dict)
        self._estimates_s: dict[Stay, float] = defaultdict(float)
        self._row_of: dict[Stay, int] = {}
        self._inside: dict[Lane, set[Stay]] = defaultdict(set)
        self._free_s: dict[Lane, float] = {}
        """When the last vehicle has left it."""
        for key, transfer in transfers.items():
            stay = transfer.stay
            self._to_do[stay][key] = transfer
            self._estimates_s[stay] = max(self._estimates_s[stay], transfer.task.ready_s or 0.0)
            if (berth := situation.berths.get(key)) and berth.lane:
                self._row_of[stay] = berth.lane
                self._inside[transfer.end, berth.lane].add(stay)

    def serve(self, operation: Operation, transfer: Transfer) -> list[str]:
        found = [*self._place_faults(operation, transfer), *self._turn_faults(operation, transfer)]
        if not self._situation.horizon:
            found += self._timing_faults(operation, transfer)
        lane, stay = (transfer.end, operation.slot.row), transfer.stay
        self._inside[transfer.end, self._row_of.setdefault(stay, operation.slot.row)].add(stay)
        del self._to_do[stay][transfer.key]
        if not self._to_do[stay]:
            self._inside[transfer.end, self._row_of[stay]].remove(stay)
            self._free_s[lane] = self._left_s(operation, transfer)
        return found

    def _place_faults(self, operation: Operation, transfer: Transfer) -> Iterator[str]:
        """That a task's own row is kept is a rule of its origin and its destination."""
        row, place = operation.slot.row, transfer.task.on_vehicle
        if row not in transfer.lanes.rows:
            yield f"the {transfer.end} end has no lane {row}"
        if self._row_of.get(transfer.stay, row) != row:
            yield f"{transfer.vehicle} stands in lane {self._row_of[transfer.stay]}"
        if self._situation.lanes_free_s.get((transfer.end, row)) == math.inf:
            yield f"lane {row} cannot be used"
        is_stated = self._situation.horizon or operation.on_vehicle is not OnVehicle.CENTRE
        if is_stated and operation.on_vehicle is not place:
            yield f"the box's place is {place}, not {operation.on_vehicle}"

    def _turn_faults(self, operation: Operation, transfer: Transfer) -> Iterator[str]:
        row = operation.slot.row
        for stay in sorted(self._inside[transfer.end, row] - {transfer.stay}, key=str):
            id, _ = next(iter(self._to_do[stay]))
            yield f"lane {row} is taken by {stay[0]}, until task {id} is served"
        if operation.action is Action.DROP:
            for id, action in self._to_do[transfer.stay]:
                if action is Action.PICK:
                    yield f"{transfer.vehicle} is loaded before task {id} has unloaded it"

    def _timing_faults(self, operation: Operation, transfer: Transfer) -> Iterator[str]:
        lanes, vehicle, start_s = transfer.lanes, transfer.vehicle, operation.start_s + EPSILON
        free_s = self._free_s.get((transfer.end, operation.slot.row))
        ready_s = transfer.task.ready_s
        if not lanes.is_ground:
            way_s, what = lanes.enter_s, f"{vehicle} cannot stand in its lane"
        elif operation.action is Action.PICK:
            way_s, what = lanes.enter_s + lanes.leave_s, f"{vehicle} cannot have come and gone"
        else:  # The crane works ahead of the carrier.
            way_s, what, ready_s = 0.0, "the lane is not empty", None
        if ready_s is not None and start_s < ready_s + way_s:
            yield f"{what} before {seconds(ready_s + way_s)}, by its estimate"
        if free_s is not None and start_s < free_s + way_s:
            yield f"{what} before {seconds(free_s + way_s)}, as another vehicle must leave first"

    def _left_s(self, last: Operation, transfer: Transfer) -> float:
        lanes = transfer.lanes
        if not lanes.is_ground:
            return last.end_s + lanes.leave_s
        if last.action is Action.PICK:
            return last.end_s
        return max(last.end_s, self._estimates_s[transfer.stay]) + lanes.enter_s + lanes.leave_s


class _Queues:
    def __init__(self, transfers: dict[Key, Transfer]) -> None:
        self._to_do: dict[str, list[Transfer]] = defaultdict(list)
        """The lowest number is last."""
        self._made: set[Key] = set()
        self._last: dict[tuple[str, Side], tuple[int, Operation]] = {}
        """Each crane's latest operation for a queue, with its number."""
        for transfer in sorted(transfers.values(), key=_number, reverse=True):
            if transfer.task.queue:
                self._to_do[transfer.task.queue].append(transfer)

    def serve(self, operation: Operation, transfer: Transfer) -> Iterator[str]:
        queue, number = transfer.task.queue, _number(transfer)
        if not queue:
            return
        to_do = self._to_do[queue]
        while to_do[-1].key in self._made:
            to_do.pop()
        lowest, first = _number(to_do[-1]), to_do[-1].task.id
        other_number, other = self._last.get((queue, operation.side.other), (number, operation))
        if lowest < number:
            yield f"out of sequence: {first}, number {lowest} of {queue}, comes before {number}"
        elif other_number < number and operation.start_s < other.end_s - EPSILON:
            yield f"out of sequence: {other.task} is not served until {seconds(other.end_s)}"
        self._made.add(transfer.key)
        self._last[queue, operation.side] = number, operation


def _number(transfer: Transfer) -> int:
    return transfer.task.sequence or 0
