"""From tasks to moves: do the tasks one by one on a copy of the yard, digging where needed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product

from scheduler.model.block import Mode, Side, Slot, Stack
from scheduler.model.plan import Action
from scheduler.model.problem import Move, Precedence, Problem
from scheduler.model.situation import Load, Situation
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.stacking.digging import Digger
from scheduler.stacking.routes import Routes
from scheduler.stacking.task_order import predecessors
from scheduler.stacking.urgency import available_s, by_urgency, weight


def make_problem(situation: Situation) -> Problem:
    spoiled: set[Stack] = set()
    while True:
        routes = Routes(situation, spoiled)
        rehearsal = _Rehearsal(situation, routes)
        rehearsal.run()
        # A relay must not bury, or wait for, a box that the plan leaves in the buffer.
        if not (left := {stack for stack in routes.buffer[20] if rehearsal.yard.stack(stack)}):
            moves = tuple(rehearsal.moves)
            order = tuple(dict.fromkeys(_order(situation, moves)))
            return Problem(situation, moves, order, routes.buffer, rehearsal.waiting)
        spoiled |= left


def _order(situation: Situation, moves: tuple[Move, ...]) -> Iterator[Precedence]:
    """Each stack and each box sees its operations in the order of the rehearsal.

    In a running twin a move does not even begin before then. No crane can thus be caught by a
    replan with a box that it may not set down.
    """
    last: dict[Stack | str, tuple[int, Action]] = {}
    for index, move in enumerate(moves):
        for action, slot in ((Action.PICK, move.origin), (Action.DROP, move.destination)):
            if move.aboard and action is Action.PICK:
                continue
            waits = Action.PICK if situation.horizon and not move.aboard else action
            things: list[Stack | str] = [move.container or f"#{move.task}"]
            things += situation.block.stacks(slot, move.length_ft)
            for thing in things:
                if thing in last and last[thing][0] != index:
                    yield Precedence(*last[thing], index, waits)
                last[thing] = index, action


class _Rehearsal:
    def __init__(self, situation: Situation, routes: Routes) -> None:
        self.situation, self.block, self.routes = situation, situation.block, routes
        self.yard = situation.yard.copy()
        self.moves: list[Move] = []
        self.waiting: dict[str, str] = {}
        self.queue = by_urgency(situation)
        self.todo = {task.id: task for task in situation.tasks}
        self.before = predecessors(self.yard, situation.tasks, situation.started)
        self.by_box: dict[str, list[Task]] = defaultdict(list)
        self.by_stack: dict[Stack, list[Task]] = defaultdict(list)
        for task in situation.tasks:
            self.by_box[task.box].append(task)
            for stack in self.block.stacks(task.destination, task.length_ft):
                self.by_stack[stack].append(task)
        turns = {task.box: turn for turn, task in reversed(list(enumerate(self.queue)))}
        self.digger = Digger(self.yard, turns, frozenset(self.by_stack))

    def run(self) -> None:
        self._unload()
        horizon = self.situation.horizon or len(self.queue)
        while True:
            left = len(self.todo)
            self.waiting.clear()
            for task in self.queue:
                if len(self.queue) - len(self.todo) >= horizon:
                    return
                self._work_towards(task)
            if not self.waiting or len(self.todo) == left:
                return

    def _unload(self) -> None:
        """What the cranes carry comes first: on to its destination or, failing that, aside."""
        relays: list[Box] = []
        for side, crane in self.situation.cranes.items():
            if (load := crane.load) is None or crane.fixed:
                continue
            task = None if load.rehandle else self.todo.get(load.task)
            box = Box(load.box, load.source, load.length_ft)
            near = Slot(int(crane.bay), crane.row, 0)
            if task and self._is_long_wait(task, crane.free_s) and self._park(side, load, near):
                continue
            stays = not task or task.id in self.situation.held
            if (stays or (task and self._carry(task, box, side, relays))) and not self._park(
                side, load, near
            ):
                self.routes.idle.add(side)
        self.moves.sort(key=lambda move: not move.direct)

    def _is_long_wait(self, task: Task, from_s: float) -> bool:
        """Whether a vehicle is so late that its box had better wait on the ground."""
        late_s = (task.ready_s or 0.0) - from_s - self.block.travel_s(self.block.bays)
        worth_it = len(self.todo) > 1 and late_s > 6 * self.block.handling_s(1)
        return worth_it and self.block.is_lane(task.destination)

    def _work_towards(self, goal: Task) -> None:
        """Do a task, after those that must or had better come first."""
        path = {goal.id: goal} if self._is_open(goal) else {}
        while path:
            task = next(reversed(path.values()))
            firsts = (t for t in self._firsts(task) if self._is_open(t) and t.id not in path)
            if first := next(firsts, None):
                path[first.id] = first
            elif reason := self._do(path.pop(task.id)):
                self.waiting[task.id] = reason

    def _is_open(self, task: Task) -> bool:
        return task.id in self.todo and task.id not in self.waiting

    def _firsts(self, task: Task) -> Iterator[Task]:
        yield from (self.todo[id] for id in self.before[task.id] if id in self.todo)
        slot, box = task.destination, self.yard.find(task.box)
        in_the_way = self.yard.above(box.slot) if box else []
        for other in self.yard.stack(slot[:2]):
            if not slot.tier:
                in_the_way.append(other)
            elif other.slot.tier >= slot.tier:
                yield from self.by_box.get(other.name, ())
        by_then_s = max(available_s(task), self.situation.now_s)
        for other in in_the_way:
            yield from (t for t in self.by_box.get(other.name, ()) if available_s(t) <= by_then_s)
        next_tier = self.yard.top(slot[:2]).tier
        if self.yard.complete and slot.tier != next_tier:
            yield from (
                t for t in self.by_stack.get(slot[:2], ()) if t.destination.tier == next_tier
            )

    def _do(self, task: Task) -> str | None:
        """Add a task's moves, or say why not."""
        if reason := self.situation.held.get(task.id):
            return reason
        if first := next((id for id in self.before[task.id] if id in self.todo), None):
            return f"waits for task {first}"
        for side, crane in self.situation.cranes.items():
            if crane.load and crane.load.box == task.box and not self._has_moved(task.box):
                return f"its box is on the {side} crane"
        assert task.origin
        known = self.yard.find(task.box)
        if not known and self.yard.complete and not self.block.is_lane(task.origin):
            return f"{task.box} is not in the inventory"
        box, mark = known or Box(task.box, task.origin, task.length_ft), len(self.moves)
        reason = self._dig(task, box) if known else None
        if reason := reason or self._carry(task, box):
            while len(self.moves) > mark:
                self._undo(self.moves.pop())
        return reason

    def _has_moved(self, box: str) -> bool:
        return any(move.aboard and move.container == box for move in self.moves[:2])

    def _carry(
        self, task: Task, box: Box, aboard: Side | None = None, relays: list[Box] | None = None
    ) -> str | None:
        """Add the move to a task's destination, or say why not."""
        slot = task.destination
        if not slot.tier:
            slot = box.slot if not aboard and box.slot[:2] == slot[:2] else self.yard.top(slot[:2])
        mode = self.situation.started.get(task.id, self.situation.mode)
        direct, relay = self.routes.options(box, slot, mode, aboard)
        if relay and relays is not None and not self._find_room(box, relays):
            relay = None
        if not direct and not relay:
            return self.routes.why_not(box, slot, mode)
        in_place = not aboard and slot == box.slot
        if not in_place and (obstacle := self.yard.obstacle(slot, box.length_ft)):
            return obstacle
        if (
            not aboard
            and self.yard.keeps(box)
            and slot == box.slot._replace(tier=box.slot.tier + 1)
        ):
            return f"a box at {slot} would float: it is the box below"
        ready_s = task.ready_s or 0.0
        move = Move(
            task.id,
            task.container,
            box.length_ft,
            box.slot,
            slot,
            direct,
            relay,
            aboard,
            pick_from_s=max(task.release_s or 0.0, ready_s * self.block.is_lane(box.slot)),
            drop_from_s=ready_s * self.block.is_lane(slot),
            weight=weight(self.situation, task),
            due_s=task.due_s,
        )
        self._add(move, box)
        del self.todo[task.id]
        return None

    def _find_room(self, box: Box, relays: list[Box]) -> bool:
        """Whether the buffer can take a box right now, beside the other crane's."""
        yard = self.situation.yard.copy()
        for other in relays:
            yard.add(other)
        for slot in map(yard.top, self.routes.buffer[box.length_ft]):
            if not yard.obstacle(slot, box.length_ft):
                relays.append(box._replace(slot=slot))
                return True
        return False

    def _dig(self, task: Task, box: Box) -> str | None:
        mode = self.situation.started.get(task.id, self.situation.mode)
        sides = [side for side in Side if self.routes.reaches(side, mode, box.slot, box.length_ft)]
        sides.sort(key=lambda side: abs(self.block.home_bay(side) - task.destination.bay))
        for blocker in self.yard.above(box.slot):
            places = ((side, self._aside(blocker, side, mode)) for side in sides)
            side, slot = next(((s, slot) for s, slot in places if slot), (None, None))
            if side is None or slot is None:
                full = f"it is under {blocker.name}, and no stack within reach can take that box"
                return full if sides else self.routes.why_not(box, task.destination, mode)
            direct = tuple(s for s in sides if self.routes.reaches(s, mode, slot, box.length_ft))
            move = _rehandle(task.id, blocker, slot, direct)
            self._add(replace(move, pick_from_s=task.release_s or 0.0), blocker)
        return None

    def _park(self, side: Side, load: Load, near: Slot) -> bool:
        """Set a load down out of the way; at worst, where it came from."""
        box = Box(load.box, load.source, load.length_ft)
        mode = self.situation.started.get(load.task, self.situation.mode)
        from_here = box if load.rehandle else box._replace(slot=near._replace(row=near.row or 1))
        slot = self._aside(from_here, side, mode) or self._aside(from_here, side, mode, buffer=True)
        if not slot and self._can_go_back(box, side):
            slot = box.slot
        if slot:
            self._add(replace(_rehandle(load.task, box, slot, (side,)), aboard=side), box)
        return slot is not None

    def _can_go_back(self, box: Box, side: Side) -> bool:
        """A yard on trust would forget the box, so then no other task may use its stack."""
        stacks = set(self.block.stacks(box.slot, box.length_ft))
        others = [task for task in self.todo.values() if task.box != box.name]
        taken = self.situation.closed if self.yard.keeps(box) else self._taken(others)
        return (
            bool(stacks)
            and stacks.isdisjoint(taken)
            and self.routes.reaches(side, Mode.FREE, box.slot, box.length_ft)
            and not self.yard.obstacle(box.slot, box.length_ft)
        )

    def _taken(self, tasks: Iterable[Task]) -> set[Stack]:
        """The stacks that a box out of place must keep off."""
        taken = set(self.situation.closed)
        for task in tasks:
            if task.destination.tier:
                taken.update(self.block.stacks(task.destination, task.length_ft))
            if task.origin and not self.yard.complete:
                taken.update(self.block.stacks(task.origin, task.length_ft))
        return taken

    def _aside(self, box: Box, side: Side, mode: Mode, buffer: bool = False) -> Slot | None:
        """A slot for a box that is in the way. Without an inventory, only the buffer is known."""
        block, reach = self.block, self.routes.reach(side, mode)
        assert reach
        extra = box.length_ft // 40
        if buffer or not self.yard.complete:
            bays = list(range(block.buffer[0], block.buffer[1] + 1 - extra))
        else:
            bays = [
                bay
                for bay in range(
                    max(1, int(reach.low)), min(block.bays - extra, int(reach.high)) + 1
                )
                if not block.in_buffer(bay) and not block.in_buffer(bay + extra)
            ]
        taken = self._taken(self.todo.values())
        taken |= {(bay - extra, row) for bay, row in taken}
        stacks = [s for s in product(bays, range(1, block.rows + 1)) if s not in taken]
        return self.digger.best_slot(box, stacks, reach)

    def _add(self, move: Move, box: Box) -> None:
        self.moves.append(move)
        if not move.aboard:
            self.digger.lift(box)
        self.digger.set_down(box._replace(slot=move.destination))

    def _undo(self, move: Move) -> None:
        assert move.container
        self.digger.lift(Box(move.container, move.destination, move.length_ft))
        self.digger.set_down(Box(move.container, move.origin, move.length_ft))


def _rehandle(task: str, box: Box, slot: Slot, direct: tuple[Side, ...]) -> Move:
    return Move(task, box.name, box.length_ft, box.slot, slot, direct, rehandle=True, final=False)
