"""`armg demo` in a terminal, and the ways in which people end it."""

import asyncio
import os
import pty
import termios
from contextlib import suppress

import psutil
import pytest

from tests.support import ARMG, until

pytestmark = pytest.mark.system


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


@pytest.mark.parametrize("end", ["q", "closed terminal", "killed"])
async def test_demo_leaves_no_process_and_no_folder(end, tmp_path):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    loop, output = asyncio.get_running_loop(), bytearray()
    loop.add_reader(ours, lambda: output.extend(os.read(ours, 1 << 16)))
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    screen = psutil.Popen([*ARMG, "demo"], env=os.environ | {"TMPDIR": str(tmp_path)}, **streams)
    try:
        await until(lambda: b"gap" in output, timeout=120)
        rest = screen.children(recursive=True)
        assert rest
        if end == "q":
            os.write(ours, b"q")
        elif end == "killed":
            screen.kill()
        else:
            loop.remove_reader(ours)
            os.dup2(theirs, ours)  # This closes our end, and leaves a number to close below.
        await until(lambda: not any(map(is_alive, [screen, *rest])), timeout=60)
    finally:
        with suppress(psutil.NoSuchProcess):
            screen.kill()
        loop.remove_reader(ours)
        os.close(ours)
        os.close(theirs)
    assert screen.wait() == (-9 if end == "killed" else 0)
    assert not os.listdir(tmp_path)  # noqa: PTH208
