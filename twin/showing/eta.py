"""When each open task is expected to be done."""

from scheduler.model.block import Side
from scheduler.stacking.urgency import available_s
from twin.core import Twin


def etas(twin: Twin, now: float) -> dict[str, float]:
    """The plan's times, moved by each crane's drift; beyond the horizon, at the plan's own rate.

    A task that is held, or cannot be done as things stand, has none.
    """
    ledger, replanner = twin.ledger, twin.replanner
    agenda, ends, drift_s = replanner.latest, {}, {}
    for side in Side:
        intent, upcoming = ledger.cranes[side].intent, agenda.next(side)
        drift_s[side] = agenda.drift_s[side]
        if intent:
            drift_s[side] += max(0.0, now - intent.operation.end_s)
            if intent.operation.final:
                ends[intent.operation.task] = max(now, intent.operation.end_s)
        elif upcoming:
            drift_s[side] = max(drift_s[side], now - upcoming.start_s)
    ends |= {o.task: o.end_s + drift_s[o.side] for o in agenda.left() if o.final}
    last_s = max(ends.values(), default=now)
    operation_s = ledger.block.handling_s(1)
    each_s = (last_s - now) / len(ends) if len(ends) > 4 else 2 * operation_s
    for id, entry in ledger.entries.items():
        if entry.held or entry.cancelled or id in replanner.waiting:
            ends.pop(id, None)
        elif id not in ends:
            last_s += min(each_s, 4 * operation_s)
            ends[id] = max(last_s, available_s(entry.task) + 2 * operation_s)
    return ends
