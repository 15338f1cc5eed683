"""The lanes at one end of a block, for a site that has real vehicles there."""

from dataclasses import dataclass
from enum import StrEnum


class LaneKind(StrEnum):
    VEHICLE = "vehicle"
    """The crane takes the box off the vehicle, or sets it on."""
    GROUND = "ground"
    """Boxes stand in the lane, and a carrier comes while the crane keeps out."""


class OnVehicle(StrEnum):
    """A box's place along its vehicle or lane. `aft` is nearer the stacks."""

    CENTRE = "centre"
    FORE = "fore"
    AFT = "aft"

    def overlaps(self, other: "OnVehicle") -> bool:
        return {self, other} != {OnVehicle.FORE, OnVehicle.AFT}

    @property
    def inward(self) -> int:
        return {OnVehicle.CENTRE: 0, OnVehicle.FORE: -1, OnVehicle.AFT: 1}[self]


@dataclass(frozen=True)
class Lanes:
    rows: tuple[int, ...]
    kind: LaneKind = LaneKind.VEHICLE
    enter_s: float = 0.0
    """From being given a lane until standing in it."""
    leave_s: float = 0.0
    """From being released until the lane is free."""
    landing_s: float = 0.0
    """What a pick or drop takes here on top of the usual time."""
    remote: bool = False
    """A remote operator may land the spreader here."""
    offset_m: float = 0.0
    """How far the gantry shifts for `fore` and `aft`."""

    @property
    def is_ground(self) -> bool:
        return self.kind is LaneKind.GROUND
