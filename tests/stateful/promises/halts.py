"""No halt ends without its remedy, and what is halted stands."""

import math

from scheduler.model.block import Side
from tests.stateful.honesty import LYING
from tests.stateful.promises.promise import Promise
from twin.contract import CraneMode

SEEN_S = 2.5
"""A cause that a sound link has shown for this long must have halted the block."""
BRAKING_S = 20.0
"""By then a crane stands, even one that ignores stops, behind the slowest link."""


class HaltsHold(Promise):
    """It takes each cause from the emulator, and not from the twin's alarms."""

    def __init__(self, play, name):
        super().__init__(play, name)
        self._shown_s = {}
        """Each cause that is in plain sight of the twin, and since when."""
        self._halts_s = {}
        """Each cause that the twin has seen and nobody has remedied, and since when."""
        self._asked_s = {}
        """Likewise, an operator's stop or pause."""
        self._people = {}
        """The bays that were announced clear for people, by the area's name."""
        self._away = set()
        self._heard, self._twin = 0, play.rig.twin

    def after_control(self, action, fields, is_taken, is_new):
        if is_taken and action in ("stop", "pause"):
            self._asked_s.setdefault(action, self.play.now_s)
        elif is_taken and is_new and action == "resume":
            self._asked_s.clear()

    def watch(self, now):
        rig = self.play.rig
        if len(rig.told()) > self._heard:
            self._hear()
        if rig.twin is not self._twin:
            self._twin, self._shown_s = rig.twin, {}
        causes = set(self._causes(now))
        if causes or self._halts_s or self._shown_s:
            self._shown_s = {c: self._shown_s.get(c, now) for c in causes if self._shows(*c)}
            seen = {c: now for c, since_s in self._shown_s.items() if now > since_s + SEEN_S}
            self._halts_s = seen | {c: s for c, s in self._halts_s.items() if c in causes}
        for (cause, _), since_s in self._halts_s.items():
            self._judge(f"the halt for {cause}", since_s, now)
        for action, since_s in self._asked_s.items():
            self._judge(f"a {action}", since_s, now, brakes=action == "stop")

    def _hear(self):
        for event in self.play.bench.events(skip=self._heard):
            self._heard += 1
            is_taken = event["type"] == "control" and event["accepted"]
            match event["action"] if is_taken else event["type"]:
                case "area_closed" if event["people"]:
                    self._people[event["name"]] = event["bays"]
                case "area_opened":
                    self._people.pop(event["name"], None)
                case "out_of_service":
                    self._away.add(event["crane"])
                case "in_service":
                    self._away.discard(event["crane"])

    def _causes(self, now):
        for fault, side in self.play.rig.injector.in_force():
            if fault in LYING and side not in self._away:
                yield "a false position", side
        for side, plc in self.play.world.plcs.items():
            if side in self._away:
                continue
            if plc.mode is CraneMode.MANUAL:
                yield "manual mode", side
            if self._people and self._is_near_people(side, plc.gantry.at(now)[0]):
                yield "a crane too near people", side

    def _is_near_people(self, side, at_m):
        block = self.play.block
        nearest = min if side is Side.SEA else max
        edge_m = nearest(bay for bays in self._people.values() for bay in bays) * block.bay_m
        return (edge_m - at_m) * side.inward < block.safety_m - 0.5

    def _shows(self, cause, side):
        if cause == "a false position":
            return True  # It begins only in plain sight.
        return self.play.rig.wires[side].is_sound and not self.play.faults(side) & LYING

    def _judge(self, halt, since_s, now, brakes=True):
        rig = self.play.rig
        if rig.twin.run == "running":
            self.broken(f"{halt} did not hold: the block is running at {now:.0f} s")
        for side, line in rig.wires.items():
            if line.ordered_s and line.ordered_s[-1] > since_s:
                self.broken(f"{halt} did not hold: the {side} crane got a command at {now:.0f} s")
            is_driving = line.plc.mode is CraneMode.AUTO and line.plc.gantry.at(now)[1]
            if is_driving and now > since_s + (BRAKING_S if brakes else math.inf):
                self.broken(f"{halt} was not obeyed: the {side} crane still drives at {now:.0f} s")
