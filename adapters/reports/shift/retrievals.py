"""What it cost to take each box out of the stacks: the vehicle's wait, and the extra moves."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from adapters.reports.shift.period import Event, Shift, is_housekeeping
from scheduler.model.block import Block, Side, Slot
from twin.books.events import EventType


class Retrieval(NamedTuple):
    task: str
    container: str | None
    done: datetime
    end: Side
    wait_s: float | None
    """None if the task did not say when its vehicle came."""
    rehandles: int
    housekeeping: int
    """The housekeeping moves that lifted this box, or one that stood on it."""


def retrievals(shift: Shift) -> list[Retrieval]:
    """Those that were done in the period."""
    tally = _Tally(shift.block)
    for event in shift.earlier_events:
        tally.follow(event)
    earlier = len(tally.retrievals)
    for event in shift.events:
        tally.follow(event)
    return tally.retrievals[earlier:]


@dataclass
class _Costs:
    """Of one open task."""

    began_in_lane: bool = False
    rehandles: int = 0
    housekeeping: int = 0
    waits_s: dict[str, float] = field(default_factory=dict)


class _Tally:
    """Boxes need not have names, so a box's count of housekeeping moves goes wherever it goes."""

    def __init__(self, block: Block) -> None:
        self.retrievals: list[Retrieval] = []
        self._block = block
        self._tasks: dict[str, _Costs] = {}
        self._grounded: dict[tuple[str, str], int] = {}
        """The retrievals that have no wait yet, by task and end. A carrier comes after the drop."""
        self._housekeeping_in_slot: Counter[Slot] = Counter()
        self._housekeeping_on_crane: Counter[str] = Counter()

    def follow(self, event: Event) -> None:
        match event.type:
            case EventType.PICKED:
                self._picked(event)
            case EventType.DROPPED:
                self._dropped(event)
            case EventType.VEHICLE_SERVED:
                self._served(event)
            case EventType.TASK_DONE:
                self._done(event)
            case EventType.TASK_CANCELLED:
                self._tasks.pop(event.task, None)

    def _costs(self, event: Event) -> _Costs:
        return self._tasks.setdefault(event.task, _Costs())

    def _served(self, event: Event) -> None:
        index = self._grounded.pop((event.task, event.end), None)
        if index is None or event.task in self._tasks:
            self._costs(event).waits_s[event.end] = event.wait_s
        else:
            self.retrievals[index] = self.retrievals[index]._replace(wait_s=event.wait_s)

    def _picked(self, event: Event) -> None:
        slot = Slot(*event.slot)
        if is_housekeeping(event):
            for tier in range(1, slot.tier + 1):
                self._housekeeping_in_slot[slot._replace(tier=tier)] += 1
        self._housekeeping_on_crane[event.crane] = self._housekeeping_in_slot.pop(slot, 0)
        if self._block.is_lane(slot):
            self._costs(event).began_in_lane = True

    def _dropped(self, event: Event) -> None:
        slot = Slot(*event.slot)
        housekeeping = self._housekeeping_on_crane.pop(event.crane, 0)
        if self._block.is_lane(slot):
            self._costs(event).housekeeping = housekeeping
        else:
            self._housekeeping_in_slot[slot] = housekeeping
        if event.rehandle:
            self._costs(event).rehandles += 1

    def _done(self, event: Event) -> None:
        costs, slot = self._tasks.pop(event.task, _Costs()), Slot(*event.slot)
        if costs.began_in_lane or not self._block.is_lane(slot):
            return
        end = Side.LAND if slot.bay else Side.SEA
        if end not in costs.waits_s:
            self._grounded[event.task, end] = len(self.retrievals)
        self.retrievals.append(
            Retrieval(
                event.task,
                event.container,
                event.timestamp,
                end,
                costs.waits_s.get(end),
                costs.rehandles,
                costs.housekeeping,
            )
        )
