"""A small terminal system: trucks bring three boxes for a vessel, and one takes an import away.

It needs only paho-mqtt, and plays the drivers as well. Run each of these in a terminal of its own:

    armg emulate --site examples/terminal-system.toml --speed 30
    armg run --site examples/terminal-system.toml --speed 30
    python examples/terminal_system.py --speed 30

It is for lanes of the kind `vehicle`. A real system would also store what is unanswered and the
last event's number, and fetch the events that it has missed.
"""

import argparse
import json
import os
import queue
import sys
import threading
import time
import uuid
from contextlib import suppress
from dataclasses import dataclass

import paho.mqtt.client as mqtt

SEA_BAY, LAND_BAY = 0, 21
DRIVE_S = 20
"""In block time: into a lane, out of it, or round the block."""
RESEND_S = 1.0
RUN = uuid.uuid4().hex[:4]
"""A task's id and a visit's name are used once, so each run has its own."""


def tasks():
    """No task names a lane. The twin gives them out."""
    yield task("discharge", "IMPORT", "AGV0", from_bay=SEA_BAY, **slot("to", 14, 5))
    for n in (1, 2, 3):
        yield task(f"receive{n}", f"EXPORT{n}", f"TRUCK{n}", from_bay=LAND_BAY, **slot("to", 7, n))
    yield task("deliver", "IMPORT", "TRUCK3", **slot("from", 14, 5), to_bay=LAND_BAY)
    for n in (1, 2, 3):
        turn = {"queue": f"ANNA-{RUN}", "sequence": n}
        yield task(
            f"load{n}", f"EXPORT{n}", f"AGV{n}", **slot("from", 7, n), to_bay=SEA_BAY, **turn
        )


def task(id, container, vehicle, **fields):
    names = {"id": id, "container": container, "vehicle": vehicle}
    return {field: f"{name}-{RUN}" for field, name in names.items()} | fields


def slot(prefix, bay, row):
    return {f"{prefix}_bay": bay, f"{prefix}_row": row, f"{prefix}_tier": 1}


@dataclass
class Vehicle:
    name: str
    end: str
    state: str = "away"
    """Then waiting, entering, in lane, leaving, and at last away again."""
    lane: int | None = None
    comes_again: bool = False
    next_step: tuple[float, str] | None = None
    """When it will reach its next state, and which."""

    def report(self):
        """What is true now. Of one that is on its way in or out, there is nothing to say yet."""
        if self.state == "in lane":
            return {"action": "vehicle_in_lane", "end": self.end, "lane": self.lane}
        if self.state == "waiting":
            return {"action": "vehicle_arrived", "end": self.end}
        return {"action": "vehicle_left"} if self.state == "away" else None


