"""A small block with lanes at both ends, whose vehicles a test may report by hand."""

from adapters.site.settings import Site
from armg import Bench
from scheduler.model.block import Slot
from scheduler.model.yard import Box, Yard
from twin.showing.view_builder import ViewBuilder

SEA, LAND = 0, 21
BY_HAND = {"arrives_s": "never"}


def bench(*tasks, rows=(2, 4), kind="vehicle", offset_m=0, **settings):
    """The boxes A to F stand near the sea, and U to Z near the land."""
    lanes = {"rows": rows, "kind": kind, "enter_s": 10, "leave_s": 10, "offset_m": offset_m}
    site = Site.model_validate(
        {
            "block": {"bays": 20, "rows": 6, "buffer": (10, 11)},
            "motion": {"handling_s": 20},
            "lanes": {"sea": lanes, "land": lanes},
        }
        | settings
    )
    boxes = [Box(name, Slot(8, row, 1)) for row, name in enumerate("ABCDEF", 1)]
    boxes += [Box(name, Slot(13, row, 1)) for row, name in enumerate("UVWXYZ", 1)]
    made = Bench(site=site, yard=Yard(site.to_block(), boxes, complete=True), solver="nearest")
    for task in tasks:
        made.submit(task)
    return made


def out(box, bay=SEA, ready_s=0, **fields):
    return {"id": box.lower(), "container": box, "to_bay": bay, "ready_s": ready_s} | fields


def into(box, bay=SEA, ready_s=0, **fields):
    return {"id": box.lower(), "container": box, "from_bay": bay, "ready_s": ready_s} | fields


def loading(boxes, queue="Q", **fields):
    return [out(box, queue=queue, sequence=n, **fields) for n, box in enumerate(boxes, 1)]


def stand(bench, vehicle, lane=2, end="sea"):
    return bench.control("vehicle_in_lane", vehicle=vehicle, end=end, lane=lane)


def wait(bench, seconds):
    bench.run_until(bench.now_s + seconds)


def told(bench, type, field="vehicle"):
    return [event[field] for event in bench.events(type)]


def at_lanes(bench):
    """By the emulator's record: each pick or drop in a lane, as its box and its row."""
    return [(o.container, o.slot.row) for o in bench.operations() if o.slot.bay in (SEA, LAND)]


def state(bench):
    return ViewBuilder(bench.rig.twin).state(bench.rig.now)


def alarms(bench):
    return {alarm.id: alarm.priority for alarm in state(bench).alarms}


def finish(bench):
    assert not bench.finish().problems
