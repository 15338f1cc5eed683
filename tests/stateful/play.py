"""Plays a story on the public `Bench`, while the promises watch."""

import math
import traceback
from functools import cached_property, wraps
from pathlib import Path
from random import Random

import armg
from adapters.emulator.faults import MOMENTARY
from scheduler.model.block import Side, Slot
from scheduler.model.yard import Box, Yard
from tests.stateful import honesty
from tests.stateful.promises import PROMISES
from tests.stateful.story import Call, Finding, Story
from tests.stateful.vehicles.honesty import clear_lanes
from twin.contract import CraneMode
from twin.showing.view_builder import ViewBuilder

NOTICE_S = 3.0
"""Within this time, a twin notices what a sound link shows it."""
QUIET_S = 90.0
"""Cranes that were sent nowhere for this long are at rest."""
SOON_S = 1000.0
"""The cranes are not at rest while a task may start within this time."""
OVERDUE_S = 2000.0
"""By then, an alarm tells of each vehicle that has not come."""
RESTLESS_S = 10_000.0
HARMLESS = {"cannot_lift", "cannot_set_down", "refuses", "breaks_off"}
"""These faults leave the twin's sight of a crane as it is."""


def told(method):
    """A call that a story can make. The story of a play lists those that came from outside."""

    @wraps(method)
    def record(self, /, *arguments, **fields):
        if not self._depth:
            self.story.calls.append(Call(method.__name__, arguments, fields))
        self._depth += 1
        try:
            return method(self, *arguments, **fields)
        finally:
            self._depth -= 1

    return record


