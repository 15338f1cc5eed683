"""Is a move worth making now that no task asks for?

Only for a clear gain in the score, and in time that no vehicle needs. Each such move lowers the
sum of all the boxes' scores, so no box goes back and forth, and the tidying comes to an end.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scheduler.model.block import Side, Slot
from scheduler.model.yard import Box
from scheduler.stacking import score
from scheduler.stacking.departures import Departure
from scheduler.stacking.draft import Draft, side_move
from scheduler.stacking.errands import Errands
from scheduler.stacking.ground import Array
from scheduler.stacking.idle_time import IdleTime, idle_times
from scheduler.stacking.placement import Errand
from scheduler.stacking.rules import needs_area

IDLE_PRICE = 0.5
"""What a second of a crane's idle time costs, beside one in which a vehicle may need it."""
CLEAR_GAIN_SHARE = 0.3
"""The least gain, as a share of a rehandle."""
CALLED_WEIGHT = 1.5
"""Once a box is called, the seconds of fetching it are sure to count."""
ASTRAY_S, ON_ASTRAY_S, CROWDING_S = 20_000.0, 10_000.0, 5000.0
"""What comes before any other gain: a box outside its area, one that covers such a box, and one
that takes room in an area where there is none for the boxes that need it."""
MOVES_AT_ONCE = 3
"""For each crane, in one plan."""
WEIGHT = 1e-3
"""Beside a task's weight, so little that the search never delays a task for a move."""
REVIEW_S = 1800.0
"""Gains change as departures draw near, so an idle twin looks again this often."""


class _Top(NamedTuple):
    """A box that nothing covers."""

    box: Box
    departure: Departure
    urge_s: float
    """What moving it gains beyond the score."""
    why: str


class _Option(NamedTuple):
    gain_s: float
    work_s: float
    top: _Top
    target: int
    side: Side


def tidy(draft: Draft, errands: Errands) -> None:
    """Add the moves that are worth making now."""
    idle = idle_times(draft)
    if idle:
        _Tidying(draft, errands, idle).run()


