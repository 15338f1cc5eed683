"""From tasks to moves, in stages. Each stage adds to a draft, which holds a copy of the yard.

| Stage | Question |
|---|---|
| `selection` | Which tasks go into this plan? |
| `unloading` | What becomes of the boxes that the cranes carry? |
| `sequencing` | In what order? It calls on `digging`, `delivery` and `making_room` |
| `untangling` | If some are left undone, is there an order that does them all? |
| `buffer`, `housekeeping` | Which moves are worth making that no task asks for? |
| `precedence` | What must wait for what? |

Wherever a slot is to be chosen, `placement` finds the best by the `score`, and `rules` permits it.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

from scheduler.admission.task_order import predecessors
from scheduler.model.block import Stack
from scheduler.model.problem import Hindrance, Problem
from scheduler.model.situation import Situation
from scheduler.model.tasks import Objective, Task
from scheduler.rules import Promises
from scheduler.stacking.draft import Draft
from scheduler.stacking.housekeeping import tidying
from scheduler.stacking.precedence import needed, precedences, with_both_hands_free
from scheduler.stacking.routes import Routes
from scheduler.stacking.selection import Queue, make_queue
from scheduler.stacking.slots import SlotFinder
from scheduler.stacking.stages.buffer import clear_buffer
from scheduler.stacking.stages.conflicts import MOST_TASKS, find_conflict
from scheduler.stacking.stages.sequencing import Sequencer
from scheduler.stacking.stages.unloading import unload
from scheduler.stacking.stages.untangling import Step, Untangler


def make_problem(situation: Situation) -> Problem:
    problem = _problem_of(_with_workable_modes(situation))
    return _with_relays_first(problem) if situation.horizon and situation.yard.complete else problem


def _with_relays_first(problem: Problem) -> Problem:
    """Tasks that would fill the buffer are left to a later plan, while relays need it.

    That takes an inventory: on trust, a task's tier is all that tells of the boxes beneath.
    """
    situation, block = problem.situation, problem.situation.block
    stuck = {id for id, wait in problem.waits.items() if wait.cause is Hindrance.BUFFER}
    fillers = {
        task.box
        for task in (situation.tasks if stuck else ())
        if task.id not in stuck and task.id not in situation.started
        if any(block.in_buffer(bay) for bay, _ in block.stacks(task.destination, task.length_ft))
    }
    if not fillers:
        return problem
    others = [task for task in situation.tasks if task.box not in fillers or task.id in stuck]
    without = _problem_of(replace(situation, tasks=others))
    return problem if stuck.issubset(without.waits) else replace(without, has_more=True)


def _problem_of(situation: Situation) -> Problem:
    queue = make_queue(situation)
    occupied: set[Stack] = set()
    while True:
        draft, is_cut_short = _best_draft(situation, queue, occupied)
        # A relay must not bury, or wait for, a box that the plan leaves in the buffer.
        left = {stack for stack in draft.routes.buffer[20] if draft.yard.stack(stack)}
        buffer = draft.routes.buffer_without(left)
        relays = [move for move in draft.moves if move.relay]
        if not left or not any(move.aboard or not buffer[move.length_ft] for move in relays):
            break
        occupied |= left
    review_s = draft.review_s
    if situation.housekeeping:
        review_s = min(review_s, situation.now_s + tidying.REVIEW_S)
    moves = with_both_hands_free(draft.moves)
    order, has_more = precedences(situation, moves), is_cut_short or bool(draft.waits)
    return Problem(situation, moves, order, buffer, draft.waits, review_s, has_more)


def _with_workable_modes(situation: Situation) -> Situation:
    """A box finishes under the mode that it was lifted in, unless only the one in force lets it."""
    if all(mode is situation.mode for mode in situation.started.values()):
        return situation
    routes = Routes(situation, Promises(situation.yard, situation.tasks))
    carriers = {crane.load.box: side for side, crane in situation.cranes.items() if crane.load}
    started = dict(situation.started)
    for task in situation.tasks:
        if task.id in started:
            side = carriers.get(task.box)
            load = situation.cranes[side].load if side else None
            box = load.record if load else situation.yard.find(task.box)
            slot, mode = task.destination, started[task.id]
            if not (box and slot and routes.route(box, slot, mode, side).exists):
                started[task.id] = situation.mode
    return replace(situation, started=started)


def _best_draft(
    situation: Situation, queue: Queue, occupied: Collection[Stack]
) -> tuple[Draft, bool]:
    """The draft, and whether the horizon has cut it short."""
    # A few tasks are drafted whole, to see that nothing done now shuts out a later one.
    is_few = len(situation.tasks) <= MOST_TASKS
    tasks = queue.pressing + queue.later if is_few else queue.pressing
    draft, finder, is_cut_short = _drafted(situation, queue, tasks, occupied)
    conflict = find_conflict(draft, tasks)
    if conflict:
        blank = Draft(situation, queue, occupied)
        before = predecessors(situation.yard, situation.tasks, situation.started)
        steps = Untangler(blank, before).search(conflict)
        if sum(step.is_final for step in steps) > sum(task.id in draft.done for task in conflict):
            draft, finder, is_cut_short = _drafted(situation, queue, tasks, occupied, steps)
    if is_few and queue.later:
        draft.take_back(needed(draft.moves, {task.id for task in queue.pressing}))
    is_batch = situation.objective is Objective.MAKESPAN and bool(draft.done)
    if situation.housekeeping and situation.yard.complete and not is_batch:
        tidying.tidy(draft, finder)
    if situation.block.areas:
        clear_buffer(draft, finder)
    return draft, is_cut_short


def _drafted(
    situation: Situation,
    queue: Queue,
    tasks: Sequence[Task],
    occupied: Collection[Stack],
    opening: Sequence[Step] = (),
) -> tuple[Draft, SlotFinder, bool]:
    """The tasks drafted one by one, after the `opening` steps."""
    most = situation.horizon or len(situation.tasks)
    draft = Draft(situation, queue, occupied)
    finder = SlotFinder(draft, tasks[: 2 * most])
    if opening:
        Untangler(draft, {}).apply(opening)
    unload(draft, finder)
    is_full = Sequencer(draft, finder).draft_all(tasks, most)
    return draft, finder, is_full and len(draft.done) < len(tasks)
