"""Whether a task's box can be taken to its destination as a draft stands, and by which route."""

from typing import NamedTuple

from scheduler.model.block import Side, Slot
from scheduler.model.problem import Hindrance, Wait
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from scheduler.rules import Use, shares_ground
from scheduler.stacking.draft import Draft
from scheduler.stacking.routes import Route
from scheduler.stacking.slots import SlotFinder


class Delivery(NamedTuple):
    slot: Slot
    route: Route
    why: str = ""


def out_of_reach(draft: Draft, task: Task, box: Box, aboard: Side | None = None) -> Wait | None:
    """What stops a task whatever the stacks hold: a closed area, or a crane that cannot work."""
    rules, routes, mode = draft.rules, draft.routes, draft.mode_of(task.id)
    if draft.situation.closures:
        for slot in filter(None, (None if aboard else box.slot, task.destination)):
            closure = rules.closure_at(slot, box.length_ft)
            if closure:
                return closure
    return routes.obstacle(box, task.destination, mode, aboard)


def named_slot(draft: Draft, yard: Yard, task: Task, box: Box, is_aloft: bool) -> Slot | Wait:
    """The slot that a task names, if its box, once lifted, may be set down there."""
    slot = task.destination
    assert slot
    if not is_aloft and yard.keeps(box) and shares_ground(draft.block, box, slot):
        yard = yard.copy()
        yard.remove(box.name)
    if not slot.tier:
        slot = yard.top(slot[:2])
    return draft.rules.objection(yard, box._replace(slot=slot), Use.NAMED) or slot


def find_delivery(
    draft: Draft,
    finder: SlotFinder,
    task: Task,
    box: Box,
    aboard: Side | None = None,
    relays: bool = True,
) -> Delivery | Wait:
    """For a box that nothing covers. Without `relays`, one crane must do it all."""
    why, mode = "", draft.mode_of(task.id)
    if task.destination:
        slot = named_slot(draft, draft.yard, task, box, aboard is not None)
    else:
        choice = draft.placement.best(finder.arrival(task, box, aboard, relays))
        slot, why = choice or (no_room(draft, task, box), "")
    if isinstance(slot, Wait):
        return slot
    route = draft.routes.route(box, slot, mode, aboard)
    if not relays:
        route = Route(route.direct)
    return Delivery(slot, route, why) if route.exists else draft.routes.why_not(box, slot, mode)


def no_room(draft: Draft, task: Task, box: Box) -> Wait:
    kinds = " ".join([f"{box.length_ft} ft", *sorted(box.profile.kinds)])
    where = f"in {task.to_area}" if task.to_area else "within reach"
    return Wait(Hindrance.ROOM, f"no stack {where} can take a {kinds} box")
