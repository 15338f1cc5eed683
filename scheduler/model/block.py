"""The block: its places, its two cranes, and where each may go."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from scheduler.model.areas import Area
from scheduler.model.lanes import Lanes, OnVehicle
from scheduler.model.motion import Motion

Stack = tuple[int, int]
"""A place on the ground: bay and row."""


class Side(StrEnum):
    SEA = "sea"
    LAND = "land"

    @property
    def other(self) -> "Side":
        return Side.LAND if self is Side.SEA else Side.SEA

    @property
    def inward(self) -> int:
        """The direction along the rail in which the other crane is."""
        return 1 if self is Side.SEA else -1


class Mode(StrEnum):
    RELAY = "relay"
    HYBRID = "hybrid"
    FREE = "free"


class Slot(NamedTuple):
    """A box's place. In a task, tier 0 stands for the top of the stack, and row 0 for any lane."""

    bay: int
    row: int
    tier: int

    def __str__(self) -> str:
        if not self.row:
            return f"bay {self.bay}"
        return f"bay {self.bay}, row {self.row}" + (f", tier {self.tier}" if self.tier else "")

    def admits(self, slot: "Slot") -> bool:
        """Whether a box in that slot is where a task means by this one."""
        return self.bay == slot.bay and self.row in (0, slot.row) and self.tier in (0, slot.tier)


class Span(NamedTuple):
    """A stretch of rail, both ends included."""

    low: float
    high: float

    def holds(self, position: float, margin: float = 1e-9) -> bool:
        return self.low - margin <= position <= self.high + margin

    def clip(self, position: float) -> float:
        return min(max(position, self.low), self.high)


@dataclass(frozen=True)
class Block:
    """Bays count from the sea. Bay 0 and bay `bays + 1` hold the lanes for vehicles."""

    name: str = "A01"
    bays: int = 50
    rows: int = 10
    tiers: int = 6
    buffer: tuple[int, int] = (24, 27)
    hybrid_reach: tuple[int, int] = (38, 13)
    bay_m: float = 6.5
    row_m: float = 3.25
    tier_m: float = 2.9
    safety_m: float = 13.0
    tolerance_m: float = 0.05
    motion: Motion = field(default_factory=Motion)
    areas: tuple[Area, ...] = ()
    sea_lanes: Lanes | None = None
    land_lanes: Lanes | None = None
    """At an end without them every row is a lane, and a task's `ready_s` is trusted."""

    @property
    def safety_bays(self) -> float:
        return self.safety_m / self.bay_m

    @property
    def home_row(self) -> int:
        return (self.rows + 1) // 2

    def home_bay(self, side: Side) -> int:
        """Where a crane starts, which is also the transfer bay that it serves."""
        return 0 if side is Side.SEA else self.bays + 1

    def is_lane(self, slot: Slot | None) -> bool:
        return slot is not None and not 1 <= slot.bay <= self.bays

    @property
    def has_lanes(self) -> bool:
        return bool(self.sea_lanes or self.land_lanes)

    @property
    def rail_m(self) -> Span:
        """Where a gantry may be sent. A lane's `fore` lies beyond its transfer bay."""
        sea_m, land_m = (it.offset_m if it else 0.0 for it in (self.sea_lanes, self.land_lanes))
        return Span(0.0 - sea_m, (self.bays + 1) * self.bay_m + land_m)

    def span_m(self, bays: Span) -> Span:
        """The rail of some bays. A transfer bay reaches to the rail's end."""
        low_m = self.rail_m.low if bays.low <= 0 else bays.low * self.bay_m
        high_m = self.rail_m.high if bays.high >= self.bays + 1 else bays.high * self.bay_m
        return Span(low_m, high_m)

    def lanes(self, end: Side) -> Lanes | None:
        return self.sea_lanes if end is Side.SEA else self.land_lanes

    def lanes_at(self, slot: Slot | None) -> Lanes | None:
        """Those of the end that a slot is at. None in the stacks."""
        if slot is None or 1 <= slot.bay <= self.bays:
            return None
        return self.sea_lanes if slot.bay < 1 else self.land_lanes

    def is_remote(self, slot: Slot | None) -> bool:
        """Whether a remote operator may land the spreader there."""
        lanes = self.lanes_at(slot)
        return lanes is not None and lanes.remote

    def is_trusted_lane(self, slot: Slot | None) -> bool:
        """Whether it is a lane of an end at which a vehicle is taken to come on time."""
        return self.is_lane(slot) and not self.lanes_at(slot)

    def lane_slot(self, end: Side, row: int) -> Slot:
        return Slot(self.home_bay(end), row, 1)

    def grounded(self, slot: Slot) -> Slot:
        """The slot, but at tier 1 if it is a lane: nothing is stacked on a vehicle."""
        return slot._replace(tier=1) if self.is_lane(slot) else slot

    def in_buffer(self, bay: int) -> bool:
        return self.buffer[0] <= bay <= self.buffer[1]

    def reach(self, side: Side, mode: Mode) -> Span:
        """The bays that a crane may work in, leaving the other one room at the rail's end."""
        end = self.bays + 1
        sea_last, land_first = {
            Mode.RELAY: self.buffer[::-1],
            Mode.HYBRID: self.hybrid_reach,
            Mode.FREE: (end, 0),
        }[mode]
        if side is Side.SEA:
            return Span(0, min(sea_last, end - self.safety_bays))
        return Span(max(land_first, self.safety_bays), end)

    def stacks(self, slot: Slot | None, length_ft: int) -> tuple[Stack, ...]:
        """The ground that a box covers. A lane is no stack, nor is a slot yet to be chosen."""
        if slot is None:
            return ()
        bay, row, _ = slot
        if not 1 <= bay <= self.bays:
            return ()
        return ((bay, row),) if length_ft == 20 else ((bay, row), (bay + 1, row))

    def gantry_bay(self, slot: Slot, length_ft: int) -> float:
        """Where the gantry stands: half a bay on for a 40 ft box, except in a lane."""
        return slot.bay + 0.5 if length_ft == 40 and not self.is_lane(slot) else slot.bay

    def shift_bays(self, slot: Slot, on_vehicle: OnVehicle) -> float:
        """How far from a lane's middle the gantry stands. Plans leave so short a way out."""
        lanes = self.lanes_at(slot)
        inward = on_vehicle.inward * (1 if slot.bay < 1 else -1)
        return inward * lanes.offset_m / self.bay_m if lanes else 0.0

    def travel_s(self, bays: float, rows: float = 0) -> float:
        """Gantry and trolley move together."""
        return max(
            self.motion.gantry.seconds(bays * self.bay_m),
            self.motion.trolley.seconds(rows * self.row_m),
        )

    def handling_s(self, tier: int) -> float:
        """A pick or a drop: one stroke empty and one loaded, from above the highest tier."""
        motion = self.motion
        stroke_m = (self.tiers + 1 - tier) * self.tier_m
        hoists = (motion.hoist_loaded, motion.hoist_empty)
        return motion.handling_s + sum(hoist.seconds(stroke_m) for hoist in hoists if hoist)

    def handling_at_s(self, slot: Slot) -> float:
        """With the time for landing, where a lane has one."""
        lanes = self.lanes_at(slot)
        return self.handling_s(slot.tier) + (lanes.landing_s if lanes else 0.0)
