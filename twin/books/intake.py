"""Taking tasks on."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

from scheduler.admission.gate import admit, refusals
from scheduler.model.tasks import Task
from scheduler.model.transfers import transfers_of
from twin.books import dates, serving
from twin.books.events import TaskAccepted
from twin.books.ledger import Ledger
from twin.books.lifecycle import finish_tasks_in_place, named
from twin.books.operations import waiting_near
from twin.books.records import Answer, Entry, Kind


class Offer(NamedTuple):
    task: Task
    fingerprint: str
    """The same whenever the same task is offered."""
    by: str = "unknown"
    batch: bool = False
    """It comes from a file without times, so the makespan is what counts."""
    first_fingerprint: str = ""
    """What a journal of format 1 would hold for the same task."""
    dates: Mapping[str, float] = MappingProxyType({})
    """The times that were given as dates, in POSIX seconds, by the field that each fills."""
    is_replay: bool = False
    """Nobody has sent it just now, so it may be a repeat but never new work."""
    warnings: Sequence[str] = ()
    """About its message, for the reply."""
    visit_fingerprint: str = ""
    """It also covers what the task says of its vehicle, for an end where that binds."""

    def counted_from(self, start_s: float) -> "Offer":
        """With its times, which counted from `start_s`, in block time."""
        task = self.task
        due_s, ready_s = (None if s is None else start_s + s for s in (task.due_s, task.ready_s))
        release_in_s = task.known_s if task.release_s is None else task.release_s
        release_s = start_s + (release_in_s or 0.0)
        facts = task.facts.counted_from(start_s)
        timed = replace(task, release_s=release_s, due_s=due_s, ready_s=ready_s, facts=facts)
        return self._replace(task=replace(timed, known_s=None, arrives_s=None, announced_s=None))


def take(ledger: Ledger, offers: Sequence[Offer], limit: int) -> list[Answer]:
    """Enter the offers that are new and sound. Their times are block time."""
    firsts: dict[str, Offer] = {}
    refused: dict[str, str] = {}
    for offer in offers:
        id = offer.task.id
        if id in firsts or _fingerprint(ledger, id):
            continue
        if offer.is_replay:
            refused[id] = "a retained task is never new work; send it without the retain flag"
        elif causes := refusals(ledger.block, [offer.task]):
            refused[id] = "; ".join(c.removeprefix(f"{offer.task.place}, ") for c in causes)
        elif cause := _no_room(ledger, offer.task):
            refused[id] = f"on_vehicle: {cause}"
        elif len(ledger.entries) + len(firsts) >= limit:
            refused[id] = f"the twin has its limit of {limit} open tasks; send this one later"
        else:
            firsts[id] = offer
    if firsts:
        tasks = [offer.task for offer in firsts.values()]
        yard, started = ledger.expected_yard(), set(ledger.started())
        admitted, unfit = admit(
            yard, tasks, ledger.open_tasks, started, ledger.aloft(), ledger.passed
        )
        refused |= unfit
        for task in admitted:
            _enter(ledger, firsts[task.id]._replace(task=replace(task, source="")))
        if _go_ahead_of_others(ledger, admitted):
            ledger.outdate_plans()
        for task in admitted:
            finish_tasks_in_place(ledger, task.box)
    return [_answer(ledger, offer, refused) for offer in offers]


def _no_room(ledger: Ledger, task: Task) -> str | None:
    """Admission sees only open tasks, and not the boxes that others have left on a vehicle."""
    causes = (serving.why_no_room(ledger, it) for it in transfers_of(ledger.block, task))
    return next(filter(None, causes), None)


def _go_ahead_of_others(ledger: Ledger, tasks: list[Task]) -> bool:
    """On trust, a new task may have to come before one that is planned, or even under way."""
    new = {task.id for task in tasks}
    waiting = {} if ledger.yard.complete else waiting_near(ledger, tasks)
    return any(id not in new and new.intersection(earlier) for id, earlier in waiting.items())


def _fingerprint(ledger: Ledger, id: str) -> str | None:
    entry = ledger.entries.get(id)
    return entry.fingerprint if entry else ledger.recall(Kind.ENDED, id)


def _answer(ledger: Ledger, offer: Offer, refused: dict[str, str]) -> Answer:
    id = offer.task.id
    if (fingerprint := _fingerprint(ledger, id)) is None:
        return Answer(False, offer.task.as_spelt(refused[id]))
    if fingerprint not in (offer.fingerprint, offer.first_fingerprint, offer.visit_fingerprint):
        return Answer(False, f"id: {id} is taken by a task with other content; use a new id")
    entry = ledger.entries.get(id)
    was_cancelled = entry.cancelled if entry else ledger.recall(Kind.CANCELLED, id)
    if was_cancelled:
        return Answer(True, f"task {id} was cancelled; to have it done, send it with a new id")
    return Answer(True)


def _enter(ledger: Ledger, offer: Offer) -> None:
    task, fingerprint = replace(offer.task, arrives_s=None, announced_s=None), offer.fingerprint
    if offer.visit_fingerprint and transfers_of(ledger.block, task):
        fingerprint = offer.visit_fingerprint
    ledger.count(accepted=1)
    ledger.enter(Entry(task, ledger.totals.accepted, fingerprint, offer.batch))
    dates.note_task(ledger, task, offer.dates)
    ledger.tell(
        TaskAccepted(
            task=task.id,
            container=named(task.as_spelt(task.box)),
            origin=task.origin,
            destination=task.destination,
            to_area=task.to_area,
            release_s=task.release_s,
            due_s=task.due_s,
            priority=task.priority,
            by=offer.by,
        )
    )
