"""From a task's publication to a plan with it in force, and from a status to its command.

`python -m benchmarks.latency [CASE ...]` takes the cases' numbers, from 1 to 5.
"""

import asyncio
import json
import sys
import time
from pathlib import Path
from random import Random
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from unittest.mock import patch

import aiomqtt

from adapters.links.base import BaseLink
from adapters.runtime.loop import _Port
from adapters.simulation.traffic.stream import stocked
from scheduler.model.block import Block, Side, Slot
from scheduler.model.yard import Box, Yard
from scheduler.rules import obstacle
from tests.live import live_twin
from tests.support import until
from twin.controls.catalogue import Cancel, OutOfService
from twin.controls.requests import Request

ARRIVALS = 200
SPEED = 150


def tasks(yard, random):
    """Boxes come in at either end. With an inventory, every other one leaves, from any depth."""
    boxes = random.sample(list(yard), len(list(yard)))
    stacks = [(b, r) for b in range(1, 51) for r in range(1, 11) if not yard.block.in_buffer(b)]
    random.shuffle(stacks)
    for number in range(10**6):
        lane = random.choice([0, 51]), random.randint(1, 10), 1
        stack = stacks[number % len(stacks)]
        if not yard.complete:
            ends = [lane, (*stack, 1 + number // len(stacks))]
        elif number % 2:
            ends = [boxes.pop().slot, lane]
        else:
            slot = yard.top(stack)
            ends = [lane, slot._replace(tier=None)]
            if obstacle(yard, Box("", slot)):
                continue
        names = (f"{end}_{axis}" for end in ("from", "to") for axis in Slot._fields)
        task = {"id": f"T{number}"} | dict(zip(names, (*ends[0], *ends[1]), strict=True))
        box = yard.at(Slot(*ends[0]))
        yield task | ({"container": box.name} if box else {})


def long_backlog(yard, random):
    """Far more than the block can take: a sixth leave, and half of the rest name no stack."""
    boxes = random.sample(list(yard), yard.count)
    stacks = [(b, r) for b in range(1, 51) for r in range(1, 11) if not yard.block.in_buffer(b)]
    for number in range(10**6):
        bay, row = random.choice([0, 51]), random.randint(1, 10)
        task = {"id": f"T{number}"}
        if number % 6 == 0 and boxes:
            yield task | {"container": boxes.pop().name, "to_bay": bay, "to_row": row}
            continue
        task |= {"container": f"N{number}", "from_bay": bay, "from_row": row}
        to_bay, to_row = random.choice(stacks)
        yield task if number % 2 else task | {"to_bay": to_bay, "to_row": to_row}


async def top_up(client, twin, tasks):
    accepted = twin.ledger.totals.accepted + len(tasks)
    await client.publish("armg/v1/A01/tasks", json.dumps(tasks), 1)
    await until(lambda: twin.ledger.totals.accepted == accepted, 120)


async def measure(folder, yard, backlog, is_crane_out):
    random, plan_s, command_s, status_at = Random(0), [], [], []
    status, send = _Port.status, BaseLink.send

    def timed_status(*arguments):
        status_at.append(time.perf_counter())
        status(*arguments)
        status_at.pop()

    def timed_send(*arguments):
        command_s.extend(time.perf_counter() - began for began in status_at)
        send(*arguments)

    with patch.object(_Port, "status", timed_status), patch.object(BaseLink, "send", timed_send):
        async with (
            live_twin(folder, SPEED, yard=yard) as live,
            aiomqtt.Client("127.0.0.1", live.site.mqtt.port) as client,
        ):
            twin, runtime, coming = live.twin, live.station.runtime, tasks(yard, random)
            if backlog > 2000:
                coming = long_backlog(yard, random)
            if is_crane_out:
                await until(lambda: twin.replanner.is_settled)
                twin.control(Request("out", OutOfService(crane=Side.LAND)), runtime.now())
            entries, seen = twin.ledger.entries, {}

            def watch(now):
                if (basis := twin.replanner._basis) and twin.replanner.agenda.plan and basis.tasks:
                    seen.setdefault(basis.tasks[-1].id, time.perf_counter())

            runtime.watchers.append(watch)
            while len(plan_s) < ARRIVALS:
                if (short := backlog - len(entries)) > 0:
                    more = [next(coming) for _ in range(short)]
                    await top_up(client, twin, more)
                    await until(lambda: next(reversed(twin.ledger.entries)) in seen)
                await asyncio.sleep(random.uniform(0.1, 0.4))
                task, began = next(coming), time.perf_counter()
                await client.publish("armg/v1/A01/tasks", json.dumps(task), 1)
                await until(lambda: task["id"] in seen)  # noqa: B023
                plan_s.append(seen[task["id"]] - began)
                if len(entries) > backlog:
                    twin.control(Request(task["id"], Cancel(task=task["id"])), runtime.now())
                    await until(lambda: twin.replanner.is_settled)
    return plan_s, command_s


def spread(seconds):
    p99 = quantiles(seconds, n=100, method="inclusive")[-1]
    return f"median {1e3 * median(seconds):.1f} ms, p99 {1e3 * p99:.1f} ms of {len(seconds)}"


def main():
    cases = [
        ("60 open tasks", Yard(Block()), 60, False),
        ("60 open tasks, block 80 % full", stocked(Block(), 0.8), 60, False),
        ("2,000 open tasks", Yard(Block()), 2000, False),
        ("10,000 open tasks, block 85 % full", stocked(Block(), 0.85), 10_000, False),
        ("The same, with one crane out", stocked(Block(), 0.85), 10_000, True),
    ]
    for name, *case in [cases[int(number) - 1] for number in sys.argv[1:]] or cases:
        with TemporaryDirectory() as folder:
            plan_s, command_s = asyncio.run(measure(Path(folder), *case))
        print(
            f"{name}\n  arrival to plan: {spread(plan_s)}\n  status to command: {spread(command_s)}"
        )


if __name__ == "__main__":
    main()
