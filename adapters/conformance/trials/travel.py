"""Moves across the whole span: plain, stopped at full speed, and replaced."""

from itertools import accumulate

from adapters.conformance.crane import DRIVING, Crane, Order
from adapters.conformance.measuring import Recordings, fit_gantry, speed_ratio
from adapters.conformance.permit import Axis
from adapters.conformance.rules import Rule
from adapters.conformance.trials import moves, stopping
from scheduler.model.motion import Drive

CROSSING_TRIES = 8
REPLACE_TRIES = 4
"""Another try is made only if the reads came too seldom, or too late, to judge the last."""
EXTEND, SHORTEN = (0.8, 1.0), (1.0, 0.8)
"""The first target and the one that replaces it, as shares of the way across the span."""


async def cross_the_span(crane: Crane, recordings: Recordings) -> None:
    await moves.go(crane, moves.short_move(crane))  # An overshoot shows at low speed first.
    near_m, far_m = await moves.go_to_an_end(crane, Axis.GANTRY)
    for _ in range(CROSSING_TRIES):
        crossing = await moves.go(crane, crane.move_command(Axis.GANTRY, far_m))
        recordings.gantry = crane.trace(crossing)
        near_m, far_m = far_m, near_m
        ratio = speed_ratio(recordings.gantry, crane.permit.speed)
        if ratio is not None:
            break
    _judge_speed(crane, ratio)

    top_mps = max(abs(sample.status.gantry_mps) for sample in recordings.gantry)
    back = crane.send(crane.move_command(Axis.GANTRY, far_m))

    def is_at_full_speed() -> bool:
        is_nearly_half_way = moves.covered_m(crane, back) > 0.45 * abs(far_m - near_m)
        return is_nearly_half_way or abs(crane.status.gantry_mps) >= DRIVING * top_mps

    await crane.read_until(is_at_full_speed)
    if not back.is_finished:
        was_in_time = await stopping.stop_on_the_way(crane, back, Axis.GANTRY)
        if was_in_time:
            recordings.braking = crane.trace(crane.order)


def _judge_speed(crane: Crane, ratio: float | None) -> None:
    if ratio is None:
        crane.verdicts.untried(Rule.GANTRY_MPS, moves.TOO_QUICK)
        return
    seen = f"It read {ratio:.2f} times the speed that gantry_m and the clock give."
    if 0.5 < ratio < 2:  # Wide, for the jitter of a link; a wrong unit is further off.
        crane.verdicts.passed(Rule.GANTRY_MPS, seen)
    else:
        crane.verdicts.failed(Rule.GANTRY_MPS, seen)


async def cross_the_rows(crane: Crane, recordings: Recordings) -> None:
    _, far_m = await moves.go_to_an_end(crane, Axis.TROLLEY)
    crossing = await moves.go(crane, crane.move_command(Axis.TROLLEY, far_m))
    recordings.trolley = crane.trace(crossing)


async def replace_moves(crane: Crane, recordings: Recordings) -> None:
    fit = fit_gantry(recordings)
    gantry = Drive(fit.mps, fit.braking_mps2) if fit else crane.permit.block.motion.gantry
    is_judged = [await _replace(crane, gantry, *shares) for shares in (EXTEND, SHORTEN)]
    if all(is_judged):
        seen = "It took a further target, and a nearer one, and halted only at the new target."
        crane.verdicts.passed(Rule.REPLACE, seen)
    else:
        crane.verdicts.untried(Rule.REPLACE, moves.TOO_QUICK)


async def _replace(crane: Crane, gantry: Drive, first_share: float, second_share: float) -> bool:
    """Returns False if the second command always came too late to show anything."""
    for _ in range(REPLACE_TRIES):
        near_m, far_m = await moves.go_to_an_end(crane, Axis.GANTRY)
        way_m = far_m - near_m
        first = crane.send(crane.move_command(Axis.GANTRY, near_m + first_share * way_m))
        await crane.read_until(lambda: moves.is_under_way(crane, crane.order))
        command = crane.move_command(Axis.GANTRY, near_m + second_share * way_m)
        second = crane.send(command, Rule.REPLACE)
        await crane.read_until(lambda: crane.order.taken)
        braking_m = abs(gantry.braking_m(crane.status.gantry_mps))
        room_m = min(first_share, second_share) * abs(way_m) - moves.covered_m(crane, first)
        is_in_time = room_m > 1.25 * braking_m + 0.1 * abs(way_m)
        if is_in_time:
            await crane.read()  # The read that shows it taken may be torn.
            crane.leash.hold(crane.status, Rule.REPLACE)
            crane.leash.allow(command, Rule.REPLACE)
        await crane.finish()
        moves.require_arrival(crane, second, Rule.REPLACE)
        if is_in_time:
            _judge_replacement(crane, first)
            return True
    if second.ignored_reads >= moves.ENOUGH_READS:
        crane.verdicts.failed(Rule.REPLACE, "It drove on, and took the second command only later.")
    return False


def _judge_replacement(crane: Crane, first: Order) -> None:
    statuses = [sample.status for sample in crane.trace(first)]
    if any(status.done_seq == first.command.seq for status in statuses):
        crane.verdicts.failed(Rule.REPLACE, "done_seq reported the command that was replaced.")

    speeds_mps = [abs(status.gantry_mps) for status in statuses]
    fastest_before = accumulate(speeds_mps, max)
    fastest_after = reversed(list(accumulate(reversed(speeds_mps), max)))
    creep_mps = 0.05 * max(speeds_mps)
    for status, *around_mps in zip(statuses, fastest_before, fastest_after, strict=True):
        if min(around_mps) > creep_mps and abs(status.gantry_mps) < min(around_mps) / 2:
            place = f"{status.gantry_m:.2f} m"
            crane.verdicts.failed(Rule.REPLACE, f"It braked at {place}, and then started again.")
