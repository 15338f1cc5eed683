"""What an emulated PLC makes of its command tags."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from scheduler.model.block import Block, Side, Slot
from scheduler.model.lanes import OnVehicle
from twin.contract import PlaceCode, Result, Verb

OPTIONAL_TAGS: dict[str, Any] = {"cmd_container": "", "cmd_length_ft": 0, "cmd_on_vehicle": 0}
COMMAND_TAGS: dict[str, Any] = {
    "cmd_action": 0,
    "cmd_gantry_m": 0.0,
    "cmd_trolley_m": 0.0,
    "cmd_tier": 0,
    **OPTIONAL_TAGS,
    "cmd_seq": 0,
    "cmd_heartbeat": 0,
}


class Job(NamedTuple):
    """The command in force. One that is only braking is a stop, and ends as its `result`."""

    verb: Verb
    slot: Slot = Slot(0, 0, 0)
    length_ft: int = 0
    container: str = ""
    result: Result = Result.OK
    on_vehicle: OnVehicle = OnVehicle.CENTRE


def read_job(block: Block, tags: Mapping[str, Any], is_loaded: bool) -> Job | None:
    """The command in the tags, unless it must be refused."""
    action, trolley_m, slack_m = tags["cmd_action"], tags["cmd_trolley_m"], block.tolerance_m
    if action == Verb.STOP:
        return Job(Verb.STOP)
    is_on_bridge = -slack_m <= trolley_m <= (block.rows + 1) * block.row_m + slack_m
    if not (is_on_bridge and block.rail_m.holds(tags["cmd_gantry_m"], slack_m)):
        return None
    if action == Verb.MOVE:
        return Job(Verb.MOVE)
    row = round(trolley_m / block.row_m)
    is_sensible = (
        action == (Verb.DROP if is_loaded else Verb.PICK)
        and abs(trolley_m - row * block.row_m) <= slack_m
        and 1 <= row <= block.rows
        and 1 <= tags["cmd_tier"] <= block.tiers
    )
    if not is_sensible:
        return None
    job = Job(Verb(action), Slot(0, row, tags["cmd_tier"]), container=tags["cmd_container"])
    return _in_lane(block, tags, job) or _in_stack(block, tags, job)


def _in_lane(block: Block, tags: Mapping[str, Any], job: Job) -> Job | None:
    """A tag that was never written reads as the centre, so the gantry's place counts too."""
    code = tags["cmd_on_vehicle"]
    places = [OnVehicle[it.name] for it in PlaceCode if code in (it, PlaceCode.CENTRE)]
    for end in Side:
        slot = job.slot._replace(bay=block.home_bay(end))
        for place in places:
            place_m = (slot.bay + block.shift_bays(slot, place)) * block.bay_m
            if abs(tags["cmd_gantry_m"] - place_m) <= block.tolerance_m:
                return job._replace(slot=slot, length_ft=tags["cmd_length_ft"], on_vehicle=place)
    return None


def _in_stack(block: Block, tags: Mapping[str, Any], job: Job) -> Job | None:
    half_bays = round(2 * tags["cmd_gantry_m"] / block.bay_m)
    length_ft = 20 + 20 * (half_bays % 2)
    is_slot = (
        abs(tags["cmd_gantry_m"] - half_bays * block.bay_m / 2) <= block.tolerance_m
        and 2 <= half_bays <= 2 * block.bays
        and tags["cmd_length_ft"] in (0, length_ft)
    )
    slot = job.slot._replace(bay=half_bays // 2)
    return job._replace(slot=slot, length_ft=length_ft) if is_slot else None
