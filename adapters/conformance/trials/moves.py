"""What the trials share: where to send the crane, and a plain move there."""

from adapters.conformance.crane import Crane, Order
from adapters.conformance.permit import Axis
from adapters.conformance.rules import Breach, Rule
from twin.contract import Command, Result

SHORT_BAYS = 2
ENOUGH_READS = 8
"""A command that is still not taken after this many reads did not just come too late."""
TOO_QUICK = "The moves were over too soon to judge. Give a longer --span, or a lower --speed."


def short_move(crane: Crane, axis: Axis = Axis.GANTRY, bays: float = SHORT_BAYS) -> Command:
    """A move of about this length, towards the side that has more room."""
    allowed, here_m = crane.permit.range_m(axis), axis.position_m(crane.status)
    length_m = bays * crane.permit.block.bay_m
    is_in_lower_half = here_m - allowed.low < allowed.high - here_m
    target_m = here_m + length_m if is_in_lower_half else here_m - length_m
    return crane.move_command(axis, allowed.clip(target_m))


async def go_to_an_end(crane: Crane, axis: Axis) -> tuple[float, float]:
    """Go to the nearer end of the axis's range. Returns that end, and the other."""
    here_m = axis.position_m(crane.status)
    near_m, far_m = sorted(crane.permit.range_m(axis), key=lambda end_m: abs(end_m - here_m))
    await go(crane, crane.move_command(axis, near_m))
    return near_m, far_m


async def go(crane: Crane, command: Command) -> Order:
    order = crane.send(command)
    await crane.finish()
    require_arrival(crane, order)
    return order


def require_arrival(crane: Crane, order: Order, rule: Rule = Rule.MOVE) -> None:
    command, status = order.command, crane.status
    if status.result is not Result.OK or not crane.is_at(command):
        raise Breach(
            rule,
            f"A {command.verb.name.lower()} to gantry {command.gantry_m:.2f} m, trolley "
            f"{command.trolley_m:.2f} m ended as {status.result.name.lower()} at gantry "
            f"{status.gantry_m:.2f} m, trolley {status.trolley_m:.2f} m.",
        )


def covered_m(crane: Crane, order: Order, axis: Axis = Axis.GANTRY) -> float:
    return abs(axis.position_m(crane.status) - axis.position_m(order.start.status))


def is_under_way(crane: Crane, order: Order, axis: Axis = Axis.GANTRY) -> bool:
    return order.taken is not None and covered_m(crane, order, axis) > crane.permit.slack_m
