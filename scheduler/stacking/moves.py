"""From tasks to moves. Each stage proposes moves to a `draft`, whose gate admits or refuses them.

| Stage | Question |
|---|---|
| `selection` | When can each task start, and which go into this plan? |
| `stages/unloading` | What becomes of the boxes that the cranes carry? |
| `stages/sequencing` | In what order are the tasks drafted? |
| `stages/fetching` | Which moves does one task take? |
| `stages/untangling` | If some are left undone, is there another way? |
| `parking`, `housekeeping` | Which moves are worth making that no task asks for? |
| `precedence` | What must wait for what? |
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from scheduler.model.problem import Hindrance, Problem, Wait
from scheduler.model.situation import Situation
from scheduler.model.tasks import Objective, Task
from scheduler.stacking.draft import Draft
from scheduler.stacking.housekeeping import tidying
from scheduler.stacking.parking import leave_out_round_trips, send_on
from scheduler.stacking.precedence import precedences, with_both_hands_free
from scheduler.stacking.selection import LEAD_S, Queue
from scheduler.stacking.slots import SlotFinder
from scheduler.stacking.stages.sequencing import waves
from scheduler.stacking.stages.untangling import GAVE_UP, Untangler

LACKS = (Hindrance.ROOM, Hindrance.STACK, Hindrance.BUFFER)
MOST_TASKS_TO_REDRAFT = 500
"""With more, a draft that only finds the cause of a wait would keep new tasks waiting."""


def make_problem(situation: Situation, deferred: Mapping[str, Wait] | None = None) -> Problem:
    """Each task is planned, or waits with its cause, or else is left to a later plan."""
    queue = Queue(situation)
    draft = _drafted(situation, queue, situation.tasks, deferred or {})
    if queue.coming_s and any(wait.cause is Hindrance.ROOM for wait in draft.waits.values()):
        draft = _without_distant_promises(draft, deferred or {})
    buffer = {length_ft: draft.buffer.for_relays(length_ft) for length_ft in (20, 40)}
    moves = with_both_hands_free(
        [m if buffer[m.length_ft] or not m.relay else replace(m, relay=None) for m in draft.moves]
    )
    has_more = any(task.id not in draft.done for task in queue.pressing)
    order = precedences(situation, moves)
    waits = draft.waits | _true_causes(draft, deferred or {})
    return Problem(situation, moves, order, buffer, waits, draft.review_s, has_more)


def _drafted(
    situation: Situation, queue: Queue, promised: Sequence[Task], deferred: Mapping[str, Wait]
) -> Draft:
    draft = Draft(situation, queue, promised, deferred)
    finder = SlotFinder(draft, queue.pressing[: 2 * (situation.horizon or len(queue.pressing))])
    for wave in waves(draft):
        if (
            draft.waits and wave.tasks
        ):  # Once it is present, a task may make way for one that waits.
            draft.review_s = min(draft.review_s, *map(queue.start_s, wave.tasks))
        Untangler(draft, finder, wave).draft_all()
    leave_out_round_trips(draft)
    send_on(draft, finder, draft.buffer.parked())
    is_batch = situation.objective is Objective.MAKESPAN and bool(draft.done)
    if situation.housekeeping:
        draft.review_s = min(draft.review_s, situation.now_s + tidying.REVIEW_S)
        if situation.yard.complete and not is_batch:
            tidying.tidy(draft, finder)
    return draft


def _without_distant_promises(draft: Draft, deferred: Mapping[str, Wait]) -> Draft:
    """Room is kept for tasks that are far off, but not if that keeps a nearer one waiting."""
    situation, queue = draft.situation, draft.queue
    near = [
        task
        for task in situation.tasks
        if queue.start_s(task) <= situation.now_s + LEAD_S
        or not situation.block.stacks(task.destination, task.length_ft)
    ]
    if not situation.horizon or len(near) == len(situation.tasks):
        return draft
    other = _drafted(situation, queue, near, deferred)
    return (
        other if any(task.id in other.done and task.id in draft.waits for task in near) else draft
    )


def _true_causes(draft: Draft, deferred: Mapping[str, Wait]) -> dict[str, Wait]:
    """A task that would find room but for a restriction waits for that to be lifted.

    Room may take several moves to make, so only a draft without the restriction can tell.
    """
    short = [id for id, wait in draft.waits.items() if wait.cause in LACKS]
    causes: dict[str, Wait] = {}
    is_worth_it = short and len(draft.situation.tasks) <= MOST_TASKS_TO_REDRAFT
    for freer, cause, remedy in _lifted(draft.situation) if is_worth_it else ():
        for id in _drafted(freer, draft.queue, freer.tasks, deferred).done.keys() & short:
            reason = draft.waits[id].reason.removesuffix(GAVE_UP)
            causes.setdefault(id, Wait(cause, f"{reason}, until {remedy}"))
    return causes


def _lifted(situation: Situation) -> Iterator[tuple[Situation, Hindrance, str]]:
    """The situation without each kind of restriction that it has."""
    if situation.closures:
        names = " or ".join(closure.name for closure in situation.closures)
        yield replace(situation, closures=()), Hindrance.AREA, f"{names} is opened"
    if idle := [side for side, crane in situation.cranes.items() if crane.fixed]:
        cranes = {side: replace(crane, fixed=None) for side, crane in situation.cranes.items()}
        yield replace(situation, cranes=cranes), Hindrance.CRANE, f"the {idle[0]} crane can work"
