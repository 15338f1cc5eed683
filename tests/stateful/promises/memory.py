"""A restart changes nothing, and nor does a refused control."""

from tests.stateful.promises.promise import Promise

BRAKES = ("stop", "pause", "hold_crane", "close_area")
"""These act again when they are repeated."""


def books(play, twin=None):
    """All that the twin shows of what it was told, and of what it has done."""
    state, bays = play.look_closely(twin)
    return {
        "mode": state.mode,
        "closures": {c.name: (c.bays, c.rows, c.people) for c in state.closures},
        "clear areas": {closure.name for closure in state.closures if closure.is_clear},
        "holds": {side: crane.held for side, crane in state.cranes.items()},
        "cranes in service": {side: crane.in_service for side, crane in state.cranes.items()},
        "unused stacks": state.unused_stacks,
        "loads": {side: crane.load for side, crane in state.cranes.items()},
        "boxes": {box.container: box for bay in bays for box in bay.boxes},
        "tasks": {task.id: _terms(play.block, task) for task in state.queue},
    }


def _terms(block, task):
    """At an end with lanes, the row that is shown may be the twin's choice so far."""
    origin, destination = (
        s.bay if block.lanes_at(s) else s for s in (task.origin, task.destination)
    )
    destination = task.to_area if task.twin_chooses else destination
    times_s = task.release_s, task.due_s
    return task.container, origin, destination, task.status == "held", task.priority, times_s


def differences(before, after):
    for part, old in before.items():
        new = after[part]
        if isinstance(old, dict):
            changed = [key for key in old | new if old.get(key) != new.get(key)]
            old, new = ({key: side.get(key) for key in changed} for side in (old, new))
        if old != new:
            yield part, f"from {old} to {new}"


def _record(play):
    return list(play.world.log), [list(line.ordered_s) for line in play.rig.wires.values()]


class RestartsChangeNothing(Promise):
    """What a full disk has lost is excused here. `HaltsHold` sees that no stop is lost with it."""

    def __init__(self, play, name):
        super().__init__(play, name)
        self._twin, self._is_stored = play.rig.twin, True

    def after_control(self, action, fields, is_taken, is_new):
        self._is_stored &= not self.play.has_fault("disk_full")

    def watch(self, now):
        play, old, self._twin = self.play, self._twin, self.play.rig.twin
        if old is not self._twin and self._is_stored:
            before, after = books(play, old), books(play)
            after["clear areas"] &= before["clear areas"]  # The new twin has made a step.
            for part, change in differences(before, after):
                self.broken(f"a restart changed the {part}: {change}")
        if play.has_fault("disk_full"):
            self._is_stored = False
        elif not self._is_stored:
            self._is_stored = "journal" not in play.alarms()


class RefusalsChangeNothing(Promise):
    """Not in what the twin shows, nor in anything that the cranes do from then on."""

    def before_control(self, action, fields):
        self._before = books(self.play)

    def at_end(self):
        """Every third story is played again, with a harmless refusal in place of each."""
        play = self.play
        if play.story.seed % 3 or not play.refused or play.findings:
            return
        other = self.play_again(play.story.calls, harmless=play.refused)
        other.end()
        if _record(other) != _record(play):
            actions = sorted({play.sent[number][0] for number in play.refused})
            self.broken(f"a refused control changed what the cranes did: one of {actions}")

    def after_control(self, action, fields, is_taken, is_new):
        is_void = not is_taken or not (is_new or action in BRAKES)
        for part, change in differences(self._before, books(self.play)) if is_void else ():
            how = "repeated" if is_taken else "refused"
            self.broken(f"a {how} {action} changed the {part}: {change}")
