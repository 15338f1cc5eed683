"""The work is done soundly, and comes to an end."""

import logging
from logging.handlers import BufferingHandler

from tests.stateful.promises.promise import Promise
from twin.contract import Result, Verb

_REJECTIONS = BufferingHandler(capacity=100_000)
logging.getLogger("twin.planning.solving").addHandler(_REJECTIONS)


class RecordIsClean(Promise):
    """The audit's checks, as in every simulation."""

    def at_end(self):
        for problem in self.play.bench.summary().problems:
            self.broken(problem)


class StacksAreSound(Promise):
    """Stricter than the audit: a story without an inventory begins in an empty block, and its
    tasks tell the truth. So the emulator knows every box there too."""

    def at_end(self):
        play, standing = self.play, set()
        for entry in play.world.log:
            if entry.by_hand:
                return
            what = f"the {entry.side} crane's {entry.verb.name.lower()} of {entry.box}"
            if entry.is_impossible:
                self.broken(f"a move was impossible: {what} at {entry.slot}")
            if (
                entry.result is not Result.OK
                or play.has_inventory
                or play.block.is_lane(entry.slot)
            ):
                continue
            place, below = (
                (entry.slot, entry.length_ft),
                entry.slot._replace(tier=entry.slot.tier - 1),
            )
            if entry.verb is Verb.PICK and place not in standing:
                self.broken(f"a crane lifted a box that was not there: {what} at {entry.slot}")
            if entry.verb is Verb.DROP and below.tier and (below, entry.length_ft) not in standing:
                self.broken(f"a box was set down over nothing: {what} at {entry.slot}")
            standing ^= {place}


class CranesComeToRest(Promise):
    """The audit counts the moves of each box."""

    def if_restless(self):
        last = [f"{entry.box} at {entry.slot}" for entry in list(self.play.world.log)[-4:]]
        self.broken(f"the cranes never rest: the last boxes handled are {last}")


class PlansAreValid(Promise):
    """The twin survives a plan that its validator rejects, but that is a fault all the same."""

    def __init__(self, play, name):
        super().__init__(play, name)
        _REJECTIONS.buffer.clear()

    def at_end(self):
        for rejection in _REJECTIONS.buffer[:1]:
            self.broken(f"the validator rejected a plan: {rejection.getMessage()}")


class RemediesWork(Promise):
    """Once the faults have ended and people have done as the alarms say, the block runs."""

    def at_end(self):
        state = self.play.look()
        alarms = {a.id: a.text for a in state.alarms if a.priority == "high" or a.id == "planner"}
        if (alarms or state.run != "running") and not self.play.rig.injector.in_force():
            self.broken(f"the block stays {state.run} with {sorted(alarms)}: {alarms}")