class Play:
    """In a `with` block, it ends the story and fails if a promise was broken.

    A call that `honesty` forbids at its moment is left out.
    """

    def __init__(self, site, yard, seed=0, promises=PROMISES):
        self.story = Story(site, yard, seed)
        self.site = armg.Site.model_validate(site)
        self.block = self.site.to_block()
        self.has_inventory = yard is not None
        boxes = [Box(name, Slot(*at), ft, _facts(**facts)) for name, at, ft, facts in yard or ()]
        stock = Yard(self.block, boxes, complete=self.has_inventory)
        self.bench = armg.Bench([], self.site, yard=stock, seed=seed)
        self.rig, self.world = self.bench.rig, self.bench.rig.world
        self.lengths = {box.name: box.length_ft for box in boxes}
        """Those of all the boxes that the story has named."""
        self.tasks = {}
        """Those that were accepted, by id: their fields, and when they may start."""
        self.sent = []
        """Each control: its action, its fields, and whether the twin took it."""
        self.refused = set()
        """The numbers of those that reached the twin, and were refused."""
        self.harmless = ()
        """The controls with these numbers give way to one that is refused before it can act."""
        self.findings = []
        self._depth, self._is_restless = 0, False
        self._promises = [PROMISES[name](self, name) for name in promises]
        self._watched = self.rig.twin
        self.rig.watchers.append(self._watch)

    def __enter__(self):
        return self

    def __exit__(self, error, *details):
        if not error:
            self.end()
            assert not self.findings, "\n".join(map(str, self.findings))

    def find(self, promise, text):
        finding = Finding(promise, text)
        if all(finding.kind != earlier.kind for earlier in self.findings):
            self.findings.append(finding)

    # What people can see.

    @property
    def now_s(self):
        """On the clock of the emulator and of the state."""
        return self.world.time_s

    def look(self, twin=None):
        """The state, as on MQTT. While the twin is down, its last."""
        return self.look_closely(twin)[0]

    def look_closely(self, twin=None):
        """The state and the bays."""
        twin = twin or self.rig.twin
        if twin not in self._views:
            self._views[twin] = ViewBuilder(twin)
        return self._views[twin].state(self.now_s), self._views[twin].bays

    @cached_property
    def _views(self):
        return {}

    def alarms(self):
        return {alarm.id: alarm for alarm in self.look().alarms}

    def open_tasks(self):
        """In the order in which they were accepted."""
        order = list(self.tasks)
        return sorted(self.look().queue, key=lambda task: order.index(task.id))

    def faults(self, crane):
        return {fault for fault, side in self.rig.injector.in_force() if side == crane}

    def has_fault(self, fault):
        return self.rig.injector.is_in_force(fault)

    def is_watched(self, crane, but_for=()):
        """The twin runs, sees this crane as it is, and finds nothing wrong with it."""
        if self.rig.is_down or self.faults(crane) - HARMLESS or not self.rig.wires[crane].is_sound:
            return False
        state = self.look()
        shown, causes = state.cranes[crane], {alarm.id for alarm in state.alarms}
        causes -= {f"{crane}/{cause}" for cause in ("drift", "room", *but_for)}
        is_troubled = any(cause.startswith(f"{crane}/") for cause in causes)
        is_known = shown.stale_s is None and shown.reservation and state.run != "starting"
        return bool(is_known and shown.in_service and not is_troubled)

    # What they can do.

    @told
    def wait(self, seconds):
        self.bench.run_until(self.bench.now_s + seconds)

    @told
    def wait_for(self, type):
        """At most two minutes."""
        seen = len(self.bench.events())
        self.bench.run_until(self.bench.now_s + 120, unless=lambda: self.bench.events(type, seen))

    @told
    def rest(self):
        """Wait until the cranes have done all that they will do soon. False if they never have."""
        end_s = self.now_s + RESTLESS_S
        most_moves = self.world.moves + 20 + 2 * len(self.lengths) + 6 * len(self.tasks)
        while not self._is_restless:
            since_s = self.now_s
            self.wait(QUIET_S)
            busy_s = [line.ordered_s[-1] for line in self.rig.wires.values() if line.ordered_s]
            busy_s += [entry.time_s for entry in self.world.log][-1:]
            starts_s = [self.tasks[task.id].start_s for task in self.look().queue]
            busy_s += [start_s for start_s in starts_s if start_s < self.now_s + SOON_S]
            if self.rig.terminal.due_s < self.now_s + SOON_S or self._is_landing():
                busy_s.append(self.now_s)
            if max(busy_s, default=0.0) < since_s:
                return True
            self._is_restless = self.now_s > end_s or self.world.moves > most_moves
        return False

    def _is_landing(self):
        return any(plc.is_landing for plc in self.world.plcs.values())

    @told
    def submit(self, id, container, **fields):
        self._wait_for_twin()
        task = {"id": id, "container": container, **fields}
        if not honesty.may_submit(self, task):
            return False
        try:
            self.bench.submit(task)
        except (armg.JobError, armg.InputError):
            return False
        self.lengths.setdefault(container, fields.get("length_ft", 20))
        self.tasks.setdefault(id, Order(task, self.now_s))
        return True

    @told
    def foresee(self, id, container, **fields):
        """Submit a task for later, which must not delay those that are submitted after it."""
        return self.submit(id, container, **fields)

    @told
    def control(self, action, **fields):
        """Returns whether the twin took it."""
        self._wait_for_twin()
        if action == "inject":
            self._prepare_for(fields.get("fault"), fields.get("crane"), fields.get("for_s"))
        if not honesty.may_send(self, action, fields):
            return False
        return self._send(action, fields | {"id": f"C{len(self.sent)}"})

    @told
    def repeat(self, back):
        """Send an earlier control again, under its old id. 1 is the last one."""
        self._wait_for_twin()
        if back <= len(self.sent):
            action, fields, was_taken = self.sent[-back]
            plain = {name: value for name, value in fields.items() if name != "id"}
            if was_taken or honesty.may_send(self, action, plain):
                self._send(action, fields, is_new=not was_taken)

    @told
    def settle(self, crane):
        self._wait_for_twin()
        return self.control("settle", **honesty.true_load(self, crane))

    @told
    def inject(self, fault, crane=None, for_s=None):
        self._prepare_for(fault, crane, for_s)
        if honesty.may_inject(self, fault, crane):
            self.bench.inject(fault, crane, for_s)
            self._let_it_show(fault)

    @told
    def drive(self, crane, bay):
        """A driver takes a crane to a bay, but keeps clear of the other, and hands it back."""
        if not honesty.may_drive(self):
            return
        plc, other = self.world.plcs[crane], self.world.plcs[Side(crane).other]
        plc.set_mode(CraneMode.MANUAL)
        self.wait(NOTICE_S)
        self.wait(max(other.gantry.rest_s - self.now_s, 0) + 1)
        limit_m = other.gantry.rest_m - plc.side.inward * self.block.safety_m
        plc.drive_by_hand((min if crane == "sea" else max)(bay * self.block.bay_m, limit_m))
        self.wait(plc.gantry.rest_s - self.now_s + NOTICE_S)
        plc.set_mode(CraneMode.AUTO)

    def _send(self, action, fields, is_new=True):
        for promise in self._promises:
            promise.before_control(action, fields)
        number, is_taken = len(self.sent), False
        try:
            if number in self.harmless:
                self.bench.control("retry", id=f"void-{number}", task="no such task")
            self.bench.control(action, **fields)
            is_taken = True
        except armg.InputError:
            pass
        except armg.JobError:
            self.refused.add(number)
        self.sent.append((action, fields, is_taken))
        for promise in self._promises:
            promise.after_control(action, fields, is_taken, is_new)
        if is_taken and is_new:
            self._make_true(action, fields)
        return is_taken

    def _make_true(self, action, fields):
        match action:
            case "set_box" | "remove_box" if fields["container"] in self.world.boxes():
                slot = Slot(*(fields[part] for part in Slot._fields)) if "bay" in fields else None
                self.world.shift_box(fields["container"], slot if action == "set_box" else None)
            case "set_ready":
                self.tasks[fields["task"]].ready_s = self.now_s + fields["ready_s"]
            case "inject":
                self._let_it_show(fields["fault"])

    def _prepare_for(self, fault, crane, for_s):
        """A fault's own chance depends on nothing earlier, so that a story shrinks well."""
        self.rig.injector.random = Random(f"{fault} {crane} {for_s}")
        if fault in honesty.LYING and crane in list(Side) and self.is_watched(crane):
            self.wait(NOTICE_S)

    def _let_it_show(self, fault):
        if fault in (*honesty.LYING, "by_hand"):
            self.wait(NOTICE_S + 1)

    def _wait_for_twin(self):
        self.bench.run_until(self.bench.now_s + 10_000, unless=lambda: self.bench.is_twin_up)
        if self.rig.twin is not self._watched:  # It has only just started, and made no step yet.
            self._watch(self.now_s)

    def _watch(self, now):
        self._watched = self.rig.twin
        for promise in self._promises:
            promise.watch(now)

    # The ending.

    def end(self):
        """The faults end, and people lift each restriction. The promises judge each rest."""
        self._depth += 1
        for _ in range(6):
            self._mend_faults()
            if not (self._answer_alarms() | self._come_to_rest() | self._has_questions()):
                break
        for lift in (self._open_areas, self._return_cranes, self._open_areas):
            if lifted := lift():
                self._come_to_rest(lifted)
        if self.block.has_lanes:
            self.wait(OVERDUE_S)
            self._come_to_rest()
        for promise in self._promises:
            promise.at_end()

    def _mend_faults(self):
        injector = self.rig.injector
        for _ in range(100):
            for fault, side in injector.in_force():
                injector.mend(fault, side)
            self.wait(NOTICE_S)
            lying_in_wait = {"twin_crash", "vehicle_leaves", *MOMENTARY}
            if not self.rig.is_down and {f for f, _ in injector.in_force()} <= lying_in_wait:
                break
            if any("out_of_service" in self.faults(side) for side in Side):
                self._open_areas()  # Or its people could never put the crane back.
        self.wait(10)

    def _answer_alarms(self):
        sent = len(self.sent)
        clear_lanes(self)
        for id, alarm in self.alarms().items():
            match id.split("/", 1):
                case ["task", task]:
                    self.control("retry", task=task) or self.control("cancel", task=task)
                case ["stack", _]:
                    self.control("acknowledge", alarm=id)
                case [crane, "load"]:
                    self.settle(crane)
                case ["area", name] if alarm.priority == "high":
                    self.control("open_area", name=name)
                case [crane, "position"] if not self.look().cranes[crane].in_service:
                    self.control("in_service", crane=crane) or self._open_areas()
        if self.look().run != "running":
            self.control("resume")
        return len(self.sent) > sent

    def _has_questions(self):
        asked = [id for id in self.alarms() if id.startswith(("task/", "stack/")) or "/load" in id]
        return bool(asked) or self.look().run != "running"

    def _open_areas(self):
        closures = self.look().closures
        return "area" if [self.control("open_area", name=c.name) for c in closures] else None

    def _return_cranes(self):
        sent = len(self.sent)
        for side, crane in self.look().cranes.items():
            if crane.held:
                self.control("release_crane", crane=str(side))
            if not crane.in_service:
                self.control("in_service", crane=str(side))
        return "crane" if len(self.sent) > sent else None

    def _come_to_rest(self, lifted=None):
        """Returns whether a fault struck on the way."""
        struck = len(self.bench.events("twin_started"))
        is_at_rest = self.rest()
        for promise in self._promises:
            promise.at_rest(lifted) if is_at_rest else promise.if_restless()
        return self.rig.is_down or len(self.bench.events("twin_started")) > struck


def _facts(leaves_by=None, **others):
    return armg.Facts(leaves_by=leaves_by and Side(leaves_by), **others)


class Order:
    """A task as its sender knows it."""

    def __init__(self, fields, sent_s):
        self.fields, self.sent_s = fields, sent_s
        self.release_s = sent_s + fields.get("release_s", 0)
        self.ready_s = sent_s + fields.get("ready_s", -math.inf)

    @property
    def start_s(self):
        return max(self.release_s, self.ready_s)


def carry_on(play, calls, until=lambda: False):
    """Make the calls, and end the story. A crash is a finding too."""
    try:
        for method, arguments, fields in calls:
            getattr(play, method)(*arguments, **fields)
            if until():
                return play
        play.end()
    except Exception as error:
        *_, place = traceback.extract_tb(error.__traceback__)
        kind = f"{type(error).__name__} in {place.name} of {Path(place.filename).name}"
        play.find("no_crash", f"{kind}: {error}")
    return play
