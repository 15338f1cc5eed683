"""A run, judged by the emulator's record and not by the twin's.

The checks repeat the twin's rules on purpose, and share no code with them. Each must be silent in
every sound run, so where it cannot be sure, it says nothing.
"""

from adapters.emulator.world import World
from adapters.simulation.audit import boxes, moves, restrictions, rules, waits, waste
from adapters.simulation.audit.replay import Record
from twin.books.ledger import Ledger


def breaches(world: World) -> list[str]:
    least_m = world.block.safety_m - 2 * world.block.tolerance_m
    if world.min_gap_m < least_m:
        return [f"breach: the gap fell to {world.min_gap_m:.2f} m"]
    return []


def audit(record: Record, ledger: Ledger, finished: bool) -> list[str]:
    """All that the record holds against the twin.

    Before the run is `finished`, tasks may be open, and the twin may not have heard the outcome
    of each crane's last command.
    """
    world, events = record.world, record.events
    unheard = 0 if finished else sum(crane.intent is not None for crane in ledger.cranes.values())
    problems = breaches(world)
    if finished or not ledger.failure:  # What cannot be stored is not told either.
        problems += moves.untrue_moves(world, events, unheard)
        problems += moves.untrue_tasks(world, events, finished)
    problems += boxes.misplaced_boxes(record, ledger, finished)
    problems += restrictions.broken_restrictions(world, record.lines, events, record.lag_s)
    problems += boxes.touches_after_leaving(world, events, record.boxes_return)
    for check in CHECKS:
        problems += dict.fromkeys(check(record))
    return problems


CHECKS = (
    boxes.floating_boxes,
    boxes.impossible_moves,
    boxes.boxes_written_off,
    rules.tasks_out_of_order,
    rules.lanes_at_a_height,
    rules.lanes_without_a_vehicle,
    rules.held_boxes_lifted,
    rules.boxes_outside_their_areas,
    waste.endless_moves,
    waste.boxes_put_back,
    waste.work_called_off,
    waits.silent_stalls,
    waits.wrong_causes,
)
