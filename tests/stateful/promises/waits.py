"""A task that could start is begun soon, or an alarm names its true cause."""

from scheduler.model.block import Side
from tests.stateful import stacks
from tests.stateful.promises.promise import Promise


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
        present = play.rig.terminal.fleet.present if play.block.has_lanes else ()
        due = [task for task in due if task.vehicle is None or task.vehicle in present]
        self._before = (due, alarms, len(play.bench.events())) if is_undisturbed else None
        explaining = [id for id in alarms if id != "yard/misplaced" and "/drift" not in id]
        if is_undisturbed and due and not explaining and not self._lacks_a_vehicle():
            self.broken(f"a task waits with no alarm: {due[0].id}, '{due[0].reason}'")
        is_free = not (state.closures or state.unused_stacks) and all(
            crane.in_service and not (crane.held or crane.loaded) for crane in state.cranes.values()
        )
        for task in due if is_undisturbed and is_free else ():
            if is_plainly_possible(play, task) and not task.vehicle:
                self.broken(f"a task that could start waits: {task.id}, '{task.reason}'")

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
        return _ground(self.play, task.container, *slots)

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

    def _lacks_a_vehicle(self):
        """`VehiclesAreServed` judges such a wait, once the vehicle is long overdue."""
        play = self.play
        fleet = play.rig.terminal.fleet
        if any(task.vehicle and self._is_for_later(task) for task in play.open_tasks()):
            return True
        absent = (v for v in fleet.vehicles.values() if v.name not in fleet.present)
        return any(map(fleet.open_orders, absent)) or any(
            map(fleet.is_by_hand, fleet.present.values())
        )


def has_open_ground(play, side):
    """Where the box on a crane could plainly be set down."""
    state, block, name = play.look(), play.block, play.world.plcs[side].load.name
    tasks = [task for task in state.queue if task.container == name]
    facts = state.cranes[side].load and state.cranes[side].load.facts.given()
    is_plain = play.lengths[name] == 20 and not {"reefer", "imdg"} & {*(facts or ())}
    if not (play.has_inventory and is_plain) or any(task.status == "held" for task in tasks):
        return False
    taken = {s for box, (slot, _) in play.world.boxes().items() for s in _ground(play, box, slot)}
    taken |= {s for task in state.queue for s in _ground(play, task.container, task.destination)}
    reach = block.reach(side, state.mode)
    return any(reach.holds(stack[0]) and stack not in taken for stack in _open_ground(block))


def is_plainly_possible(play, task):
    """Enough for a task to be done, and far from all that would do.

    It is its box's only task, one crane reaches both its ends, and no other task uses its stacks.
    Each box that must go somewhere is a plain one of 20 ft, and has empty ground for itself.
    """
    state, bays = play.look_closely()
    block, boxes, name = play.block, play.world.boxes(), task.container
    others = [other for other in state.queue if other.id != task.id]
    if not play.has_inventory or task.status == "held" or task.to_area:
        return False
    if any(other.container == name or other.status == "held" for other in others):
        return False
    origin = boxes[name][0] if name in boxes else task.origin
    if origin is None or (name not in boxes and not block.is_lane(origin)):
        return False
    destination = None if task.twin_chooses else task.destination
    own = _ground(play, name, origin, destination)
    used = {s for t in others for s in _ground(play, t.container, t.origin, t.destination)}
    if own & used or not (destination is None or _can_take(play, name, destination)):
        return False
    in_the_way = [n for n, (s, _) in boxes.items() if s[:2] == origin[:2] and s.tier > origin.tier]
    homeless = in_the_way + ([] if destination else [name])
    shown = {box.container: box.facts for bay in bays for box in bay.boxes}
    if any(not _is_plain(play, box, shown, task) for box in homeless):
        return False
    taken = used | own | {s for box, (slot, _) in boxes.items() for s in _ground(play, box, slot)}
    ends = [block.gantry_bay(slot, play.lengths[name]) for slot in (origin, destination) if slot]
    for reach in (block.reach(side, state.mode) for side in Side):
        free = [s for s in _open_ground(block) if reach.holds(s[0]) and s not in taken]
        if all(map(reach.holds, ends)) and len(free) >= len(homeless):
            return True
    return False


def _ground(play, box, *slots):
    return {stack for slot in slots for stack in play.block.stacks(slot, play.lengths[box])}


def _can_take(play, name, destination):
    """A lane, or empty ground that no rule has to do with."""
    block, boxes = play.block, play.world.boxes()
    ground = _ground(play, name, destination)
    is_empty = all(stacks.top(boxes, *stack).tier == 1 for stack in ground)
    is_open = not block.areas and ground <= set(_open_ground(block)) and destination.tier <= 1
    return block.is_lane(destination) or (is_empty and is_open)


def _is_plain(play, box, shown, task):
    told = play.tasks[task.id].fields if box == task.container else {}
    facts = shown[box].given() if box in shown else {}
    return play.lengths[box] == 20 and not {"reefer", "imdg"} & {*facts, *told}


def _open_ground(block):
    return [
        (bay, row)
        for bay in range(1, block.bays + 1)
        for row in range(1, block.rows + 1)
        if not (block.in_buffer(bay) or any(area.covers(bay, row) for area in block.areas))
    ]
