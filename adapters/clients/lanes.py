"""The lanes and their vehicles as one list, and in words, for the screen and `armg ctl`."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from adapters.text.phrases import clock
from scheduler.model.block import Side
from twin.controls.declaring import Declaration, Effect
from twin.view import LaneView, Presence, State, TaskView, VehicleView

PRESENCES = {
    Presence.EXPECTED: "expected",
    Presence.WAITING: "waits",
    Presence.CALLED: "called",
    Presence.IN_LANE: "in lane",
    Presence.RELEASED: "released",
    Presence.SENT_BACK: "SENT BACK",
}


class Listing(NamedTuple):
    """A lane, a vehicle, or a vehicle with its lane."""

    end: Side
    lane: LaneView | None
    vehicle: VehicleView | None

    @property
    def place(self) -> str:
        return f"{self.end} {self.lane.lane}" if self.lane else self.end

    @property
    def is_free(self) -> bool:
        return not (self.vehicle or (self.lane and (self.lane.closed or self.lane.boxes)))

    @property
    def presence(self) -> str:
        if self.vehicle:
            return PRESENCES[self.vehicle.presence]
        if self.lane and self.lane.closed:
            return "CLOSED"
        return "free" if self.is_free else "laden"

    def duration(self, now_s: float) -> str:
        """How long its vehicle's presence has lasted."""
        if self.vehicle is None or self.vehicle.presence is Presence.EXPECTED:
            return ""
        return clock(now_s - self.vehicle.since_s)

    def remarks(self) -> list[str]:
        """The most pressing first."""
        lane, vehicle = self.lane, self.vehicle
        remarks = []
        if lane and lane.closed:
            remarks.append(f"CLOSED: {lane.closed}" if vehicle else lane.closed)
        if vehicle and vehicle.note:
            remarks.append(vehicle.note)
        if lane and lane.boxes:
            whose = f" for {lane.awaits}" if lane.awaits and not vehicle else ""
            remarks.append(f"holds {', '.join(box.container for box in lane.boxes)}{whose}")
        if vehicle and vehicle.tasks:
            remarks.append(f"for {', '.join(vehicle.tasks)}")
        return remarks


def listings(state: State) -> list[Listing]:
    """Every lane, and then the vehicles that wait. Two that claim one lane have a line each."""
    lanes = {(lane.end, lane.lane): lane for lane in state.lanes}
    found = []
    for key, lane in lanes.items():
        claimants = [vehicle for vehicle in state.vehicles if (vehicle.end, vehicle.lane) == key]
        found += [Listing(lane.end, lane, v) for v in claimants] or [Listing(lane.end, lane, None)]
    return found + [Listing(v.end, None, v) for v in state.vehicles if (v.end, v.lane) not in lanes]


def expected(state: State) -> Iterator[Listing]:
    """The vehicles that grounded boxes or the queue's tasks need, and that nobody has reported."""
    reported = {vehicle.vehicle for vehicle in state.vehicles}
    ends = {lane.awaits: lane.end for lane in state.lanes if lane.awaits}
    tasks: dict[str, list[str]] = defaultdict(list)
    for task in state.queue:
        if task.vehicle:
            ends.setdefault(task.vehicle, _next_end(task, state))
            tasks[task.vehicle].append(task.id)
    for name, end in ends.items():
        if name not in reported:
            ids = tuple(tasks[name])
            yield Listing(end, None, VehicleView(name, end, Presence.EXPECTED, None, 0, 0, ids))


def listing_of(name: str, state: State) -> Listing | None:
    everything = (*listings(state), *expected(state))
    return next((it for it in everything if it.vehicle and it.vehicle.vehicle == name), None)


def brakes(declared: Declaration, vehicle: str, end: Side | None, state: State) -> bool:
    """Whether a report is a brake. Without an `end`, the vehicle's counts."""
    if end is None and (listing := listing_of(vehicle, state)):
        end = listing.end
    lanes = state.block.lanes(end) if end else None
    return (declared.on_ground if lanes and lanes.is_ground else declared.effect) is Effect.BRAKES


def _next_end(task: TaskView, state: State) -> Side:
    block = state.block
    origin, destination = (block.end_with_lanes(slot) for slot in (task.origin, task.destination))
    is_lifted = any(crane.loaded and crane.task == task.id for crane in state.cranes.values())
    return (destination if is_lifted else origin) or destination or origin or Side.LAND
