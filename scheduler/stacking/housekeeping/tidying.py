"""Is a move worth making now that no task asks for?

Only in time that no vehicle needs, and only if it lowers the `burden` by a margin. `gains` proposes
moves, and each is tried on the draft to see what it really does.
"""

import math
from collections.abc import Iterator

import numpy as np

from scheduler.model.block import Side
from scheduler.model.ground import ground_of
from scheduler.placement.placement import SlotRequest
from scheduler.rules import needs_area
from scheduler.stacking.draft import Draft
from scheduler.stacking.housekeeping.burden import burden_s, least_gain_s
from scheduler.stacking.housekeeping.gains import Gains, Option, Reason
from scheduler.stacking.housekeeping.idle_time import idle_times
from scheduler.stacking.parking import park, send_on
from scheduler.stacking.proposals import Proposal, Purpose
from scheduler.stacking.slots import SlotFinder

MOST_TRIES = 20
REVIEW_S = 1800.0
"""Gains change as departures draw near, so an idle twin looks again this often."""


def tidy(draft: Draft, finder: SlotFinder) -> None:
    """Add the best move for each idle crane."""
    idle = idle_times(draft)
    if not idle:
        return
    gains, trial = Gains(draft), _Trial(draft)
    options = [option for length_ft in (20, 40) for option in gains.options(idle, length_ft)]
    for option in sorted(options, key=lambda option: -option.best_s):
        proposal = trial.has_use_for(option.side) and _permitted(draft, gains, option)
        if proposal:
            trial.offer(proposal)
    if not trial.taken and [time.seconds for time in idle.values()] == [math.inf, math.inf]:
        for proposal in _hand_overs(draft, finder, gains):
            if trial.offer(proposal):
                return


def _permitted(draft: Draft, gains: Gains, option: Option) -> Proposal | None:
    """The best that the rules leave of an option, apart from the stacks that the draft uses."""
    placement, busy = draft.placement, draft.placement.busy
    if ground_of(draft.block).stacks[option.source] in busy:
        return None
    box, pays = gains.top(option.source), option.net_s > 0
    request = SlotRequest(box, draft.departures.of(box), None, avoid=busy)
    ranked = option.targets[pays][np.argsort(-option.net_s[pays], kind="stable")]
    slot = None if draft.may_lift(box) else placement.first_permitted(request, ranked)
    if slot is None:
        return None
    there = placement.why(box._replace(slot=slot), request.departure)
    why = f"{gains.reason(box)}; new place: {there}"
    return Proposal(box, slot, Purpose.HOUSEKEEPING, why=why, crane=option.side)


def _hand_overs(draft: Draft, finder: SlotFinder, gains: Gains) -> Iterator[Proposal]:
    """A box whose area only the other crane reaches goes there by way of the buffer."""
    block, count = draft.block, len(draft.moves)
    for box in [gains.top(i) for ft in (20, 40) for i in gains.sources(ft, gains.is_misplaced)]:
        is_outside = needs_area(block, box.profile) and not block.in_buffer(box.slot.bay)
        if not (is_outside and draft.placement.survey.fits(box.profile).any()):
            continue
        if not park(draft, box, Purpose.HOUSEKEEPING, why=Reason.MISPLACED.value):
            parking = draft.proposals[-1]
            is_stuck = send_on(draft, finder, [box._replace(slot=parking.slot)])
            draft.take_back(count)
            if not is_stuck:
                yield parking


class _Trial:
    """The one way by which a move of `tidy` stays in the draft."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self._drafted = draft, list(draft.proposals)
        self._margin_s = least_gain_s(ground_of(draft.block))
        self._before_s = math.nan
        self._tries = 0
        self.taken: list[Proposal] = []

    def has_use_for(self, side: Side) -> bool:
        return self._tries < MOST_TRIES and all(move.crane is not side for move in self.taken)

    def offer(self, move: Proposal) -> bool:
        """Either crane may be called away, so a move must pay alone, and with the other's."""
        if not self._tries:
            self._before_s = self._burden_s([])
        self._tries += 1
        trials = [[move], [*self.taken, move]] if self.taken else [[move]]
        pays = all(self._burden_s(t) < self._before_s - len(t) * self._margin_s for t in trials)
        if pays:
            self.taken.append(move)
        self._draft.go_to(self._drafted + self.taken)
        return pays

    def _burden_s(self, moves: list[Proposal]) -> float:
        """After these moves. Infinite if the gate refuses one."""
        draft, wanted = self._draft, self._drafted + moves
        draft.go_to(wanted)
        is_drafted = len(draft.moves) == len(wanted)
        return burden_s(draft.placement.survey, draft.situation.mode) if is_drafted else math.inf
