"""Tasks that would wait for each other in a ring, through queues, visits, boxes and stacks.

The search follows only what waits for the tasks in question, so it seldom reads the others.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from scheduler.admission.open_tasks import OpenTasks
from scheduler.admission.task_order import predecessors
from scheduler.model.plan import Action
from scheduler.model.tasks import Task
from scheduler.model.transfers import Transfer
from scheduler.model.yard import Yard

MOST_LINKS = 6
"""How many of a ring's links a refusal spells out."""


class _Rest(NamedTuple):
    """A queue from one of its groups on. Through it, a ring need not name the tasks in between."""

    queue: str
    group: int


class _Link(NamedTuple):
    later: Task | _Rest
    why: str = ""

    @property
    def key(self) -> str | _Rest:
        return self.later.id if isinstance(self.later, Task) else self.later


def in_cycles(
    yard: Yard, tasks: OpenTasks, started: Collection[str], suspects: Sequence[Task]
) -> dict[str, str]:
    """Of each ring that some of these open tasks close, the last of them, with the cause."""
    order = _Order(yard, tasks, started)
    suspects = [task for task in suspects if order.may_close_a_ring(task)]
    ranks = {task.id: rank for rank, task in enumerate(suspects)}
    found: dict[str, str] = {}
    for ring in order.rings(suspects):
        ids = [task.id for task, _ in ring]
        if found.keys().isdisjoint(ids) and not ranks.keys().isdisjoint(ids):
            first = ids.index(max(ids, key=lambda id: ranks.get(id, -1)))
            found[ids[first]] = _cause(ring[first:] + ring[:first])
    return found


def _cause(ring: list[tuple[Task, str]]) -> str:
    """Each task comes with why it follows the one before."""
    links = [
        f"{earlier.id} before {later.id} ({why})"
        for (earlier, _), (later, why) in zip(ring, [*ring[1:], ring[0]], strict=True)
    ]
    if len(links) > MOST_LINKS:
        links[MOST_LINKS - 1 : -1] = ["..."]
    column = "sequence" if ring[0][0].queue else "vehicle"
    return f"{column}: the order cannot be met, as it needs {', '.join(links)}"


class _Order:
    def __init__(self, yard: Yard, tasks: OpenTasks, started: Collection[str]) -> None:
        self._yard, self._tasks, self._started = yard, tasks, started
        self._transfers = tasks.transfers
        self._in_yard: dict[str, list[_Link]] = {}
        """What follows each task by its box and its stacks, as far as that has been looked up."""
        self._followers: set[str] = set()

    def may_close_a_ring(self, task: Task) -> bool:
        """One that is only in a queue cannot: its neighbours there were in that order before."""
        own = self._transfers.of_task(task.id)
        shares_a_visit = any(
            len(self._transfers.of_vehicle(transfer.vehicle)) > 1 for transfer in own
        )
        return shares_a_visit or bool(self._links_in_yard(task)) or task.id in self._followers

    def rings(self, roots: Sequence[Task]) -> Iterator[list[tuple[Task, str]]]:
        """A depth-first search, without recursion, as a queue may be thousands long."""
        path: list[_Link] = []
        depth_of: dict[str | _Rest, int] = {}
        finished: set[str | _Rest] = set()
        untried: list[Iterator[_Link]] = [map(_Link, roots)]
        while untried:
            link = next(untried[-1], None)
            if link is None:
                untried.pop()
                finished.update([path.pop().key] if path else [])
            elif link.key in finished:
                continue
            elif link.key in depth_of:
                ring = [link, *path[depth_of[link.key] + 1 :]]
                yield [(later, why) for later, why in ring if isinstance(later, Task)]
            else:
                depth_of[link.key] = len(path)
                path.append(link)
                untried.append(self._links(link.later))

    def _links(self, earlier: Task | _Rest) -> Iterator[_Link]:
        if isinstance(earlier, _Rest):
            queue, place = earlier
            for group in self._transfers.queues()[queue][place : place + 1]:
                yield _Link(_Rest(queue, place + 1))
                yield from (_Link(transfer.task, f"the queue {queue}") for transfer in group)
            return
        yield from self._links_in_yard(earlier)
        if pick := self._transfers.find(earlier.id, Action.PICK):
            visit = self._transfers.of_vehicle(pick.vehicle)  # A carrier brings first, too.
            drops = (transfer for transfer in visit if transfer.action is Action.DROP)
            yield from (_Link(drop.task, f"{pick.vehicle} is unloaded first") for drop in drops)
        if earlier.queue and self._transfers.of_task(earlier.id):
            groups = self._transfers.queues()[earlier.queue]
            place = bisect_right(groups, earlier.sequence or 0, key=_number)
            yield _Link(_Rest(earlier.queue, place))

    def _links_in_yard(self, task: Task) -> list[_Link]:
        if task.id not in self._in_yard:
            yard, tasks = self._yard, self._tasks
            related = tasks.touching([task.box]) if yard.complete else tasks.related(yard, [task])
            by_id = {other.id: other for other in related}
            links: dict[str, list[_Link]] = defaultdict(list)
            for id, earlier_ids in predecessors(yard, related, self._started).items():
                self._followers.add(id)
                for earlier in earlier_ids:
                    is_same_box = by_id[earlier].box == by_id[id].box
                    why = "they move the same box" if is_same_box else "the order of a stack"
                    links[earlier].append(_Link(by_id[id], why))
            self._in_yard.update((id, links[id]) for id in (task.id, *by_id))
        return self._in_yard[task.id]


def _number(group: list[Transfer]) -> int:
    return group[0].task.sequence or 0
