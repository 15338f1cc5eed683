"""The stop command."""

from adapters.conformance.crane import Crane, Order
from adapters.conformance.permit import Axis
from adapters.conformance.rules import Breach, Overdue, Rule
from adapters.conformance.trials import moves
from twin.contract import Result

REACTION_S = 1.5
"""Block time within which a gantry must slow down, once it has taken a stop."""
LENGTHS_BAYS = (2, 4, 8, 8)
"""A longer move is tried only if the last one was over before the stop could arrive."""


async def greet(crane: Crane) -> None:
    """Begin as the twin does: with a stop, and only then with `cmd_heartbeat`."""
    try:
        await crane.stop(Rule.STOP_WITH_WATCHDOG_EXPIRED)
    except Overdue:
        crane.watch.feed()
        await crane.stop()  # If this fails too, the watchdog is not the cause.
        raise
    crane.watch.feed()
    await crane.stand(crane.permit.settings.watchdog_s / 2)


async def stop_a_short_move(crane: Crane, axis: Axis) -> float | None:
    """Returns how long the crane took to get under way; None if no stop came in time."""
    for bays in LENGTHS_BAYS:
        move = crane.send(moves.short_move(crane, axis, bays))
        await crane.read_until(lambda: moves.is_under_way(crane, crane.order, axis))
        start_s = crane.sample.time_s - move.sent_s
        if move.is_finished:
            moves.require_arrival(crane, move)
        elif await stop_on_the_way(crane, move, axis):
            return start_s
    if crane.order.ignored_reads >= moves.ENOUGH_READS:
        raise Breach(Rule.STOP, f"The {axis} drove on to its target before it took the stop.")
    return None


async def stop_on_the_way(crane: Crane, move: Order, axis: Axis) -> bool:
    """Returns False if the stop came too late to show anything."""
    stop = crane.send_stop(Rule.STOP)
    while not stop.is_finished:
        await crane.read()
        if stop.taken and crane.is_driving:
            late_s = (crane.before.time_s - stop.taken.time_s) * crane.permit.speed
            if late_s > REACTION_S:
                seen = f"The gantry had not slowed down {late_s:.1f} s after it took a stop."
                raise Breach(Rule.STOP, seen)
    if crane.status.result not in (Result.OK, Result.STOPPED):
        raise Breach(Rule.STOP, f"A stop ended as {crane.status.result.name.lower()}.")
    if not crane.is_at(move.command):
        return True
    if _was_taken_early(stop, move, axis):
        raise Breach(Rule.STOP, f"The PLC took a stop early, but the {axis} went on to its target.")
    return False


def _was_taken_early(stop: Order, move: Order, axis: Axis) -> bool:
    """In the first quarter of the move, from where any crane can brake short of its target."""
    if stop.taken is None:
        return False
    start_m = axis.position_m(move.start.status)
    target_m = move.command.gantry_m if axis is Axis.GANTRY else move.command.trolley_m
    return abs(axis.position_m(stop.taken.status) - start_m) <= abs(target_m - start_m) / 4
