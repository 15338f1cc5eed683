"""Vehicles are served, no box hangs for one without end, and their visits are kept."""

from tests.stateful.promises.memory import differences
from tests.stateful.promises.promise import Promise
from tests.stateful.promises.waits import has_open_ground, is_plainly_possible

BESIDE_THE_POINT = ("waiting/long", "yard/misplaced", "sea/drift", "land/drift")


class VehiclesAreServed(Promise):
    """Lanes never deadlock: each vehicle that came is served, or an alarm names the cause."""

    def at_end(self):
        play = self.play
        if not play.block.has_lanes:
            return
        faults = {fault for fault, _ in play.rig.injector.in_force()}
        if play.look().run != "running" or faults - {"vehicle_leaves"}:
            return
        self._judge_loads()
        notes = {it.vehicle: it.note for it in play.look().vehicles}
        for vehicle in play.rig.terminal.left_standing():
            self._judge(vehicle, f"{vehicle.name}, '{notes.get(vehicle.name, 'not shown')}'")

    def _judge(self, vehicle, who):
        play, terminal = self.play, self.play.rig.terminal
        orders = terminal.fleet.open_orders(vehicle)
        is_early = any(play.tasks[t.id].start_s > play.now_s for t in play.open_tasks())
        is_early |= terminal.is_busy
        if not orders:
            self.broken(f"a vehicle with nothing to do is not released: {who}")
        elif not is_early and not play.alarms().keys() - BESIDE_THE_POINT:
            self.broken(f"a vehicle waits, and no alarm names the cause: {who}")
        elif self._has_a_lane(vehicle) and all(map(self._could_be_made, orders)):
            self.broken(f"a vehicle that could be served waits: {who}")

    def _has_a_lane(self, vehicle):
        """Its own, or one that neither a vehicle nor a box takes up."""
        terminal = self.play.rig.terminal
        taken = {other.lane for other in terminal.fleet.present.values() if other is not vehicle}
        taken |= {lane for lane, boxes in terminal.witness.grounded.items() if boxes}
        return any((vehicle.end, row) not in taken for row in vehicle.lanes.rows)

    def _could_be_made(self, order):
        """It needs no other vehicle, so none that is overdue may hold it up."""
        play, orders = self.play, self.play.rig.terminal.orders
        task = next((task for task in play.open_tasks() if task.id == order.task.id), None)
        if task is None or order.row or play.tasks[task.id].start_s > play.now_s:
            return False
        is_alone = len(orders.of_task(task.id)) == 1 and not orders.ahead_of(order)
        return is_alone and self._is_unrestricted() and is_plainly_possible(play, task)

    def _is_unrestricted(self):
        state = self.play.look()
        are_free = all(crane.in_service and not crane.held for crane in state.cranes.values())
        return are_free and not (state.closures or state.unused_stacks)

    def _judge_loads(self):
        play, alarms = self.play, self.play.alarms()
        for side, plc in play.world.plcs.items():
            if plc.load and f"{side}/aloft" not in alarms and f"{side}/load" not in alarms:
                self.broken(f"a box hangs with no alarm: {plc.load.name} on the {side} crane")
            elif plc.load and self._is_unrestricted() and has_open_ground(play, side):
                self.broken(f"a box hangs beside open ground: {plc.load.name} on the {side} crane")


def visits(play, twin=None):
    state = play.look(twin)
    return {
        "visits": {v.vehicle: (v.end, v.presence, v.lane, v.arrived_s) for v in state.vehicles},
        "grounded boxes": {(lane.end, lane.lane): lane.boxes for lane in state.lanes},
        "queues": {task.id: (task.vehicle, task.queue, task.sequence) for task in state.queue},
    }


class VisitsAreKept(Promise):
    """Neither a restart nor a refused control changes a visit, or a box in a lane."""

    def __init__(self, play, name):
        super().__init__(play, name)
        self._start_twin, play.rig.start_twin = play.rig.start_twin, self._restart

    def _restart(self):
        play, old = self.play, self.play.rig.twin
        self._start_twin()
        if play.block.has_lanes and not (old.gauges.journal_failure or play.has_fault("disk_full")):
            for part, change in differences(visits(play, old), visits(play)):
                self.broken(f"a restart changed the {part}: {change}")

    def before_control(self, action, fields):
        self._before = self.play.block.has_lanes and visits(self.play)

    def after_control(self, action, fields, is_taken, is_new):
        if self._before and not (is_taken and is_new):
            for part, change in differences(self._before, visits(self.play)):
                how = "repeated" if is_taken else "refused"
                self.broken(f"a {how} {action} changed the {part}: {change}")
