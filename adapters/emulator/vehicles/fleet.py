"""How vehicles come, queue, drive in and go."""

import heapq
import math
from dataclasses import dataclass
from enum import Enum, auto
from itertools import count

from adapters.emulator.vehicles.orders import Order, Orders, arrival_s
from adapters.emulator.vehicles.reports import Reports
from adapters.emulator.vehicles.witness import Lane, Stay, Witness
from adapters.emulator.world import World
from scheduler.model.block import Side
from scheduler.model.lanes import Lanes
from twin.contract import Verb
from twin.controls.catalogue import VehicleArrived, VehicleInLane, VehicleLeft

ROUND_S = 60.0
"""A vehicle that has left with work undone is back after this long."""
PATIENCE_S = 60.0
"""One that waits for a lane, and has nothing left to do there, then goes unbidden."""
LOOK_S = 5.0
"""One that finds its lane taken by a vehicle that came unbidden looks again this often."""


class Doing(Enum):
    AWAY = auto()
    WAITING = auto()
    ENTERING = auto()
    STANDING = auto()
    LEAVING = auto()


@dataclass(eq=False)
class Vehicle:
    name: str
    end: Side
    lanes: Lanes
    doing: Doing = Doing.AWAY
    until_s: float = -math.inf
    """It does that at least until then."""
    due_s: float = math.inf
    """When it next acts by itself."""
    lane: Lane | None = None
    is_bidden: bool = False
    """The twin has given it that lane."""
    errand: Verb | None = None
    """For a carrier with a lane: whether its boxes are for a pick or from a drop."""
    stay: Stay | None = None
    has_ended: bool = False
    """The twin has said that its visit is over."""

    @property
    def is_in_lane(self) -> bool:
        return self.lane is not None and self.doing in (Doing.STANDING, Doing.LEAVING)


