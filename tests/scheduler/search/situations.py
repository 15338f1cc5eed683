"""Random blocks with work to do, fresh or part of the way through a plan."""

from dataclasses import replace
from itertools import product

from scheduler.admission.gate import admit, refusals
from scheduler.admission.open_tasks import OpenTasks
from scheduler.model.block import Block, Mode, Side, Slot, Span
from scheduler.model.motion import Drive, Motion, Pace
from scheduler.model.plan import Action
from scheduler.model.situation import CraneStart, Load, Situation
from scheduler.model.tasks import Objective, Task
from scheduler.model.yard import Box, Yard
from scheduler.rules import obstacle


def random_block(random):
    bays = random.choice([12, 20, 50])
    first = bays // 2 - random.randint(0, 1)
    hoists = random.choice([(None, None), (Drive(0.6), Drive(1.0, 0.5))])
    motion = Motion(
        Drive(random.choice([3.25, 4.0]), random.choice([None, 0.4])),
        Drive(random.choice([0.8, 3.25]), random.choice([None, 0.5])),
        random.choice([5.0, 70.0]),
        *hoists,
    )
    return Block(
        bays=bays,
        rows=random.choice([1, 2, 4, 10]),
        tiers=random.choice([2, 3, 6]),
        buffer=(first, first + random.randint(0, 3)),
        hybrid_reach=(bays - 2, 3),
        safety_m=random.choice([6.5, 13.0, 15.0]),
        motion=motion,
    )


def random_yard(random, block):
    yard = Yard(block, complete=random.random() < 0.4)
    for number in range(block.bays * block.rows // 2 if yard.complete else 0):
        length_ft = random.choice([20, 20, 40])
        slot = yard.top((random.randint(1, block.bays - 1), random.randint(1, block.rows)))
        in_buffer = block.in_buffer(slot.bay) and random.random() < 0.8
        if not in_buffer and not obstacle(yard, Box("", slot, length_ft)):
            yard.add(Box(f"Y{number}", slot, length_ft))
    return yard


def random_tasks(random, yard, names, now_s=0.0, timed=False):
    block, boxes = yard.block, list(yard)

    def slot(lane_share, tier, length_ft=20):
        """Of each four bays, the first two are for 40 ft boxes."""
        row, bay = random.randint(1, block.rows), 4 * random.randrange(block.bays // 4)
        if random.random() < lane_share:
            return Slot(random.choice([0, block.bays + 1]), row, 1)
        return Slot(bay + (1 if length_ft == 40 else random.randint(3, 4)), row, tier)

    def time_s(most):
        return now_s + random.uniform(0, most) if timed and random.random() < 0.5 else None

    for name in names:
        length_ft = random.choice([20, 20, 40])
        ends = [slot(0.45, random.randint(1, block.tiers), length_ft) for _ in range(2)]
        task = Task(name, *ends, f"C{name}", length_ft=length_ft)
        if yard.complete:
            task = replace(task, origin=slot(1, 1), destination=slot(0.4, 0, length_ft))
            if boxes and random.random() < 0.6:
                box = random.choice(boxes)
                task = replace(task, origin=None, container=box.name, length_ft=box.length_ft)
        times = {"release_s": time_s(900), "ready_s": time_s(900), "due_s": time_s(2000)}
        task = replace(task, priority=random.choice([1, 1, 3]), **times)
        # A late word on what stands in the buffer could contradict the relays already there.
        ground = block.stacks(task.origin, task.length_ft) if task.origin and now_s else ()
        if not refusals(block, [task]) and not any(block.in_buffer(bay) for bay, _ in ground):
            yield task


def fresh(random, most_tasks=16, timed=True):
    block = random_block(random)
    yard, timed = random_yard(random, block), timed and random.random() < 0.6
    names = [f"T{number}" for number in range(random.randint(1, most_tasks))]
    tasks, _ = admit(yard, list(random_tasks(random, yard, names, timed=timed)))
    return Situation.fresh(block, random.choice(list(Mode)), tasks, yard)


def later(random, situation, plan):
    """The plan's first operations have begun. Then tasks arrive, and the mode and cranes change."""
    block, yard = situation.block, situation.yard.copy()
    begun = plan.operations[: random.randint(0, min(len(plan.operations), 9))]
    now_s = begun[-1].start_s if begun else situation.now_s
    cranes, started = dict(situation.cranes), dict(situation.started)
    tasks = {task.id: task for task in situation.tasks}
    for o in begun:
        box, load = Box(o.box, o.slot, o.length_ft), None
        if o.action is Action.DROP:
            yard.add(box)
        else:
            yard.lift(box)
            load = Load(Box(o.box, o.slot, o.length_ft), o.task, o.rehandle)
            if not o.rehandle:
                started.setdefault(o.task, situation.mode)
        if o.final:
            del tasks[o.task], started[o.task]
        cranes[o.side] = CraneStart(
            block.gantry_bay(o.slot, o.length_ft), o.slot.row, o.end_s, load
        )
    cranes = _changed(random, block, cranes, {o.side for o in begun[-1:]})
    names = [f"N{random.getrandbits(32)}" for _ in range(random.randint(0, 3))]
    loads = [crane.load for crane in cranes.values() if crane.load]
    aloft = [Box(load.box, load.source, load.length_ft) for load in loads]
    arrivals = list(random_tasks(random, yard, names, now_s, timed=True))
    new, _ = admit(yard, arrivals, OpenTasks(yard.block, tasks.values()), started, aloft)
    return replace(
        situation,
        mode=random.choice([situation.mode, *Mode]),
        objective=random.choice(list(Objective)),
        tasks=[*tasks.values(), *new],
        yard=yard,
        cranes=cranes,
        now_s=now_s,
        started=started,
        previous=plan.operations[len(begun) :],
        horizon=random.choice([4, 40]),
    )


def _changed(random, block, cranes, working):
    """The crane that began the latest operation keeps its place, and the other has made room."""
    for side, other in product(working, Side):
        gap = (cranes[other].bay - cranes[side].bay) * side.inward
        while other is not side and gap < block.safety_bays:
            bay, gap = cranes[other].bay + side.inward / 2, gap + 0.5
            cranes[other] = replace(cranes[other], bay=bay)
    for side, crane in cranes.items():
        pace = Pace(random.choice([1, 1, 0.9, 1.3]), random.choice([1, 1, 0.9, 1.3]))
        broken = side not in working and random.random() < 0.1
        fixed = Span(crane.bay, crane.bay) if broken else None
        cranes[side] = replace(crane, pace=pace, fixed=fixed)
    return cranes
