"""Who has which lane as a draft goes on, and from when each transfer can be made.

A vehicle keeps its lane until its last transfer. For one that has none yet this is a forecast:
a running twin gives out lanes only to vehicles that have come, and then plans again.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property

from scheduler.model.block import Side, Slot
from scheduler.model.lanes import OnVehicle
from scheduler.model.plan import Action
from scheduler.model.problem import Hindrance, Move, Wait
from scheduler.model.tasks import Task
from scheduler.model.transfers import Transfer
from scheduler.model.work import typical_move_s
from scheduler.rules import closure_over
from scheduler.stacking.selection import Queue

Lane = tuple[Side, int]
MOVES_AHEAD = 8
"""A running twin plans again at each report, so it plans only so many moves' time for an end."""


class LaneUse:
    def __init__(self, queue: Queue) -> None:
        situation = queue.situation
        self._situation, self._queue, self._transfers = situation, queue, queue.transfers
        self._made: dict[tuple[str, Action], tuple[int, int]] = {}
        """For each transfer that is drafted, its place among those, and its lane's row."""
        self._users: dict[Lane, list[Transfer]] = defaultdict(list)
        self._berthed: dict[Lane, list[Transfer]] = defaultdict(list)
        self._load: Counter[Side] = Counter()
        """By end, the drafted moves that its crane could be kept busy with soon."""
        self._soon_s = situation.now_s + MOVES_AHEAD * typical_move_s(situation.block)
        for key, berth in situation.berths.items():
            if berth.lane and (transfer := self._transfers.find(*key)):
                self._berthed[transfer.end, berth.lane].append(transfer)

    def follow(self, move: Move) -> None:
        self._load.update(self._loaded_by(move))
        for transfer in move.transfers:
            row = move.slot_of(transfer.action).row
            self._made[transfer.key] = len(self._made), row
            self._users[transfer.end, row].append(transfer)

    def undo(self, move: Move) -> None:
        self._load.subtract(self._loaded_by(move))
        for transfer in move.transfers:
            self._users[transfer.end, self._made.pop(transfer.key)[1]].pop()

    def _loaded_by(self, move: Move) -> list[Side]:
        """Digging can be done at any time, but a transfer only for a vehicle that is soon there."""
        berths, queue = self._situation.berths, self._queue
        return [
            transfer.end
            for transfer in self._transfers.of_task(move.task)[:1]
            if move.rehandle
            or transfer.key in berths
            or (move.task not in queue.overdue and queue.start_s(transfer.task) < self._soon_s)
        ]

    def can_wait(self, task: Task) -> bool:
        """Whether a later plan will do for a task, as its end has work enough before it."""
        situation, own = self._situation, self._transfers.of_task(task.id)
        if not (own and situation.horizon) or task.id in situation.started:
            return False
        berth = situation.berths.get(own[0].key)
        return self._load[own[0].end] >= MOVES_AHEAD and not (berth and berth.lane)

    def slot_for(self, task: Task, action: Action, box_at: Slot | None = None) -> Slot | None:
        """A task's origin or destination, with the best lane if it leaves that to the twin."""
        slot = task.origin if action is Action.PICK else task.destination
        transfer = self._transfers.find(task.id, action)
        if not (slot and transfer):
            return slot
        return slot._replace(row=self._own_row(transfer) or self._best_row(transfer, box_at))

    def objection(self, transfer: Transfer, row: int) -> Wait | None:
        if wait := self._shift_is_barred(transfer):
            return wait
        if other := next(self._ahead_of(transfer), None):
            return Wait(Hindrance.ORDER, f"waits for task {other.task.id}")
        lane = transfer.end, row
        if row not in transfer.lanes.rows or {self._own_row(transfer), transfer.row} - {0, row}:
            return Wait(Hindrance.LANE, f"lane {row} is not that of {transfer.vehicle}")
        if self._free_s(lane) == math.inf:
            return Wait(Hindrance.LANE, f"lane {row} cannot be used at present")
        if any(self._holders(lane, transfer)):
            return Wait(Hindrance.LANE, f"{transfer.vehicle} waits for a lane")
        return None

    def hindrance(self, task: Task) -> Wait | None:
        """What stands against a task's next transfer in any lane.

        That a vehicle at the block lacks a lane is left to the gate, which asks it last. Else it
        would hide why the vehicle should not be given one.
        """
        for transfer in self._open(task)[:1]:
            slot = self.slot_for(task, transfer.action)
            assert slot
            wait, is_here = (
                self.objection(transfer, slot.row),
                transfer.key in self._situation.berths,
            )
            return None if wait and is_here and wait.cause is Hindrance.LANE else wait
        return None

    def earlier(self, task: Task) -> Iterator[Task]:
        """The tasks whose turn comes first, and those whose vehicles must leave it a lane."""
        for transfer in self._open(task):
            yield from (other.task for other in self._ahead_of(transfer))
            row = self._own_row(transfer) or self._best_row(transfer, None)
            yield from (other.task for other in self._holders((transfer.end, row), transfer))

    def before_its_visit(self, task: Task) -> Iterator[Task]:
        """The tasks for which its vehicle would wait half served, and so block a lane."""
        for transfer in self._open(task):
            stay = [it for it in self._transfers.of_stay(transfer) if it.key not in self._made]
            own = {it.task.id for it in stay}
            for mate in stay:
                earlier = [self._queue.by_id[id] for id in self._queue.before.get(mate.task.id, ())]
                earlier += [other.task for other in self._ahead_of(mate)]
                yield from (other for other in earlier if other.id not in own)

    def from_s(self, transfer: Transfer, row: int) -> float:
        """The earliest start, as far as the clock tells. The draft's order adds the rest."""
        berth, lane = self._queue.berth(transfer), (transfer.end, row)
        if berth.lane:
            return berth.from_s
        free_s = self._free_s(lane)
        if self._comes_last(transfer):
            free_s = max(free_s, self._last_s)
        for last in self._users[lane][-1:]:
            if last.is_ahead_of_vehicle and last.stay != transfer.stay:
                carriers_s = max(t.task.ready_s or 0.0 for t in self._transfers.of_stay(last))
                free_s = max(free_s, carriers_s + last.lead_out_s)
        is_free_to_start = transfer.is_ahead_of_vehicle and not self._situation.horizon
        return max(free_s + transfer.lead_in_s, 0.0 if is_free_to_start else berth.from_s)

    def _comes_last(self, transfer: Transfer) -> bool:
        """A crane would wait in vain for a missing vehicle, and all that is planned after it."""
        task, loads = transfer.task, (crane.load for crane in self._situation.cranes.values())
        is_aloft = any(load and load.box == task.box for load in loads)
        return task.id in self._queue.missing and not is_aloft

    @cached_property
    def _last_s(self) -> float:
        queue, each_s = self._queue, typical_move_s(self._situation.block)
        sure = (task for task in queue.pressing if task.id not in queue.overdue)
        return max(map(queue.start_s, sure), default=0.0) + 2 * each_s

    def is_unloaded(self, task: Task) -> bool:
        return (task.id, Action.PICK) in self._made

    def _shift_is_barred(self, transfer: Transfer) -> Wait | None:
        """A crane that may just stand over its lanes may not move on to `aft`."""
        situation, slot = self._situation, transfer.slot
        shift = situation.block.shift_bays(slot, transfer.task.on_vehicle)
        reach = situation.reach(transfer.end, situation.mode) if shift else None
        if transfer.task.on_vehicle is not OnVehicle.AFT or not (reach and reach.holds(slot.bay)):
            return None
        if reach.holds(slot.bay + shift):
            return None
        if people := [closure for closure in situation.closures if closure.people]:
            nearest = min(people, key=lambda closure: abs(closure.bays[0] - slot.bay))
            return Wait(Hindrance.AREA, f"`aft` is too near to the people in {nearest.name}")
        return Wait(Hindrance.CRANE, f"`aft` is too near to the {transfer.end.other} crane")

    def _open(self, task: Task) -> list[Transfer]:
        return [it for it in self._transfers.of_task(task.id) if it.key not in self._made]

    def _ahead_of(self, transfer: Transfer) -> Iterator[Transfer]:
        return (
            other for other in self._transfers.ahead_of(transfer) if other.key not in self._made
        )

    def _own_row(self, transfer: Transfer) -> int:
        """0 if its vehicle has no lane yet, and no task names one."""
        for other in self._transfers.of_stay(transfer):
            if other.key in self._made:
                return self._made[other.key][1]
            if (berth := self._situation.berths.get(other.key)) and berth.lane:
                return berth.lane
        return self._transfers.named_row(transfer)

    def _best_row(self, transfer: Transfer, box_at: Slot | None) -> int:
        """The lane that has been free for longest binds the plan least."""
        situation, block = self._situation, self._situation.block

        def reluctance(row: int) -> tuple[object, ...]:
            lane, slot = (transfer.end, row), block.lane_slot(transfer.end, row)
            users = self._users[lane]
            return (
                closure_over(block, situation.closures, slot, 20) is not None,
                self._free_s(lane) == math.inf or any(self._holders(lane, transfer)),
                slot == box_at,
                self._made[users[-1].key][0] if users else -1,
                max(self._free_s(lane), self._queue.berth(transfer).from_s - transfer.lead_in_s),
                abs(row - (box_at.row if box_at else block.home_row)),
            )

        return min(transfer.lanes.rows, key=reluctance)

    def _free_s(self, lane: Lane) -> float:
        return self._situation.lanes_free_s.get(lane, 0.0)

    def _holders(self, lane: Lane, asker: Transfer) -> Iterator[Transfer]:
        """The transfers that other vehicles have yet to make in a lane that is theirs."""
        for holder in (*self._berthed[lane], *self._users[lane][-1:]):
            if holder.stay != asker.stay:
                yield from (t for t in self._transfers.of_stay(holder) if t.key not in self._made)
