"""Which tasks go into this plan? Those whose delay would cost most, and that are soon to start."""

import math
from collections import defaultdict
from itertools import chain, zip_longest

from scheduler.admission.task_order import predecessors
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.model.transfers import Berth, Transfer, Transfers, put_off_s
from scheduler.model.work import end_of, is_landward, typical_move_s
from scheduler.model.yard import Box
from scheduler.rules import needs_area

PATIENCE_S = 3600.0
"""A task that has waited this long counts double, so that none starves."""
LEAD_S = 1800.0
"""A running twin takes a task up this long before it must start, to have time for digging."""
DIGGING_SHARE = 1.0
"""The time that is allowed for a rehandle, in typical moves."""
OVERDUE_SHARE = 0.01
"""Of its weight, what is left to a task whose vehicle may not come at all."""


class Queue:
    """The open tasks, by when they can start and by what their delay costs."""

    def __init__(self, situation: Situation) -> None:
        self.situation = situation
        self.before = predecessors(situation.yard, situation.tasks, situation.started)
        """For each task that has to follow others, those."""
        self.by_id = {task.id: task for task in situation.tasks} if self.before else {}
        now_s = situation.now_s
        self.coming_s = {t.id: s for t in situation.tasks if (s := t.available_s) > now_s}
        """For each task that cannot start yet, when it can, by its times and all before it."""
        self.transfers = Transfers(situation.block, situation.tasks, situation.started)
        self.overdue: set[str] = set()
        """The tasks whose vehicle is overdue, and those behind them in a queue."""
        self.missing: set[str] = set()
        """Those of them whose vehicle is not even at the block. No other task may count on them."""
        self._lane_s: dict[str, float] = {}
        """For each task at an end with lanes, when its vehicle and its turn will have come."""
        self._await_vehicles()
        self._pass_on_delays()
        self.later: set[str] = set()
        """The tasks that can be left to a later plan."""
        self.review_s = math.inf
        """When the first of those should be taken up."""
        self.pressing = self._select()
        """The others, the most urgent first."""

    def start_s(self, task: Task) -> float:
        """When a task can start, which for a present one is now."""
        return self.coming_s.get(task.id, self.situation.now_s)

    def available_s(self, task: Task) -> float:
        """When it is released and its vehicle can be served, whatever its box has to do first."""
        return self._lane_s.get(task.id, task.available_s)

    def weight(self, task: Task) -> float:
        """What each second costs until a task is done."""
        if task.id in self.overdue:
            return task.priority * OVERDUE_SHARE
        waited = (self.situation.now_s - self.available_s(task)) / PATIENCE_S
        return task.priority * (1 + waited * waited) if waited > 0 else task.priority

    def berth(self, transfer: Transfer) -> Berth:
        """With the time to plan for. A plan of everything believes each estimate."""
        situation = self.situation
        berth = situation.berths.get(transfer.key) or transfer.by_estimate(situation.now_s)
        if not situation.horizon:
            return Berth(None, (transfer.task.ready_s or 0.0) + transfer.lead_in_s)
        if berth.is_overdue or (transfer.is_ahead_of_vehicle and not berth.lane):
            later_s = put_off_s(situation.block, berth.from_s, situation.now_s)
            return berth._replace(from_s=max(berth.from_s, later_s))
        return berth

    def _await_vehicles(self) -> None:
        lane_s, overdue = self._lane_s, self.overdue
        for transfer in self.transfers:
            task = transfer.task
            if task.id not in lane_s:
                _, from_s, is_overdue = self.berth(transfer)
                lane_s[task.id] = max(from_s, task.release_s or 0.0)
                if is_overdue:
                    overdue.add(task.id)
                    if transfer.key not in self.situation.berths:
                        self.missing.add(task.id)
        for groups in self.transfers.queues().values():
            turn_s, is_overdue = -math.inf, False
            for group in groups:
                ids = [transfer.task.id for transfer in group]
                lane_s.update({id: turn_s for id in ids if lane_s[id] < turn_s})
                overdue.update(ids if is_overdue else ())
                turn_s, is_overdue = max(map(lane_s.__getitem__, ids)), not overdue.isdisjoint(ids)
        for id, start_s in lane_s.items():
            self.coming_s.pop(id, None)
            if start_s > self.situation.now_s:
                self.coming_s[id] = start_s

    def _pass_on_delays(self) -> None:
        """The soonest is passed on last, so each task gets the latest time that reaches it."""
        followers = defaultdict(list)
        for id, earlier in self.before.items() if self.coming_s else ():
            for first in earlier:
                followers[first].append(id)
        reached: set[str] = set()
        for id in sorted(self.coming_s, key=self.coming_s.__getitem__, reverse=True):
            start_s, todo = self.coming_s[id], [id]
            while todo:
                if (other := todo.pop()) not in reached:
                    reached.add(other)
                    self.coming_s[other] = start_s
                    todo += followers.get(other, ())

    def _select(self) -> list[Task]:
        situation = self.situation
        if situation.horizon is None:
            return sorted(situation.tasks, key=lambda task: -task.priority)
        sea: list[Task] = []
        land: list[Task] = []
        for task in situation.tasks:
            (land if is_landward(situation.block, task) else sea).append(task)
        rankings = []
        for tasks in (sea, land):
            for id, start_s in _latest_starts_s(situation, self, tasks).items():
                if start_s > situation.now_s + LEAD_S:
                    self.later.add(id)
                    self.review_s = min(self.review_s, start_s - LEAD_S / 2)
            near = [task for task in tasks if task.id not in self.later] if self.later else tasks
            rankings.append(_in_sequence(self, _ranked(situation, self, near)))
        # The two ends take turns, so that a backlog at one idles no crane.
        return [task for task in chain.from_iterable(zip_longest(*rankings)) if task]


