"""What the books' bay numbers meant when they were written, and what to do if that has changed."""

from collections.abc import Iterator
from dataclasses import replace

from scheduler.admission.bounds import outside
from scheduler.admission.gate import refusals
from scheduler.model.block import Span
from scheduler.model.errors import InputError
from twin.books.ledger import Ledger
from twin.books.readmission import readmit_to_lanes
from twin.books.records import Geometry, Journal, Kind
from twin.safety import grown


def adopt(ledger: Ledger, journal: Journal) -> None:
    """Carry the books over to the site file's geometry. Raises InputError if that is not safe."""
    block = ledger.block
    _check_fits(ledger)
    new = Geometry(block.bays, block.buffer, block.bay_m)
    old = ledger.record.geometry or new
    if old != new:
        obstacles = list(_obstacles(ledger, journal, old))
        if obstacles:
            raise InputError(
                f"the site file has changed since the journal was written ({_changes(old, new)})",
                *obstacles[:10],
                "Start the twin with the old values, clear these, and only then change the file.",
            )
        _widen_confirmed_spans(ledger, new.bay_m / old.bay_m)
    ledger.amend_block(geometry=new)
    readmit_to_lanes(ledger)


def _check_fits(ledger: Ledger) -> None:
    block, cure = ledger.block, "use the site file that it was made with, or another --data folder"
    if ledger.record.name != block.name:
        raise InputError(f"the journal is that of block {ledger.record.name}; {cure}")
    misfits = list(_without_their_lanes(ledger))
    # A box that was corrected to 40 ft may no longer fit its destination. That task is held.
    misfits += refusals(block, [replace(task, length_ft=20) for task in ledger.tasks()])
    for box in ledger.yard:
        misfits += [f"{box.name}, {why}" for why in outside(block, box.slot, box.length_ft)]
    if misfits:
        raise InputError(f"the journal does not fit this block ({misfits[0]}); {cure}")


def _without_their_lanes(ledger: Ledger) -> Iterator[str]:
    for task in ledger.tasks():
        for slot in filter(None, (task.origin, task.destination)):
            if not (slot.row or ledger.block.lanes_at(slot)):
                yield f"task {task.id} needs a lane at {slot}, where the site file now has none"
    for visit in ledger.visits.values():
        lanes = ledger.block.lanes(visit.end)
        if lanes is None or visit.lane not in (None, *lanes.rows):
            yield f"{visit.vehicle} is at the {visit.end} end, which has lost its lane"
    for lot in ledger.record.lots:
        lanes = ledger.block.lanes(lot.end)
        if not (lanes and lanes.is_ground and lot.lane in lanes.rows):
            yield f"lane {lot.lane} at the {lot.end} end is for boxes, but is no grounded lane"


def _changes(old: Geometry, new: Geometry) -> str:
    values = zip(Geometry._fields, old, new, strict=True)
    return "; ".join(f"block.{name} was {was}, is {now}" for name, was, now in values if was != now)


def _obstacles(ledger: Ledger, journal: Journal, old: Geometry) -> Iterator[str]:
    for side, crane in ledger.cranes.items():
        if crane.work:
            yield f"the {side} crane is in the middle of a move: let it finish"
    for box in journal.load(Kind.BOX).values():
        if not ledger.yard.find(box.name):
            yield f"{box.name} at {box.slot} would be forgotten: move it out, or use remove_box"
    if old.bays == ledger.block.bays:
        return
    disputed_bay = min(old.bays, ledger.block.bays) + 1  # From here on, lanes and stacks swap.
    for task in ledger.tasks():
        if any(slot and slot.bay >= disputed_bay for slot in (task.origin, task.destination)):
            yield f"task {task.id} names a bay that now means another place: finish or cancel it"
    for closure in ledger.record.closures:
        if closure.bays[1] >= disputed_bay:
            yield f"the closed area {closure.name} reaches the land end: open it"


def _widen_confirmed_spans(ledger: Ledger, scale: float) -> None:
    """A span was confirmed in bays and stored in metres. Either reading may be the true one."""
    for side, crane in ledger.cranes.items():
        span: Span | None = crane.out_of_service
        if span:
            wider = grown(span, span.low * scale, span.high * scale)
            ledger.amend_crane(side, out_of_service=wider)
