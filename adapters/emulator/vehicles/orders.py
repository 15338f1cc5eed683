"""What the terminal has ordered of its vehicles. It repeats the twin's rules on purpose."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from scheduler.model.block import Block, Side, Slot
from scheduler.model.names import box_name
from scheduler.model.tasks import Task
from twin.contract import Verb


@dataclass(eq=False)
class Order:
    """A box that a vehicle brings, for a pick, or takes, after a drop. Times are block time."""

    task: Task
    verb: Verb
    end: Side
    vehicle: str
    row: int
    """The lane that the task names, or else 0."""
    is_grounded: bool
    since_s: float
    """When it was ordered, or last given another number."""
    is_made: bool = False
    """The crane has done its part."""
    is_carried: bool = False
    """A carrier has done its part."""
    is_void: bool = False
    """It was called off. A crane that was lowering already may still make it."""

    def __str__(self) -> str:
        return self.task.container or f"the box of task {self.task.id}"

    @property
    def number(self) -> int:
        return self.task.sequence or 0

    @property
    def needs_crane(self) -> bool:
        return not (self.is_made or self.is_void)

    @property
    def needs_vehicle(self) -> bool:
        if not self.is_grounded:
            return self.needs_crane
        return not self.is_carried and (self.is_made or not self.is_void)

    def is_for(self, box: str) -> bool:
        """Nobody has named a box whose name starts with "#"."""
        if not box or box.startswith("#"):
            return self.task.container is None
        return self.task.container == box_name(box)


def arrival_s(orders: list[Order]) -> float:
    """When their vehicle reaches the block. Without a true time, the estimate comes true."""
    tasks = [order.task for order in orders if order.needs_vehicle]
    true_s = [task.arrives_s for task in tasks if task.arrives_s is not None]
    estimates_s = [task.ready_s for task in tasks if task.ready_s is not None]
    return min(true_s or estimates_s or [t.release_s or 0.0 for t in tasks], default=math.inf)


class Orders:
    """Each change returns the orders that it touches."""

    def __init__(self, block: Block) -> None:
        self._block = block
        self._tasks: dict[str, Task] = {}
        """Those that are open, in their order."""
        self._by_task: dict[str, list[Order]] = defaultdict(list)
        self._by_vehicle: dict[str, list[Order]] = defaultdict(list)
        self._by_queue: dict[str, list[Order]] = defaultdict(list)
        self._drops: list[Order] = []

    def of_task(self, id: str) -> list[Order]:
        return self._by_task.get(id, [])

    def of_vehicle(self, vehicle: str) -> list[Order]:
        return self._by_vehicle.get(vehicle, [])

    def bound_for(self, end: Side) -> list[Order]:
        """The boxes that have yet to be set down at a grounded end, even if called off."""
        return [order for order in self._drops if order.end is end and not order.is_made]

    def ahead_of(self, order: Order) -> list[Order]:
        """Those of its queue with a lower number."""
        queue = self._by_queue.get(order.task.queue or "", [])
        return [other for other in queue if other.number < order.number]

    def add(self, task: Task, now: float) -> list[Order]:
        self._tasks[task.id] = task
        return [self._enter(order) for order in self._orders_in(task, now)]

    def close(self, id: str) -> list[Order]:
        self._tasks.pop(id, None)
        for order in self.of_task(id):
            order.is_void = True
        return self.of_task(id)

    def set_ready(self, id: str, ready_s: float) -> list[Order]:
        return self._change(id, ready_s=ready_s)

    def shift(self, queue: str, by_s: float) -> list[Order]:
        estimates_s = {o.task.id: o.task.ready_s for o in self._by_queue.get(queue, [])}
        return [
            order
            for id, ready_s in estimates_s.items()
            if ready_s is not None
            for order in self.set_ready(id, ready_s + by_s)
        ]

    def amend(self, id: str, news: Mapping[str, Any], now: float) -> list[Order]:
        if "sequence" in news:
            for order in self._change(id, sequence=news["sequence"]):
                order.since_s = now
        if id in self._tasks and not news.keys().isdisjoint(("to_bay", "to_row", "to_area")):
            self._redirect(id, _destination(self._tasks[id].destination, news), now)
        return self.of_task(id)

    def find_in_stack(self, box: str) -> list[Order]:
        """An operator says that it stands in the block, so no vehicle brings it any more."""
        first = next((task for task in self._tasks.values() if task.container == box), None)
        picks = [o for o in self.of_task(first.id if first else "") if o.verb is Verb.PICK]
        for order in picks:
            order.is_void = True
        return picks

    def _redirect(self, id: str, destination: Slot | None, now: float) -> None:
        self._change(id, destination=destination)
        new = next((o for o in self._orders_in(self._tasks[id], now) if o.verb is Verb.DROP), None)
        for old in self.of_task(id):
            if old.verb is Verb.DROP and new and new.end is old.end and not old.is_void:
                old.row, new = new.row, None
            elif old.verb is Verb.DROP:
                old.is_void = True
        if new:
            self._enter(new)

    def _change(self, id: str, **changes: Any) -> list[Order]:
        if id in self._tasks:
            self._tasks[id] = replace(self._tasks[id], **changes)
        for order in self.of_task(id):
            order.task = replace(order.task, **changes)
        return self.of_task(id)

    def _enter(self, order: Order) -> Order:
        self._by_task[order.task.id].append(order)
        self._by_vehicle[order.vehicle].append(order)
        if order.is_grounded and order.verb is Verb.DROP:
            self._drops = [*(other for other in self._drops if not other.is_made), order]
        if order.task.queue:
            self._by_queue[order.task.queue].append(order)
        return order

    def _orders_in(self, task: Task, now: float) -> Iterator[Order]:
        block, first = self._block, task.vehicle or task.id
        second = task.to_vehicle or (f"{task.id}/to" if block.lanes_at(task.origin) else first)
        for verb, slot, vehicle in (
            (Verb.PICK, task.origin, first),
            (Verb.DROP, task.destination, second),
        ):
            if slot and (lanes := block.lanes_at(slot)):
                end = Side.SEA if slot.bay == 0 else Side.LAND
                yield Order(task, verb, end, vehicle, slot.row, lanes.is_ground, now)


def _destination(old: Slot | None, news: Mapping[str, Any]) -> Slot | None:
    if "to_bay" not in news and "to_row" not in news:
        return None
    bay, row, _ = old or Slot(1, 0, 0)
    return Slot(news.get("to_bay", bay), news.get("to_row", row), 0)
