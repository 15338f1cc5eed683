"""For each reason to choose a slot: which stacks a crane can get to, and what the way costs."""

from collections.abc import Collection, Iterable
from functools import cached_property
from itertools import islice

import numpy as np

from scheduler.model.block import Mode, Side, Stack
from scheduler.model.ground import Array, ground_of
from scheduler.model.tasks import Task
from scheduler.model.work import end_of, typical_move_s
from scheduler.model.yard import Box
from scheduler.placement import score
from scheduler.placement.placement import Choice, SlotRequest
from scheduler.stacking.draft import Draft

NEXT_VEHICLES = 4
"""How many of the vehicles that follow are looked at, to see whether a crane must hurry."""


class SlotFinder:
    def __init__(self, draft: Draft, tasks: Iterable[Task]) -> None:
        """`tasks` are those whose vehicles a slow move could keep waiting."""
        self._draft, self._block, self._tasks = draft, draft.block, tasks

    def arrival(
        self, task: Task, box: Box, aboard: Side | None, may_relay: bool = True
    ) -> SlotRequest:
        """For a task that leaves the stack to the twin."""
        draft, ground, mode = self._draft, ground_of(self._block), self._draft.mode_of(task.id)
        lifters = (aboard,) if aboard else draft.routes.reaching(mode, box.slot, box.length_ft)
        put_s = np.full(len(ground.stacks), np.inf)
        for side in lifters:
            way_s = self._way_s(box, side, aboard)
            way_s = way_s + ground.to_lanes_s(self._block.home_bay(side), box.length_ft)
            own_s = way_s + score.trespass_s(ground, side, box.length_ft)
            put_s = np.minimum(put_s, self._if_in_reach(own_s, side, mode, box))
            if may_relay and draft.routes.relays(box.length_ft, aboard):
                relayed_s = way_s + score.relay_s(ground)
                put_s = np.minimum(put_s, self._if_in_reach(relayed_s, side.other, mode, box))
        spare_s = self._spare_s(aboard or end_of(self._block, task), task, aboard)
        own = () if aboard else self._block.stacks(box.slot, box.length_ft)
        avoid = {*own, *draft.behind_a_relay(aboard)}
        departure = draft.departures.of(box, after=task)
        return SlotRequest(box, departure, put_s, spare_s, task.to_area, avoid)

    def aside(
        self, box: Box, mode: Mode, aboard: Side | None = None, avoid: Collection[Stack] = ()
    ) -> SlotRequest:
        """For a box that is in the way, or that a crane must get rid of."""
        draft, ground = self._draft, ground_of(self._block)
        lifters = (aboard,) if aboard else draft.routes.reaching(mode, box.slot, box.length_ft)
        put_s = np.full(len(ground.stacks), np.inf)
        for side in lifters:
            put_s = np.minimum(
                put_s, self._if_in_reach(2 * self._way_s(box, side, aboard), side, mode, box)
            )
        spare_s = self._spare_s(aboard, None, aboard) if aboard else np.inf
        avoid = {*avoid, *self._block.stacks(box.slot, box.length_ft)}
        avoid |= draft.behind_a_relay(aboard)
        departure = draft.departures.of(box)
        return SlotRequest(box, departure, put_s, spare_s, avoid=avoid, is_in_the_way=True)

    def slot_aside(
        self,
        box: Box,
        mode: Mode,
        aboard: Side | None = None,
        avoid: Collection[Stack] = (),
        digs_for: Box | None = None,
    ) -> Choice | None:
        """`digs_for` is the box that it covers."""
        return self._draft.placement.best(self.aside(box, mode, aboard, avoid), digs_for)

    def _way_s(self, box: Box, side: Side, aboard: Side | None) -> Array:
        """To each stack, from the box or from the crane that has it."""
        ground, crane = ground_of(self._block), self._draft.situation.cranes[side]
        if aboard:
            return ground.travel_s(crane.bay, crane.row, box.length_ft)
        bay = self._block.gantry_bay(box.slot, box.length_ft)
        return ground.travel_s(bay, box.slot.row, box.length_ft)

    def _if_in_reach(self, cost_s: Array, side: Side, mode: Mode, box: Box) -> Array:
        reach = self._draft.routes.reach(side, mode)
        return np.where(ground_of(self._block).within(reach, box.length_ft), cost_s, np.inf)

    @cached_property
    def _vehicles(self) -> dict[Side, list[tuple[float, str]]]:
        """At each end, when the crane must leave for each task's vehicle, in order."""
        block, now_s = self._block, self._draft.situation.now_s
        fetch_s = typical_move_s(block) - block.handling_s(1) - block.travel_s(block.bays / 4)
        aloft = {crane.load.box for crane in self._draft.situation.cranes.values() if crane.load}
        vehicles: dict[Side, list[tuple[float, str]]] = {side: [] for side in Side}
        for task in (task for task in self._tasks if task.box not in aloft):
            is_arrival = task.origin and block.is_lane(task.origin)
            leave_s = max(now_s, task.available_s) - (0.0 if is_arrival else fetch_s)
            vehicles[end_of(block, task)].append((leave_s, task.id))
        return {side: sorted(found) for side, found in vehicles.items()}

    def _spare_s(self, side: Side, task: Task | None, aboard: Side | None) -> float:
        """How long a crane that has lifted a box may take to be back for the next vehicles."""
        draft, block = self._draft, self._block
        each_s, own = typical_move_s(block), task.id if task else None
        free_s = max(draft.situation.now_s, draft.situation.cranes[side].free_s)
        following = iter(self._vehicles[side])
        if not aboard:  # The vehicles before its own may keep the crane until later.
            for leave_s, id in following:
                free_s = max(free_s, leave_s) + (block.handling_s(1) if id == own else each_s)
                if id == own:
                    break
        coming = islice((leave_s for leave_s, id in following if id != own), NEXT_VEHICLES)
        latest_s = [leave_s - turn * each_s for turn, leave_s in enumerate(coming)]
        return min(latest_s, default=np.inf) - free_s
