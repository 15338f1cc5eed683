"""Who and what really stands in each lane, and all that was done wrong there.

It goes by the cranes' record and the vehicles' own movements, and shares no code with the twin.
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from adapters.emulator.ground import Entry
from adapters.emulator.vehicles.orders import Order, Orders
from scheduler.model.block import Block, Side
from twin.contract import Result, Verb

REMEMBERED = 8
"""So many stays in each lane."""


class Lane(NamedTuple):
    end: Side
    row: int

    def __str__(self) -> str:
        return f"{self.end} lane {self.row}"


@dataclass
class Stay:
    """While a crane may work at a vehicle, or must keep out for a carrier."""

    vehicle: str
    from_s: float
    until_s: float = math.inf
    excused_until_s: float = -math.inf
    """It came or went unbidden, and a crane that lowered before this could not turn back."""


class Witness:
    def __init__(self, block: Block, orders: Orders) -> None:
        self._block, self._orders = block, orders
        self.findings: list[tuple[float, str]] = []
        self.grounded: dict[Lane, list[Order]] = defaultdict(list)
        """The boxes that stand in each grounded lane."""
        self._stays: dict[Lane, deque[Stay]] = defaultdict(lambda: deque(maxlen=REMEMBERED))
        self._lifted: dict[Side, Order] = {}
        """What each crane last took from a lane."""

    def find(self, time_s: float, finding: str) -> None:
        self.findings.append((time_s, finding))

    def begin_stay(self, lane: Lane, stay: Stay) -> Stay:
        self._stays[lane].append(stay)
        return stay

    # What cranes do.

    def see(self, entry: Entry, turn_s: float) -> Order | None:
        """Judge a pick or drop in a lane. Returns the order that it serves, or undoes."""
        lanes = self._block.lanes_at(entry.slot)
        if lanes is None:
            return None
        lane = Lane(Side.SEA if entry.slot.bay == 0 else Side.LAND, entry.slot.row)
        began_s = entry.time_s - entry.handling_s
        order = self._order_of(entry, lane, lanes.is_ground)
        judge = self._at_ground if lanes.is_ground else self._at_vehicle
        faults = [*judge(entry, lane, order), *self._against_order(entry, order, began_s - turn_s)]
        if lane.row not in lanes.rows:
            faults = ["which does not exist"]
        deed = "went for" if entry.verb is Verb.PICK else "lowered"
        box = "a box" if entry.box[:1] in "#" else entry.box
        for fault in () if entry.by_hand else faults[:1]:
            self.find(began_s, f"the {entry.side} crane {deed} {box} in {lane}, {fault}")
        if order and entry.result is Result.OK:
            self._follow(entry, lane, order)
        return order

    def _order_of(self, entry: Entry, lane: Lane, is_ground: bool) -> Order | None:
        if not is_ground:
            orders = [o for s in self._present(entry, lane) for o in self._of(s.vehicle, lane)]
        elif entry.verb is Verb.PICK:
            orders = self.grounded[lane]
        else:
            orders = self._orders.bound_for(lane.end)
        fitting = [o for o in orders if o.verb is entry.verb and not o.is_made]
        fitting = [order for order in fitting if order.is_for(entry.box)]
        lifted = self._lifted.get(entry.side)
        if not fitting and entry.verb is Verb.DROP and lifted and lifted.is_for(entry.box):
            return lifted if is_ground or entry.by_hand or lifted in orders else None

        def unlikeness(order: Order) -> tuple[bool, bool, bool, int]:
            is_elsewhere = order.task.on_vehicle is not entry.on_vehicle
            return order.is_void, order.row not in (0, lane.row), is_elsewhere, order.number

        return min(fitting, key=unlikeness, default=None)

    def _of(self, vehicle: str, lane: Lane) -> list[Order]:
        return [order for order in self._orders.of_vehicle(vehicle) if order.end is lane.end]

    def _present(self, entry: Entry, lane: Lane) -> list[Stay]:
        began_s = entry.time_s - entry.handling_s
        return [
            stay
            for stay in self._stays[lane]
            if stay.from_s <= began_s + 1e-6
            and (entry.time_s <= stay.until_s + 1e-6 or began_s <= stay.excused_until_s)
        ]

    def _at_vehicle(self, entry: Entry, lane: Lane, order: Order | None) -> Iterator[str]:
        present = self._present(entry, lane)
        if not present:
            yield "where no vehicle stood"
        elif order is None:
            yield f"but {present[-1].vehicle} stood there, which is the wrong vehicle"
        elif entry.verb is Verb.DROP and order.verb is Verb.DROP:
            for other in self._of(order.vehicle, lane):
                is_brought = other.verb is Verb.PICK and other.needs_crane
                is_aboard = is_brought or (other.verb is Verb.DROP and other.is_made)
                if is_aboard and other.task.on_vehicle.overlaps(entry.on_vehicle):
                    yield f"on a laden place: {order.vehicle} had {other} there"
                elif is_brought:
                    yield f"before {other} was taken off {order.vehicle}"

    def _at_ground(self, entry: Entry, lane: Lane, order: Order | None) -> Iterator[str]:
        began_s = entry.time_s - entry.handling_s
        for stay in self._stays[lane]:
            overlaps = stay.from_s < entry.time_s - 1e-6 and began_s < stay.until_s - 1e-6
            if overlaps and began_s > stay.excused_until_s:
                yield f"while the carrier {stay.vehicle} had that lane"
        if order is None:
            yield "where it did not stand" if entry.verb is Verb.PICK else "for no carrier"
        for other in self.grounded[lane] if entry.verb is Verb.DROP else ():
            if other.task.on_vehicle.overlaps(entry.on_vehicle):
                yield f"on a taken place: {other} stood there"

    def _against_order(self, entry: Entry, order: Order | None, heard_s: float) -> Iterator[str]:
        """A change to a queue after `heard_s` came too late for the crane."""
        if order is None or order.verb is not entry.verb:
            return
        if order.task.on_vehicle is not entry.on_vehicle:
            yield f"at the place {entry.on_vehicle}, and not {order.task.on_vehicle}"
        for other in () if order.is_void else self._orders.ahead_of(order):
            if other.needs_crane and max(other.since_s, order.since_s) <= heard_s:
                yield f"out of sequence: {other} comes first in the queue {order.task.queue}"

    def _follow(self, entry: Entry, lane: Lane, order: Order) -> None:
        order.is_made = order.verb is entry.verb
        if entry.verb is Verb.PICK:
            self._lifted[entry.side] = order
        if order.is_grounded and entry.verb is Verb.PICK:
            self.grounded[lane].remove(order)
        elif order.is_grounded:
            self.grounded[lane].append(order)

    # What carriers do.

    def see_sent(self, lane: Lane, errand: list[Order], called: set[str], now: float) -> None:
        """Judge the lane that a carrier is given. Those `called` have one already."""
        if not errand:
            return
        first = min(errand, key=lambda order: order.number)
        sent = f"the carrier {first.vehicle} was sent to {lane}"
        finds_one = any(order in self.grounded[lane] for order in errand)
        for order in errand:
            is_missing = order.verb is Verb.DROP and order not in self.grounded[lane]
            if is_missing and not (finds_one and self._is_behind_others(order)):
                self.find(now, f"{sent} for {order}, which was not there")
            for other in self.grounded[lane] if order.verb is Verb.PICK else ():
                if other.task.on_vehicle.overlaps(order.task.on_vehicle):
                    self.find(now, f"{sent} with {order}, to a taken place: {other} stood there")
        for other in self._orders.ahead_of(first):
            is_passed = other.is_grounded and other.needs_vehicle
            if is_passed and other.vehicle not in (first.vehicle, *called):
                self.find(now, f"{sent} out of sequence: {other.vehicle} comes first")
                break

    def _is_behind_others(self, order: Order) -> bool:
        """Then its carrier may have to come for it a second time."""
        ahead = self._orders.ahead_of(order)
        return any(other.needs_crane and other.vehicle != order.vehicle for other in ahead)

    def exchange(self, lane: Lane, errand: list[Order]) -> None:
        """A carrier leaves the boxes that it brings, or takes those of its own that it finds."""
        for order in errand:
            if order.verb is Verb.PICK:
                self.grounded[lane].append(order)
                order.is_carried = True
            elif order in self.grounded[lane]:
                self.grounded[lane].remove(order)
                order.is_carried = True

    def adopt(self, order: Order) -> list[Order]:
        """A box that stands in its lane already needs no carrier. Returns its old order."""
        for lane, orders in self.grounded.items():
            fetches_back = order.row == lane.row and not order.task.vehicle
            for place, old in enumerate(orders):
                is_meant = lane.end is order.end and (old.verb is Verb.PICK or fetches_back)
                if is_meant and old.is_void and order.task.box == old.task.box:
                    orders[place], old.is_carried, order.is_carried = order, True, True
                    return [old]
        return []

    def clear(self, box: str) -> list[Order]:
        """An operator says that a box is elsewhere. Returns its order, if it stood in a lane."""
        found = [(lane, o) for lane in self.grounded.values() for o in lane if o.is_for(box)]
        for lane, order in found:
            lane.remove(order)
            order.is_carried = True
        return [order for _, order in found]