class Fleet:
    def __init__(self, world: World, orders: Orders, witness: Witness, reports: Reports) -> None:
        self._world, self._orders, self._witness, self._reports = world, orders, witness, reports
        self.vehicles: dict[str, Vehicle] = {}
        self.present: dict[str, Vehicle] = {}
        """Those that are not away."""
        self.turn_s = 3.0
        """A crane needs this long to hear of a brake."""
        self._timetable: list[tuple[float, int, Vehicle]] = []
        self._numbers = count()

    def vehicle(self, name: str, end: Side | None) -> Vehicle | None:
        lanes = end and self._world.block.lanes(end)
        if end and lanes and name not in self.vehicles:
            self.vehicles[name] = Vehicle(name, end, lanes)
        return self.vehicles.get(name)

    def open_orders(self, vehicle: Vehicle) -> list[Order]:
        """While it is at the block, only those of that end."""
        orders = (order for order in self._orders.of_vehicle(vehicle.name) if order.needs_vehicle)
        return [o for o in orders if o.end is vehicle.end or vehicle.doing is Doing.AWAY]

    def is_by_hand(self, vehicle: Vehicle) -> bool:
        """It does nothing but what somebody else reports of it."""
        orders = self._orders.of_vehicle(vehicle.name)
        return not orders or any(order.task.arrives_s == math.inf for order in orders)

    @property
    def due_s(self) -> float:
        timetable = self._timetable
        while timetable and timetable[0][0] != timetable[0][2].due_s:
            heapq.heappop(timetable)
        return timetable[0][0] if timetable else math.inf

    def schedule(self, vehicle: Vehicle) -> None:
        """Call it whenever a vehicle's orders have changed."""
        for order in self.open_orders(vehicle)[:1]:
            self._turn_to(vehicle, order.end)
        due_s = math.inf if self.is_by_hand(vehicle) else self._next_s(vehicle)
        if due_s != vehicle.due_s and due_s < math.inf:
            heapq.heappush(self._timetable, (due_s, next(self._numbers), vehicle))
        vehicle.due_s = due_s

    def _next_s(self, vehicle: Vehicle) -> float:
        match vehicle.doing:
            case Doing.AWAY:
                return max(vehicle.until_s, arrival_s(self.open_orders(vehicle)))
            case Doing.WAITING if not self.open_orders(vehicle):
                return min(vehicle.due_s, self._world.time_s + PATIENCE_S)
            case Doing.ENTERING | Doing.LEAVING:
                return vehicle.until_s
        return math.inf

    def act(self, now: float) -> Vehicle | None:
        """Let the next one that is due go on, and return it."""
        if self.due_s > now:
            return None
        vehicle = self._timetable[0][2]
        if vehicle.doing is Doing.AWAY:
            self.arrive(vehicle)
            self.report(vehicle, now)
        elif vehicle.doing is Doing.ENTERING:
            self._drive_in(vehicle, now)
        else:
            self.go(vehicle, now, now + ROUND_S)
            self.report(vehicle, now)
        return vehicle

    def report(self, vehicle: Vehicle, now: float) -> None:
        name, add = vehicle.name, self._reports.add
        if vehicle.lane and vehicle.is_in_lane:
            add(name, VehicleInLane(vehicle=name, end=vehicle.end, lane=vehicle.lane.row), now)
        elif vehicle.doing is Doing.AWAY:
            add(name, VehicleLeft(vehicle=name), now)
        elif vehicle.doing is Doing.WAITING:
            add(name, VehicleArrived(vehicle=name, end=vehicle.end), now)

    # What a vehicle does.

    def arrive(self, vehicle: Vehicle) -> None:
        if vehicle.doing is Doing.AWAY:
            self._begin(vehicle, Doing.WAITING)

    def _drive_in(self, vehicle: Vehicle, now: float) -> None:
        lane = vehicle.lane
        assert lane
        other = next((v for v in self.present.values() if v.lane == lane and v.is_in_lane), None)
        if other and not other.is_bidden:
            self._begin(vehicle, Doing.ENTERING, now + LOOK_S)
            return
        if other:
            self._witness.find(
                now, f"two vehicles stood in {lane}: {other.name} and {vehicle.name}"
            )
        self.stand(vehicle, lane, now)
        self.report(vehicle, now)

    def stand(self, vehicle: Vehicle, lane: Lane, now: float) -> None:
        if vehicle.is_in_lane and vehicle.lane == lane:
            return
        if vehicle.lane != lane:
            self._take(vehicle, lane, now, is_bidden=False)
        if vehicle.lanes.is_ground:
            self._begin(vehicle, Doing.LEAVING, now + vehicle.lanes.leave_s)
        else:
            vehicle.stay = self._witness.begin_stay(lane, Stay(vehicle.name, now))
            self._begin(vehicle, Doing.STANDING)

    def go(self, vehicle: Vehicle, now: float, back_s: float) -> None:
        """It is gone, and stays away at least until `back_s`."""
        if vehicle.lane and vehicle.errand:
            self._witness.exchange(vehicle.lane, self._errand(vehicle))
        self._give_up_lane(vehicle, now)
        self._begin(vehicle, Doing.AWAY, back_s)

    # What the twin tells it.

    def call(self, vehicle: Vehicle, lane: Lane, now: float) -> None:
        if vehicle.doing not in (Doing.WAITING, Doing.ENTERING) or vehicle.lane == lane:
            return
        self._take(vehicle, lane, now, is_bidden=True)
        self._begin(vehicle, Doing.ENTERING, now + vehicle.lanes.enter_s)
        if lane.row not in vehicle.lanes.rows:
            self._witness.find(now, f"{vehicle.name} was sent to {lane}, which does not exist")
        if vehicle.errand:
            called = {other.name for other in self.present.values() if other.lane}
            self._witness.see_sent(lane, self._errand(vehicle), called, now)

    def dismiss(self, vehicle: Vehicle, now: float) -> None:
        if vehicle.doing in (Doing.AWAY, Doing.LEAVING) or self.is_by_hand(vehicle):
            return
        leave_s = vehicle.lanes.leave_s if vehicle.lane else 0.0
        if vehicle.stay and not vehicle.lanes.is_ground:
            vehicle.stay.until_s, vehicle.stay = now, None
        if not vehicle.is_in_lane:
            self._give_up_lane(vehicle, now)
        self._begin(vehicle, Doing.LEAVING, now + leave_s)

    def _take(self, vehicle: Vehicle, lane: Lane, now: float, is_bidden: bool) -> None:
        self._give_up_lane(vehicle, now)
        self._turn_to(vehicle, lane.end)
        vehicle.lane, vehicle.is_bidden = lane, is_bidden
        if vehicle.lanes.is_ground:
            brings = any(order.verb is Verb.PICK for order in self.open_orders(vehicle))
            vehicle.errand = Verb.PICK if brings else Verb.DROP
            excused_s = -math.inf if is_bidden else self._too_late_s(vehicle.end, now)
            stay = Stay(vehicle.name, now, excused_until_s=excused_s)
            vehicle.stay = self._witness.begin_stay(lane, stay)

    def _turn_to(self, vehicle: Vehicle, end: Side) -> None:
        vehicle.end, vehicle.lanes = end, self._world.block.lanes(end) or vehicle.lanes

    def _give_up_lane(self, vehicle: Vehicle, now: float) -> None:
        if vehicle.stay:
            vehicle.stay.until_s = now
            if not vehicle.lanes.is_ground:
                vehicle.stay.excused_until_s = self._too_late_s(vehicle.end, now)
        vehicle.lane = vehicle.errand = vehicle.stay = None

    def _too_late_s(self, end: Side, now: float) -> float:
        """A crane that begins to lower before then cannot be stopped by a brake sent now."""
        plc = self._world.plcs[end]
        rest_s = max(plc.gantry.rest_s, plc.trolley.rest_s) if plc.stops_to_ignore else now
        return max(now, rest_s) + self.turn_s

    def _errand(self, vehicle: Vehicle) -> list[Order]:
        return [order for order in self.open_orders(vehicle) if order.verb is vehicle.errand]

    def _begin(self, vehicle: Vehicle, doing: Doing, until_s: float = -math.inf) -> None:
        vehicle.doing, vehicle.until_s, vehicle.due_s = doing, until_s, math.inf
        if doing is Doing.AWAY:
            self.present.pop(vehicle.name, None)
        else:
            self.present[vehicle.name] = vehicle
        self.schedule(vehicle)
