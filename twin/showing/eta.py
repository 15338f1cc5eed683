"""When each open task is expected to be done."""

from scheduler.model.block import Side
from twin.core import Twin


def delay_s(twin: Twin, side: Side, now: float) -> float:
    """How far a crane is behind the plan's clock."""
    agenda = twin.replanner.latest
    drift_s, upcoming = agenda.drift_s[side], agenda.next(side)
    if under_way := twin.ledger.cranes[side].operation:
        return drift_s + max(0.0, now - under_way.end_s)
    return max(drift_s, now - upcoming.start_s) if upcoming else drift_s


def etas(twin: Twin, now: float) -> dict[str, float]:
    """The plan's times, moved by each crane's drift; beyond the horizon, at the plan's own rate.

    A task that is held, or cannot be done as things stand, has none.
    """
    ledger, replanner = twin.ledger, twin.replanner
    under_way = (record.operation for record in ledger.cranes.values())
    ends = {o.task: max(now, o.end_s) for o in under_way if o and o.final}
    delays_s = {side: delay_s(twin, side, now) for side in Side}
    ends |= {o.task: o.end_s + delays_s[o.side] for o in replanner.latest.left() if o.final}
    last_s = max(ends.values(), default=now)
    operation_s = ledger.block.handling_s(1)
    each_s = (last_s - now) / len(ends) if len(ends) > 4 else 2 * operation_s
    each_s = min(each_s, 4 * operation_s)
    for id, entry in ledger.entries.items():
        if entry.held or entry.cancelled or id in replanner.waiting:
            ends.pop(id, None)
        elif id not in ends:
            last_s += each_s
            ends[id] = max(last_s, entry.task.available_s + 2 * operation_s)
    return ends
