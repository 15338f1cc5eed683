"""Times that were given as dates. They follow the wall clock when that is corrected.

The books hold block time only. Beside them, each date is stored under the block time that it was
turned into, so a time that has been changed since has no date any more.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from scheduler.model.facts import Facts
from scheduler.model.tasks import Task
from twin.books.ledger import Ledger
from twin.books.records import Date, Kind

LEAVES = "leaves_s"
TOLERANCE_S = 2.0
"""In wall seconds. A smaller error is left alone."""


class Clock(NamedTuple):
    """The wall clock, read at one moment of block time."""

    posix_s: float
    block_s: float
    speed: float

    def block_time(self, date: Date) -> float:
        """As it would have come out, had the clock been right when the date was given."""
        given_posix_s = self.posix_s - (self.block_s - date.given_s) / self.speed
        return date.given_s + date.posix_s - given_posix_s


def note(ledger: Ledger, task_id: str, field: str, time_s: float, posix_s: float) -> None:
    """Remember that `time_s` in a field, such as `due_s`, stands for a date."""
    ledger.put(Kind.DATE, _key(task_id, field, time_s), Date(posix_s, ledger.now_s))


def note_task(ledger: Ledger, task: Task, dates: Mapping[str, float]) -> None:
    for field, posix_s in dates.items():
        time_s = task.facts.leaves_s if field == LEAVES else getattr(task, field)
        if time_s is not None:
            note(ledger, task.id, field, time_s, posix_s)


def note_boxes(ledger: Ledger, leaves: Mapping[str, float]) -> None:
    for name, posix_s in leaves.items():
        box = ledger.yard.find(name)
        if box and box.facts.leaves_s is not None:
            note(ledger, "", LEAVES, box.facts.leaves_s, posix_s)


def follow(ledger: Ledger, clock: Clock) -> Iterator[None]:
    """Correct each dated time. It yields after each task and box, so that other work can go on."""
    for id in list(ledger.entries):
        if id in ledger.entries:
            _follow_task(ledger, clock, id)
        yield
    for name in [box.name for box in ledger.yard]:
        box = ledger.yard.find(name)
        if box and (facts := _followed_facts(ledger, clock, box.facts)) != box.facts:
            ledger.restate_box(box._replace(facts=facts))
        yield
    for side, crane in ledger.cranes.items():
        if crane.load:
            box = crane.load.record
            box = box._replace(facts=_followed_facts(ledger, clock, box.facts))
            ledger.amend_crane(side, load=replace(crane.load, record=box))


def _follow_task(ledger: Ledger, clock: Clock, id: str) -> None:
    entry = ledger.entries[id]
    fields = ("due_s", "ready_s") if entry.started else ("release_s", "due_s", "ready_s")
    times = {name: _followed(ledger, clock, id, name, getattr(entry.task, name)) for name in fields}
    changes = times | {"facts": _followed_facts(ledger, clock, entry.task.facts)}
    if any(getattr(entry.task, name) != value for name, value in changes.items()):
        ledger.amend_task(id, **changes)


def _followed_facts(ledger: Ledger, clock: Clock, facts: Facts) -> Facts:
    leaves_s = _followed(ledger, clock, "", LEAVES, facts.leaves_s)
    return facts if leaves_s == facts.leaves_s else replace(facts, leaves_s=leaves_s)


def _followed(
    ledger: Ledger, clock: Clock, task_id: str, field: str, time_s: float | None
) -> float | None:
    if time_s is None:
        return None
    date: Date | None = ledger.recall(Kind.DATE, _key(task_id, field, time_s))
    if date is None:
        return time_s
    right_s = clock.block_time(date)
    if field in ("release_s", "ready_s"):
        right_s = max(right_s, date.given_s)  # Nothing waits before the twin knows of it.
    if abs(right_s - time_s) <= TOLERANCE_S * clock.speed:
        return time_s
    ledger.put(Kind.DATE, _key(task_id, field, right_s), date)
    return right_s


def _key(task_id: str, field: str, time_s: float) -> str:
    """An estimate of leaving passes from a task to its box, and may be that of a whole group."""
    owner = "" if field == LEAVES else task_id
    return f"{field} {time_s:.6f} {owner}"
