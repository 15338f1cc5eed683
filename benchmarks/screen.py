"""How soon a crane's movement shows, and what the screen costs: `python -m benchmarks.screen`.

`armg tui` runs in a pseudo-terminal, against a twin with a full queue and cranes that rarely rest.
Whenever an emulated gantry reaches another tenth of a bay, the delay runs until the terminal is
sent that position or a later one.
"""

import asyncio
import os
import pty
import re
import subprocess
import termios
import time
from bisect import bisect_left
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory

import psutil

from adapters.site.settings import Site
from scheduler.model.block import Side, Slot
from scheduler.model.tasks import Task
from tests.live import live_twin
from tests.support import ARMG, until
from twin.books.intake import Offer

CASES = [(80, 24, 1), (160, 50, 1), (80, 24, 10), (160, 50, 10)]
"""Columns, lines and speed."""
SECONDS = 30
SAMPLE_S = 0.005
ESCAPE = re.compile(rb"\x1b\[[0-9;?]*[A-Za-z]")
POSITION = re.compile(rb"(sea|land) +bay +(\d+\.\d)")


def offers():
    for number in range(120):
        bay, row = 11 + number // 10, 1 + number % 10
        for side, lane, stack in ((Side.SEA, 0, bay), (Side.LAND, 51, 51 - bay)):
            task = Task(f"{side}-{number}", Slot(lane, row, 1), Slot(stack, row, 1))
            yield Offer(task, task.id)


@contextmanager
def screen(site, columns, lines):
    """Its process, and each crane's positions with the times at which they were drawn."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (lines, columns))
    shown = {side: [] for side in Side}

    def read():
        output, now = os.read(ours, 1 << 20), time.monotonic()
        for side, bay in POSITION.findall(ESCAPE.sub(b"", output)):
            shown[Side(side.decode())].append((now, float(bay)))

    command = [*ARMG, "tui", "--broker", site.mqtt.url]
    terminal = {"TERM": "xterm-256color", "COLUMNS": str(columns), "LINES": str(lines)}
    process = subprocess.Popen(
        command, stdin=theirs, stdout=theirs, stderr=theirs, env=os.environ | terminal
    )
    asyncio.get_running_loop().add_reader(ours, read)
    try:
        yield psutil.Process(process.pid), shown
    finally:
        asyncio.get_running_loop().remove_reader(ours)
        process.kill()
        process.wait()
        os.close(ours)
        os.close(theirs)


def delays(truth, shown):
    for (before_s, before), (_, bay) in pairwise(truth):
        if bay != before:
            later = shown[bisect_left(shown, (before_s,)) :]
            reached = (time_s for time_s, seen in later if (seen - bay) * (bay - before) >= 0)
            yield next(reached, float("inf")) - before_s


async def measure(folder, columns, lines, speed):
    site = Site.model_validate({"motion": {"handling_s": 2 * speed}})
    async with live_twin(folder, speed, site) as live:
        with screen(live.site, columns, lines) as (process, shown):
            now = live.station.runtime.now()
            live.twin.submit([offer.counted_from(now) for offer in offers()], now, whole=True)
            await until(lambda: all(len({b for _, b in s}) > 5 for s in shown.values()), 120)
            truth = {side: [] for side in Side}
            began, cpu_s = time.monotonic(), sum(process.cpu_times()[:2])
            while (now := time.monotonic()) < began + SECONDS:
                for side, plc in live.world.plcs.items():
                    truth[side].append((now, round(plc.status().gantry_m / site.block.bay_m, 1)))
                await asyncio.sleep(SAMPLE_S)
            share = (sum(process.cpu_times()[:2]) - cpu_s) / (now - began)
            await asyncio.sleep(1)
    return [1000 * s for side in Side for s in delays(truth[side], shown[side])], share


def main():
    print("Targets: a delay within 300 ms, and under 10 % of a core.")
    print("terminal  speed  movements  median ms  p99 ms  worst ms  % of a core")
    for columns, lines, speed in CASES:
        with TemporaryDirectory() as folder:
            ms, share = asyncio.run(measure(Path(folder), columns, lines, speed))
        print(
            f"{f'{columns}x{lines}':8}  {speed:5}  {len(ms):9}  {median(ms):9.0f}  "
            f"{quantiles(ms, n=100, method='inclusive')[-1]:6.0f}  {max(ms):8.0f}  {share:11.1%}"
        )


if __name__ == "__main__":
    main()
