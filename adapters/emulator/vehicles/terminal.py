"""The emulated terminal. It knows the tasks that it sent, and hears only the twin's events."""

import heapq
import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from adapters.emulator.ground import Entry
from adapters.emulator.injector import Injector
from adapters.emulator.vehicles.driving_off import DrivingOff
from adapters.emulator.vehicles.fleet import ROUND_S, Doing, Fleet, Vehicle
from adapters.emulator.vehicles.orders import Order, Orders, arrival_s
from adapters.emulator.vehicles.reports import AGAIN_S, SENDER, Reports, Send
from adapters.emulator.vehicles.witness import Lane, Witness
from adapters.emulator.world import World
from adapters.mqtt.faults import CraneFault
from scheduler.model.block import Side, Slot
from scheduler.model.names import box_name
from scheduler.model.tasks import Task
from twin.books.events import Event, EventType
from twin.contract import Verb
from twin.controls.catalogue import SetReady

Body = Mapping[str, Any]
LAG_S = 0.3
"""In wall seconds, how much longer a brake takes over sockets than in virtual time."""
TIMES = ("release_s", "ready_s", "arrives_s", "announced_s")
REPORTS = ("vehicle_arrived", "vehicle_in_lane", "vehicle_left")


class Terminal:
    def __init__(self, world: World, send: Send) -> None:
        self._world, self._reports = world, Reports(send)
        self.orders = Orders(world.block)
        self.witness = Witness(world.block, self.orders)
        self.fleet = Fleet(world, self.orders, self.witness, self._reports)
        self._driving_off = DrivingOff(world, self.fleet)
        self._sent: dict[str, Task] = {}
        """The tasks that the twin has yet to accept."""
        self._announcements: list[tuple[float, str]] = []
        self._heard: set[tuple[object, ...]] = set()
        """The reports of others. One that comes again is no news."""
        self._questioned: deque[Vehicle] = deque()
        self._entries: deque[Entry] = deque()
        if world.block.has_lanes:
            world.watchers.append(self._entries.append)

    def equip(self, injector: Injector) -> None:
        injector.crane_faults[CraneFault.VEHICLE_LEAVES] = self._driving_off.strike

    def allow_for_sockets(self, speed: float) -> None:
        self.fleet.turn_s += LAG_S * speed

    def expect(self, task: Task, from_s: float) -> None:
        """A task is about to be sent, whose times count from `from_s`."""
        if self._world.block.has_lanes:
            given = {name: getattr(task, name) for name in TIMES}
            times = {name: from_s + s for name, s in given.items() if s is not None}
            self._sent[task.id] = replace(task, **times)

    def expects(self, id: str) -> bool:
        return id in self._sent

    @property
    def due_s(self) -> float:
        if self._questioned:
            return -math.inf
        announced_s = self._announcements[0][0] if self._announcements else math.inf
        return min(self.fleet.due_s, self._reports.due_s, announced_s)

    def hear(self, events: Iterable[Event], now: float) -> None:
        """Each event once, in its order. It also judges what the cranes have done since."""
        for event in events:
            self._see_cranes(event.time_s)
            self._hear(event, now)
        self._see_cranes(math.inf)

    def act(self, now: float) -> None:
        self._reports.send_again(now)
        while self._questioned:
            self._confirm(self._questioned.popleft(), now)
        while self._announcements and self._announcements[0][0] <= now:
            self._announce(heapq.heappop(self._announcements)[1], now)
        while vehicle := self.fleet.act(now):
            self._driving_off.watch(now, vehicle)
        self._driving_off.watch(now)

    def report_again(self, name: str, now: float) -> None:
        """An operator has asked after a vehicle."""
        vehicle = self.fleet.vehicles.get(name)
        if vehicle and not self.fleet.is_by_hand(vehicle):
            self._confirm(vehicle, now)

    # How things stand.

    @property
    def is_busy(self) -> bool:
        """Something is still to happen without anybody's help."""
        return self.fleet.due_s < math.inf or bool(self._reports or self._driving_off.gone)

    def left_standing(self) -> list[Vehicle]:
        """Those that wait at the block for a word from the twin."""
        fleet = self.fleet
        return [
            v for v in fleet.present.values() if v.due_s == math.inf and not fleet.is_by_hand(v)
        ]

    def absent(self) -> Iterator[Order]:
        """The orders whose vehicle never comes, unless somebody reports it."""
        for vehicle in self.fleet.vehicles.values():
            if self.fleet.is_by_hand(vehicle) and not vehicle.is_in_lane:
                yield from self.fleet.open_orders(vehicle)

    def last_arrival_s(self) -> float:
        """Of the vehicles that are still needed, and that do come."""
        fleet, off = self.fleet, self._driving_off
        arrivals_s = (arrival_s(fleet.open_orders(v)) for v in fleet.vehicles.values())
        back_s = self._world.time_s if off.gone else off.back_s
        return max([back_s, *filter(math.isfinite, arrivals_s)])

    def findings(self, start_s: float) -> list[str]:
        return [f"lane: at {at_s - start_s:.0f} s, {text}" for at_s, text in self.witness.findings]

    # News.

    def _see_cranes(self, until_s: float) -> None:
        while self._entries and self._entries[0].time_s <= until_s:
            order = self.witness.see(self._entries.popleft(), self.fleet.turn_s)
            self._follow([order] if order else [])

    def _hear(self, event: Event, now: float) -> None:
        body, fleet = event.body, self.fleet
        vehicle = fleet.vehicles.get(body.get("vehicle", ""))
        match event.type:
            case EventType.TASK_ACCEPTED:
                self._accept(body, event.time_s)
            case EventType.TASK_DONE | EventType.TASK_CANCELLED:
                self._follow(self.orders.close(body["task"]))
            case EventType.CONTROL if body["by"] == SENDER and body["action"] in REPORTS:
                if not body["accepted"] and self._reports.note_refusal(body["vehicle"]):
                    what = f"{body['action']} for {body['vehicle']}"
                    self.witness.find(now, f"the twin kept refusing {what}: {body['reason']}")
            case EventType.CONTROL if body["accepted"] and body["action"] in REPORTS:
                self._believe(body, event.time_s)
            case EventType.CONTROL if body["accepted"]:
                self._follow(self._obey(body, event.time_s))
            case EventType.LANE_ASSIGNED if vehicle:
                fleet.call(vehicle, Lane(Side(body["end"]), body["lane"]), now)
            case EventType.VEHICLE_RELEASED | EventType.VEHICLE_SENT_BACK if vehicle:
                fleet.dismiss(vehicle, now)
            case EventType.CONFIRM_LANE if vehicle and not fleet.is_by_hand(vehicle):
                self._questioned.append(vehicle)
            case EventType.VISIT_ENDED if vehicle:
                vehicle.has_ended = not fleet.open_orders(vehicle)

    def _accept(self, body: Body, time_s: float) -> None:
        task = self._sent.pop(body["task"], None)
        if task is None:
            return
        if task.origin is None and body["origin"]:
            task = replace(task, origin=Slot(*body["origin"]))
        orders = self.orders.add(replace(task, release_s=task.release_s or time_s), time_s)
        if orders and orders[0].verb is Verb.PICK:
            self._follow(self.witness.adopt(orders[0]))
        if orders and task.announced_s is not None:
            heapq.heappush(self._announcements, (task.announced_s, task.id))
        self._follow(orders)

    def _obey(self, body: Body, time_s: float) -> list[Order]:
        orders = self.orders
        match body["action"]:
            case "cancel":
                return orders.close(body["task"])
            case "amend":
                return orders.amend(body["task"], body, time_s)
            case "set_ready":
                return orders.set_ready(body["task"], time_s + body["ready_s"])
            case "shift_queue":
                return orders.shift(body["queue"], body["by_s"])
            case "set_box" | "remove_box":
                box = box_name(body["container"])
                return [*self.witness.clear(box), *orders.find_in_stack(box)]
        return []

    def _follow(self, orders: Iterable[Order]) -> None:
        for order in orders:
            if vehicle := self.fleet.vehicle(order.vehicle, order.end):
                vehicle.has_ended &= not order.needs_vehicle
                self.fleet.schedule(vehicle)

    def _believe(self, body: Body, time_s: float) -> None:
        """What somebody else reports of a vehicle is what it really does."""
        fleet, key = self.fleet, (body["id"], body["action"], body["vehicle"], body.get("lane"))
        vehicle = fleet.vehicle(body["vehicle"], Side(body["end"]) if "end" in body else None)
        is_repeat = key in self._heard
        self._heard.add(key)
        if vehicle is None or is_repeat or (vehicle.has_ended and vehicle.doing is Doing.AWAY):
            return
        if body["action"] == "vehicle_arrived":
            fleet.arrive(vehicle)
        elif body["action"] == "vehicle_in_lane":
            fleet.stand(vehicle, Lane(Side(body["end"]), body["lane"]), time_s)
        elif vehicle.doing is not Doing.AWAY:
            fleet.go(vehicle, time_s, time_s + ROUND_S)

    def _confirm(self, vehicle: Vehicle, now: float) -> None:
        """One that is on its way in or out is reported when it gets there."""
        is_at_work = vehicle.is_in_lane and vehicle.stay is not None
        if is_at_work or vehicle.doing is Doing.AWAY:
            self.fleet.report(vehicle, now)

    def _announce(self, id: str, now: float) -> None:
        order = next(filter(lambda o: o.needs_vehicle, self.orders.of_task(id)), None)
        if order is None or order.is_void or order.task.arrives_s in (None, math.inf):
            return
        assert order.task.arrives_s is not None
        correction = SetReady(task=id, ready_s=order.task.arrives_s - now)
        if not self._reports.try_once(correction, now) and now < order.task.arrives_s:
            heapq.heappush(self._announcements, (now + AGAIN_S, id))
