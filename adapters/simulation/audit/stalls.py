"""Whether a task stood still in silence: the cranes idle, and no alarm or order to explain it."""

import math
from collections import defaultdict
from collections.abc import Iterator

from adapters.emulator.ground import Entry
from adapters.emulator.world import World
from scheduler.model.block import Block, Stack
from scheduler.model.tasks import Task
from twin.core import Twin
from twin.view import Priority, Run

STALL_S = 900.0
"""Beyond the longest command, how long the cranes may be idle while a task could be worked."""


class StallWatch:
    def __init__(self, world: World) -> None:
        self._world = world
        self._stalled: dict[str, float] = {}
        """Each task that has stalled, and since when."""
        self._waiting_s: dict[str, float] = {}
        """Each task that is kept waiting without a reason, and since when."""
        self._due_s = math.inf
        self._twin: Twin | None = None
        self._last_work: Entry | None = None
        self._seen: tuple[int, int] | None = None

    def findings(self, start_s: float) -> Iterator[str]:
        for id, since_s in self._stalled.items():
            yield (
                f"silent stall: from {since_s - start_s:.0f} s on, task {id} "
                "neither moved nor raised an alarm, although the cranes were idle"
            )

    def watch(self, twin: Twin, now: float) -> None:
        """After each step of the twin."""
        limit_s = STALL_S + twin.setup.overdue_s
        if twin is self._twin and now > self._due_s:
            late = {id: s for id, s in self._waiting_s.items() if now > s + limit_s}
            self._stalled = late | self._stalled
        last_work = self._world.log[-1] if self._world.log else None
        if twin is not self._twin or last_work is not self._last_work or _is_excused(twin):
            self._twin, self._last_work = twin, last_work
            self._waiting_s, self._due_s, self._seen = {}, math.inf, None
            return
        seen = twin.ledger.version, twin.replanner.answers
        if seen != self._seen:
            self._seen = seen
            self._waiting_s = {
                id: max(from_s, min(now, self._waiting_s.get(id, now)))
                for id, from_s in _workable_from_s(twin).items()
            }
            self._due_s = min(self._waiting_s.values(), default=math.inf) + limit_s


def _is_excused(twin: Twin) -> bool:
    """A crane is at work, the operator holds work back, or an alarm is about more than a task."""
    ledger = twin.ledger
    if twin.run is not Run.RUNNING or ledger.record.closures:
        return True
    if any(crane.intent or crane.held or crane.out_of_service for crane in ledger.cranes.values()):
        return True
    for id, alarm in twin.alarms.raised.items():
        stops_work = alarm.priority is not Priority.LOW or id.startswith("waiting/")
        if stops_work and _subject(id) not in ledger.entries:
            return True
    return False


def _subject(alarm_id: str) -> str:
    return alarm_id.partition("/")[2]


def _workable_from_s(twin: Twin) -> dict[str, float]:
    """For each open task, when the last vehicle comes that it may have to wait for.

    It is never, if the task or one that it may wait for has an alarm.
    """
    ledger = twin.ledger
    alarmed = {_subject(id) for id in twin.alarms.raised}
    own_s = {t.id: math.inf if t.id in alarmed else t.available_s for t in ledger.tasks()}
    # A box on its way takes up a crane or room in the buffer, which any task may need.
    shared_s = max((own_s[id] for id in ledger.started()), default=0.0)
    planned = {operation.task for operation in twin.replanner.agenda.left()}
    planned_s = max(dispatcher.wait.until_s or 0.0 for dispatcher in twin.dispatchers.values())
    from_s = {}
    for group in _groups(ledger.block, ledger.tasks()):
        group_s = max(shared_s, *(own_s[id] for id in group))
        for id in group:
            from_s[id] = max(group_s, planned_s) if id in planned else group_s
    return from_s


def _groups(block: Block, tasks: list[Task]) -> Iterator[set[str]]:
    """The tasks that are linked, directly or through others, by a box or a stack."""
    uses: dict[str, list[str | Stack]] = {}
    users: dict[str | Stack, list[str]] = defaultdict(list)
    for task in tasks:
        ends = (task.origin, task.destination)
        stacks = [stack for slot in ends for stack in block.stacks(slot, task.length_ft)]
        uses[task.id] = [task.box, *stacks]
        for thing in uses[task.id]:
            users[thing].append(task.id)
    while uses:
        group, unexplored = set(), [next(iter(uses))]
        while unexplored:
            id = unexplored.pop()
            group.add(id)
            for thing in uses.pop(id, ()):
                unexplored += users.pop(thing, ())
        yield group
