"""Small things that many tests need."""

import asyncio
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parent.parent
DATA = ROOT / "benchmarks" / "data"
ARMG = [sys.executable, "-m", "armg"]


def armg(*arguments, timeout=180, **options):
    """Run the command as a user would."""
    command = [*ARMG, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)


async def until(condition, timeout=30):
    """Wait for a condition, and return its value."""
    async with asyncio.timeout(timeout):
        while not (value := condition()):  # noqa: ASYNC110
            await asyncio.sleep(0.01)
    return value


@contextmanager
def full_disk():
    """No write of this process to any file succeeds."""
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
