"""Whether the boxes stand where the twin says, on something, and are left alone once gone."""

from collections import Counter
from collections.abc import Iterator, Sequence

from adapters.emulator.ground import Entry
from adapters.emulator.world import World
from adapters.simulation.audit.replay import Record, Scene, name_of, replay
from scheduler.model.block import Slot
from scheduler.model.names import box_name
from twin.books.events import Event, EventType
from twin.books.ledger import Ledger
from twin.contract import CraneMode, Result, Verb


def misplaced_boxes(record: Record, ledger: Ledger, finished: bool) -> Iterator[str]:
    """The differences between the inventories, but for the slots that the cranes are sent to.

    A box is left out if an operator has told the twin something else than the emulator knows, or
    if an alarm asks where it is.
    """
    world = record.world
    if not ledger.yard.complete or not (finished or _loads_are_known(world, ledger)):
        return
    busy = {crane.operation.slot for crane in ledger.cranes.values() if crane.operation}
    *_, (scene, _) = replay(record)
    asked = {id.removeprefix("missing/") for id in scene.alarms}
    excused = scene.misreported | asked
    known = {(b.slot, b.length_ft): b.name for b in ledger.yard if b.name not in excused}
    true = {place: name for name, place in world.boxes().items() if name not in excused}
    for slot, length_ft in sorted(known.keys() | true.keys()):
        said = known.get((slot, length_ft), "nothing")
        found = true.get((slot, length_ft), "nothing")
        is_nameless = said.startswith("#") and found.startswith("#")
        if said != found and not is_nameless and slot not in busy:
            yield f"inventory: {slot} holds {found}, but the twin says {said}"


def _loads_are_known(world: World, ledger: Ledger) -> bool:
    """While a driver has a crane, or its load is in question, the twin cannot know the yard."""
    for side, record in ledger.cranes.items():
        plc = world.plcs[side]
        is_explained = record.intent is not None or bool(record.load) == bool(plc.load)
        if record.doubt or plc.mode is CraneMode.MANUAL or not is_explained:
            return False
    return True


def boxes_written_off(record: Record) -> Iterator[str]:
    """Those that the twin said had left the block, unless an operator had told it so."""
    written_off, reported_s = [], set()
    for scene, moment in replay(record):
        if name_of(moment) in ("settle", "remove_box"):
            reported_s.add(moment.time_s)
        elif isinstance(moment, Event) and moment.type is EventType.TASK_CANCELLED:
            box = box_name(moment.body["container"] or "")
            is_here = box in scene.boxes or box in scene.aloft
            if is_here and moment.body["left_at"] is None and box not in scene.misreported:
                written_off.append((moment.time_s, box, moment.body["task"]))
    for time_s, box, task in written_off:
        if time_s not in reported_s:
            yield f"lost box: the end of task {task} says that {box} has left the block"


def floating_boxes(record: Record) -> Iterator[str]:
    """Boxes set down over nothing. With an inventory, the emulator refuses that instead.

    A task is taken on trust: others may have filled the gap beneath its slot. So a gap counts
    only if it opened after the task named that slot, or if another task had yet to fill it.
    """
    named_s: dict[Slot, float] = {}
    awaited: set[Slot] = set()
    """The slots that tasks named while the box beneath was still to come."""
    for scene, moment in replay(record):
        if isinstance(moment, Entry) and moment.verb is Verb.DROP and moment.result is Result.OK:
            slot = moment.slot
            has_opened = moment.emptied_s is not None and named_s.get(slot, 0) <= moment.emptied_s
            if (has_opened or slot in awaited) and not moment.by_hand:
                yield f"thin air: the {moment.side} crane set a box down over nothing at {slot}"
            awaited -= {slot, slot._replace(tier=slot.tier + 1)}
        elif isinstance(moment, Event) and name_of(moment) in ("set_box", "settle"):
            if said := moment.body.get("slot"):
                awaited.discard(said._replace(tier=said.tier + 1))
        elif (slot_named := scene.slot_named_by(moment)) and not record.world.has_inventory:
            named_s[slot_named] = moment.time_s
            awaited.discard(slot_named)
            if _has_yet_to_be_filled(scene, slot_named._replace(tier=slot_named.tier - 1)):
                awaited.add(slot_named)


def _has_yet_to_be_filled(scene: Scene, slot: Slot) -> bool:
    tasks = scene.tasks.values()
    if scene.block.is_lane(slot) or not any(task.destination == slot for task in tasks):
        return False
    is_filled = any(box.slot == slot for box in scene.boxes.values())
    return not is_filled and not any(task.origin == slot for task in tasks)


def impossible_moves(record: Record) -> Iterator[str]:
    """A twin with a true inventory sends no crane for a box that is not free, or over nothing."""
    for scene, moment in replay(record) if record.world.has_inventory else ():
        if scene.misreported or name_of(moment) == "settle":
            return
        if isinstance(moment, Entry) and moment.by_hand:
            return
        if isinstance(moment, Entry) and moment.is_impossible:
            yield (
                f"impossible move: the {moment.side} crane was sent to "
                f"{moment.verb.name.lower()} {moment.box} at {moment.slot}"
            )


def touches_after_leaving(world: World, events: Sequence[Event], may_return: bool) -> Iterator[str]:
    """A box has left once it is on a vehicle, unless that is the one that was bringing it.

    If boxes `may_return`, each task that starts from a lane may bring one back once.
    """
    returns = _arrivals(world, events) if may_return else Counter[str]()
    lifted_from: dict[str, Slot] = {}
    brought_by: dict[str, Slot] = {}
    gone: dict[str, Slot] = {}
    for entry in world.log:
        box, in_lane = entry.box, world.block.is_lane(entry.slot)
        is_arrival = in_lane and entry.verb is Verb.PICK
        if box in gone and not (is_arrival and returns[box] > 0):
            yield (
                f"box gone: {box} had left at {gone.pop(box)}, "
                f"but the {entry.side} crane went for it at {entry.slot}"
            )
        if entry.result is not Result.OK:
            continue
        if entry.verb is Verb.PICK:
            gone.pop(box, None)
            lifted_from[box] = entry.slot
            if in_lane:
                returns[box] -= 1
                brought_by[box] = entry.slot
        elif in_lane and entry.slot == (brought_by if entry.by_hand else lifted_from).get(box):
            returns[box] += 1
        elif in_lane:
            gone[box] = entry.slot


def _arrivals(world: World, events: Sequence[Event]) -> Counter[str]:
    """For each container, how many tasks take it from a vehicle."""
    tasks = (event.body for event in events if event.type is EventType.TASK_ACCEPTED)
    return Counter(
        box_name(t["container"] or "")
        for t in tasks
        if t["origin"] and world.block.is_lane(t["origin"])
    )
