"""The work gets done, with no move for nothing, or an alarm says why not."""

from tests.stateful.promises.promise import Promise
from twin.contract import Result, Verb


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


class WaitsHaveTrueCauses(Promise):
    """It judges by experiment: if work goes on once a restriction is lifted, that was the cause."""

    _before = None

    def at_rest(self, lifted):
        play, state = self.play, self.play.look()
        alarms = {alarm.id: alarm.text for alarm in state.alarms}
        is_undisturbed = state.run == "running" and not play.rig.injector.in_force()
        if lifted and self._before:
            self._judge_blame(lifted, *self._before)
        due = [task for task in play.open_tasks() if not self._is_for_later(task)]
        self._before = (due, alarms, len(play.bench.events())) if is_undisturbed else None
        explaining = [id for id in alarms if id != "yard/misplaced" and "/drift" not in id]
        if is_undisturbed and due and not explaining:
            self.broken(f"a task waits with no alarm: {due[0].id}, '{due[0].reason}'")

    def _is_for_later(self, task):
        """It, or an earlier task that it may have to wait for, cannot start yet."""
        tasks = self.play.open_tasks()
        needed = [task]
        for earlier in reversed(tasks[: tasks.index(task)]):
            if any(self._must_follow(one, earlier) for one in needed):
                needed.append(earlier)
        return any(self.play.tasks[one.id].start_s > self.play.now_s for one in needed)

    def _must_follow(self, task, earlier):
        if task.container == earlier.container:
            return True
        named = [task.destination] if "to_tier" in self.play.tasks[task.id].fields else []
        if not self.play.has_inventory:
            named = [task.origin, task.destination]
        theirs = earlier.origin, earlier.destination
        return bool(self._ground(task, named) & self._ground(earlier, theirs))

    def _ground(self, task, slots):
        length_ft = self.play.lengths[task.container]
        return {stack for slot in slots for stack in self.play.block.stacks(slot, length_ft)}

    def _judge_blame(self, lifted, due, alarms, told):
        done = {event["task"] for event in self.play.bench.events("task_done", skip=told)}
        freed = [task for task in due if task.id in done]
        is_named = f"waiting/{lifted}" in alarms or any(
            id.startswith(("area/", "sea/", "land/")) for id in alarms
        )
        if freed and not is_named:
            self.broken(
                f"a wait for the {lifted} had another cause: {freed[0].id} went on once that was "
                f"lifted, but its reason was '{freed[0].reason}', and the alarms {alarms}"
            )
