"""How soon a crane's movement shows, and what the screen costs: `python -m benchmarks.screen`.

`armg tui` runs in a pseudo-terminal, against a twin with a full block of 3,000 boxes, a full queue
and cranes that rarely rest. Whenever an emulated gantry reaches another tenth of a bay, the delay
runs until the terminal is sent that position or a later one. Then dialogs are opened and closed.

Arguments: the seconds for each case, and the number of dialogs.
"""

import asyncio
import os
import pty
import re
import subprocess
import sys
import termios
import time
from bisect import bisect_left
from contextlib import asynccontextmanager, contextmanager
from itertools import cycle, islice, pairwise, product
from pathlib import Path
from random import Random
from statistics import median, quantiles
from tempfile import TemporaryDirectory

import psutil

from adapters.runtime.state_messages import state_message
from adapters.site.settings import Site
from scheduler.model.block import Block, Side, Slot
from scheduler.model.facts import Facts
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from tests.live import live_twin
from tests.support import ARMG, until
from twin.books.intake import Offer

CASES = [(80, 24, 1), (160, 50, 1), (80, 24, 10), (160, 50, 10)]
"""Columns, lines and speed."""
DIALOGS = [
    ("?", "stop both cranes"),
    ("/", "Find a container"),
    ("a", "Add a task"),
    ("\r", "from the top"),
    ("m", "Change the mode"),
]
"""The key that opens each, and words that it shows."""
SAMPLE_S = 0.005
ESCAPE = re.compile(rb"\x1b\[[0-9;?]*[A-Za-z]")
POSITION = re.compile(rb"(sea|land) +bay +(\d+\.\d)")


def full_block():
    block = Block()
    slots = product(range(1, block.bays + 1), range(1, block.rows + 1), range(1, block.tiers + 1))
    random, boxes = Random(0), []
    for number, slot in enumerate(slots):
        leaves_s = random.uniform(0, 7 * 86_400)
        facts = Facts(size_type="22G1", leaves_by=Side.SEA, leaves_s=leaves_s, group="V1")
        boxes.append(Box(f"ZZTU{number:07}", Slot(*slot), facts=facts))
    return Yard(block, boxes, complete=True)


def offers(yard):
    """The top box of 120 stacks on each side leaves."""
    for number in range(120):
        bay, row = 11 + number // 10, 1 + number % 10
        for side, lane, stack in ((Side.SEA, 0, bay), (Side.LAND, 51, 51 - bay)):
            box = yard.stack((stack, row))[-1]
            task = Task(f"{side}-{number}", box.slot, Slot(lane, row, 1), box.name)
            yield Offer(task, task.id)


class Screen:
    """The far end of the screen's terminal."""

    def __init__(self, descriptor, process):
        self._descriptor, self.process = descriptor, process
        self.shown = {side: [] for side in Side}
        """Each crane's positions, with the times at which they were drawn."""
        self._since_key = b""

    def read(self):
        output, now = ESCAPE.sub(b"", os.read(self._descriptor, 1 << 20)), time.monotonic()
        self._since_key = self._since_key[-100_000:] + output
        for side, bay in POSITION.findall(output):
            self.shown[Side(side.decode())].append((now, float(bay)))

    async def press(self, keys, words):
        """Wait until the words have been drawn."""
        self._since_key = b""
        os.write(self._descriptor, keys.encode())
        await until(lambda: words.encode() in self._since_key)


@contextmanager
def terminal(site, columns, lines):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (lines, columns))
    command = [*ARMG, "tui", "--broker", site.mqtt.url]
    settings = {"TERM": "xterm-256color", "COLUMNS": str(columns), "LINES": str(lines)}
    process = subprocess.Popen(
        command, stdin=theirs, stdout=theirs, stderr=theirs, env=os.environ | settings
    )
    screen = Screen(ours, psutil.Process(process.pid))
    asyncio.get_running_loop().add_reader(ours, screen.read)
    try:
        yield screen
    finally:
        asyncio.get_running_loop().remove_reader(ours)
        process.kill()
        process.wait()
        os.close(ours)
        os.close(theirs)


@asynccontextmanager
async def at_work(columns, lines, speed):
    """A twin, and a screen that has the yard in front."""
    site, yard = Site.model_validate({"motion": {"handling_s": 2 * speed}}), full_block()
    with TemporaryDirectory() as folder:
        async with live_twin(Path(folder), speed, site, yard) as live:
            with terminal(live.site, columns, lines) as screen:
                now = live.station.runtime.now()
                live.twin.submit([it.counted_from(now) for it in offers(yard)], now, whole=True)
                positions = screen.shown.values()
                await until(lambda: all(len({bay for _, bay in p}) > 5 for p in positions), 120)
                await screen.press("2", "Enter stack")
                yield live, screen


def delays(truth, shown):
    for (before_s, before), (_, bay) in pairwise(truth):
        if bay != before:
            later = shown[bisect_left(shown, (before_s,)) :]
            reached = (time_s for time_s, seen in later if (seen - bay) * (bay - before) >= 0)
            yield next(reached, float("inf")) - before_s


async def measure_delay(columns, lines, speed, seconds):
    async with at_work(columns, lines, speed) as (live, screen):
        truth = {side: [] for side in Side}
        began, cpu_s = time.monotonic(), sum(screen.process.cpu_times()[:2])
        while (now := time.monotonic()) < began + seconds:
            for side, plc in live.world.plcs.items():
                truth[side].append((now, round(plc.status().gantry_m / live.site.block.bay_m, 1)))
            await asyncio.sleep(SAMPLE_S)
        share = (sum(screen.process.cpu_times()[:2]) - cpu_s) / (now - began)
        state_kb = len(state_message(live.station.runtime)) / 1000
        await asyncio.sleep(1)
    ms = [1000 * s for side in Side for s in delays(truth[side], screen.shown[side])]
    print(
        f"{f'{columns}x{lines}':8}  {speed:5}  {len(ms):9}  {median(ms):9.0f}  "
        f"{quantiles(ms, n=100, method='inclusive')[-1]:6.0f}  {max(ms):8.0f}  {share:11.1%}  "
        f"{state_kb:8.0f}"
    )


async def measure_memory(dialogs):
    async with at_work(160, 50, 1) as (_, screen):
        for number, (keys, words) in enumerate(islice(cycle(DIALOGS), dialogs), 1):
            await screen.press(keys, words)
            await screen.press("\x1b", "rehandles")  # The dialog had covered that word.
            if number % max(dialogs // 10, 1) == 0:
                print(f"{number:7}  {screen.process.memory_info().rss / 2**20:4.0f}", flush=True)


def main(seconds=30, dialogs=1000):
    print("Targets: a delay within 300 ms, under 10 % of a core, and flat memory.")
    print("terminal  speed  movements  median ms  p99 ms  worst ms  % of a core  state kB")
    for case in CASES:
        asyncio.run(measure_delay(*case, seconds))
    print("\ndialogs    MB")
    asyncio.run(measure_memory(dialogs))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
