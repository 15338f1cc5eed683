"""A plan as text for people."""

import math
from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from adapters.text.phrases import printable
from scheduler.figures import Figures
from scheduler.model.block import Block, Side, Slot
from scheduler.model.plan import Action, Operation, Plan
from scheduler.model.situation import Situation
from scheduler.model.tasks import Objective


def timetable(block: Block, plan: Plan) -> Iterator[str]:
    """One line for each leg, in the order of the picks. A slot reads bay-row-tier."""
    legs: list[tuple[Operation, Operation]] = []
    for side in Side:
        work = plan.of(side)
        legs += zip(work[::2], work[1::2], strict=True)
    drops = [o for o in plan.operations if o.action is Action.DROP and not o.rehandle]
    last = {drop.task: drop for drop in drops}
    relayed = {drop.task for drop in drops if drop is not last[drop.task]}
    rows = [["start s", "end s", "crane", "task", "container", "from", "to", "note"]]
    for pick, drop in sorted(legs, key=lambda leg: leg[0].start_s):
        note = "rehandle" if drop.rehandle else ""
        if not note and drop.task in relayed:
            note = "relay 2/2" if drop is last[drop.task] else "relay 1/2"
        names = [printable(name) for name in (pick.task, pick.container or "")]
        places = [_place(block, operation.slot) for operation in (pick, drop)]
        rows.append([f"{pick.start_s:.0f}", f"{drop.end_s:.0f}", pick.side, *names, *places, note])
    return _aligned(rows, numbers=2)


def summary(
    situation: Situation, plan: Plan, found: Figures, gap: float | None, how: str
) -> Iterator[str]:
    makespan, turn = _seconds(found.makespan_s), _seconds(found.mean_turn_s)
    by_makespan = situation.objective is Objective.MAKESPAN
    if gap is not None:
        proof = f", at most {math.ceil(gap * 10_000) / 100:.2f} % above optimal"
        if by_makespan:
            proof += f" (lower bound {_seconds(plan.lower_bound_s or 0)})"
        proof += ": proven optimal" * (gap == 0)
        proof += " for these rehandles" * bool(found.rehandles)
        makespan, turn = (makespan + proof, turn) if by_makespan else (makespan, turn + proof)
    counts = f"{found.tasks}, {found.relays} relayed, {found.late} late"
    rows = [
        ["Planned by", how],
        ["Tasks", counts],
        ["Rehandles", str(found.rehandles)],
        ["Makespan", makespan],
        ["Mean turn time", turn],
    ]
    for name, waits in (("Conflict", found.conflict_wait_s), ("Vehicle", found.vehicle_wait_s)):
        if waits:
            each = ", ".join(f"{side} {_seconds(wait_s)}" for side, wait_s in waits.items())
            rows.append([f"{name} wait", each + " on average" * (name == "Vehicle")])
    return _aligned(rows)


def _place(block: Block, slot: Slot) -> str:
    if block.is_lane(slot):
        return f"{Side.LAND if slot.bay else Side.SEA} lane {slot.row}"
    return "-".join(map(str, slot))


def _seconds(time_s: float) -> str:
    return f"{round(time_s, 1):.12g} s"


def _aligned(rows: Sequence[Sequence[str]], numbers: int = 0) -> Iterator[str]:
    """The first `numbers` columns are set flush right. Wide characters count double."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = []
        for column, (cell, width) in enumerate(zip(row, widths, strict=True)):
            padding = " " * (width - cell_len(cell))
            cells.append(padding + cell if column < numbers else cell + padding)
        yield "  ".join(cells).rstrip()
