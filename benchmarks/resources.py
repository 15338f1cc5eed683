"""What twins cost: `python -m benchmarks.resources [PART ...]`, by default all."""

import asyncio
import json
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory

import aiomqtt
import psutil

from adapters.journal.store import SqliteJournal
from scheduler.model.block import Block
from tests.mosquitto import Mosquitto
from tests.processes import cranes, twin_process, until_it_moves, write_site
from tests.support import ARMG, DATA, armg, until
from twin.books.events import Event, EventType
from twin.books.records import Kind
from twin.core import Twin
from twin.setup import Setup

BLOCKS = 10


def family(pid):
    return [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]


def cpu_s(pid):
    return sum(sum(process.cpu_times()[:2]) for process in family(pid))


def megabytes(pid):
    return sum(process.memory_info().rss for process in family(pid)) / 1e6


async def load(folder):
    """A twin and its planner at real speed, working through 50 tasks."""
    with Mosquitto(folder) as broker:
        site = write_site(folder, broker.url)
        async with (
            cranes(site, 1) as emulator,
            twin_process(site, "--tasks", DATA / "even-050.csv") as twin,
        ):
            await until_it_moves(emulator.world)
            await asyncio.sleep(5)
            before_s = cpu_s(twin.pid)
            await asyncio.sleep(120)
            print(
                f"{(cpu_s(twin.pid) - before_s) / 120:.1%} of a core, {megabytes(twin.pid):.0f} MB"
            )


async def memory(folder):
    """A twin and its planner over 10,000 tasks, sent over MQTT."""
    with Mosquitto(folder) as broker:
        site = write_site(folder, broker.url)
        async with (
            cranes(site, 10_000) as emulator,
            twin_process(site, "--speed", 10_000) as twin,
            aiomqtt.Client("127.0.0.1", broker.port) as client,
        ):
            await until(lambda: "online" in (folder / "twin.log").read_text(), 120)
            for sent in range(0, 10_001, 50):
                await until(lambda: emulator.world.moves >= sent - 25, 120)  # noqa: B023
                if sent % 2000 == 0 or sent == 500:
                    print(f"after {sent} tasks: {megabytes(twin.pid):.0f} MB", flush=True)
                tasks = [there_and_back(number) for number in range(sent, sent + 50)]
                await client.publish("armg/v1/A01/tasks", json.dumps(tasks), 1)


def there_and_back(number):
    """Fifty boxes come in at the two ends, and the next fifty tasks take them out again."""
    lane, row = 51 * (number % 2), 1 + number % 50 // 10
    ends = [(lane, row, 1), (abs(lane - 1 - number % 10), row, 1)]
    origin, destination = ends[:: 1 if number // 50 % 2 == 0 else -1]
    names = ("from_bay", "from_row", "from_tier", "to_bay", "to_row", "to_tier")
    box = f"BOX{number // 100}-{number % 50}"
    return {"id": f"T{number}", "container": box} | dict(
        zip(names, origin + destination, strict=True)
    )


async def blocks(folder):
    """Whole demos side by side at real speed, each with its cranes, broker, twin and planner."""
    logs = [folder / f"{number}.log" for number in range(BLOCKS)]
    with ExitStack() as stack:
        demos = []
        for number, log in enumerate(logs):
            command = [*ARMG, "demo", "--headless", "--speed", "1", "--seed", str(number)]
            output = stack.enter_context(log.open("w"))
            demos.append(stack.enter_context(start(command, output)))
            stack.callback(demos[-1].terminate)
            await until(lambda: "online" in log.read_text(), 120)  # noqa: B023
        await asyncio.sleep(10)
        began, before_s = time.monotonic(), sum(cpu_s(demo.pid) for demo in demos)
        await asyncio.sleep(180)
        cores = (sum(cpu_s(demo.pid) for demo in demos) - before_s) / (time.monotonic() - began)
        alarms = sum(log.read_text().count("warning alarm") for log in logs)
        print(f"{BLOCKS} blocks: {cores:.2f} cores in all, {alarms} alarms")


async def age(folder):
    """Opening a journal and restoring the twin, as closed tasks and their events pile up."""
    for thousands in (0, 200):
        with closing(SqliteJournal(folder)) as journal:
            for thousand in range(thousands):
                closed = {(Kind.ENDED, f"T{thousand}-{n}"): "x" * 32 for n in range(1000)}
                journal.commit(closed, [Event(EventType.PICKED, 0, {"task": "T"})] * 5000, 0)
        began = time.perf_counter()
        with closing(SqliteJournal(folder)) as journal:
            Twin(Setup(Block()), journal, 0)
            print(f"{thousands * 1000} tasks: {1e3 * (time.perf_counter() - began):.1f} ms")


async def demo(folder):
    """A batch over real sockets at --speed 30, against its first plan."""
    for mode in ("relay", "hybrid"):
        options = "--headless", "--json", "--speed", 30, "--mode", mode
        run = json.loads(armg("demo", "--tasks", DATA / "even-020.csv", *options).stdout)
        print(f"{mode}: {run['makespan_s'] / run['planned_makespan_s'] - 1:+.1%}")


def start(command, output):
    return subprocess.Popen(command, stdout=output, stderr=output)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (load, memory, blocks, age, demo)}
    for name in sys.argv[1:] or parts:
        print(f"{name}: {parts[name].__doc__}", flush=True)
        with TemporaryDirectory() as folder:
            asyncio.run(parts[name](Path(folder)))
