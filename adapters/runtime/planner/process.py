"""The twin's end of the planner process. It starts another whenever one dies or hangs."""

import asyncio
import logging
import pickle
import subprocess
from collections.abc import Callable
from contextlib import suppress
from typing import IO

from adapters.runtime.planner.plan_requests import PackedRequest, Packer
from adapters.system.processes import start_child
from twin.planning.replanner import PlanReply, PlanRequest

log = logging.getLogger(__name__)

HANG_S = 30.0
COMPILING_S = 4.0
RESTART_S = 0.5


class PlannerProcess:
    def __init__(
        self, heard: Callable[[PlanReply | None], None], lost: Callable[[str], None]
    ) -> None:
        """`heard` gets None when a process has become ready, and then each of its replies."""
        self._heard, self._lost = heard, lost
        self._timer: asyncio.TimerHandle | None = None

    def ask(self, request: PlanRequest) -> None:
        loop = asyncio.get_running_loop()
        self._timer = loop.call_later(HANG_S, self.process.kill)
        loop.run_in_executor(None, _write, self.process.stdin, self._packer.pack(request))

    async def run(self) -> None:
        while True:
            try:
                self.process = start_child(
                    "adapters.runtime.planner.worker", stdout=subprocess.PIPE
                )
            except OSError as error:  # The machine is short of memory, say.
                self._lost(f"the planner process cannot be started: {error.strerror}")
            else:
                await self._listen(self.process)
            await asyncio.sleep(RESTART_S)

    async def _listen(self, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin and process.stdout
        self._packer = Packer()
        notice = "starting the planner; the first time, it compiles its kernels for a minute"
        self._timer = asyncio.get_running_loop().call_later(COMPILING_S, log.info, notice)
        try:
            while True:
                reply = await asyncio.to_thread(pickle.load, process.stdout)
                self._timer.cancel()
                self._heard(reply)
        except (EOFError, pickle.UnpicklingError):
            self._lost("the planner process has ended, and another is starting")
        finally:
            self._timer.cancel()
            process.kill()
            process.wait()
            with suppress(OSError):
                process.stdin.close()
            process.stdout.close()


def _write(pipe: IO[bytes] | None, packed: PackedRequest) -> None:
    assert pipe
    with suppress(OSError, ValueError):  # The reader notices that the process has gone.
        pickle.dump(packed, pipe)
        pipe.flush()
