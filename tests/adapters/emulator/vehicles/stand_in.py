"""A test plays the twin: it tells events and works the cranes, rightly or wrongly."""

from dataclasses import replace

from adapters.emulator.ground import Entry
from adapters.emulator.vehicles.terminal import Terminal
from adapters.emulator.world import World
from scheduler.model.block import Block, Side, Slot
from scheduler.model.lanes import LaneKind, Lanes, OnVehicle
from scheduler.model.tasks import Task
from twin.books.events import Event, EventType
from twin.books.records import Answer
from twin.contract import Result, Verb

LANE = Slot(0, 0, 1)
ENTER_S, LEAVE_S, HANDLING_S = 40, 30, 20


def bring(id, **fields):
    return Task(id, LANE, None, id.upper(), **fields)


def take(id, **fields):
    return Task(id, Slot(5, 1, 1), LANE, id.upper(), **fields)


class StandIn:
    def __init__(self, *tasks, kind=LaneKind.VEHICLE):
        lanes = Lanes((2, 4), kind, ENTER_S, LEAVE_S)
        self.world = World(replace(Block(), sea_lanes=lanes, land_lanes=lanes))
        self.terminal = Terminal(self.world, self._answer)
        self.reports, self.is_down = [], False
        for task in tasks:
            self.terminal.expect(task, 0.0)
            self.tell("task_accepted", task=task.id, origin=task.origin)

    def _answer(self, request, now):
        if not self.is_down:
            subject = request.values.get("vehicle") or request.values["task"]
            self.reports.append((round(now), request.control.declared.action, subject))
        return Answer(not self.is_down)

    @property
    def findings(self):
        return self.terminal.findings(0.0)

    def tell(self, type, **body):
        self.terminal.hear([Event(EventType(type), self.world.time_s, body)], self.world.time_s)
        self.terminal.act(self.world.time_s)

    def control(self, action, id="1", **fields):
        self.tell("control", id=id, action=action, by="hand", accepted=True, **fields)

    def wait(self, seconds):
        for _ in range(seconds):
            self.world.advance(1)
            self.terminal.act(self.world.time_s)

    def assign(self, vehicle, lane, wait_s=ENTER_S):
        self.tell("lane_assigned", vehicle=vehicle, end="sea", lane=lane)
        self.wait(wait_s)

    def release(self, vehicle):
        self.tell("vehicle_released", vehicle=vehicle, end="sea", lane=2)

    def work(self, verb, box, lane, place=OnVehicle.CENTRE, meanwhile=lambda: None):
        self.wait(HANDLING_S // 2)
        meanwhile()
        self.wait(HANDLING_S // 2)
        slot, now = Slot(0, lane, 1), self.world.time_s
        entry = Entry(now, Side.SEA, Verb[verb.upper()], slot, box, Result.OK, False, HANDLING_S)
        for watch in self.world.watchers:
            watch(entry._replace(on_vehicle=place))
        self.terminal.hear([], now)
