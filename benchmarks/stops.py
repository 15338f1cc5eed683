"""From a stop's publication to its command on both cranes' links, behind a flood of tasks.

`python -m benchmarks.stops [TASKS]`. Mosquitto, the emulated cranes and the senders are processes
of their own, so the twin's event loop holds nothing but the twin. The time includes the broker's.
"""

import asyncio
import json
import multiprocessing
import subprocess
import sys
import time
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from unittest.mock import patch

import aiomqtt

from adapters.links.base import BaseLink
from adapters.links.opcua.link import OpcUaLink
from adapters.runtime.station import station
from adapters.site.settings import load_site
from adapters.site.setup import setup_of
from benchmarks.latency import spread
from tests.adapters.runtime.terminal import later_tasks
from tests.mosquitto import Mosquitto
from tests.processes import write_site
from tests.support import ARMG, until
from twin.contract import Verb
from twin.controls.catalogue import Stop
from twin.operating.answering import Answering
from twin.view import Run

BROKER = "allow_anonymous true\nmax_queued_messages 100000"
LIMITS = "[limits]\nmessages_per_s = 100000"
BETWEEN_STOPS_S = (0.05, 0.25)


def send(port, tasks, per_message):
    """All the tasks, and then stops until it is ended. A stop's id is the time of its sending."""

    async def work():
        random, flood = Random(0), later_tasks(tasks)
        async with (
            aiomqtt.Client("127.0.0.1", port) as tos,
            aiomqtt.Client("127.0.0.1", port) as operator,
        ):
            await asyncio.gather(send_tasks(tos, flood), send_stops(operator, random))

    async def send_tasks(client, flood):
        for first in range(0, tasks, per_message):
            await client.publish(
                "armg/v1/A01/tasks", json.dumps(flood[first : first + per_message]), 1
            )

    async def send_stops(client, random):
        while True:
            await asyncio.sleep(random.uniform(*BETWEEN_STOPS_S))
            stop = {"id": repr(time.monotonic()), "action": "stop"}
            await client.publish("armg/v1/A01/control", json.dumps(stop), 1)

    asyncio.run(work())


class Stopwatch:
    """A stop has arrived once each link begins to write a stop command that was made after it."""

    def __init__(self):
        self.seconds, self._under_way = [], []

    def obeyed(self, request):
        if isinstance(request.control, Stop):
            self._under_way.append((float(request.id), {}))

    def made(self, link, command):
        if command.verb is Verb.STOP:
            for _, commands in self._under_way:
                commands.setdefault(link, "made")

    def writing(self, link, command):
        for began, commands in list(self._under_way):
            if link in commands and command.verb is Verb.STOP:
                commands[link] = "written"
                if list(commands.values()) == ["written", "written"]:
                    self.seconds.append(time.monotonic() - began)
                    self._under_way.remove((began, commands))


def spied_on(owner, name, spy):
    original = getattr(owner, name)

    def method(self, argument):
        spy(self, argument)
        return original(self, argument)

    return patch.object(owner, name, method)


async def measure(folder, broker, site_path, tasks, per_message):
    site, stopwatch = load_site(site_path), Stopwatch()
    with (
        spied_on(Answering, "answer", lambda _, request: stopwatch.obeyed(request)),
        spied_on(BaseLink, "send", stopwatch.made),
        spied_on(OpcUaLink, "_write_command", stopwatch.writing),
    ):
        async with station(site, setup_of(site), folder / "data") as whole:
            twin = whole.runtime.twin
            await until(
                lambda: (
                    twin.run is Run.RUNNING
                    and twin.replanner.is_settled
                    and whole.service.is_online
                ),
                180,
            )
            arguments = broker.port, tasks, per_message
            sender = multiprocessing.get_context("spawn").Process(target=send, args=arguments)
            sender.start()
            try:
                await until(lambda: twin.ledger.entries, 600)
                began = time.monotonic()
                await until(lambda: len(twin.ledger.entries) == tasks, 1800)
                return list(stopwatch.seconds), time.monotonic() - began
            finally:
                sender.kill()


def run(tasks, per_message):
    with TemporaryDirectory() as name, Mosquitto(Path(name), BROKER) as broker:
        site_path = write_site(Path(name), broker.url, LIMITS)
        command = [*ARMG, "emulate", "--site", site_path]
        cranes = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            return asyncio.run(measure(Path(name), broker, site_path, tasks, per_message))
        finally:
            cranes.kill()
            cranes.wait()


def main(tasks=20_000):
    for per_message in (1, 500, tasks):
        seconds, intake_s = run(tasks, per_message)
        print(f"{tasks} tasks, {per_message} to a message, taken in {intake_s:.1f} s")
        print(f"  stop to both links: {spread(seconds)}, worst {1e3 * max(seconds):.1f} ms")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
