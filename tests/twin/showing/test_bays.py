"""The yard's details, and how little of them a move changes."""

from scheduler.model.block import Side, Slot
from scheduler.model.yard import Box, Yard
from tests.twin.bench import BLOCK, TwinBench, task
from twin.showing.view_builder import ViewBuilder
from twin.view import BoxTask

BOXES = [Box("UNDER", Slot(5, 1, 1)), Box("OVER", Slot(5, 1, 2)), Box("LONG", Slot(16, 2, 1), 40)]


def test_each_box_is_in_one_bay_or_on_a_crane_and_only_its_bay_changes():
    bench = TwinBench(yard=Yard(BLOCK, BOXES, complete=True))
    views = ViewBuilder(bench.twin)
    views.state(bench.now)
    before = views.bays
    bench.submit(task("T1", None, (0, 1, 1), container="UNDER"))
    state = views.state(bench.now)
    (changed,) = (new for old, new in zip(before, views.bays, strict=True) if new is not old)
    assert (changed.bay, changed.digging) == (5, (1,))
    assert changed.boxes[0].tasks == (BoxTask("T1", Slot(0, 1, 1)),)
    assert state.yard_checksum == sum(bay.checksum for bay in views.bays)
    assert state.yard_checksum != sum(bay.checksum for bay in before)

    bench.until(lambda: bench.twin.ledger.cranes[Side.SEA].load)
    load = views.state(bench.now).cranes[Side.SEA].load
    standing = [box.container for bay in views.bays for box in bay.boxes]
    assert (load.container, standing) == ("OVER", ["UNDER", "LONG"])
