"""The wrap of the numbers. `cmd_seq` gets there in a few leaps, all of them stops."""

from adapters.conformance.crane import Crane
from adapters.conformance.rules import Rule
from adapters.conformance.trials import moves, watchdog

NUMBERS_NEEDED = 100
"""More than a whole test uses."""


def is_near(crane: Crane) -> bool:
    """If so, the wrap must be proven first, or a moving crane might miss its stop."""
    return crane.watch.seq_max - crane.seq < NUMBERS_NEEDED


async def wrap_cmd_seq(crane: Crane) -> None:
    seq_max = crane.watch.seq_max
    while crane.seq < seq_max:
        leap = seq_max // 2  # A gateway drops a number that is further ahead.
        await crane.stop(Rule.WRAP, min(crane.seq + leap, seq_max))
    await crane.stop(Rule.WRAP)


async def wrap_both(crane: Crane) -> None:
    await wrap_cmd_seq(crane)
    crane.link.wrap_heartbeat()
    await crane.stand(watchdog.allowed_s(crane.permit.settings.watchdog_s))
    move = crane.send(moves.short_move(crane), Rule.WRAP)
    await crane.finish()
    moves.require_arrival(crane, move, Rule.WRAP)
    seen = f"It took {crane.watch.seq_max} and then 1, and moved after cmd_heartbeat had wrapped."
    crane.verdicts.passed(Rule.WRAP, seen)
