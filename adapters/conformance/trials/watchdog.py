"""The watchdog, and what may happen after it has expired."""

from itertools import pairwise

from adapters.conformance.crane import DRIVING, Crane, Order
from adapters.conformance.rules import Breach, Rule
from adapters.conformance.trials import moves
from adapters.conformance.watch import now_s
from twin.contract import Result

TRIES = ((2, 0.35), (4, 0.3), (8, 0.2), (8, 0.1), (8, 0.3))
"""A move's length in bays, and the share of its time after which the watchdog is to expire.
Another is tried only if the watchdog happened to expire while the crane stood."""


def allowed_s(watchdog_s: float) -> float:
    """When a crane must have begun to brake, with a margin for the PLC's cycle and the link."""
    return 1.25 * watchdog_s + 0.2


async def expire_during_a_move(crane: Crane, start_s: float) -> float | None:
    """Returns the watchdog's true time, or None if it never expired during a move.

    `start_s` is how long the crane takes to get under way. A short move may be over sooner than
    the watchdog, so it is timed to be under way when the watchdog should expire.
    """
    permit = crane.permit
    expected_s = permit.settings.watchdog_s
    for bays, share in TRIES:
        move_s = permit.block.motion.gantry.seconds(bays * permit.block.bay_m) / permit.speed
        earlier_orders = len(crane.orders)
        move = await _move_until_braked(crane, bays, expected_s - start_s - share * move_s)
        fed_s = crane.watch.fed_s
        await _feed_and_stand(crane, start_s)
        await _require_stopped(crane)
        braked_s = _began_to_brake_s(crane, move)
        if braked_s is not None:
            return braked_s - fed_s
        if len(crane.orders) > earlier_orders + 1:  # It expired between two moves.
            expected_s = move.sent_s - fed_s
        elif moves.covered_m(crane, move) <= permit.slack_m:  # It expired before the first.
            expected_s = 0.0
    if _was_followed_closely(crane, crane.orders[earlier_orders]):
        seen = f"In {len(TRIES)} tries it never braked a move that was under way."
        raise Breach(Rule.WATCHDOG, seen)
    return None


def _was_followed_closely(crane: Crane, move: Order) -> bool:
    """Whether the reads since a move were so frequent that no bad timing explains a miss."""
    length_m = move.command.gantry_m - move.start.status.gantry_m
    move_s = crane.permit.block.motion.gantry.seconds(length_m) / crane.permit.speed
    gaps_s = [later.time_s - earlier.time_s for earlier, later in pairwise(crane.trace(move))]
    return max(gaps_s) < move_s / moves.ENOUGH_READS


async def _move_until_braked(crane: Crane, bays: float, lead_s: float) -> Order:
    """Make short moves until one does not arrive, and return that one.

    `cmd_heartbeat` freezes `lead_s` before the first move, or after it if that is negative.
    """
    watch = crane.watch
    if lead_s > 0:
        watch.starve()
        await crane.stand(watch.fed_s + lead_s - now_s())
    while True:
        move = crane.send(moves.short_move(crane, bays=bays), Rule.WATCHDOG)
        await crane.read_until(lambda: now_s() >= crane.order.sent_s - lead_s)
        watch.starve()
        await _follow_unwatched(crane, move)
        length_m = abs(move.command.gantry_m - move.start.status.gantry_m)
        is_cut_short = moves.covered_m(crane, move) < 0.8 * length_m
        if is_cut_short or not move.is_finished or crane.status.result is Result.STOPPED:
            return move
        moves.require_arrival(crane, move)
        frozen_s = move.sent_s - watch.fed_s
        if frozen_s > allowed_s(crane.permit.settings.watchdog_s):
            raise Breach(Rule.WATCHDOG, _too_late(crane, "began a move", frozen_s))


async def _follow_unwatched(crane: Crane, move: Order) -> None:
    """Until the move is finished, or it seems that the PLC has only paused it."""
    limit_s = allowed_s(crane.permit.settings.watchdog_s)
    while not move.is_finished:
        await crane.read()
        frozen_s = crane.before.time_s - crane.watch.fed_s
        if crane.is_driving and frozen_s > limit_s:
            raise Breach(Rule.WATCHDOG, _too_late(crane, "still drove", frozen_s))
        if crane.stands and frozen_s > limit_s + crane.patience_s:
            crane.leash.hold(crane.status, Rule.NEVER_RESUME)
            return


async def _require_stopped(crane: Crane) -> None:
    result = await crane.finish()
    if result is not Result.STOPPED:
        seen = f"A move that it cut short ended as {result.name.lower()}, not as stopped."
        raise Breach(Rule.WATCHDOG, seen)


def _too_late(crane: Crane, deed: str, frozen_s: float) -> str:
    watchdog_s = crane.permit.settings.watchdog_s
    return f"It {deed} {frozen_s:.1f} s after cmd_heartbeat froze; watchdog_s is {watchdog_s:g}."


def _began_to_brake_s(crane: Crane, move: Order) -> float | None:
    """None if the gantry never started, or got to its target all the same."""
    trace = crane.trace(move)
    speeds_mps = [abs(sample.status.gantry_mps) for sample in trace]
    peak_mps = max(speeds_mps)
    if crane.is_at(move.command) or not moves.is_under_way(crane, move) or peak_mps == 0:
        return None
    last = max(index for index, mps in enumerate(speeds_mps[:-1]) if mps >= DRIVING * peak_mps)
    return (trace[last].time_s + trace[last + 1].time_s) / 2


async def command_after_expiry(crane: Crane, start_s: float) -> None:
    """A stop must be taken. A move must end as stopped, and stay so when the heartbeat is back."""
    crane.watch.starve()
    await crane.stand(allowed_s(crane.permit.settings.watchdog_s))
    await crane.stop(Rule.STOP_WITH_WATCHDOG_EXPIRED)
    crane.verdicts.passed(Rule.STOP_WITH_WATCHDOG_EXPIRED, "It took and finished the stop.")

    result = await crane.send_in_vain(moves.short_move(crane), Rule.WATCHDOG)
    if result is not Result.STOPPED:
        seen = f"A move sent with the watchdog expired ended as {result.name.lower()}, not stopped."
        raise Breach(Rule.WATCHDOG, seen)
    await _feed_and_stand(crane, start_s)
    crane.verdicts.passed(
        Rule.NEVER_RESUME,
        "When cmd_heartbeat counted again, it resumed neither the move that the watchdog had "
        "ended, nor one that was sent meanwhile.",
    )


async def _feed_and_stand(crane: Crane, start_s: float) -> None:
    """For long enough that a crane which resumes would be under way."""
    crane.watch.feed()
    await crane.stand(crane.permit.settings.watchdog_s / 2 + 2 * start_s)
