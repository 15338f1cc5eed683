"""The fault `vehicle_leaves`: a vehicle drives off while its crane can still turn back."""

import math

from adapters.emulator.faults import LOOK_S, Target
from adapters.emulator.line import Line
from adapters.emulator.scripts import Script
from adapters.emulator.vehicles.fleet import Doing, Fleet, Vehicle
from adapters.emulator.world import World
from scheduler.model.block import Side
from twin.contract import Phase

SPARE_S = 1.0


class DrivingOff:
    def __init__(self, world: World, fleet: Fleet) -> None:
        self._world, self._fleet = world, fleet
        self._armed: dict[Side, Line] = {}
        self.gone: dict[Side, Vehicle] = {}
        self.back_s = -math.inf
        """When the last one came back."""

    def strike(self, target: Target) -> Script:
        side = target.line.plc.side
        lanes = self._world.block.lanes(side)
        if lanes is None or lanes.is_ground:
            return
        self._armed[side] = target.line
        while side in self._armed:
            yield LOOK_S
        yield from target.duration
        vehicle = self.gone.pop(side)
        self.back_s = self._world.time_s
        if vehicle.doing is Doing.AWAY:
            vehicle.until_s = self.back_s
            self._fleet.schedule(vehicle)

    def watch(self, now: float, newcomer: Vehicle | None = None) -> None:
        """A crane that waits at a lane would lower at once, so a `newcomer` does not stay."""
        for side, line in list(self._armed.items()):
            for vehicle in self._fleet.present.values() if _hears_a_stop(line) else ():
                if vehicle.end is side and self._is_its_moment(vehicle, vehicle is newcomer, now):
                    del self._armed[side]
                    self.gone[side] = vehicle
                    self._fleet.go(vehicle, now, back_s=math.inf)
                    self._fleet.report(vehicle, now)
                    break

    def _is_its_moment(self, vehicle: Vehicle, is_new: bool, now: float) -> bool:
        fleet, block, plc = self._fleet, self._world.block, self._world.plcs[vehicle.end]
        if not (vehicle.lane and vehicle.doing is Doing.STANDING and fleet.open_orders(vehicle)):
            return False
        if fleet.is_by_hand(vehicle):
            return False
        apart_m = abs(plc.gantry.rest_m - block.home_bay(vehicle.end) * block.bay_m)
        bays = max(0.0, apart_m - vehicle.lanes.offset_m) / block.bay_m
        rows = abs(plc.trolley.rest_m / block.row_m - vehicle.lane.row)
        needed_s = fleet.turn_s + SPARE_S
        if is_new and block.travel_s(bays, rows) <= needed_s:
            return True
        is_on_its_way = plc.status().phase is Phase.TRAVELLING and max(bays, rows) < 0.1
        return is_on_its_way and max(plc.gantry.rest_s, plc.trolley.rest_s) > now + needed_s


def _hears_a_stop(line: Line) -> bool:
    has_fault = line.is_cut or line.is_frozen or line.delay_s or line.waylay
    return not (has_fault or line.plc.stops_to_ignore)
