"""Among few stacks, one blocker's slot spoils the next one's, which the score cannot see.

So there the whole expected order of departures is looked through: the tasks, then the estimates.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from scheduler.model.block import Slot
from scheduler.model.ground import Array
from scheduler.model.yard import Box
from scheduler.placement.relocation import Piles, Rehandle, Relocation, count_blockers
from scheduler.placement.score import DWELL_S
from scheduler.placement.survey import Survey

FEW_STACKS = 24
WIDEST = 30
"""The most choices that are followed up at each step."""
EFFORT, LIVE_EFFORT = 300_000, 30_000
"""What a plan may spend, in boxes looked at: about 0.1 s, and 0.01 s in a running twin."""


class LookAhead:
    def __init__(self, is_live: bool) -> None:
        self._effort = LIVE_EFFORT if is_live else EFFORT
        self._coming: deque[Rehandle] = deque()
        """What is left of the best way so far, by the stacks' indices."""

    def slot(
        self,
        survey: Survey,
        wanted: Box,
        limits: Array,
        tolls: Array,
        permitted: Callable[[int], Slot | None],
    ) -> Slot | None:
        """For the top one of the boxes that cover `wanted`.

        By stack, `limits` says how high such a box may stand, and `tolls` what it costs others.
        """
        source = survey.ground.index(wanted.slot[:2])
        if self._coming:
            expected_source, target, tier = self._coming.popleft()
            slot = permitted(target)
            if expected_source == source and limits[target] and slot and slot.tier == tier:
                return slot
        heights = survey.heights
        is_alike = (survey.lengths_ft == wanted.length_ft) | (heights == 0)
        others = [i for i in np.flatnonzero(is_alike & (limits > 0)).tolist() if i != source]
        indices = [source, *sorted(others, key=tolls.__getitem__)]
        tops = [limits[i] if i == source or permitted(i) else heights[i] for i in indices]
        piles = _piles(survey, indices, wanted.slot.tier)
        relocation = Relocation(list(map(int, tops)), tolls[indices].tolist())
        way = relocation.best_way(piles, self._width(piles))
        self._coming = deque((indices[a], indices[b], tier) for a, b, tier in way.rehandles)
        return permitted(self._coming.popleft()[1]) if self._coming else None

    def _width(self, piles: Piles) -> int:
        each = count_blockers(piles) * len(piles) * sum(map(len, piles))
        width = min(WIDEST, self._effort // each)
        self._effort -= width * each
        return width


def _piles(survey: Survey, indices: list[int], wanted_tier: int) -> Piles:
    """Each box as its turn to leave. The wanted one, in the first of the stacks, is first."""
    in_s = np.nan_to_num(survey.boxes.in_s[indices], posinf=DWELL_S)
    in_s[0, wanted_tier - 1] = -np.inf
    turns = np.unique(in_s).searchsorted(in_s).tolist()
    heights = survey.heights[indices].tolist()
    return tuple(tuple(pile[:height]) for pile, height in zip(turns, heights, strict=True))
