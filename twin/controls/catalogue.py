"""Every control. `twin.operating.operator` carries them out.

`armg ctl` takes the fields in their order, and those after `KW_ONLY` by name alone.
"""

from dataclasses import KW_ONLY

from scheduler.model.errors import InputError
from twin.alarm_kinds import AlarmKind, kind_of
from twin.controls import fields
from twin.controls.declaring import Control, Effect, control

# The block.


@control("stop", effect=Effect.BRAKES)
class Stop(Control):
    """Brake both cranes."""


@control("pause", effect=Effect.BRAKES)
class Pause(Control):
    """Send no new command."""


@control("resume", effect=Effect.MOVES_ON)
class Resume(Control):
    """Go on. After a halt for a position, it confirms that the crane is where it says."""


@control("set_mode", effect=Effect.INFORMS)
class SetMode(Control):
    """Change the mode. Boxes already lifted finish in the old one."""

    mode: fields.WorkingMode


@control("acknowledge", effect=Effect.INFORMS)
class Acknowledge(Control):
    """Say that you have seen an alarm. That of a stack or a lane may reopen it, and moves on."""

    alarm: fields.AlarmId

    @property
    def effect(self) -> Effect:
        reopens = kind_of(self.alarm) in (AlarmKind.STACK, AlarmKind.LANE)
        return Effect.MOVES_ON if reopens else Effect.INFORMS


# Areas.


@control("close_area", effect=Effect.BRAKES, brings_work=True)
class CloseArea(Control):
    """Pick and set down nothing there. With `people`, keep the cranes away as well."""

    name: fields.AreaName
    bays: fields.Bays
    rows: fields.Rows | None = None
    _: KW_ONLY
    people: fields.People | None = None


@control("open_area", effect=Effect.MOVES_ON, brings_work=True, asks_first=True)
class OpenArea(Control):
    """Work there again."""

    name: fields.AreaName


# Cranes.


@control("hold_crane", effect=Effect.BRAKES)
class HoldCrane(Control):
    """The crane ends its command, and stays where it is."""

    crane: fields.Crane


@control("release_crane", effect=Effect.MOVES_ON, brings_work=True, asks_first=True)
class ReleaseCrane(Control):
    """Let a held crane go on."""

    crane: fields.Crane


@control("out_of_service", effect=Effect.VOUCHES, asks_first=True)
class OutOfService(Control):
    """Stop using a crane. It stays within `span`, or else within its reservation."""

    crane: fields.Crane
    span: fields.Stretch | None = None


@control("in_service", effect=Effect.MOVES_ON, asks_first=True)
class InService(Control):
    """Put a crane back to work."""

    crane: fields.Crane


@control("settle", effect=Effect.VOUCHES, asks_first=True)
class Settle(Control):
    """The crane carries `container`, or the box of `task`; or its box stands in that slot.

    With none of these, the box has left, or is to be set aside.
    """

    crane: fields.Crane
    slot: fields.Place | None = None
    container: fields.Container | None = None
    task: fields.TaskId | None = None
    length_ft: fields.Length | None = None
    _: KW_ONLY
    facts: fields.BoxFacts | None = None


@control("inject", effect=Effect.INFORMS)
class Inject(Control):
    """Give an emulated crane a fault."""

    crane: fields.Crane
    fault: fields.Fault
    for_s: fields.Lasting | None = None


# Tasks.


@control("cancel", effect=Effect.INFORMS, asks_first=True)
class Cancel(Control):
    """Drop a task. A box already lifted is set down in a known place."""

    task: fields.TaskId


@control("retry", effect=Effect.MOVES_ON, brings_work=True)
class Retry(Control):
    """Try a held task again."""

    task: fields.TaskId


@control("amend", effect=Effect.INFORMS, brings_work=True)
class Amend(Control):
    """Change where a task's box goes, when it is due, or its place in its queue."""

    task: fields.TaskId
    to_bay: fields.ToBay | None = None
    _: KW_ONLY
    to_row: fields.ToRow | None = None
    to_tier: fields.ToTier | None = None
    to_area: fields.ToArea | None = None
    due_s: fields.DueIn | None = None
    sequence: fields.SequenceNumber | None = None

    def __post_init__(self) -> None:
        if not (self.names_slot or self.to_area or (self.due_s, self.sequence) != (None, None)):
            raise InputError(
                "amend needs to_bay or to_row or to_tier or to_area or due_s or due or sequence"
            )

    @property
    def names_slot(self) -> bool:
        return (self.to_bay, self.to_row, self.to_tier) != (None, None, None)


@control("set_priority", effect=Effect.INFORMS)
class SetPriority(Control):
    """The task's wait counts so many times as much."""

    task: fields.TaskId
    priority: fields.Weight


@control("set_ready", effect=Effect.INFORMS, brings_work=True)
class SetReady(Control):
    """Say when the task's vehicle comes."""

    task: fields.TaskId
    ready_s: fields.ReadyIn


# Vehicles, at an end with lanes.


@control("vehicle_arrived", effect=Effect.INFORMS, brings_work=True)
class VehicleArrived(Control):
    """It waits at the block for a lane. Give `end` if it has no task yet."""

    vehicle: fields.Vehicle
    end: fields.End | None = None


@control("vehicle_in_lane", effect=Effect.VOUCHES, brings_work=True, on_ground=Effect.BRAKES)
class VehicleInLane(Control):
    """It stands there, and the crane may work. In a grounded lane, the crane must keep out."""

    vehicle: fields.Vehicle
    end: fields.End
    lane: fields.Lane


@control("vehicle_left", effect=Effect.BRAKES, on_ground=Effect.VOUCHES)
class VehicleLeft(Control):
    """Its lane is free. In a grounded lane, it has taken or left its boxes."""

    vehicle: fields.Vehicle


@control("shift_queue", effect=Effect.INFORMS, brings_work=True)
class ShiftQueue(Control):
    """Move the estimates of all the tasks of a queue."""

    queue: fields.QueueName
    by_s: fields.ShiftBy


# Boxes.


@control("set_leaves", effect=Effect.INFORMS)
class SetLeaves(Control):
    """Say when a box is expected to leave, or all the boxes of a `group`."""

    container: fields.Container | None
    leaves_s: fields.LeavesIn
    _: KW_ONLY
    group: fields.Group | None = None

    def __post_init__(self) -> None:
        if self.container and self.group:
            raise InputError("give either container or group, not both")
        if not (self.container or self.group):
            raise InputError("set_leaves needs container or group")


@control("set_box", effect=Effect.INFORMS)
class SetBox(Control):
    """Correct a box's slot or its facts. What is not given stays as it was."""

    container: fields.Container
    slot: fields.Place
    length_ft: fields.Length | None = None
    _: KW_ONLY
    facts: fields.BoxFacts | None = None


@control("remove_box", effect=Effect.INFORMS, asks_first=True)
class RemoveBox(Control):
    """Strike a box off the inventory."""

    container: fields.Container


CONTROLS = {kind.declared.action: kind for kind in Control.__subclasses__()}
"""By action, in the order above."""
