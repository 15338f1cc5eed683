"""What people may do next in a story. Each draws its fields with a look at the block."""

from random import Random

from armg.bench.arguments import FAULTS, TWIN_FAULTS
from scheduler.model.block import Slot
from tests.stateful import stacks
from tests.stateful.blocks import GROUPS, draw_facts, draw_length
from tests.stateful.honesty import LYING, expected_boxes, true_load
from tests.stateful.story import call
from tests.stateful.vehicles import actions as vehicles

CRANES = ("sea", "land")
AREAS = ("north", "south")
LATER_S = 14_400
EVENTS = ("picked", "dropped", "task_done", "area_closed", "alarm_raised")


class Chooser:
    """Mostly it picks what makes sense now, and sometimes what does not."""

    def __init__(self, play, random: Random):
        self.play, self.block, self.random = play, play.block, random
        self._tasks = 0

    def one(self, *choices):
        return self.random.choice(choices)

    def mostly(self, fitting, *others):
        fitting = list(fitting)
        return self.one(*fitting) if fitting and self.random.random() < 0.9 else self.one(*others)

    def crane(self, fits=lambda crane: True):
        cranes = self.play.look().cranes
        return self.mostly((side for side in CRANES if fits(cranes[side])), *CRANES)

    def task(self, *statuses):
        tasks = self.play.open_tasks()
        wanted = [task for task in tasks if task.status in statuses]
        fitting = wanted if wanted and self.random.random() < 0.7 else tasks
        return self.mostly((task.id for task in fitting), "T1", "T999")

    def box(self):
        """Often one that has a task, or is in the way of one that has."""
        boxes = self.play.world.boxes()
        called = [task.container for task in self.play.open_tasks()]
        busy = {boxes[name][0][:2] for name in called if name in boxes}
        near = [name for name, (slot, _) in boxes.items() if slot[:2] in busy]
        return self.mostly(self.one(called + near, boxes, boxes) or boxes, "B1", "B999")

    def top_box(self):
        boxes, some = self.play.world.boxes(), [self.box() for _ in range(4)]
        return self.mostly([n for n in some if n in boxes and stacks.is_on_top(boxes, n)], *some)

    def bay(self):
        return self.random.randint(1, self.block.bays)

    def closed_bay(self):
        """Or any, if no area is closed."""
        closures = self.play.look().closures
        return self.mostly((bay for closure in closures for bay in closure.bays), self.bay())

    def row(self):
        return self.random.randint(1, self.block.rows)

    def lane(self):
        return Slot(self.one(0, self.block.bays + 1), self.row(), self.one(1, 1, 1, 1, 1, 2))

    def stack(self):
        """Often one that a task uses already."""
        tasks = self.play.open_tasks()
        used = [s for t in tasks for s in (t.origin, t.destination) if s and s.row]
        used = [slot[:2] for slot in used if not self.block.is_lane(slot)]
        anywhere = self.bay(), self.row()
        return self.one(*used) if used and self.random.random() < 0.4 else anywhere

    def destination(self):
        boxes = expected_boxes(self.play)
        some = [self.stack() for _ in range(4)]
        bay, row = self.mostly(
            [at for at in some if stacks.top(boxes, *at).tier <= self.block.tiers][:1], *some
        )
        if self.random.random() < 0.35:
            return _fields("to_", self.lane())
        if self.play.has_inventory and self.random.random() < 0.85:
            return {"to_bay": bay, "to_row": row}
        return _fields("to_", stacks.top(boxes, bay, row))

    def seconds(self):
        return self.one(1, 5, 30, 120)

    def new_task(self, method="submit", **times):
        self._tasks += 1
        id, boxes = f"T{self._tasks}", expected_boxes(self.play)
        name, fields = self.box(), self.destination()
        if self.random.random() < 0.4 or not (boxes or self.play.tasks):
            name = self.one(*[f"N{self._tasks}"] * 9, name)
        if name not in boxes:
            facts = draw_facts(self.random)
            fields = self.one(fields, self._left_to_the_twin() or fields) or {}
            fields = {key: value for key, value in fields.items() if value is not None}
            fields = _fields("from_", self.lane()) | fields | facts
            length_ft = self.play.lengths.get(name) or draw_length(self.random, facts)
            fields |= {"length_ft": 40} if length_ft == 40 else {}
        elif not self.play.has_inventory:
            fields = _fields("from_", boxes[name][0]) | fields | {"length_ft": boxes[name][1]}
        fields = vehicles.with_vehicle(self, fields)
        return call(method, id, name, **fields, **(times or self._times()))

    def _left_to_the_twin(self):
        areas = [area.name for area in self.block.areas]
        return self.play.has_inventory and {"to_area": self.one(None, None, None, *areas)}

    def _times(self):
        when = self.one("ready_s", "release_s")
        others = {"priority": 10}, {"due_s": 200}, {when: 40}, {when: 300}, {when: LATER_S}
        return self.one(*[{}] * 7, *others)

    def fault(self, fault):
        crane = None if fault in TWIN_FAULTS else self.one(*CRANES)
        if fault in ("twin_restart", "twin_crash"):
            return call("inject", fault, None, self.one(1, 5, 30))
        lengths_s = (30, 300, 300) if fault in LYING else (None, 2, 10, 30, 200)
        return call("inject", fault, crane, self.one(*lengths_s))

    def control(self, action):
        fields = CONTROLS[action](self)
        if action == "settle" and self.random.random() < 0.9:
            return call("settle", fields["crane"])
        return call("control", action, **self.mostly([fields], self._spoilt(fields)))

    def _spoilt(self, fields):
        """With a field missing, unknown or senseless."""
        name = self.one(*fields, "colour")
        rest = {other: value for other, value in fields.items() if other != name}
        return self.one(rest, rest | {name: self.one(-7, "nonsense", (99, 99))})


