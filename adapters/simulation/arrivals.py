"""Tasks that reach the twin as time passes."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import Protocol

from adapters.emulator.vehicles.terminal import Terminal
from adapters.reports.summary import Tally
from scheduler.model.tasks import Task, is_batch
from twin.books.intake import Offer
from twin.books.records import Answer, JournalError
from twin.core import Twin

Submit = Callable[[Sequence[Offer], float], list[Answer]]
"""It takes offers, and the time from which their times count. Raises JournalError."""


class Source(Protocol):
    is_batch: bool
    refused: dict[str, str]

    def __len__(self) -> int:
        """How many tasks are still to come."""

    def feed(self, twin: Twin, submit: Submit, start_s: float, now: float) -> float:
        """Submit what has arrived since the run began at `start_s`. Returns when to call again."""


class Feeder:
    """The run begins once the twin is ready for work."""

    def __init__(self, source: Source, tally: Tally, terminal: Terminal) -> None:
        self._source, self._tally, self._terminal = source, tally, terminal
        self.start_s: float | None = None
        self.due_s = -math.inf

    def step(self, twin: Twin, now: float) -> None:
        if self.start_s is None and twin.replanner.is_settled:
            self.start_s = now
            self._tally.start_s = None if self._source.is_batch else now
        if self.start_s is not None and now >= self.due_s:
            self.due_s = self._source.feed(twin, partial(self.submit, twin, now), self.start_s, now)

    def submit(
        self, twin: Twin, now: float, offers: Sequence[Offer], from_s: float
    ) -> list[Answer]:
        """Only the emulated terminal learns when the vehicles really come."""
        for offer in offers:
            self._terminal.expect(offer.task, from_s)
        return twin.submit([offer.counted_from(from_s) for offer in offers], now)

    def refusals(self) -> list[str]:
        return [f"task {id} was refused: {why}" for id, why in self._source.refused.items()]


class Arrivals:
    """A list of admitted tasks, each unknown to the twin until its `known_s`, or its release."""

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.is_batch = is_batch(tasks)
        self.refused: dict[str, str] = {}
        self._again: list[Task] = []
        by_box: dict[str, float] = {}
        timed = []
        for task in tasks:  # A container's tasks keep their order.
            known_s = task.release_s if task.known_s is None else task.known_s
            by_box[task.box] = max(by_box.get(task.box, 0.0), known_s or 0.0)
            timed.append((by_box[task.box], task))
        self._coming = deque(sorted(timed, key=lambda pair: pair[0]))

    def __len__(self) -> int:
        return len(self._coming)

    def feed(self, twin: Twin, submit: Submit, start_s: float, now: float) -> float:
        due = []
        while self._coming and start_s + self._coming[0][0] <= now:
            due.append(self._coming.popleft())
        if due:
            # A task may make sense only beside a later one, such as the one that frees its slot.
            tasks = self._again + [task for _, task in due]
            offers = [Offer(t, t.id, "file", self.is_batch) for t in tasks]
            try:
                answers = submit(offers, start_s)
            except JournalError:
                self._coming.extendleft(reversed(due))
                return now + twin.setup.speed
            pairs = [
                (t, a.reason or "") for t, a in zip(tasks, answers, strict=True) if not a.accepted
            ]
            self._again = [task for task, _ in pairs]
            self.refused = {task.id: reason for task, reason in pairs}
        return start_s + self._coming[0][0] if self._coming else math.inf
