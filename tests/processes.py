"""`armg run` as a process of its own, against emulated cranes in this one."""

import asyncio
import json
from collections import Counter
from contextlib import asynccontextmanager, closing, suppress
from random import Random

import psutil

from adapters.emulator.servers.both import serve
from adapters.emulator.world import World
from adapters.files.tasks import load_tasks
from adapters.journal.store import open_readonly
from adapters.simulation.audit import breaches
from adapters.site.settings import load_site
from adapters.system.ports import free_ports
from tests.support import ARMG, until
from twin.contract import Result, Verb


def write_site(folder, broker_url, more=""):
    path = folder / "site.toml"
    sea, land = (f'link = "opc.tcp://127.0.0.1:{port}"' for port in free_ports(2))
    path.write_text(
        f'[mqtt]\nurl = "{broker_url}"\n[cranes.sea]\n{sea}\n[cranes.land]\n{land}\n{more}'
    )
    return path


@asynccontextmanager
async def cranes(site_path, speed):
    site = load_site(site_path)
    async with serve(site, World(site.to_block()), speed) as emulator:
        yield emulator


@asynccontextmanager
async def twin_process(site_path, *options, data="data"):
    """It is killed on exit, unless it has ended. Its log goes to `twin.log` beside the site."""
    folder = site_path.parent
    arguments = ["run", "--site", site_path, "--data", folder / data, "--json", *options]
    with (folder / "twin.log").open("a") as log:
        process = await asyncio.create_subprocess_exec(
            *ARMG, *map(str, arguments), stdout=asyncio.subprocess.PIPE, stderr=log
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def stored_events(data):
    with closing(open_readonly(data)) as database:
        rows = database.execute("SELECT number, type, body FROM events ORDER BY number")
        return [{"number": number, "type": type} | json.loads(body) for number, type, body in rows]


async def survive_kills(site_path, tasks_path, kills, speed, seed):
    """Kill the twin at random moments of its work, then let it finish.

    Returns what the emulator's record holds against it, and how often a crane was loaded.
    """
    random, aloft = Random(seed), 0
    options = "--tasks", tasks_path, "--speed", speed, "--until-done"
    async with cranes(site_path, speed) as emulator:
        world = emulator.world
        for _ in range(kills):
            async with twin_process(site_path, *options) as process:
                if random.random() < 0.9:
                    await until_it_moves(world)
                await asyncio.sleep(random.uniform(0, 200 / speed))
                children = psutil.Process(process.pid).children(recursive=True)
            aloft += any(plc.load for plc in world.plcs.values())
            await until(lambda: all(map(is_gone, children)))  # noqa: B023
        async with twin_process(site_path, *options) as process:
            summary = json.loads((await process.communicate())[0])
    tasks = load_tasks(tasks_path, load_site(site_path))
    events = stored_events(site_path.parent / "data")
    problems = [*summary["problems"], *breaches(world), *_misdeeds(world, tasks, events)]
    return problems, aloft


async def until_it_moves(world):
    def commands():
        return {
            (plc.side, plc.tags["cmd_seq"]) for plc in world.plcs.values() if plc.tags["cmd_action"]
        }

    before = commands()
    await until(lambda: commands() - before, timeout=120)


def _misdeeds(world, tasks, events):
    done = Counter(event["task"] for event in events if event["type"] == "task_done")
    if [event["number"] for event in events] != list(range(1, len(events) + 1)):
        yield "the events' numbers have gaps"
    for task in tasks:
        story = [entry for entry in world.log if entry.box == task.container]
        slots = [entry.slot for entry in story]
        is_direct = slots == [task.origin, task.destination]
        is_relayed = len(slots) == 4 and slots == [task.origin, *slots[1:2] * 2, task.destination]
        is_sound = all(entry.result is Result.OK for entry in story)
        if not ((is_direct or is_relayed) and is_sound and story[-1].verb is Verb.DROP):
            yield f"task {task.id}: its box went {slots}"
        if done[task.id] != 1:
            yield f"task {task.id} was reported done {done[task.id]} times"
