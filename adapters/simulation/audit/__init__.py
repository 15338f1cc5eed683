"""A run, judged by the emulator's record and not by the twin's."""

from collections.abc import Sequence

from adapters.emulator.world import World
from adapters.simulation.audit.boxes import floating_boxes, misplaced_boxes
from adapters.simulation.audit.moves import untrue_moves, untrue_tasks
from twin.books.events import Event
from twin.books.ledger import Ledger


def breaches(world: World) -> list[str]:
    least_m = world.block.safety_m - 2 * world.block.tolerance_m
    if world.min_gap_m < least_m:
        return [f"breach: the gap fell to {world.min_gap_m:.2f} m"]
    return []


def audit(world: World, events: Sequence[Event], ledger: Ledger, finished: bool) -> list[str]:
    """Each breach, each move lost or repeated, and each box that is not where it should be.

    Before the run is `finished`, tasks may be open, and the twin may not have heard the outcome
    of each crane's last command.
    """
    unheard = 0 if finished else sum(record.intent is not None for record in ledger.cranes.values())
    problems = breaches(world)
    if finished or not ledger.failure:  # What cannot be stored is not told either.
        problems += untrue_moves(world, events, unheard)
        problems += untrue_tasks(world, events, finished)
    problems += floating_boxes(world, events)
    problems += misplaced_boxes(world, events, ledger, finished)
    return problems
