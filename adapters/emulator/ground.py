"""Where the boxes really are, and the record of every pick and drop."""

import itertools
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from scheduler.model.block import Block, Side, Slot, Stack
from scheduler.model.lanes import OnVehicle
from scheduler.model.yard import Yard
from twin.contract import Result, Verb


class Load(NamedTuple):
    """A box. Nobody has named one whose name starts with "#"; a length of 0 is not known."""

    name: str
    length_ft: int

    def answers_to(self, name: str) -> bool:
        return not name or name == self.name or self.name.startswith("#")


class Entry(NamedTuple):
    time_s: float
    side: Side
    verb: Verb
    slot: Slot
    box: str
    result: Result
    by_hand: bool = False
    handling_s: float = 0.0
    """How long it took. It ended at `time_s`."""
    length_ft: int = 20
    emptied_s: float | None = None
    """For a box that was set down over nothing: when the lift began that left the gap."""
    is_impossible: bool = False
    """It failed because of how the boxes stand, and not because of a fault."""
    on_vehicle: OnVehicle = OnVehicle.CENTRE


class Shift(NamedTuple):
    """People have moved a box without a crane. With no slot, they have taken it away."""

    time_s: float
    box: str
    slot: Slot | None


class EmulatedYard:
    """With an inventory every lift and set-down is checked; without, only against known boxes."""

    def __init__(self, block: Block, yard: Yard | None, log_limit: int | None) -> None:
        self.log: deque[Entry] = deque(maxlen=log_limit)
        self.shifts: list[Shift] = []
        self.watchers: list[Callable[[Entry], None]] = []
        self.moves = 0
        """How many boxes the cranes have set down."""
        self.boxes: dict[str, tuple[Slot, int]] = {}
        self._block = block
        self._inventory = yard is not None and yard.complete
        self._cells: dict[Slot, tuple[Slot, Load]] = {}
        self._emptied: dict[Stack, Entry] = {}
        """For each stack that nothing has been put on since, its latest lift."""
        self._remembers = True
        self._numbers = itertools.count(1)
        for box in yard or ():
            self._place(box.slot, Load(box.name, box.length_ft))

    def forget(self) -> None:
        """Know of no box any more, nor of any that is set down later."""
        self._inventory = self._remembers = False
        self._cells.clear()
        self.boxes.clear()

    def lift(self, slot: Slot, length_ft: int, name: str) -> Load | None:
        """The box that comes up, if one does."""
        if self._is_lane(slot):
            return self._stranger(name, length_ft)
        if name in self.boxes and self.boxes[name][0] != slot:
            return None
        cells = _cells(slot, length_ft)
        known = [self._cells[cell] for cell in cells if cell in self._cells]
        if not known:
            return None if self._inventory else self._stranger(name, length_ft)
        place, load = known[0]
        if (place, load.length_ft) != (slot, length_ft) or self._is_buried(cells):
            return None
        if self._inventory and not load.answers_to(name):
            return None
        for cell in cells:
            del self._cells[cell]
        self.boxes.pop(load.name, None)
        return Load(name or load.name, length_ft)

    def set_down(self, slot: Slot, length_ft: int, load: Load) -> bool:
        if self._is_lane(slot):
            return True
        cells = _cells(slot, length_ft)
        if load.length_ft not in (0, length_ft) or any(cell in self._cells for cell in cells):
            return False
        if self._inventory and slot.tier > 1:
            below = slot._replace(tier=slot.tier - 1)
            under = self._cells.get(below)
            if under is None or (under[0], under[1].length_ft) != (below, length_ft):
                return False
        if self._remembers:
            self._place(slot, Load(load.name, length_ft))
        return True

    def shift(self, shift: Shift) -> None:
        _, name, slot = shift
        self.shifts.append(shift)
        old, length_ft = self.boxes.pop(name)
        for cell in _cells(old, length_ft):
            del self._cells[cell]
        if slot:
            self._place(slot, Load(name, length_ft))
            for bay, row, _ in _cells(slot, length_ft):
                self._emptied.pop((bay, row), None)

    def record(self, entry: Entry) -> None:
        if entry.result is Result.OK and not self._is_lane(entry.slot):
            entry = self._follow_heights(entry)
        self.log.append(entry)
        for watch in self.watchers:
            watch(entry)
        if entry.verb is Verb.DROP and entry.result is Result.OK and not entry.by_hand:
            self.moves += 1

    def _follow_heights(self, entry: Entry) -> Entry:
        """Even without an inventory, a lift shows how high its stack is left."""
        for bay, row, tier in _cells(entry.slot, entry.length_ft):
            if entry.verb is Verb.PICK:
                self._emptied[bay, row] = entry
                continue
            lift = self._emptied.pop((bay, row), None)
            if lift and lift.slot.tier < tier:
                entry = entry._replace(emptied_s=lift.time_s - lift.handling_s)
        return entry

    def _place(self, slot: Slot, load: Load) -> None:
        self.boxes[load.name] = (slot, load.length_ft)
        self._cells.update(dict.fromkeys(_cells(slot, load.length_ft), (slot, load)))

    def _stranger(self, name: str, length_ft: int) -> Load:
        return Load(name or f"#emulated-{next(self._numbers)}", length_ft)

    def _is_lane(self, slot: Slot) -> bool:
        return slot.bay in (0, self._block.bays + 1)

    def _is_buried(self, cells: list[Slot]) -> bool:
        return any(
            Slot(bay, row, above) in self._cells
            for bay, row, tier in cells
            for above in range(tier + 1, self._block.tiers + 1)
        )


def _cells(slot: Slot, length_ft: int) -> list[Slot]:
    return [slot, slot._replace(bay=slot.bay + 1)] if length_ft == 40 else [slot]
