"""Tasks for hours later, or a longer list, delay no present task by more than one move."""

from tests.stateful.promises.promise import Promise


class LaterWorkDelaysNothing(Promise):
    """It plays the story again without the tasks that were foreseen."""

    def at_end(self):
        play, calls = self.play, self.play.story.calls
        foreseen = [c.arguments for c in calls if c.method == "foresee"]
        foreseen = [(id, box) for id, box in foreseen if id in play.tasks]
        if not foreseen:
            return
        present = [id for id in play.tasks if id not in dict(foreseen)]
        if any(self._builds_on(id, other) for id in present for other, _ in foreseen):
            return
        alone = self.play_again([one for one in calls if one.method != "foresee"])
        alone.rest()
        if list(alone.tasks) != present:
            return
        block = play.block
        move_s = 2 * (block.travel_s(block.bays + 1) + block.handling_s(1))
        ends_s = _ends_s(play, present)
        for number, (id, alone_s) in enumerate(_ends_s(alone, present)):
            if number >= len(ends_s):
                waiting = {task.id: task.reason for task in play.open_tasks() if task.id in present}
                self.broken(f"later tasks hold up a present one: {waiting}")
            elif ends_s[number][1] > alone_s + move_s:
                late_s = ends_s[number][1] - alone_s
                self.broken(f"later tasks delay a present one: {id} by {late_s:.0f} s")

    def _builds_on(self, id, other):
        """It moves the same box, or one of the two names a tier in a stack that the other uses."""
        one, two = self.play.tasks[id].fields, self.play.tasks[other].fields
        if one["container"] == two["container"]:
            return True
        has_tier = any(self._names_a_tier(fields) for fields in (one, two))
        return has_tier and bool(self._ground(one) & self._ground(two))

    def _names_a_tier(self, fields):
        is_stack = 1 <= fields.get("to_bay", 0) <= self.play.block.bays
        return (is_stack and "to_tier" in fields) or not self.play.has_inventory

    def _ground(self, fields):
        bays = [(fields.get(end + "bay"), fields.get(end + "row")) for end in ("from_", "to_")]
        bays += [
            at[:2] for name, at, *_ in self.play.story.yard or () if name == fields["container"]
        ]
        width = self.play.lengths[fields["container"]] // 20
        stacks = [(bay, row) for bay, row in bays if bay and bay <= self.play.block.bays]
        return {(bay + more, row) for bay, row in stacks for more in range(width)}


def _ends_s(play, ids):
    return [(e["task"], e["time_s"]) for e in play.bench.events("task_done") if e["task"] in ids]
