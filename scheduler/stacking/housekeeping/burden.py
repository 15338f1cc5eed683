"""The one sum that housekeeping lowers: what all the boxes cost where they stand, in seconds.

It depends on the yard, the tasks and the time alone, and it cannot be negative. Each move must
lower it by a margin. So while the tasks and the time stay the same, the moves come to an end.
"""

import numpy as np

from scheduler.model.block import Mode
from scheduler.model.ground import Array, Ground
from scheduler.placement import score
from scheduler.placement.survey import Survey

MISPLACED_S, COVERING_S = 1e10, 1e7
"""A box that breaks a rule, and a box that covers one. Each outweighs all that is cheaper."""
IN_BUFFER_SHARE = 0.5
"""A misplaced box in the buffer is halfway, as either crane can take it on."""
CLEAR_GAIN_SHARE = 0.3
"""The least gain, as a share of a rehandle."""


def least_gain_s(ground: Ground) -> float:
    return CLEAR_GAIN_SHARE * score.rehandle_s(ground)


def burden_s(survey: Survey, mode: Mode) -> float:
    heights = survey.heights * (survey.lengths_ft > 0)
    stacks, below = np.nonzero(np.arange(survey.ground.block.tiers) < heights[:, None])
    return float(costs_s(survey, mode, stacks, below).sum())


def costs_s(survey: Survey, mode: Mode, stacks: Array, below: Array) -> Array:
    """The shares of the boxes in these stacks that have so many others below them."""
    ground, boxes = survey.ground, survey.boxes.at(stacks, below)
    is_misplaced = survey.is_misplaced[stacks, below]
    is_covering = survey.is_misplaced.cumsum(axis=1)[stacks, below] > is_misplaced
    return (
        score.standing_s(ground, mode, boxes, stacks, survey.up_to(stacks, below))
        + score.reserved_s(ground, boxes, stacks, survey.prices_s)
        + MISPLACED_S * is_misplaced * np.where(ground.in_buffer[stacks], IN_BUFFER_SHARE, 1.0)
        + COVERING_S * is_covering
    )
