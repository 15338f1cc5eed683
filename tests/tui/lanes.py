"""A state built by hand, with carriers at the sea end and trucks on land."""

from dataclasses import replace

from scheduler.model.block import Side, Slot
from scheduler.model.lanes import LaneKind, Lanes
from tests.tui.pictures import state, task
from twin.view import BoxView, LaneView, Presence, VehicleView

ROWS = (2, 4, 6, 8, 10)
SEA, LAND = Side
MARKUP = "[b]T\x1b9"


def vehicle(name, end, presence, lane, since_s, **more):
    return VehicleView(name, end, Presence(presence), lane, since_s - 60, since_s, **more)


def busy_state():
    plain = state(time_s=1000)
    lanes = {(end, row): LaneView(end, row) for end in Side for row in ROWS}
    lanes[SEA, 2] = LaneView(SEA, 2, boxes=(BoxView("MSKU9070323", Slot(0, 2, 1), 40),))
    lanes[SEA, 6] = LaneView(SEA, 6, boxes=(BoxView("TGHU1234567", Slot(0, 6, 1)),), awaits="SC-8")
    lanes[LAND, 8] = LaneView(LAND, 8, closed="two vehicles are reported in it")
    to_land = {"origin": Slot(30, 2, 1), "destination": Slot(51, 0, 1), "eta_s": 1200}
    return replace(
        plain,
        block=replace(plain.block, sea_lanes=Lanes(ROWS, LaneKind.GROUND), land_lanes=Lanes(ROWS)),
        lanes=tuple(lanes.values()),
        vehicles=(
            vehicle("SC-7", SEA, "called", 2, 990),
            vehicle("TRUCK-20417", LAND, "in_lane", 2, 810, tasks=("T1",)),
            vehicle("TRUCK-20421", LAND, "called", 4, 975, tasks=("T4", "T5")),
            vehicle(MARKUP, LAND, "released", 6, 988),
            vehicle("SC-9", SEA, "waiting", None, 700, note="its turn in ANNA-1 has not come"),
        ),
        queue=(
            task("T1", vehicle="TRUCK-20417", **to_land),
            task("T2", vehicle="SC-9", queue="ANNA-1", sequence=14, destination=Slot(0, 0, 1)),
            task("T3", vehicle="TRUCK-20430", **to_land),
        ),
    )
