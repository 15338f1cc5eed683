"""Lanes for a story's block, vehicles for its tasks, and reports that people send by hand."""

from scheduler.model.block import Side
from tests.stateful.story import call

TRUCKS = ("V1", "V2", "V3", "V4")
QUEUES = ("Q1", "Q2")


def draw_lanes(random, rows):
    """One to three at an end, and at one end or both."""

    def draw():
        table = {"rows": sorted(random.sample(range(1, rows + 1), random.randint(1, rows)))}
        table |= random.choice([{}, {"enter_s": 10, "leave_s": 10}, {"enter_s": 40, "leave_s": 5}])
        table |= random.choice([{}, {}, {"remote": True, "landing_s": 5}, {"offset_m": 3}])
        return table | random.choice([{}, {"kind": "ground"}])

    return {end: draw() for end in random.choice([["sea"], ["land"], *[["sea", "land"]] * 3])}


def with_vehicle(choose, fields):
    """A task's fields, mostly with its lanes left to the twin."""
    fields, one, ends = dict(fields), choose.one, []
    for prefix in ("from_", "to_"):
        end = {0: Side.SEA, choose.block.bays + 1: Side.LAND}.get(fields.get(prefix + "bay"))
        if end and (lanes := choose.block.lanes(end)):
            ends.append(end)
            row = one(*[None] * 8, one(*lanes.rows), one(*lanes.rows), fields[prefix + "row"])
            del fields[prefix + "row"], fields[prefix + "tier"]
            fields |= {prefix + "row": row} if row else {}
    if not ends:
        return fields
    fields |= one({}, {"vehicle": f"{one(*TRUCKS)}-{ends[0]}"})
    fields |= one({}, {}, {"on_vehicle": one("fore", "aft")}) if "vehicle" in fields else {}
    number = len(choose.play.tasks) + one(0, 0, 0, -2, 3)
    fields |= one({}, {"queue": one(*QUEUES), "sequence": max(number, 0)})
    late = {"arrives_s": one(20, 150, 150, 700)}
    return fields | one(*[{}] * 5, *[late] * 4, late | {"announced_s": 10}, {"arrives": "never"})


def _vehicle(choose, *presences):
    state = choose.play.look()
    shown = [it.vehicle for it in state.vehicles if it.presence in presences]
    expected = [task.vehicle for task in choose.play.open_tasks() if task.vehicle]
    known = list(choose.play.rig.terminal.fleet.vehicles)
    return choose.mostly(choose.one(shown, shown, expected, known) or expected, "T1", "V1-sea")


def _end(choose, name):
    vehicle = choose.play.rig.terminal.fleet.vehicles.get(name)
    return choose.mostly([str(vehicle.end)] if vehicle else [], "sea", "land")


def _arrived(choose):
    name = _vehicle(choose)
    return {"vehicle": name} | choose.one({}, {"end": _end(choose, name)})


def _in_lane(choose):
    name = _vehicle(choose, "called", "waiting", "in_lane")
    given = [it.lane for it in choose.play.look().vehicles if it.vehicle == name and it.lane]
    return {"vehicle": name, "end": _end(choose, name), "lane": choose.mostly(given, choose.row())}


def renumber(choose):
    queued = [task.id for task in choose.play.open_tasks() if task.queue]
    number = choose.random.randint(0, len(choose.play.tasks) + 3)
    return call("control", "amend", task=choose.mostly(queued, "T1"), sequence=number)


def close_lane(choose):
    bay, row, _ = choose.lane()
    return call("control", "close_area", name="north", bays=[bay, bay], rows=[row, row])


CONTROLS = {
    "vehicle_arrived": _arrived,
    "vehicle_in_lane": _in_lane,
    "vehicle_left": lambda choose: {"vehicle": _vehicle(choose, "in_lane", "released", "called")},
    "shift_queue": lambda choose: {
        "queue": choose.one(*QUEUES),
        "by_s": choose.one(-300, -30, 60, 400),
    },
}
REPORTS = ("vehicle_arrived", "vehicle_in_lane", "vehicle_left")
THEMES = {
    "reports": (*REPORTS, *REPORTS, "repeat", "submit"),
    "queues": ("renumber", "renumber", "shift_queue", "set_ready", "cancel", "submit", "submit"),
    "lanes": ("close_lane", "open_area", "fault vehicle_leaves", "fault twin_restart", "submit"),
    "landing": ("fault slow_landing", "fault twin_restart", "fault link", "stop", "vehicle_left"),
}
