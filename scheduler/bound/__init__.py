"""A time before which no plan for a problem can end.

There are two kinds of bound, and both leave out the cranes' conflicts. `alone` takes each crane
by itself, with the legs that it cannot avoid. `shared` divides the work between the two.
"""

import math

import numpy as np

from scheduler.bound.alone import alone_s
from scheduler.bound.shared import shared_s
from scheduler.model.problem import Problem
from scheduler.search.tables import LAND, NONE, SEA, make_tables


def lower_bound_s(problem: Problem) -> float:
    """A box that is already aboard is left out, which can only lower the bound."""
    tables, block = make_tables(problem), problem.situation.block
    pace = min(crane.pace.travel for crane in problem.situation.cranes.values())
    half_bay_s = block.bay_m / 2 / block.motion.gantry.mps * pace
    moves = np.flatnonzero(tables.moves["aboard"] == NONE)
    bounds_s = [problem.situation.now_s]
    if len(moves):
        handover_s = 2 * block.safety_bays * half_bay_s
        bounds_s += [alone_s(tables, moves, side, handover_s) for side in (SEA, LAND)]
        bounds_s.append(shared_s(tables, moves, half_bay_s))
    return math.floor(max(bounds_s) * 1e3 + 1e-4) / 1e3
