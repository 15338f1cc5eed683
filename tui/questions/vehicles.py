"""Reporting a vehicle, and a queue's delay.

A report that lets a crane into a lane is confirmed. One that keeps it out goes at once.
"""

from adapters.clients import lanes
from adapters.clients.lanes import Listing
from tui.dialogs.form import Field
from tui.questions import reading
from tui.questions.asker import Asker, Caution, Fields
from twin.controls.catalogue import ShiftQueue, VehicleArrived, VehicleInLane, VehicleLeft
from twin.controls.declaring import Control
from twin.view import TaskView

OTHER = "other"


async def report(asker: Asker, listing: Listing) -> None:
    """Each report keeps its number, so that the fingers can learn it."""
    name = listing.vehicle.vehicle if listing.vehicle else ""
    has_lane = bool(name and listing.lane)
    options: dict[type[Control] | str, str] = {
        VehicleArrived: "It has arrived at the block",
        VehicleInLane: f"It is in {_lane(listing)}",
        VehicleLeft: "It has left",
    }
    if has_lane:
        options[OTHER] = "It is in another lane"
    choice = await asker.choose(f"Report {name or 'a vehicle'}", options)
    if choice is None:
        return
    action = VehicleInLane if isinstance(choice, str) else choice
    if not name or choice == OTHER or (action is VehicleInLane and not has_lane):
        _ask_for_the_rest(asker, action, listing, keeps_lane=choice != OTHER)
        return
    control: Fields = {"action": action, "vehicle": name}
    if action is VehicleInLane and listing.lane:
        control |= {"end": listing.end, "lane": listing.lane.lane}
    if caution := _caution(asker, control):
        await asker.send_if_sure(caution, **control)
    else:
        asker.send(**control)


def _ask_for_the_rest(
    asker: Asker, action: type[Control], listing: Listing, keeps_lane: bool
) -> None:
    def read(vehicle: str, where: str = "") -> Fields:
        control: Fields = {"action": action, "vehicle": reading.required("vehicle", vehicle)}
        if action is VehicleInLane:
            return control | reading.lane(where, listing.end)
        return control | reading.given(end=where.lower())

    known = listing.vehicle.vehicle if listing.vehicle else ""
    fields = [Field("Vehicle", "the name of its visit", known)]
    if action is VehicleInLane:
        lane = listing.place if listing.lane and keeps_lane else ""
        fields.append(Field("Lane", f"as in {listing.end} 4, or just 4", lane))
    elif action is VehicleArrived:
        fields.append(Field("End", "sea or land", listing.end))
    heading = action.declared.action.replace("_", " ").capitalize()
    asker.fill_in(heading, fields, read, caution=lambda control: _caution(asker, control))


def _caution(asker: Asker, control: Fields) -> Caution | None:
    action, name = control["action"], control["vehicle"]
    end = control.get("end")
    if action is VehicleArrived or lanes.brakes(action.declared, name, end, asker.state):
        return None
    if action is VehicleInLane:
        text = "The crane will work over it. You confirm that it stands there, and is ready."
        return Caution(f"{name} stands in {end} lane {control['lane']}?", text)
    text = "The crane will work there. You confirm that it has taken or left its boxes, and is out."
    return Caution(f"{name} has left {_lane(lanes.listing_of(name, asker.state))}?", text)


def _lane(listing: Listing | None) -> str:
    return f"{listing.end} lane {listing.lane.lane}" if listing and listing.lane else "a lane"


async def shift_queue(asker: Asker, task: TaskView) -> None:
    def read(queue: str, minutes: str) -> Fields:
        sign = -1 if minutes.startswith("-") else 1
        by_s = sign * reading.number("minutes", minutes.removeprefix("-").removeprefix("+")) * 60
        return {"action": ShiftQueue, "queue": reading.required("queue", queue), "by_s": by_s}

    fields = [
        Field("Queue", value=task.queue or ""),
        Field("Minutes", "later; -5 is five minutes earlier"),
    ]
    text = "The estimates of all its tasks move. Their order stays."
    asker.fill_in("Shift a queue", fields, read, text)
