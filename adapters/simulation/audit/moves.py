"""Whether the twin's account of moves and tasks is the emulator's."""

from collections import Counter
from collections.abc import Iterator, Sequence

from adapters.emulator.world import World
from adapters.simulation.audit.replay import amended
from adapters.simulation.operations import VERBS
from scheduler.model.block import Slot
from scheduler.model.names import box_name
from twin.books.events import Event, EventType
from twin.contract import Result, Verb


def untrue_moves(world: World, events: Sequence[Event], unheard: int) -> Iterator[str]:
    """The twin tells of each pick and drop once, except where people stepped in."""
    made = Counter(
        (entry.side, entry.verb, entry.slot)
        for entry in world.log
        if entry.result is Result.OK and not entry.by_hand
    )
    told = Counter(
        (e.body["crane"], VERBS[e.type], e.body["slot"]) for e in events if e.type in VERBS
    )
    for side, verb, slot in told - made:
        yield f"lost move: the {side} crane made no {verb.name.lower()} at {slot}"
    controls = (event.body for event in events if event.type is EventType.CONTROL)
    settled = sum(control["action"] == "settle" and control["accepted"] for control in controls)
    if (made - told).total() > unheard + settled + sum(entry.by_hand for entry in world.log):
        for side, verb, slot in made - told:
            yield f"repeated move: the {side} crane made an extra {verb.name.lower()} at {slot}"


def untrue_tasks(world: World, events: Sequence[Event], finished: bool) -> Iterator[str]:
    """Each task is closed once, and each that is done has a drop of its own at its destination.

    An operator's word that the box stands there counts as one. A box's next task shares the drop
    if it ends at that moment in that slot of a stack. One for the box's own stack needs none.
    """
    made = (e for e in world.log if e.verb is Verb.DROP and e.result is Result.OK)
    drops = Counter((entry.slot, name) for entry in made for name in (entry.box, None))
    stood = {*drops, *((box.slot, name) for box in world.first_boxes for name in (box.name, None))}
    destinations: dict[str, Slot | None] = {}
    in_place: dict[str, Slot] = {}
    closed = Counter[str]()
    for type, _, body in events:
        if type is EventType.TASK_ACCEPTED:
            origin, goal = body["origin"], body["destination"]
            destinations[body["task"]] = goal
            if origin and goal and goal.admits(origin) and not world.block.is_lane(goal):
                in_place[body["task"]] = origin
        elif type is EventType.CONTROL and body["action"] == "amend" and body["accepted"]:
            destinations[body["task"]] = amended(world.block, destinations[body["task"]], body)
        elif type is EventType.CONTROL and body["action"] == "set_box" and body["accepted"]:
            drops.update((body["slot"], name) for name in (box_name(body["container"]), None))
        elif type in (EventType.TASK_DONE, EventType.TASK_CANCELLED):
            closed[body["task"]] += 1
    ends = set()
    for type, time_s, body in events:  # An amendment that ends its task is told after that end.
        if type is EventType.TASK_DONE:
            slot, wanted = body["slot"], destinations[body["task"]]
            name = body["container"] and box_name(body["container"])
            own = {(slot, name), (slot, None)}
            has_stayed = in_place.get(body["task"]) == slot and (slot, name) in stood
            is_shared = name and not world.block.is_lane(slot) and (name, slot, time_s) in ends
            if not (has_stayed or is_shared):
                drops.subtract(own)
            ends.add((name, slot, time_s))
            wanted = wanted and world.block.grounded(wanted)
            is_wanted = wanted is None or wanted.admits(slot)
            if min(drops[drop] for drop in own) < 0 or not is_wanted:
                yield f"lost move: the box of task {body['task']} never reached its destination"
    for id in destinations:
        if closed[id] > 1 or (finished and not closed[id]):
            yield f"task {id} was closed {closed[id]} times"