class _Tidying:
    def __init__(self, draft: Draft, errands: Errands, idle: dict[Side, IdleTime]) -> None:
        self._draft, self._errands, self._idle = draft, errands, idle
        self._placement, self._survey = draft.placement, draft.placement.survey
        self._ground = self._survey.ground

    def run(self) -> None:
        tops = self._tops()
        options = [
            option
            for length_ft in (20, 40)
            for option in self._options([top for top in tops if top.box.length_ft == length_ft])
        ]
        left_s = {side: idle.seconds for side, idle in self._idle.items()}
        counts = dict.fromkeys(self._idle, 0)
        for option in sorted(options, key=lambda option: -option.gain_s):
            side = option.side
            if counts[side] < MOVES_AT_ONCE and option.work_s <= left_s[side]:
                slot = self._slot(option)
                if slot:
                    self._add(option.top, slot, side)
                    counts[side] += 1
                    left_s[side] -= option.work_s
        if not any(counts.values()):
            self._hand_over([top for top in tops if top.urge_s == ASTRAY_S])

    def _tops(self) -> list[_Top]:
        draft = self._draft
        astray = {box.name for box in draft.yard if draft.departures.is_astray(box)}
        crowded = self._crowded_kinds(astray)
        tops = []
        for stack, boxes in draft.yard.stacks().items():
            if boxes and boxes[-1].slot[:2] == stack and self._may_lift(boxes[-1]):
                box, departure = boxes[-1], draft.departures.of(boxes[-1])
                if box.name in astray:
                    tops.append(_Top(box, departure, ASTRAY_S, "it is outside its area"))
                elif any(other.name in astray for other in boxes):
                    why = "it covers a box that is outside its area"
                    tops.append(_Top(box, departure, ON_ASTRAY_S, why))
                elif self._crowds(box, crowded):
                    why = "its area is needed for other boxes"
                    tops.append(_Top(box, departure, CROWDING_S, why))
                elif not draft.block.in_buffer(stack[0]):
                    tops.append(_Top(box, departure, 0.0, ""))
        return tops

    def _may_lift(self, box: Box) -> bool:
        """Not from a stack that this plan or a task's named tier counts on."""
        draft = self._draft
        stacks = draft.block.stacks(box.slot, box.length_ft)
        for stack in stacks:
            if stack in self._placement.busy or stack in draft.situation.closed:
                return False
            if draft.promises.arrivals.get(stack):
                return False
        is_held = any(task.id in draft.situation.held for task in draft.departures.calls(box.name))
        return not (is_held or draft.rules.closure_at(box.slot, box.length_ft))

    def _crowded_kinds(self, astray: set[str]) -> set[str]:
        """The kinds of the boxes that wait for room in their areas."""
        draft = self._draft
        boxes = [draft.yard.find(name) for name in astray]
        boxes += [draft.box_of(task) for task in draft.situation.tasks if task.id in draft.waits]
        sorts = {(box.length_ft, box.facts.all_kinds): box for box in boxes if box}
        homeless = (box for box in sorts.values() if not self._placement.fits(box).any())
        return {kind for box in homeless for kind in box.facts.all_kinds}

    def _crowds(self, box: Box, kinds: set[str]) -> bool:
        block = self._draft.block
        if not kinds or needs_area(block, box.facts):
            return False
        areas = [area for area in block.areas if area.takes & kinds]
        return any(a.covers(*s) for a in areas for s in block.stacks(box.slot, box.length_ft))

    def _options(self, tops: Sequence[_Top]) -> list[_Option]:
        """For boxes of one length: each one's best move, if that gains clearly."""
        if not tops:
            return []
        ground, length_ft = self._ground, tops[0].box.length_ft
        targets = np.flatnonzero(self._survey.has_room(length_ft) & ~ground.in_buffer)
        if not len(targets):
            return []
        sources = np.array([ground.index(top.box.slot[:2]) for top in tops])
        tiers = np.array([top.box.slot.tier for top in tops])
        gain_s = self._staying_s(tops, sources)[:, None] - self._going_s(tops, targets)
        gain_s[sources[:, None] == targets] = -np.inf
        bays, rows = ground.gantry_bay(length_ft)[sources], ground.row[sources]
        carry_s = ground.travel_s(bays[:, None], rows[:, None], length_ft, targets)
        carry_s += ground.handling_s[tiers][:, None]
        carry_s += ground.handling_s[self._survey.beneath.height[targets] + 1]
        options = []
        for side, idle in self._idle.items():
            crane, in_span = self._draft.situation.cranes[side], ground.within(idle.span, length_ft)
            work_s = carry_s + ground.travel_s(crane.bay, crane.row, length_ft, sources)[:, None]
            can = in_span[sources][:, None] & in_span[targets] & (work_s <= idle.seconds)
            net_s = np.where(can, gain_s - IDLE_PRICE * work_s, -np.inf)
            best, gains_s = net_s.argmax(axis=1), net_s.max(axis=1)
            for i in np.flatnonzero(gains_s > CLEAR_GAIN_SHARE * score.rehandle_s(ground)).tolist():
                options.append(
                    _Option(gains_s[i], work_s[i, best[i]], tops[i], targets[best[i]], side)
                )
        return options

    def _staying_s(self, tops: Sequence[_Top], sources: Array) -> Array:
        """What each box costs where it is."""
        yard = self._draft.yard
        below = [self._survey.summary(yard.stack(top.box.slot[:2])[:-1]) for top in tops]
        beneath = score.Beneath(*(np.array(column) for column in zip(*below, strict=True)))
        tiers = self._survey.beneath.height
        places_s = self._places_s(tops, tiers)[np.arange(len(tops)), sources]
        urges_s = np.array([top.urge_s for top in tops])
        return score.stacking_s(self._ground, _leaving(tops), beneath) + places_s + urges_s

    def _going_s(self, tops: Sequence[_Top], targets: Array) -> Array:
        """What each box would cost on each target; infinite where it may not stand."""
        ground, heights = self._ground, self._survey.beneath.height
        beneath = score.Beneath(*(column[targets] for column in self._survey.beneath))
        leaving = score.Leaving(*(column[:, None] for column in _leaving(tops)))
        cost_s = score.stacking_s(ground, leaving, beneath)
        cost_s += self._places_s(tops, heights + 1)[:, targets]
        cost_s += self._placement.spoiling_s(tops[0].box.length_ft)[targets]
        is_barred = (
            heights[targets] >= np.array([ground.top_tiers(t.box) for t in tops])[:, targets]
        )
        for row, top in enumerate(tops):
            if top.urge_s == CROWDING_S:
                is_barred[row] |= ground.reserved(top.box)[targets]
        return np.where(is_barred | self._is_off_limits(targets, tops[0].box), np.inf, cost_s)

    def _is_off_limits(self, targets: Array, box: Box) -> Array:
        """The targets that this plan uses, that are closed or promised, or that must be dug."""
        draft, ground = self._draft, self._ground
        promised = (stack for stack, tasks in draft.promises.arrivals.items() if tasks)
        stacks = {*self._placement.busy, *draft.situation.closed, *promised}
        for closure in draft.situation.closures:
            stacks.update(stack for stack in ground.stacks if closure.covers(*stack))
        if box.length_ft == 40:
            stacks |= {(bay - 1, row) for bay, row in stacks if bay > 1}
        is_wanted_now = self._survey.beneath.first_s[targets] == 0
        return np.isin(targets, [ground.index(stack) for stack in stacks]) | is_wanted_now

    def _places_s(self, tops: Sequence[_Top], tiers: Array) -> Array:
        """By box and stack: fetching it from there, and the room that it takes from other kinds."""
        ground, mode = self._ground, self._draft.situation.mode
        reserved_s = score.RESERVED_SHARE * score.rehandle_s(ground)
        by_sort, rows = {}, []
        for box, departure, _, _ in tops:
            sort = departure.end, departure.is_called, box.facts.all_kinds
            if sort not in by_sort:
                fetch_s = score.fetching_s(ground, departure, mode, box.length_ft, tiers)
                weight = CALLED_WEIGHT if departure.is_called else 1.0
                by_sort[sort] = weight * fetch_s + reserved_s * ground.reserved(box)
            rows.append(by_sort[sort])
        return np.array(rows)

    def _slot(self, option: _Option) -> Slot | None:
        """An option's slot, unless another move of this plan has come in between."""
        box = option.top.box
        errand = Errand(box, option.top.departure, None, avoid=self._placement.busy)
        return self._placement.permitted(errand, option.target) if self._may_lift(box) else None

    def _add(self, top: _Top, slot: Slot, side: Side) -> None:
        there = self._placement.why(top.box._replace(slot=slot), top.departure)
        move = side_move("", top.box, slot, (side,), f"{top.why or self._gain(top)}; to {there}")
        self._draft.add(replace(move, housekeeping=True, weight=WEIGHT), top.box)

    def _gain(self, top: _Top) -> str:
        """The main reason for a move that the score asks for."""
        below = self._survey.summary(self._draft.yard.stack(top.box.slot[:2])[:-1])
        leaving = score.Leaving(top.departure.in_s, top.departure.is_in_order)
        if score.chance_of_digging(leaving, below) > 0.3:
            return "it covers a box that leaves sooner"
        if self._ground.reserved(top.box)[self._ground.index(top.box.slot[:2])]:
            return "it takes room in an area for other boxes"
        return "it is called" if top.departure.is_called else "it frees a useful stack"

    def _hand_over(self, astray: Sequence[_Top]) -> None:
        """A box whose area only the other crane reaches goes there by way of the buffer."""
        draft, mode = self._draft, self._draft.situation.mode
        if len(self._idle) < 2 or min(idle.seconds for idle in self._idle.values()) < math.inf:
            return
        for box in (top.box for top in astray if not draft.block.in_buffer(top.box.slot.bay)):
            choice = self._errands.slot_in_buffer(box, mode)
            if choice and self._errands.slot_aside(box._replace(slot=choice.slot), mode):
                direct = draft.routes.route(box, choice.slot, mode).direct
                move = side_move("", box, choice.slot, direct, "it is outside its area")
                if needs_area(draft.block, box.facts):
                    draft.add(replace(move, housekeeping=True, weight=WEIGHT), box)
                    return


def _leaving(tops: Sequence[_Top]) -> score.Leaving:
    in_s = np.array([top.departure.in_s for top in tops])
    return score.Leaving(in_s, np.array([top.departure.is_in_order for top in tops]))
