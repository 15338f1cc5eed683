"""Fifty SIGKILLs of `armg run` at random moments, over sockets."""

import asyncio
from pathlib import Path
from tempfile import TemporaryDirectory

from adapters.mqtt.broker import embedded_broker
from adapters.system.ports import free_port
from tests.processes import survive_kills, write_site
from tests.support import DATA

KILLS = 50


async def main(folder):
    async with embedded_broker(port := free_port()):
        site = write_site(folder, f"mqtt://127.0.0.1:{port}")
        problems, aloft = await survive_kills(site, DATA / "even-200.csv", KILLS, speed=200, seed=0)
    print(f"{KILLS} kills, {aloft} of them with a box aboard; problems: {len(problems)}")
    print(*problems, sep="\n")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        asyncio.run(main(Path(folder)))
