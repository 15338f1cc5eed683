"""Which permitted slot is best for a box: the cost of putting it there, and of having it there."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from scheduler.model.block import Slot, Stack
from scheduler.model.facts import Profile
from scheduler.model.ground import Array
from scheduler.model.plan import Action
from scheduler.model.situation import Situation
from scheduler.model.yard import Box, Yard
from scheduler.placement import score
from scheduler.placement.departures import Departure, Departures
from scheduler.placement.look_ahead import FEW_STACKS, LookAhead
from scheduler.placement.survey import Survey, as_scored
from scheduler.rules import Promises, Rules, Use

SPLIT_SHARE = 0.2
"""What it costs, as a share of a rehandle, to take open ground from a 40 ft box."""
PROMISED_SHARE = 1.0
"""Likewise, to stand where a task will bury the box."""
BUSY_S = 20.0
"""A stack that this plan uses already would make one move wait for another."""
STEADY_S = 15.0
"""What another slot must gain over the one in the plan in force."""


@dataclass(frozen=True)
class SlotRequest:
    """A box in search of a slot."""

    box: Box
    departure: Departure
    put_s: Array
    """By stack: the crane's way there and on to its next work. Infinite where it cannot go."""
    spare_s: float = np.inf
    """How long the crane may take over this before a vehicle has to wait."""
    to_area: str | None = None
    avoid: Collection[Stack] = ()
    is_in_the_way: bool = False
    """Failing all else, it may take room that is promised to a task which names no tier."""


class Choice(NamedTuple):
    slot: Slot
    why: str