def _in_sequence(queue: Queue, ranked: list[Task]) -> list[Task]:
    """The places that a queue's tasks have won go to them in their order."""
    if not queue.transfers.queues():
        return ranked
    members = defaultdict(list)
    for task in sorted(ranked, key=lambda task: task.sequence or 0, reverse=True):
        members[task.queue].append(task)
    return [members[task.queue].pop() if task.queue else task for task in ranked]


def _latest_starts_s(situation: Situation, queue: Queue, tasks: list[Task]) -> dict[str, float]:
    """For one end's tasks that cannot start yet: when each must, so that none after it waits."""
    block, each_s = situation.block, typical_move_s(situation.block)
    coming = [task for task in tasks if task.id in queue.coming_s]
    coming.sort(key=queue.start_s)
    starts_s, start_s = {}, math.inf
    leave_sooner = {task.box for task in coming}
    for task in reversed(coming):
        leave_sooner.discard(task.box)
        box = situation.yard.find(task.box)
        above = situation.yard.above(box.slot) if box else []
        rehandles = sum(other.name not in leave_sooner for other in above)
        work_s = each_s * (1 + DIGGING_SHARE * rehandles)
        own_s = queue.start_s(task)
        start_s = min(start_s, own_s) - work_s
        # Before its vehicle comes a box can be dug out, but not before its release or its turn.
        has_to_follow = own_s > queue.available_s(task)
        starts_s[task.id] = max(start_s, own_s if has_to_follow else task.release_s or 0)
        if box and needs_area(block, box.profile) and not _is_in_reach(situation, task, box):
            starts_s[task.id] = own_s - each_s  # It may not wait in the buffer.
    return starts_s


def _is_in_reach(situation: Situation, task: Task, box: Box) -> bool:
    """Whether the crane at a task's end can fetch its box without a relay."""
    block = situation.block
    reach = situation.reach(end_of(block, task), situation.mode)
    return reach is not None and reach.holds(block.gantry_bay(box.slot, box.length_ft))


def _ranked(situation: Situation, queue: Queue, tasks: list[Task]) -> list[Task]:
    """By the cost of a second's delay for each second of work, as the objective orders them."""
    block, now_s, horizon = situation.block, situation.now_s, situation.horizon
    assert horizon
    if 2 * len(tasks) <= horizon:
        return tasks
    each_s, handling_s = typical_move_s(block), 2 * block.handling_s(1)
    bay_s = 2 * block.bay_m / block.motion.gantry.mps
    plan_s, started, coming_s = horizon * each_s, situation.started, queue.coming_s

    def urgency(task: Task) -> float:
        cost = queue.weight(task)
        if task.due_s is not None:
            slack_s = max(0.0, task.due_s - now_s - plan_s / 2)
            cost *= 1 + situation.lateness_weight * math.exp(-slack_s / plan_s * 4)
        work_s = each_s
        if task.origin and task.destination:
            work_s = handling_s + bay_s * abs(task.origin.bay - task.destination.bay)
        if task.id in coming_s:
            work_s += coming_s[task.id] - now_s
        elif task.id in started:
            work_s /= 4  # Most of its work is done, and its box takes up the buffer.
        return cost / work_s

    return sorted(tasks, key=urgency, reverse=True)
