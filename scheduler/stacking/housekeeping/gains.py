"""Which moves promise to lower the burden: each uncovered box, tried on each stack."""

from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from scheduler.model.block import Side
from scheduler.model.ground import Array
from scheduler.model.yard import Box
from scheduler.placement import score
from scheduler.stacking.draft import Draft
from scheduler.stacking.housekeeping.burden import costs_s, least_gain_s
from scheduler.stacking.housekeeping.idle_time import IdleTime

IDLE_PRICE = 0.6
"""What a second of a crane's idle time costs, beside one in which a vehicle may need it."""


class Reason(StrEnum):
    """The main thing that speaks for moving a box."""

    MISPLACED = "it may not stay where it is"
    COVERS_MISPLACED = "it covers a box that may not stay where it is"
    CROWDS = "its area is needed for other boxes"
    COVERS_EARLIER = "it covers a box that may leave sooner"
    TAKES_ROOM = "it takes room in an area for other boxes"
    CALLED = "it is called"
    BETTER_PLACE = "it has a better place"


class Option(NamedTuple):
    """A box that one crane could move."""

    best_s: float
    side: Side
    source: int
    targets: Array
    net_s: Array
    """For each target: what the move would gain beyond its margin."""


class Gains:
    def __init__(self, draft: Draft) -> None:
        self._draft, self._survey = draft, draft.placement.survey
        self._ground, self._heights = self._survey.ground, self._survey.heights
        self._least_s = least_gain_s(self._ground)
        top = self._ground.indices, np.maximum(self._heights - 1, 0)
        self._tops, self.is_misplaced = self._survey.boxes.at(*top), self._survey.is_misplaced[top]
        self._staying_s = costs_s(self._survey, draft.situation.mode, *top)
        self._is_usable = ~self._ground.mask([*draft.placement.busy, *draft.promises.arrivals])

    def top(self, index: int) -> Box:
        return self._draft.yard.stack(self._ground.stacks[index])[-1]

    def sources(self, length_ft: int, among: Array = True) -> Array:
        """The stacks whose top box may move. Boxes in the buffer stay, unless they may not."""
        survey, ground = self._survey, self._ground
        may_move = among & ground.throughout(self._is_usable, length_ft)
        may_move = may_move & (~ground.in_buffer | survey.is_misplaced.any(axis=1))
        return np.flatnonzero((survey.lengths_ft == length_ft) & may_move)

    def options(self, idle: Mapping[Side, IdleTime], length_ft: int) -> Iterator[Option]:
        """The margin is the least gain, the crane's work, and what the box spoils for others."""
        ground, heights = self._ground, self._heights
        sources, targets, gain_s = self._table(length_ft)
        bays, rows = ground.gantry_bay(length_ft)[sources, None], ground.row[sources, None]
        carry_s = ground.travel_s(bays, rows, length_ft, targets)
        carry_s += (
            ground.handling_s[heights[sources], None] + ground.handling_s[heights[targets] + 1]
        )
        gain_s -= self._least_s + self._draft.placement.spoiling_s(length_ft)[targets]
        for side, time in idle.items():
            crane, in_span = self._draft.situation.cranes[side], ground.within(time.span, length_ft)
            work_s = carry_s + ground.travel_s(crane.bay, crane.row, length_ft, sources)[:, None]
            is_possible = in_span[sources, None] & in_span[targets] & (work_s <= time.seconds)
            net_s = np.where(is_possible, gain_s - IDLE_PRICE * work_s, 0.0)
            for row, best_s in enumerate(net_s.max(axis=1, initial=0.0).tolist()):
                if best_s > 0:
                    yield Option(best_s, side, sources[row], targets, net_s[row])

    def _table(self, length_ft: int) -> tuple[Array, Array, Array]:
        """Sources, targets, and by both what the box would cost less there, at today's prices."""
        survey, ground, mode = self._survey, self._ground, self._draft.situation.mode
        sources = self.sources(length_ft)
        if not sources.size:
            return sources, sources, np.zeros((0, 0))
        profiles = [self.top(index).profile for index in sources.tolist()]
        fits = {profile: survey.fits(profile) for profile in set(profiles)}
        is_target = ground.throughout(self._is_usable, length_ft) & (survey.beneath.first_s > 0)
        targets = np.flatnonzero(is_target & np.any(list(fits.values()), axis=0))
        may_go = np.array([fits[profile] for profile in profiles])[:, targets]
        may_go &= sources[:, None] != targets
        for row in np.flatnonzero((self._tops.is_called & ~self.is_misplaced)[sources]).tolist():
            may_go[row] &= self._is_no_further(self.top(sources[row]))[targets]
        tops = self._tops.at(sources[:, None])
        alike = tops._replace(is_long=length_ft // 40)
        going_s = score.fetching_s(ground, mode, alike, targets, self._heights[targets] + 1)
        going_s += score.reserved_s(ground, alike, targets, self._entry_prices_s())
        gain_s = np.where(may_go, self._staying_s[sources, None] - going_s, -np.inf)
        # Stacking is the dearest part to work out, and it can only lessen a gain.
        lift_s = IDLE_PRICE * ground.handling_s[self._heights[sources]]
        has_hope = gain_s.max(axis=1, initial=-np.inf) > self._least_s + lift_s
        stacking_s = score.stacking_s(ground, tops.at(has_hope), survey.beneath.at(targets))
        return sources[has_hope], targets, gain_s[has_hope] - stacking_s

    def _entry_prices_s(self) -> list[float]:
        """Where room is scarce, one more guest would raise the price for all the others."""
        usual_s = score.RESERVED_SHARE * score.rehandle_s(self._ground)
        return [score.CROWDING_S if p > usual_s else p for p in self._survey.prices_s]

    def _is_no_further(self, called: Box) -> Array:
        """The stacks that are no further than a called box is from where its task takes it."""
        goal = (self._draft.departures.calls(called.name)[0].destination or called.slot).bay
        return np.abs(self._ground.bay - goal) <= abs(called.slot.bay - goal)

    def reason(self, box: Box) -> Reason:
        survey, index = self._survey, self._ground.index(box.slot[:2])
        top, beneath = self._tops.at(index), survey.up_to([index], box.slot.tier - 1)
        holds = {
            Reason.MISPLACED: self.is_misplaced[index],
            Reason.COVERS_MISPLACED: survey.is_misplaced[index].any(),
            Reason.CROWDS: score.reserved_s(self._ground, top, index, survey.is_crowded),
            Reason.COVERS_EARLIER: score.chance_of_digging(top, beneath) > 0.3,
            Reason.TAKES_ROOM: score.reserved_s(self._ground, top, index, survey.prices_s),
            Reason.CALLED: top.is_called,
        }
        return next((reason for reason in holds if holds[reason]), Reason.BETTER_PLACE)
