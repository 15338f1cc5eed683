"""A run, judged by the emulator's record and not by the twin's."""

from collections import Counter
from collections.abc import Iterator, Sequence

from adapters.emulator.world import World
from twin.books.events import Event, EventType
from twin.books.ledger import Ledger
from twin.contract import Result, Verb

VERBS = {EventType.PICKED: Verb.PICK, EventType.DROPPED: Verb.DROP}


def breaches(world: World) -> list[str]:
    least_m = world.block.safety_m - 2 * world.block.tolerance_m
    return [f"breach: the gap fell to {world.min_gap_m:.2f} m"] * (world.min_gap_m < least_m)


def audit(world: World, events: Sequence[Event], ledger: Ledger, finished: bool) -> list[str]:
    """Each breach, each move lost or repeated, and each box that is not where the twin says."""
    problems = breaches(world)
    if finished:
        problems += [*_moves(world, events), *_tasks(world, events), *_boxes(world, ledger)]
    return problems


def _moves(world: World, events: Sequence[Event]) -> Iterator[str]:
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
    if (made - told).total() > settled + sum(entry.by_hand for entry in world.log):
        for side, verb, slot in made - told:
            yield f"repeated move: the {side} crane made an extra {verb.name.lower()} at {slot}"


def _tasks(world: World, events: Sequence[Event]) -> Iterator[str]:
    """Each task is closed once, and each that is done has a drop of its own at its destination."""
    made = (e for e in world.log if e.verb is Verb.DROP and e.result is Result.OK)
    drops = Counter((entry.slot, name) for entry in made for name in (entry.box, None))
    destinations, closed = {}, Counter[str]()
    for type, _, body in events:
        if type is EventType.TASK_ACCEPTED:
            destinations[body["task"]] = body["destination"]
        elif type in (EventType.TASK_DONE, EventType.TASK_CANCELLED):
            closed[body["task"]] += 1
        if type is EventType.TASK_DONE:
            slot, wanted = body["slot"], destinations[body["task"]]
            own = {(slot, body["container"]), (slot, None)}
            drops.subtract(own)
            if min(drops[drop] for drop in own) < 0 or wanted not in (slot, slot._replace(tier=0)):
                yield f"lost move: the box of task {body['task']} never reached its destination"
    for id in destinations:
        if closed[id] != 1:
            yield f"task {id} was closed {closed[id]} times"


def _boxes(world: World, ledger: Ledger) -> Iterator[str]:
    if ledger.yard.complete:
        known = {(box.slot, box.length_ft): box.name for box in ledger.yard}
        true = {place: name for name, place in world.boxes().items()}
        for place in known.keys() | true.keys():
            said, found = known.get(place, "nothing"), true.get(place, "nothing")
            if said != found and not said[0] == found[0] == "#":
                yield f"inventory: {place[0]} holds {found}, but the twin says {said}"
