"""Whether a task stood still in silence, or an alarm gave a cause that was not the true one."""

import math
from collections.abc import Iterator

from adapters.emulator.ground import Entry
from adapters.simulation.audit.replay import Record, Scene, name_of, replay, shows_a_running_twin
from scheduler.model.block import Stack
from scheduler.model.tasks import Task
from twin.books.events import Event, EventType

STALL_S = 900.0
"""Beyond the longest command, how long the cranes may be idle while a task could be worked."""
SETTLED_S = 60.0
"""By then the alarms have caught up with a change."""
LIFTS = {"open_area": "area", "release_crane": "crane", "in_service": "crane"}
"""The controls that take a cause of waiting away."""
OF_VEHICLES = ("waiting/vehicle", "waiting/long")
"""These alarms tell of a vehicle's wait, whatever its cause."""


def silent_stalls(record: Record) -> Iterator[str]:
    """The cranes were idle, and no alarm, order or other task explains why a task had to wait."""
    limit_s, idle_s = STALL_S + record.longest_command_s, 0.0
    changed_s: dict[str, float] = {}
    stalled: set[str] = set()
    for scene, moment in replay(record):
        now, name = moment.time_s, name_of(moment)
        if _is_excused(scene) or name == "twin_started":
            idle_s = now
        is_ordered = isinstance(moment, Entry) and not moment.by_hand
        is_watched = is_ordered or shows_a_running_twin(record, moment)
        if now > idle_s + limit_s and is_watched:
            for id, from_s in _workable_from_s(scene, changed_s, record.is_batch).items():
                since_s = max(from_s, idle_s)
                if now > since_s + limit_s and id not in stalled:
                    stalled.add(id)
                    yield (
                        f"silent stall: from {since_s - record.start_s:.0f} s on, task {id} "
                        "neither moved nor raised an alarm, although the cranes were idle"
                    )
        if isinstance(moment, Entry) or name in ("task_done", "task_cancelled", "cancel", "amend"):
            idle_s = now
        elif isinstance(moment, Event) and name:
            subject = moment.body.get("task") or moment.body.get("alarm", "").removeprefix("task/")
            changed_s[subject] = now


def _is_excused(scene: Scene) -> bool:
    """The operator holds work back, or an alarm is about more than one task."""
    if scene.is_stopped or scene.closures or scene.idled:
        return True
    return any(
        (priority != "low" or id.startswith("waiting/")) and not id.startswith("task/")
        for id, priority in scene.alarms.items()
    )


def _workable_from_s(scene: Scene, changed_s: dict[str, float], is_batch: bool) -> dict[str, float]:
    """For each open task, when the last vehicle comes that it may have to wait for.

    It is never, if the task or one that it may wait for has an alarm or needs a real vehicle.
    """
    own_s = {
        id: math.inf
        if f"task/{id}" in scene.alarms or scene.needs_vehicle(task)
        else max(task.available_s, changed_s.get(id, 0))
        for id, task in scene.tasks.items()
    }
    # A box on its way takes up a crane or room in the buffer, which any task may need.
    shared_s = max((own_s[id] for id in (own_s if is_batch else scene.begun)), default=0.0)
    from_s: dict[str, float] = {}
    followers = _followers(scene)
    for latest in sorted(own_s, key=own_s.__getitem__, reverse=True):
        unexplored = [latest]
        while unexplored:
            if (id := unexplored.pop()) not in from_s:
                from_s[id] = max(own_s[latest], shared_s)
                unexplored += followers[id]
    return from_s


def _followers(scene: Scene) -> dict[str, list[str]]:
    """For each task, those that may have to wait for it."""
    followers: dict[str, list[str]] = {id: [] for id in scene.tasks}
    last: dict[str, Task] = {}
    takers: dict[Stack, list[Task]] = {}
    bringers: dict[Stack, list[Task]] = {}
    for task in scene.tasks.values():
        box, earlier = scene.boxes.get(task.box), last.get(task.box)
        origin = earlier.destination if earlier else box.slot if box else task.origin
        for users, slot in ((takers, origin), (bringers, task.destination)):
            for stack in scene.block.stacks(slot, task.length_ft):
                users.setdefault(stack, []).append(task)
        if earlier:
            followers[earlier.id].append(task.id)
        last[task.box] = task
    for stack in takers.keys() | bringers.keys():
        taking, bringing = takers.get(stack, []), bringers.get(stack, [])
        is_ordered = not scene.has_inventory or any(map(_names_a_tier, bringing))
        for task in (*taking, *bringing) if is_ordered else taking:
            followers[task.id] += [t.id for t in (bringing + taking if is_ordered else bringing)]
    return followers


def _names_a_tier(task: Task) -> bool:
    return task.destination is not None and task.destination.tier > 0


def wrong_causes(record: Record) -> Iterator[str]:
    """An alarm blames what is not there, or what it did not blame turns out to be the cause."""
    news_s, lifted = 0.0, None
    for scene, moment in replay(record):
        name, blamed = name_of(moment), _blamed(scene)
        is_settled = moment.time_s > news_s + SETTLED_S + record.longest_command_s
        if blamed and is_settled and shows_a_running_twin(record, moment):
            for cause, is_there in (("area", scene.closures), ("crane", scene.idled)):
                if cause in blamed and not is_there:
                    yield f"wrong cause: waiting/{cause} was in force, with nothing to cause it"
        if isinstance(moment, Event) and moment.type is EventType.CONTROL and name:
            cause = LIFTS.get(name, "")
            is_telling = is_settled and blamed and cause and not blamed & set(LIFTS.values())
            lifted = (cause, blamed) if is_telling else None
        elif lifted and (isinstance(moment, Entry) or name in ("task_accepted", "twin_started")):
            if isinstance(moment, Entry) and not any(map(_is_a_wait, scene.alarms)):
                alarms = " and ".join(f"waiting/{cause}" for cause in sorted(lifted[1]))
                yield f"wrong cause: tasks waited for the {lifted[0]}, under the alarm {alarms}"
            lifted = None
        # An area is told as opened just before the control that opens it.
        if name not in (None, "area_opened") or isinstance(moment, Entry):
            news_s = moment.time_s


def _blamed(scene: Scene) -> set[str]:
    """None while something else is wrong, which may keep the twin from planning."""
    others = [p for id, p in scene.alarms.items() if not id.startswith(("waiting/", "task/"))]
    if scene.is_stopped or any(priority != "low" for priority in others):
        return set()
    return {id.removeprefix("waiting/") for id in scene.alarms if _is_a_wait(id)}


def _is_a_wait(alarm: str) -> bool:
    return alarm.startswith("waiting/") and alarm not in OF_VEHICLES
