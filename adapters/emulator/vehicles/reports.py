"""The terminal's messages to the twin, each sent until it is accepted or no longer true."""

import math
from collections import Counter, deque
from collections.abc import Callable
from itertools import count

from twin.books.records import Answer
from twin.controls.catalogue import VehicleInLane, VehicleLeft
from twin.controls.declaring import Control
from twin.controls.requests import Request

SENDER = "emulated terminal"
AGAIN_S = 2.0
MOST_REFUSALS = 5
"""Of those that the twin has published. A dead twin or a full disk publishes none."""

Send = Callable[[Request, float], Answer]


class Reports:
    def __init__(self, send: Send) -> None:
        self._send, self._ids = send, count(1)
        self._unsent: dict[str, deque[Control]] = {}
        """By vehicle, in the order in which they came true."""
        self._refusals = Counter[str]()
        self.due_s = math.inf

    def __bool__(self) -> bool:
        return bool(self._unsent)

    def add(self, vehicle: str, report: Control, now: float) -> None:
        """It goes at once, unless an earlier one about that vehicle still waits."""
        unsent = self._unsent.setdefault(vehicle, deque())
        if isinstance(report, VehicleLeft):
            unsent.clear()
        if not (isinstance(report, VehicleInLane) and report in unsent):
            unsent.append(report)
        self._flush(vehicle, now)

    def try_once(self, control: Control, now: float) -> bool:
        return self._send(Request(f"report-{next(self._ids)}", control, SENDER), now).accepted

    def note_refusal(self, vehicle: str) -> bool:
        """Returns whether the terminal gives up."""
        self._refusals[vehicle] += 1
        if self._refusals[vehicle] < MOST_REFUSALS:
            return False
        del self._refusals[vehicle]
        return self._unsent.pop(vehicle, None) is not None

    def send_again(self, now: float) -> None:
        if now >= self.due_s:
            self.due_s = math.inf
            for vehicle in list(self._unsent):
                self._flush(vehicle, now)

    def _flush(self, vehicle: str, now: float) -> None:
        unsent = self._unsent[vehicle]
        while unsent and self.try_once(unsent[0], now):
            unsent.popleft()
        if unsent:
            self.due_s = min(self.due_s, now + AGAIN_S)
        else:
            del self._unsent[vehicle]
            self._refusals.pop(vehicle, None)
