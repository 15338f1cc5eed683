"""A run, judged by the emulator's record and not by the twin's."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from adapters.emulator.world import World
from adapters.simulation.operations import VERBS
from scheduler.model.block import Slot
from twin.books.events import Event, EventType
from twin.books.ledger import Ledger
from twin.contract import Result, Verb


def breaches(world: World) -> list[str]:
    least_m = world.block.safety_m - 2 * world.block.tolerance_m
    if world.min_gap_m < least_m:
        return [f"breach: the gap fell to {world.min_gap_m:.2f} m"]
    return []


def audit(world: World, events: Sequence[Event], ledger: Ledger, finished: bool) -> list[str]:
    """Each breach, each move lost or repeated, and each box that is not where the twin says.

    Before the run is `finished`, tasks may be open, and the twin may not have heard the outcome
    of each crane's last command.
    """
    unheard = 0 if finished else sum(record.intent is not None for record in ledger.cranes.values())
    problems = breaches(world)
    if finished or not ledger.failure:  # What cannot be stored is not told either.
        problems += [*_moves(world, events, unheard), *_tasks(world, events, finished)]
    if finished:
        problems += _boxes(world, ledger)
    return problems


def _moves(world: World, events: Sequence[Event], unheard: int) -> Iterator[str]:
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


def _tasks(world: World, events: Sequence[Event], finished: bool) -> Iterator[str]:
    """Each task is closed once, and each that is done has a drop of its own at its destination."""
    made = (e for e in world.log if e.verb is Verb.DROP and e.result is Result.OK)
    drops = Counter((entry.slot, name) for entry in made for name in (entry.box, None))
    destinations: dict[str, Slot | None] = {}
    closed = Counter[str]()
    for type, _, body in events:
        if type is EventType.TASK_ACCEPTED:
            destinations[body["task"]] = body["destination"]
        elif type is EventType.CONTROL and body["action"] == "amend" and body["accepted"]:
            destinations[body["task"]] = _amended(destinations[body["task"]], body)
        elif type in (EventType.TASK_DONE, EventType.TASK_CANCELLED):
            closed[body["task"]] += 1
        if type is EventType.TASK_DONE:
            slot, wanted = body["slot"], destinations[body["task"]]
            own = {(slot, body["container"]), (slot, None)}
            drops.subtract(own)
            is_wanted = wanted in (None, slot, slot._replace(tier=0))
            if min(drops[drop] for drop in own) < 0 or not is_wanted:
                yield f"lost move: the box of task {body['task']} never reached its destination"
    for id in destinations:
        if closed[id] > 1 or (finished and not closed[id]):
            yield f"task {id} was closed {closed[id]} times"


def _amended(destination: Slot | None, amendment: dict[str, Any]) -> Slot | None:
    """None where the twin may choose. A tier of 0 is the top of the stack."""
    bay, row, tier = (amendment.get(name) for name in ("to_bay", "to_row", "to_tier"))
    if (bay, row, tier) == (None, None, None):
        return None if "to_area" in amendment else destination
    if destination:
        bay, row = destination.bay if bay is None else bay, row or destination.row
    return None if bay is None or row is None else Slot(bay, row, tier or 0)


def _boxes(world: World, ledger: Ledger) -> Iterator[str]:
    if ledger.yard.complete:
        known = {(box.slot, box.length_ft): box.name for box in ledger.yard}
        true = {place: name for name, place in world.boxes().items()}
        for place in known.keys() | true.keys():
            said, found = known.get(place, "nothing"), true.get(place, "nothing")
            if said != found and not said[0] == found[0] == "#":
                yield f"inventory: {place[0]} holds {found}, but the twin says {said}"