class Placement:
    def __init__(
        self, situation: Situation, yard: Yard, promises: Promises, departures: Departures
    ) -> None:
        """The `yard` and the `promises` are a draft's, which calls `changed` after each move."""
        self._situation, self._yard = situation, yard
        self._promises, self._departures = promises, departures
        self._rules = Rules(situation)
        self._look_ahead = LookAhead(is_live=situation.horizon is not None)
        self._uses: Counter[Stack] = Counter()
        self._survey: Survey | None = None
        self._stale: set[Stack] = set()
        self._refused: dict[tuple[Profile, bool], set[int]] = defaultdict(set)
        """The stacks that turned down such a box, so that each is asked once."""
        self._planned: Mapping[str, Slot] = {
            o.box: o.slot for o in situation.previous if o.action is Action.DROP
        }

    def changed(self, stacks: Iterable[Stack], by: int) -> None:
        """`by` is 1 for a move that is made, and -1 for one that is taken back."""
        for stack in stacks:
            self._uses[stack] += by
            self._stale.add(stack)

    @property
    def busy(self) -> set[Stack]:
        """The stacks that the draft's moves use."""
        return set(+self._uses)

    @property
    def survey(self) -> Survey:
        """It is made only for a plan that has to choose a slot."""
        if self._survey is None:
            self._survey = Survey(self._situation, self._yard, self._departures)
        elif self._stale:
            self._survey.refresh(self._stale)
            for refused in self._refused.values():
                refused.difference_update(self._survey.ground.around(self._stale, bays=1, rows=0))
        self._stale.clear()
        return self._survey

    @cached_property
    def _is_promised(self) -> Array:
        promised = (stack for stack, tasks in self._promises.arrivals.items() if tasks)
        return self.survey.ground.mask(promised)

    def spoiling_s(self, length_ft: int) -> Array:
        """By stack: what a box of that length would spoil for boxes yet to come."""
        survey = self.survey
        shares = SPLIT_SHARE * survey.splits_a_pair(length_ft) + PROMISED_SHARE * self._is_promised
        return score.rehandle_s(survey.ground) * shares

    def best(self, request: SlotRequest, digs_for: Box | None = None) -> Choice | None:
        """`digs_for` is the box that this one covers, if that is why it moves."""
        fits = self.survey.fits(request.box.profile, request.to_area) & np.isfinite(request.put_s)
        if not fits.any():
            return None
        slot = digs_for and self._looked_ahead(request, digs_for)
        if slot:
            return Choice(slot, "the fewest rehandles for the expected order of departures")
        ranked = np.flatnonzero(fits)[np.argsort(self._cost_s(request)[fits], kind="stable")]
        slot = self.first_permitted(request, ranked)
        if not slot and request.is_in_the_way:
            slot = self.first_permitted(request, ranked, may_use_promised=True)
        return slot and Choice(slot, self.why(request.box._replace(slot=slot), request.departure))

    def first_permitted(
        self, request: SlotRequest, indices: Array, may_use_promised: bool = False
    ) -> Slot | None:
        slots = (self._permitted(request, index, may_use_promised) for index in indices.tolist())
        return next(filter(None, slots), None)

    def _looked_ahead(self, request: SlotRequest, wanted: Box) -> Slot | None:
        survey, profile = self.survey, request.box.profile
        limits = survey.top_tiers(profile) * np.isfinite(request.put_s)
        if np.count_nonzero(limits) > FEW_STACKS:
            return None
        tolls = self._others_room_s(request) / score.rehandle_s(survey.ground)
        permitted = partial(self._permitted, request)
        return self._look_ahead.slot(survey, wanted, limits, tolls, permitted)

    def _permitted(
        self, request: SlotRequest, index: int, may_use_promised: bool = False
    ) -> Slot | None:
        """The top of a stack, by its index, if the box may be set down there."""
        box, ground = request.box, self.survey.ground
        refused = self._refused[box.profile, may_use_promised]
        if index in refused:
            return None
        placed = box._replace(slot=self._yard.top(ground.stacks[index]))
        if any(s in request.avoid for s in ground.block.stacks(placed.slot, box.length_ft)):
            return None
        if self._promises.spoiled_by(placed, exact_only=may_use_promised):
            refused.add(index)
            return None
        objection = self._rules.objection(self._yard, placed, Use.CHOSEN, request.to_area)
        return None if objection else placed.slot

    def _others_room_s(self, request: SlotRequest) -> Array:
        survey, ground = self.survey, self.survey.ground
        scored = as_scored(ground.block, request.box, request.departure)
        reserved_s = score.reserved_s(ground, scored, ground.indices, survey.prices_s)
        return reserved_s + self.spoiling_s(request.box.length_ft)

    def _cost_s(self, request: SlotRequest) -> Array:
        survey, ground, box = self.survey, self.survey.ground, request.box
        scored = as_scored(ground.block, box, request.departure)
        put_s = np.minimum(request.put_s, 1e9) + ground.handling_s[survey.heights + 1]
        cost_s = (
            put_s
            + score.hurry_s(put_s, request.spare_s)
            + score.standing_s(ground, self._situation.mode, scored, ground.indices, survey.beneath)
            + self._others_room_s(request)
        )
        cost_s[[ground.index(stack) for stack in self.busy]] += BUSY_S
        planned = self._planned.get(box.name)
        if planned and not ground.block.is_lane(planned):
            cost_s[ground.index(planned[:2])] -= STEADY_S
        return cost_s

    def why(self, box: Box, departure: Departure) -> str:
        """What speaks for the slot that a box is about to take, in a line."""
        block, below = self._yard.block, self._yard.stack(box.slot[:2])
        scored = as_scored(block, box, departure)
        beneath = self.survey.beneath.at(self.survey.ground.index(box.slot[:2]))
        chance = float(score.chance_of_digging(scored, beneath)) if below else 0.0
        if not below:
            reasons = ["open ground"]
        elif chance < 0.1:
            reasons = ["it leaves before the boxes below"]
        else:
            reasons = [f"the cheapest stack, with a {chance:.0%} chance of digging"]
        for area in block.areas:
            if area.takes & box.profile.kinds and area.covers(*box.slot[:2]):
                reasons.append(f"in {area.name}")
        if departure.end:
            bays = abs(box.slot.bay - block.home_bay(departure.end))
            reasons.append(
                f"{bays} {'bay' if bays == 1 else 'bays'} from its {departure.end} lanes"
            )
        return ", ".join(reasons)