def _fields(prefix, slot):
    return {prefix + part: number for part, number in slot._asdict().items()}


def _close_area(choose):
    closures = choose.play.look().closures
    if closures and choose.random.random() < 0.7:
        old = choose.one(*closures)
        bays = [old.bays[0] - choose.one(0, 1), old.bays[1] + choose.one(-1, 0, 1, 1)]
        return {"name": old.name, "bays": bays, "people": choose.one(True, old.people)}
    first = choose.one(choose.bay(), choose.bay(), choose.stack()[0], choose.lane().bay)
    fields = {"name": choose.one(*AREAS), "bays": [first, first + choose.one(0, 0, 1, 3)]}
    return fields | choose.one({}, {"people": True}, {"people": True}, {"rows": [choose.row()] * 2})


def _admit_people(choose):
    """Between the cranes' homes, where such a closure is hardly ever refused."""
    bay = choose.random.randint(4, choose.block.bays - 3)
    return call("control", "close_area", name=choose.one(*AREAS), bays=[bay, bay], people=True)


def _out_of_service(choose):
    crane = choose.crane()
    bay = choose.play.world.plcs[crane].gantry.rest_m / choose.block.bay_m
    span = [max(int(bay) - choose.one(0, 2), 0), min(int(bay) + 1, choose.block.bays + 1)]
    return {"crane": crane} | choose.one({}, {"span": span})


def _set_box(choose):
    name, boxes = choose.one(choose.box(), choose.top_box()), choose.play.world.boxes()
    elsewhere = stacks.top(stacks.without(boxes, name), *choose.stack())
    slot = choose.one(boxes[name][0], elsewhere) if name in boxes else elsewhere
    facts = choose.one({}, {"group": "G1"}, {"reefer": True}, {"imdg": "3"}, {"imdg": ""})
    return {"container": name, **slot._asdict(), **facts}


def _amend(choose):
    areas = [{"to_area": area.name} for area in choose.block.areas]
    change = choose.one(*[choose.destination()] * 5, {"due_s": 100}, *areas)
    return {"task": choose.task("active"), **change}


def _acknowledge(choose):
    state = choose.play.look()
    alarms = (alarm.id for alarm in (*state.alarms, *state.cleared_alarms))
    return {"alarm": choose.mostly(alarms, "sea/position")}


CONTROLS = {
    "pause": lambda choose: {},
    "stop": lambda choose: {},
    "resume": lambda choose: {},
    "set_mode": lambda choose: {"mode": choose.one("relay", "hybrid", "free")},
    "cancel": lambda choose: {"task": choose.task("active")},
    "retry": lambda choose: {"task": choose.task("held")},
    "amend": _amend,
    "set_priority": lambda choose: {"task": choose.task(), "priority": choose.one(0.1, 50)},
    "set_ready": lambda choose: {
        "task": choose.task("active"),
        "ready_s": choose.one(0, 0, 60, 400, LATER_S),
    },
    "set_leaves": lambda choose: {
        **choose.one({"container": choose.box()}, {"group": choose.one(*GROUPS)}),
        "leaves_s": choose.one(300, 7200, 200_000),
    },
    "hold_crane": lambda choose: {"crane": choose.crane()},
    "release_crane": lambda choose: {"crane": choose.crane(lambda crane: crane.held)},
    "close_area": _close_area,
    "open_area": lambda choose: {
        "name": choose.mostly((area.name for area in choose.play.look().closures), *AREAS)
    },
    "out_of_service": _out_of_service,
    "in_service": lambda choose: {"crane": choose.crane(lambda crane: not crane.in_service)},
    "settle": lambda choose: true_load(choose.play, choose.crane(lambda crane: crane.unsettled)),
    "set_box": _set_box,
    "remove_box": lambda choose: {"container": choose.top_box()},
    "acknowledge": _acknowledge,
    "inject": lambda choose: {
        "crane": choose.crane(),
        "fault": choose.one("fault", "link", "slip"),
        "for_s": choose.seconds(),
    },
    **vehicles.CONTROLS,
}
"""For each control, how its fields are drawn."""

ACTIONS = {
    **{action: lambda choose, a=action: choose.control(a) for action in CONTROLS},
    **{f"fault {fault}": lambda choose, f=str(fault): choose.fault(f) for fault in FAULTS},
    "submit": Chooser.new_task,
    "admit_people": _admit_people,
    "renumber": vehicles.renumber,
    "close_lane": vehicles.close_lane,
    "repeat": lambda choose: call("repeat", choose.one(1, 1, 2, 3, 5)),
    "drive": lambda choose: call("drive", choose.crane(), choose.closed_bay()),
    "wait": lambda choose: call("wait", choose.one(0.1, 1, 3, 10, 10, 30, 60)),
    "wait_for": lambda choose: call("wait_for", choose.one("picked", *EVENTS)),
    "wait_for_area": lambda choose: call("wait_for", "area_closed"),
}