class Terminal:
    def __init__(self, host, port, block, speed):
        self.root, self.drive_s = f"armg/v1/{block}/", DRIVE_S / speed
        self.vehicles, self.open_tasks, self.seen = {}, set(), set()
        self.unanswered = {}
        """By id: when to send it again, its topic, and the message."""
        self.inbox, self.subscribed = queue.Queue(), threading.Event()
        # With a fixed id and no clean session, the broker keeps the events while we are away.
        client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2, f"tos-{block}", clean_session=False)
        if user := os.environ.get("MQTT_USERNAME"):
            client.username_pw_set(user, os.environ.get("MQTT_PASSWORD"))
        topics = [(self.root + "replies", 1), (self.root + "events", 1)]
        client.on_connect = lambda *_: client.subscribe(topics)
        client.on_message = lambda _client, _data, message: self.inbox.put(message)
        client.on_subscribe = lambda *_: self.subscribed.set()
        client.connect(host, port)
        client.loop_start()  # It also reconnects.
        self.client = client

    def add(self, task):
        self.open_tasks.add(task["id"])
        self.unanswered[task["id"]] = 0, "tasks", task

    def report(self, vehicle, after_s=0):
        """It replaces any earlier report of this vehicle, which is no longer true."""
        for id, (_, topic, message) in list(self.unanswered.items()):
            if topic == "control" and message["vehicle"] == vehicle.name:
                del self.unanswered[id]
        if truth := vehicle.report():
            message = {"id": uuid.uuid4().hex, "by": "tos", "vehicle": vehicle.name} | truth
            self.unanswered[message["id"]] = time.monotonic() + after_s, "control", message

    def run(self, until):
        while not until():
            now = time.monotonic()
            for vehicle in self.vehicles.values():
                if vehicle.next_step and vehicle.next_step[0] <= now:
                    self.reach(vehicle, vehicle.next_step[1])
            # Only a reply proves that the twin has it. Sending again is safe.
            for id, (due, topic, message) in list(self.unanswered.items()):
                if due <= now and self.subscribed.is_set() and self.client.is_connected():
                    self.client.publish(self.root + topic, json.dumps(message), qos=1)
                    self.unanswered[id] = now + RESEND_S, topic, message
            with suppress(queue.Empty):
                message = self.inbox.get(timeout=0.02)
                hear = self.hear_reply if message.topic.endswith("replies") else self.hear_event
                hear(json.loads(message.payload))

    def hear_reply(self, reply):
        if reply["id"] not in self.unanswered:
            return
        _, topic, message = self.unanswered.pop(reply["id"])
        if topic == "tasks":
            if not reply["accepted"]:
                sys.exit(f"task {reply['id']} was refused: {reply['reason']}")
            return
        vehicle = self.vehicles[message["vehicle"]]
        if not reply["accepted"]:  # The same id would get the same answer.
            say(vehicle.name, message["action"], "was refused:", reply["reason"])
            self.report(vehicle, after_s=RESEND_S)
        elif message["action"] == "vehicle_left" and vehicle.comes_again:
            vehicle.comes_again = False
            self.drive(vehicle, "away", then="waiting")

    def hear_event(self, event):
        if (event["series"], event["number"]) in self.seen:  # An event may come twice.
            return
        self.seen.add((event["series"], event["number"]))
        if event["type"] in ("task_done", "task_cancelled") and event["task"] in self.open_tasks:
            say(event["task"], event["type"])
            self.open_tasks.remove(event["task"])
        elif event["type"] != "control" and event.get("vehicle") in self.vehicles:
            say(event["vehicle"], event["type"], event["end"], event.get("lane") or "")
            self.direct(self.vehicles[event["vehicle"]], event["type"], event.get("lane"))

    def direct(self, vehicle, order, lane):
        """Pass the twin's word on to the driver."""
        if order == "lane_assigned" and vehicle.state in ("waiting", "entering"):
            vehicle.lane = lane  # While it is on its way in, it may be given another.
            self.drive(vehicle, "entering", then="in lane")
        elif order in ("vehicle_released", "vehicle_sent_back"):
            vehicle.comes_again = order == "vehicle_sent_back"
            if vehicle.state == "in lane":
                self.drive(vehicle, "leaving", then="away")
            elif vehicle.state in ("waiting", "entering"):
                self.reach(vehicle, "away")
        elif order == "confirm_lane":
            self.report(vehicle)

    def drive(self, vehicle, state, then):
        vehicle.state, vehicle.next_step = state, (time.monotonic() + self.drive_s, then)

    def reach(self, vehicle, state):
        vehicle.state, vehicle.next_step = state, None
        self.vehicles[vehicle.name] = vehicle
        self.report(vehicle)

    def is_done(self):
        is_busy = any(it.state != "away" or it.next_step for it in self.vehicles.values())
        return not (self.open_tasks or self.unanswered or is_busy)


def say(*words):
    print(*words, flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=1883)
    parser.add_argument("--block", default="A01")
    parser.add_argument("--speed", type=float, default=1, help="that of the twin")
    try:
        terminal = Terminal(**vars(parser.parse_args()))
    except OSError as error:
        sys.exit(f"no broker: {error}")
    for each in tasks():
        terminal.add(each)

    # Two take the sea lanes without being called, and out of turn. The twin must make room.
    for name, lane in (("AGV3", 2), ("AGV2", 4)):
        terminal.reach(Vehicle(f"{name}-{RUN}", "sea", lane=lane), "in lane")
    terminal.run(until=lambda: not terminal.unanswered)

    for name in ("AGV0", "AGV1", "TRUCK1", "TRUCK2", "TRUCK3"):
        end = "sea" if name.startswith("AGV") else "land"
        terminal.reach(Vehicle(f"{name}-{RUN}", end), "waiting")
    terminal.run(until=terminal.is_done)
    say("The vessel is loaded, and every vehicle has left.")


if __name__ == "__main__":
    main()
