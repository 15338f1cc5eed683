"""The planner process: pickled requests on standard input, pickled replies on standard output."""

import gc
import os
import pickle
import sys
import threading
import time
from queue import SimpleQueue

from adapters.runtime.planner.plan_requests import PackedRequest, Unpacker
from scheduler.model.problem import Budget
from scheduler.solve import Solver, warm_up
from twin.planning.replanner import PlanRequest, Purpose
from twin.planning.solving import answer

SECONDS = {Purpose.LIVE: 0.05, Purpose.BATCH: 1.0, Purpose.FORECAST: 0.03}
LONG_BACKLOG, HURRIED_S = 4000, 0.015
"""With more tasks, choosing among them takes most of the time that an arrival may wait."""
COLLECT_AFTER = 100_000
"""New objects between two collections. A long backlog makes thousands for each plan."""


def main() -> None:
    requests: SimpleQueue[PackedRequest] = SimpleQueue()
    threading.Thread(target=_listen, args=[requests], daemon=True).start()
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    warm_up()
    gc.freeze()  # numba's objects would make each collection a pause.
    gc.set_threshold(COLLECT_AFTER)
    unpacker = Unpacker()
    reply = None  # The first says that it is ready.
    while True:
        try:
            replies.write(pickle.dumps(reply))
            replies.flush()
        except OSError:
            os._exit(0)
        request = unpacker.unpack(requests.get())
        budget = Budget(seconds=_search_s(request), clock=time.monotonic)
        reply = answer(request, Solver.GA, budget)


def _search_s(request: PlanRequest) -> float:
    if request.purpose is Purpose.LIVE and len(request.situation.tasks) > LONG_BACKLOG:
        return HURRIED_S
    return SECONDS[request.purpose]


def _listen(requests: SimpleQueue[PackedRequest]) -> None:
    """The pipe closes when the twin ends, however it ends, and this process ends with it."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
