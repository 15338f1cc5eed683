"""Whether the boxes stand where the twin says, on something, and are left alone once gone."""

from collections import Counter
from collections.abc import Iterator, Sequence

from adapters.emulator.world import World
from scheduler.model.block import Slot
from scheduler.model.names import box_name
from twin.books.events import Event, EventType
from twin.books.ledger import Ledger
from twin.contract import CraneMode, Result, Verb


def misplaced_boxes(
    world: World, events: Sequence[Event], ledger: Ledger, finished: bool
) -> Iterator[str]:
    """The differences between the inventories, but for the slots that the cranes are sent to.

    A box that an operator has corrected is left out too, as that moves nothing in the emulator.
    """
    if not ledger.yard.complete or not (finished or _loads_are_known(world, ledger)):
        return
    busy = {record.operation.slot for record in ledger.cranes.values() if record.operation}
    corrected = set(_corrected_boxes(events))
    known = {(b.slot, b.length_ft): b.name for b in ledger.yard if b.name not in corrected}
    true = {place: name for name, place in world.boxes().items() if name not in corrected}
    for slot, length_ft in sorted(known.keys() | true.keys()):
        said = known.get((slot, length_ft), "nothing")
        found = true.get((slot, length_ft), "nothing")
        is_nameless = said.startswith("#") and found.startswith("#")
        if said != found and not is_nameless and slot not in busy:
            yield f"inventory: {slot} holds {found}, but the twin says {said}"


def _corrected_boxes(events: Sequence[Event]) -> Iterator[str]:
    for control in (event.body for event in events if event.type is EventType.CONTROL):
        if control["accepted"] and control["action"] in ("set_box", "remove_box"):
            yield box_name(control["container"])


def _loads_are_known(world: World, ledger: Ledger) -> bool:
    """While a driver has a crane, or its load is in question, the twin cannot know the yard."""
    for side, record in ledger.cranes.items():
        plc = world.plcs[side]
        is_explained = record.intent is not None or bool(record.load) == bool(plc.load)
        if record.doubt or plc.mode is CraneMode.MANUAL or not is_explained:
            return False
    return True


def floating_boxes(world: World, events: Sequence[Event]) -> Iterator[str]:
    """Boxes set down over nothing. With an inventory, the emulator refuses that instead.

    A task that comes after the lift beneath its slot is taken on trust: others may have filled
    the gap. So only a task that came before it, or a slot of the twin's own choice, counts.
    """
    accepted = [event for event in events if event.type is EventType.TASK_ACCEPTED]
    asked_s = {event.body["destination"]: event.time_s for event in accepted}
    for entry in world.log:
        if entry.emptied_s is None or entry.by_hand:
            continue
        if asked_s.get(entry.slot, 0.0) <= entry.emptied_s:
            yield f"thin air: the {entry.side} crane set a box down over nothing at {entry.slot}"


def touches_after_leaving(world: World, events: Sequence[Event], may_return: bool) -> Iterator[str]:
    """A box has left once it is on a vehicle, unless that is the one that was bringing it.

    If boxes `may_return`, each task that starts from a lane may bring one back once.
    """
    returns = _arrivals(world, events) if may_return else Counter[str]()
    lifted_from: dict[str, Slot] = {}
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
        elif in_lane and entry.slot == lifted_from.get(box):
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
