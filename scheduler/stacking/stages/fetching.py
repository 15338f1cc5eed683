"""All the moves of one task: digging its box out, making room if need be, and delivering it."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from scheduler.model.block import Slot, Stack
from scheduler.model.problem import Hindrance, Move, Wait
from scheduler.model.tasks import Task
from scheduler.model.work import typical_move_s
from scheduler.model.yard import Box
from scheduler.rules import LONGEST_STAY_S, Promises, area_breach, needs_area, obstacle
from scheduler.rules.rule import Without
from scheduler.stacking.draft import Draft
from scheduler.stacking.parking import park, send_on, stranded
from scheduler.stacking.proposals import Proposal, Purpose
from scheduler.stacking.slots import SlotFinder
from scheduler.stacking.stages.delivery import deliver, named_slot, out_of_reach, what_bars_the_room

PLACES_TRIED = 4
"""For a box without room, how many places may be cleared to see whether that helps."""
SURVEYS = 8
"""How often a draft may look through the whole yard for such places."""


class Fetching:
    def __init__(self, draft: Draft, finder: SlotFinder) -> None:
        self._draft, self._finder = draft, finder
        self._surveys = SURVEYS
        self._turned_away: dict[object, Wait] = {}
        """By their sort, the arrivals that have failed since the last task was done."""

    def hindrance(self, task: Task) -> Wait | None:
        """What can be seen to stop a task without trying any move. Thousands may ask."""
        draft = self._draft
        if wait := draft.may_work_on(task):
            return wait
        sort = self._sort(task)
        if wait := self._turned_away.get(sort):
            return wait
        if side := draft.carrier(task.box):
            return Wait(Hindrance.CRANE, f"its box is on the {side} crane")
        box = draft.box_of(task)
        if box is None:
            return Wait(Hindrance.STACK, f"{task.box} is not in the inventory")
        is_expected = task.origin and draft.block.is_lane(task.origin)
        has_come = task.id in draft.situation.started or draft.lanes.is_unloaded(task)
        if is_expected and not has_come and draft.yard.find(box.name):
            return Wait(Hindrance.STACK, f"{box.name} cannot arrive: it stands at {box.slot}")
        return self._noted(sort, out_of_reach(draft, task, box))

    def attempt(self, task: Task) -> Wait | None:
        """Add all the moves of a task, or none and say why."""
        draft, count = self._draft, len(self._draft.moves)
        if wait := self.hindrance(task) or draft.lanes.hindrance(task):
            return wait
        box = draft.box_of(task)
        assert box
        if self._unloads_first(task, box):
            count, box = len(draft.moves), box._replace(slot=draft.moves[-1].destination)
        wait = self._dig_out(task, box) if draft.yard.find(box.name) else self._bring_in(task, box)
        if wait:
            draft.take_back(count)
            return self._noted(self._sort(task), wait)
        self._turned_away.clear()
        return None

    def _unloads_first(self, task: Task, box: Box) -> bool:
        """From lane to lane, a box waits in the buffer unless both vehicles can be in place."""
        draft, transfers = self._draft, self._draft.queue.transfers.of_task(task.id)
        if len(transfers) < 2 or draft.yard.find(box.name):
            return False
        pick_s, drop_s = (draft.queue.berth(transfer).from_s for transfer in transfers)
        is_late = drop_s > max(pick_s, draft.situation.now_s) + typical_move_s(draft.block)
        direct = Proposal(box, named_slot(draft, task, box), Purpose.DELIVERY, task)
        wait = draft.objection(direct)
        is_barred = wait is not None and wait.cause in (Hindrance.LANE, Hindrance.ORDER)
        return (is_late or is_barred) and not park(draft, box, Purpose.HANDOVER, task, "")

    def _sort(self, task: Task) -> object:
        """The same for boxes that are not in the yard yet and would fare alike; else None."""
        draft, origin = self._draft, task.origin
        if not origin or task.id in draft.situation.started or draft.yard.find(task.box):
            return None
        if draft.situation.closures and draft.block.lanes_at(origin):
            return None  # Its vehicle decides the lane.
        place = origin if draft.situation.closures else origin.bay
        return (
            (place, task.destination, task.profile, task.to_area)
            if draft.block.is_lane(origin)
            else None
        )

    def _noted(self, sort: object, wait: Wait | None) -> Wait | None:
        if sort and wait and wait.cause not in (Hindrance.LANE, Hindrance.ORDER):
            self._turned_away[sort] = wait
        return wait

    def _dig_out(self, task: Task, box: Box) -> Wait | None:
        """Parked boxes that need an area go first, lest a blocker take their room."""
        draft = self._draft
        if self._has_parked_for_an_area():
            self._send_on_parked()
        count, parked = len(draft.moves), draft.buffer.parked()
        for blocker in draft.yard.above(box.slot):
            wait = draft.may_lift(blocker, True) or self._uncover(task, box, blocker)
            if wait:
                if wait.cause is Hindrance.ROOM and draft.situation.horizon:
                    self._keep_room(task, draft.moves[count:])
                return wait
        if wait := deliver(draft, self._finder, task, box):
            return wait
        dug = [other for other in draft.buffer.parked() if other not in parked]
        for other in send_on(draft, self._finder, dug):
            if needs_area(draft.block, other.profile):
                reason = f"it is under {other.name}, and that box's area has no room for it"
                wait = what_bars_the_room(draft, Proposal(other, other.slot, Purpose.HOUSEKEEPING))
                return wait or Wait(Hindrance.ROOM, reason)
        if self._has_parked_for_an_area():
            self._send_on_parked()
        return None

    def _has_parked_for_an_area(self) -> bool:
        draft = self._draft
        return any(needs_area(draft.block, box.profile) for box in draft.buffer.parked())

    def _send_on_parked(self) -> None:
        """But for those that a task in this plan may take further, and so as to bury none such."""
        draft = self._draft
        if parked := draft.buffer.parked():
            calls = (task for task in draft.queue.pressing if task.id not in draft.done)
            called = {box for task in calls if (box := draft.yard.find(task.box))}
            uncalled = [box for box in parked if box not in called]
            send_on(draft, self._finder, uncalled, {box.slot[:2] for box in called})

    def _keep_room(self, task: Task, moves: Sequence[Move]) -> None:
        """The room that was not enough for a task's digging stays free, until more comes."""
        for move in moves:
            for slot in (move.origin, move.destination):
                stacks = self._draft.block.stacks(slot, move.length_ft)
                self._draft.kept.update(dict.fromkeys(stacks, task))

    def _uncover(self, task: Task, box: Box, blocker: Box) -> Wait | None:
        """Get one box off another: to a stack or the buffer, if need be after making room."""
        draft, profile = self._draft, blocker.profile
        is_astray = needs_area(draft.block, profile) and area_breach(draft.block, blocker)
        if is_astray and draft.yard.complete and not draft.placement.survey.fits(profile).any():
            next(self._cleared_places(task, blocker, None), None)  # It cannot come back here.
        count = len(draft.moves)
        wait = self._put_aside(task, blocker, digs_for=box)
        if not (wait and wait.cause is Hindrance.ROOM):
            return wait
        own = draft.block.stacks(box.slot, box.length_ft)
        if draft.yard.complete:
            send_on(draft, self._finder, draft.buffer.parked(), avoid=own)
            if len(draft.moves) > count and not self._put_aside(task, blocker):
                return None
            draft.take_back(count)
            for _ in self._cleared_places(task, blocker, None):
                if not self._put_aside(task, blocker):
                    return None
            if wait := what_bars_the_room(
                draft, Proposal(blocker, box.slot, Purpose.REHANDLE, task)
            ):
                return wait
        reason = f"it is under {blocker.name}, and no stack within reach can take that box"
        return Wait(Hindrance.ROOM, reason)

    def _put_aside(
        self, task: Task, box: Box, avoid: Collection[Stack] = (), digs_for: Box | None = None
    ) -> Wait | None:
        draft, situation = self._draft, self._draft.situation
        if draft.yard.complete:
            avoid = {*avoid, *self._spoilt_ground(task, box)}
            choice = self._finder.slot_aside(box, draft.mode_of(task.id), None, avoid, digs_for)
            if choice:
                return draft.add(Proposal(box, choice.slot, Purpose.REHANDLE, task, choice.why))
        from_s = draft.queue.start_s(task) - LONGEST_STAY_S / 2
        if situation.horizon and from_s > situation.now_s:
            draft.review_s = min(draft.review_s, from_s)
            return Wait(Hindrance.ORDER, f"it is too early to put {box.name} in the buffer")
        return park(draft, box, Purpose.REHANDLE, task)

    def _spoilt_ground(self, task: Task, box: Box) -> Collection[Stack]:
        """A task's destination, if a box in its way would leave its own no place there."""
        yard = self._draft.yard
        ground = yard.block.stacks(task.destination, task.length_ft)
        on_top = (box._replace(slot=yard.top(stack)) for stack in ground)
        return ground if any(map(Promises(yard, [task]).spoiled_by, on_top)) else ()

    def _bring_in(self, task: Task, box: Box) -> Wait | None:
        """Other boxes make room for an arrival only where the site allows housekeeping."""
        draft = self._draft
        if task.destination:
            return deliver(draft, self._finder, task, box)
        before = stranded(draft, self._finder)
        wait = self._take_room(task, box, before)
        if wait and wait.cause is Hindrance.ROOM and draft.situation.housekeeping:
            for _ in self._cleared_places(task, box, task.to_area):
                if not self._take_room(task, box, before):
                    return None
        return wait

    def _take_room(self, task: Task, box: Box, before: Collection[Box]) -> Wait | None:
        """Parked boxes go first, and an arrival strands none that a stack could have taken."""
        draft, count = self._draft, len(self._draft.moves)
        self._send_on_parked()
        wait = deliver(draft, self._finder, task, box)
        for other in () if wait else stranded(draft, self._finder):
            if other not in before:
                wait = Wait(Hindrance.ROOM, f"the last room is for {other.name}, in the buffer")
        if wait:
            draft.take_back(count)
        return wait

    def _cleared_places(self, task: Task, box: Box, to_area: str | None) -> Iterator[None]:
        """Clear one place after another for a box. The one at which the caller stops stays so."""
        draft, count = self._draft, len(self._draft.moves)
        if not self._surveys:
            return
        self._surveys -= 1
        for ground, boxes in sorted(self._places(box, to_area), key=lambda p: len(p[1]))[
            :PLACES_TRIED
        ]:
            avoid = {*ground, *draft.block.stacks(box.slot, box.length_ft)}
            if not any(self._put_aside(task, other, avoid) for other in boxes):
                yield
            draft.take_back(count)

    def _places(
        self, box: Box, to_area: str | None
    ) -> Iterator[tuple[tuple[Stack, ...], list[Box]]]:
        """Where a box could stand once others have gone: the stacks, and those boxes from the top.

        Nothing is gained by clearing a place of nothing but its like.
        """
        draft, survey = self._draft, self._draft.placement.survey
        top_tiers = survey.top_tiers(box.profile, to_area)
        barred = {*draft.block.stacks(box.slot, box.length_ft), *draft.situation.closed}
        for index in np.flatnonzero(top_tiers).tolist():
            stack = survey.ground.stacks[index]
            ground = draft.block.stacks(Slot(*stack, 1), box.length_ft)
            pile = {other.name: other for part in ground for other in draft.yard.stack(part)}
            if not barred.isdisjoint(ground) or all(
                b.profile == box.profile for b in pile.values()
            ):
                continue
            for tier in range(top_tiers[index], 0, -1):
                going = {name: other for name, other in pile.items() if other.slot.tier >= tier}
                is_gain = any(other.profile != box.profile for other in going.values())
                placed = box._replace(slot=Slot(*stack, tier))
                if is_gain and not obstacle(Without(draft.yard, going), placed):
                    yield ground, sorted(going.values(), key=lambda other: -other.slot.tier)
                    break
