"""The emulator takes a report by hand as what the vehicle does. So it must be possible."""

from adapters.emulator.vehicles.fleet import Doing
from adapters.emulator.vehicles.witness import Lane
from tests.stateful.vehicles.actions import REPORTS


def may_report(play, action, fields):
    """The emulator hears of a report only once the twin has stored it."""
    if action not in REPORTS or not play.block.has_lanes:
        return True
    if play.has_fault("disk_full") or "journal" in play.alarms():
        return False
    vehicle = play.rig.terminal.fleet.vehicles.get(fields.get("vehicle"))
    if vehicle and fields.get("end", vehicle.end) != vehicle.end:
        return action == "vehicle_arrived"
    if action == "vehicle_arrived":
        return not (vehicle and vehicle.doing is Doing.LEAVING)
    if action == "vehicle_left":
        return not (vehicle and vehicle.errand) or vehicle.is_in_lane
    return _can_enter(play, vehicle, Lane(fields.get("end"), fields.get("lane")))


def _can_enter(play, vehicle, lane):
    """A carrier drives only where it was sent. Another vehicle takes any empty lane."""
    lanes = lane.end in ("sea", "land") and play.block.lanes(play.world.plcs[lane.end].side)
    if not lanes or lane.row not in lanes.rows:
        return True
    if lanes.is_ground or (vehicle and vehicle.is_in_lane):
        return bool(vehicle and vehicle.lane == lane and vehicle.stay)
    others = play.rig.terminal.fleet.present.values()
    return not any(other.lane == lane and other.is_in_lane for other in others)


def stands_in_a_lane(play, box):
    grounded = play.rig.terminal.witness.grounded.values()
    return any(order.task.container == box for lane in grounded for order in lane)


def clear_lanes(play):
    """In the ending: the vehicles that were reported by hand go, and boxes without a task too."""
    fleet = play.rig.terminal.fleet
    for vehicle in filter(fleet.is_by_hand, list(fleet.present.values())):
        if vehicle.errand and not vehicle.is_in_lane:
            lane = {"end": str(vehicle.end), "lane": vehicle.lane.row}
            play.control("vehicle_in_lane", vehicle=vehicle.name, **lane)
        play.control("vehicle_left", vehicle=vehicle.name)
    for id, alarm in play.alarms().items():
        for lane in play.look().lanes if id.startswith("lane/") else ():
            for box in lane.boxes:
                if f"holds {box.container}, which has no task" in alarm.text:
                    play.control("remove_box", container=box.container)
        if id.startswith("lane/") and not alarm.acknowledged_by:
            play.control("acknowledge", alarm=id)
