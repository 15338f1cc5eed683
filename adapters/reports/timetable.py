"""A plan as text for people."""

import math
from collections.abc import Iterator, Mapping, Sequence

from rich.cells import cell_len

from adapters.text.phrases import printable
from scheduler.figures import Figures
from scheduler.model.block import Block, Side
from scheduler.model.plan import Action, Operation, Plan
from scheduler.model.situation import Situation
from scheduler.model.tasks import Objective


def timetable(block: Block, plan: Plan) -> Iterator[str]:
    """One line for each leg, in the order of the picks. A slot reads bay-row-tier."""
    legs: list[tuple[Operation, Operation]] = []
    for side in Side:
        work = plan.of(side)
        legs += zip(work[::2], work[1::2], strict=True)
    own_drops: dict[str, list[Operation]] = {}
    for operation in plan.operations:
        if operation.action is Action.DROP and not operation.rehandle:
            own_drops.setdefault(operation.task, []).append(operation)
    rows = [["start s", "end s", "crane", "task", "container", "from", "to", "note"]]
    for pick, drop in sorted(legs, key=lambda leg: leg[0].start_s):
        times = [f"{pick.start_s:.0f}", f"{drop.end_s:.0f}"]
        names = [printable(pick.task), printable(pick.container or "")]
        places = [_place(block, pick), _place(block, drop)]
        rows.append([*times, pick.side, *names, *places, _note(drop, own_drops)])
    return _aligned(rows, numbers=2)


def summary(
    situation: Situation, plan: Plan, found: Figures, gap: float | None, how: str
) -> Iterator[str]:
    makespan, turn = _seconds(found.makespan_s), _seconds(found.mean_turn_s)
    has_lanes = any(situation.block.lanes_at(operation.slot) for operation in plan.operations)
    settled = ["these rehandles"] * bool(found.rehandles) + ["these turns in the lanes"] * has_lanes
    if gap is not None and situation.objective is Objective.MAKESPAN:
        makespan += _proof(gap, plan.lower_bound_s or 0, settled)
    elif gap is not None:
        turn += _proof(gap, None, settled)
    rows = [
        ["Planned by", how],
        ["Tasks", f"{found.tasks}, {found.relays} relayed, {found.late} late"],
        ["Rehandles", str(found.rehandles)],
    ]
    housekeeping = sum(o.housekeeping and o.action is Action.DROP for o in plan.operations)
    if housekeeping:
        rows.append(["Housekeeping", str(housekeeping)])
    rows += [["Makespan", makespan], ["Mean turn time", turn]]
    if found.conflict_wait_s:
        rows.append(["Conflict wait", _by_side(found.conflict_wait_s)])
    if found.vehicle_wait_s:
        rows.append(["Vehicle wait", f"{_by_side(found.vehicle_wait_s)} on average"])
    return _aligned(rows)


def _note(drop: Operation, own_drops: Mapping[str, Sequence[Operation]]) -> str:
    """`own_drops` holds each task's drops of its own box. A relayed task has two."""
    if drop.housekeeping:
        return "housekeeping"
    if drop.rehandle:
        return "rehandle"
    drops = own_drops[drop.task]
    if len(drops) == 1:
        return ""
    return "relay 2/2" if drop is drops[-1] else "relay 1/2"


def _proof(gap: float, lower_bound_s: float | None, settled: Sequence[str]) -> str:
    """`settled` is what was chosen before the search, and which the bound takes as given."""
    text = f", at most {math.ceil(gap * 10_000) / 100:.2f} % above optimal"
    if lower_bound_s is not None:
        text += f" (lower bound {_seconds(lower_bound_s)})"
    if gap == 0:
        text += ": proven optimal"
    if settled:
        text += f" for {' and '.join(settled)}"
    return text


def _by_side(waits_s: Mapping[Side, float]) -> str:
    return ", ".join(f"{side} {_seconds(wait_s)}" for side, wait_s in waits_s.items())


def _place(block: Block, operation: Operation) -> str:
    slot, place = operation.slot, operation.on_vehicle
    if block.is_lane(slot):
        lane = f"{Side.LAND if slot.bay else Side.SEA} lane {slot.row}"
        return f"{lane} {place}" if place.inward else lane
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
