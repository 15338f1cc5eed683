"""What would be gained by moving each uncovered box to each stack, in crane seconds."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np

from scheduler.model.ground import Array
from scheduler.model.yard import Box
from scheduler.placement import score
from scheduler.placement.survey import ENDS
from scheduler.stacking.draft import Draft

CALLED_WEIGHT = 1.2
"""Once a box is called, the seconds of fetching it are sure to count."""
ASTRAY_S, ON_ASTRAY_S, CROWDING_S = 20_000.0, 10_000.0, 5000.0
"""What comes before any other gain: a box outside its area, one that covers such a box, and one
that takes room in an area where there is none for the boxes that need it."""
_URGES = {
    ASTRAY_S: "it is outside its area",
    ON_ASTRAY_S: "it covers a box that is outside its area",
    CROWDING_S: "its area is needed for other boxes",
}


class Table(NamedTuple):
    sources: Array
    targets: Array
    gain_s: Array
    """By source and target. Minus infinity where the box may not stand."""


class Gains:
    def __init__(self, draft: Draft) -> None:
        self._draft, self._survey = draft, draft.placement.survey
        self._ground = ground = self._survey.ground
        survey, heights = self._survey, self._survey.stacks["height"]
        top = np.arange(len(heights)), np.maximum(heights - 1, 0)
        self._is_called = survey.is_called[top]
        is_in_order = survey.slots["is_in_order"][top] | self._is_called
        self._leaving = score.Leaving(survey.in_s[top], is_in_order)
        self._below_top = survey.up_to(top[1])
        self._is_off_limits = ground.mask(self._off_limits())
        is_astray = survey.slots["is_astray"]
        self.urge_s = np.select(
            [is_astray[top], is_astray.any(axis=1), self._is_crowding()],
            [ASTRAY_S, ON_ASTRAY_S, CROWDING_S],
        )
        """By stack: what moving its top box gains beyond the score."""

    def top(self, index: int) -> Box:
        return self._draft.situation.yard.stack(self._ground.stacks[index])[-1]

    def table(self, length_ft: int, least_s: float) -> Table:
        """For the boxes of one length that could gain more than `least_s`."""
        survey, ground, heights = self._survey, self._ground, self._survey.beneath.height
        is_usable = self.is_usable(length_ft)
        is_settled = ground.in_buffer & (self.urge_s == 0)
        sources = np.flatnonzero((survey.stacks["top_ft"] == length_ft) & is_usable & ~is_settled)
        is_wanted_now = survey.beneath.first_s == 0
        targets = np.flatnonzero((heights < ground.block.tiers) & is_usable & ~is_wanted_now)
        staying_s, going_s = self._places_s(sources, targets, length_ft)
        staying_s += self.urge_s[sources]
        leaving = score.Leaving(*(column[sources] for column in self._leaving))
        staying_s += score.stacking_s(ground, leaving, self._below_top.at(sources))
        going_s += 0.2 * score.rehandle_s(ground) * survey.splits_a_pair(length_ft)[targets]
        lift_s = ground.handling_s[heights[sources]]
        has_hope = staying_s - going_s.min(axis=1, initial=np.inf) > least_s + lift_s / 2
        sources, staying_s, going_s = sources[has_hope], staying_s[has_hope], going_s[has_hope]
        leaving = score.Leaving(*(column[sources, None] for column in self._leaving))
        going_s += score.stacking_s(ground, leaving, survey.beneath.at(targets))
        going_s[sources[:, None] == targets] = np.inf
        return Table(sources, targets, staying_s[:, None] - going_s)

    def reason(self, index: int) -> str:
        """The main thing that speaks for moving the top box of a stack."""
        if self.urge_s[index]:
            return _URGES[self.urge_s[index]]
        leaving = score.Leaving(*(column[index] for column in self._leaving))
        if score.chance_of_digging(leaving, self._below_top.at(index)) > 0.3:
            return "it covers a box that may leave sooner"
        if score.reserved_s(self._ground, self.top(index).profile, self._survey.beneath.height)[
            index
        ]:
            return "it takes room in an area for other boxes"
        return "it is called" if self._is_called[index] else "it has a better place"

    def _places_s(self, sources: Array, targets: Array, length_ft: int) -> tuple[Array, Array]:
        """Fetching each box, and the room it takes from other kinds: now, and on each target."""
        ground, mode, heights = (
            self._ground,
            self._draft.situation.mode,
            self._survey.beneath.height,
        )
        boxes = [self.top(index) for index in sources.tolist()]
        ends, is_called = self._survey.stacks["top_end"][sources], self._is_called[sources]
        by_kinds = defaultdict(list)
        for row, box in enumerate(boxes):
            by_kinds[box.profile].append(row)
        now_s, then_s = (
            np.array([score.fetching_s(ground, end, mode, length_ft, tiers) for end in ENDS])
            for tiers in (heights, heights + 1)
        )
        weights = np.where(is_called, CALLED_WEIGHT, 1.0)
        staying_s = weights * now_s[ends, sources]
        going_s = weights[:, None] * then_s[:, targets][ends]
        for row in np.flatnonzero(is_called).tolist():
            departure = self._draft.departures.of(boxes[row])
            end, spare_s = departure.end, departure.spare_s
            if end and spare_s < np.inf:
                late_s = partial(score.late_fetch_s, ground, end, mode, length_ft, spare_s=spare_s)
                staying_s[row] += late_s(heights)[sources[row]]
                going_s[row] += late_s(heights + 1)[targets]
        for rows in by_kinds.values():
            sample = boxes[rows[0]]
            reserved_s = score.reserved_s(ground, sample.profile, heights)
            is_too_high = ~self._survey.fits(sample.profile)[targets]
            staying_s[rows] += reserved_s[sources[rows]]
            going_s[rows] += np.where(is_too_high, np.inf, reserved_s[targets])
        for row in np.flatnonzero(self.urge_s[sources] == CROWDING_S).tolist():
            going_s[row, score.reserved_s(ground, boxes[row].profile, heights)[targets] > 0] = (
                np.inf
            )
        return staying_s, going_s

    def _off_limits(self) -> set[tuple[int, int]]:
        """The stacks that this plan uses, that are closed, or that a task counts on."""
        draft, situation = self._draft, self._draft.situation
        stacks = {*draft.placement.busy, *situation.closed}
        stacks.update(stack for stack, tasks in draft.promises.arrivals.items() if tasks)
        for closure in situation.closures:
            stacks.update(stack for stack in self._ground.stacks if closure.covers(*stack))
        held = (task for task in situation.tasks if task.id in situation.held)
        boxes = (draft.yard.find(task.box) for task in held) if situation.held else ()
        return stacks | {box.slot[:2] for box in boxes if box}

    def is_usable(self, length_ft: int) -> Array:
        is_usable, rows = ~self._is_off_limits, self._ground.block.rows
        if length_ft == 40:
            return is_usable & np.concatenate([is_usable[rows:], np.zeros(rows, bool)])
        return is_usable

    def _is_crowding(self) -> Array:
        """The stacks whose top box needs no area, but stands in one that has run out of room."""
        draft, ground = self._draft, self._ground
        indices, tiers = np.nonzero(self._survey.slots["is_astray"])
        piles = (draft.yard.stack(ground.stacks[index]) for index in indices.tolist())
        boxes = [pile[tier] for pile, tier in zip(piles, tiers.tolist(), strict=True)]
        if draft.waits:
            waiting = (draft.box_of(t) for t in draft.situation.tasks if t.id in draft.waits)
            boxes += filter(None, waiting)
        sorts = {box.profile: box for box in boxes}
        homeless = (box for box in sorts.values() if not self._survey.fits(box.profile).any())
        kinds = {kind for box in homeless for kind in box.profile.kinds}
        crowded = [area for area in ground.block.areas if area.takes & kinds]
        found = []
        for stack, pile in draft.yard.stacks().items() if crowded else ():
            around = [area for area in crowded if area.covers(*stack)]
            if pile and around and not any(a.takes & pile[-1].profile.kinds for a in around):
                found.append(pile[-1].slot[:2])
        return ground.mask(found)
