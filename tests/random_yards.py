"""Random runs in a yard with rules, under an operator who uses every control there is."""

import math
from dataclasses import replace
from random import Random

from adapters.simulation.faults.staff import hire_operator, insist
from adapters.simulation.loop import Simulation
from adapters.simulation.traffic.stream import Traffic, stocked
from scheduler.model.areas import Area
from scheduler.model.block import Mode, Side, Slot
from scheduler.model.facts import Facts
from scheduler.model.yard import Yard
from scheduler.rules import area_breach
from tests.random_runs import random_block, roughened, with_lanes
from twin.controls.catalogue import (
    Amend,
    Cancel,
    CloseArea,
    HoldCrane,
    OpenArea,
    ReleaseCrane,
    SetLeaves,
)
from twin.setup import Setup

GROUPS = ("A", "B", "C")
GIVE_UP_S = 1500.0
"""How long a task may wait for room or for its stack before the operator cancels it."""


def yard_scenario(seed, tasks=12, faults=False, effort=0.02, lanes=False):
    random = Random(seed)
    block = random_block(random)
    block = replace(block, areas=random_areas(random, block))
    block = with_lanes(block, random) if lanes else block
    yard = stock_with_facts(random, block)
    setup = Setup(block, random.choice(list(Mode)), housekeeping=random.random() < 0.7)
    simulation = Simulation(setup, yard, MixedTraffic(block, seed, tasks), seed=seed, effort=effort)
    roughened(simulation, random, seed, faults)
    hire_operator(simulation, random)
    for script in (close_areas, close_areas, hold_cranes, amend_tasks, give_up):
        simulation.play(script(simulation, random))
    return simulation


def random_areas(random, block):
    """Reefers stand on the sea side of the buffer, and dangerous goods on the land side."""
    first = random.randint(1, block.buffer[0] - 3)
    reefers = Area(
        "racks",
        (first, random.randint(first + 2, block.buffer[0] - 1)),
        frozenset({"reefer"}),
        tiers=random.choice([None, block.tiers - 1]),
        only=random.random() < 0.3,
    )
    dangerous = Area("goods", (block.buffer[1] + 1, block.bays), frozenset({"imdg"}), rows=(1, 2))
    return reefers, dangerous


def random_facts(random, now):
    facts = random.choices([Facts(), Facts(reefer=True), Facts(imdg="3")], weights=[8, 1, 1])[0]
    if random.random() < 0.3:
        return facts
    leaves_s = random.choice([None, now + random.uniform(0, 20_000)])
    group = random.choice([None, *GROUPS]) if leaves_s else None
    return replace(facts, leaves_by=random.choice(list(Side)), leaves_s=leaves_s, group=group)


def stock_with_facts(random, block):
    """A few boxes stand outside their areas."""
    yard = Yard(block, complete=True)
    for plain in stocked(block, random.uniform(0.2, 0.7), random.getrandbits(32)):
        box = plain._replace(facts=random_facts(random, 0.0))
        if area_breach(block, box) and random.random() < 0.95:
            needs_power = area_breach(block, plain) is not None
            box = box._replace(facts=replace(box.facts, reefer=needs_power, imdg=None))
        yard.add(box)
    return yard


class MixedTraffic(Traffic):
    """Beside the usual tasks: arrivals without a stack, shifts, and lulls."""

    def task(self, yard, open_tasks, now):
        task, random = super().task(yard, open_tasks, now), self._random
        if task is None:
            return None
        if task.origin and random.random() < 0.7:
            return self._without_stack(task, now)
        if open_tasks and random.random() < 0.15:
            return self._shift(task, random.choice(open_tasks).container)
        if not task.origin and random.random() < 0.15:
            return self._shift(task, task.container)
        return task

    def _without_stack(self, task, now):
        random = self._random
        length_ft, facts = random.choice([20, 20, 40]), random_facts(random, now)
        if random.random() < 0.1:
            facts = replace(facts, size_type="42U1" if length_ft == 40 else "22U1")
        to_area = random.choice(self._block.areas).name if random.random() < 0.1 else None
        return replace(task, destination=None, to_area=to_area, length_ft=length_ft, facts=facts)

    def _shift(self, task, container):
        """The twin must refuse it if the box is about to leave."""
        slot = random_stack(self._random, self._block)
        to = self._random.choice([{"destination": slot}, {"destination": None, "to_area": "goods"}])
        return replace(task, origin=None, container=container, length_ft=20, ready_s=None, **to)

    def _pause_s(self, open_tasks):
        is_lull = self._random.random() < 0.08
        return super()._pause_s(open_tasks) * (15 if is_lull else 1)


def random_stack(random, block):
    return Slot(random.randint(1, block.bays), random.randint(1, block.rows), 0)


def a_while_s(random):
    return 5 * math.pow(200, random.random())


def close_areas(simulation, random):
    block, name = simulation.world.block, f"works {random.getrandbits(16)}"
    while True:
        yield random.expovariate(1 / 1200)
        first = random.randint(0, block.bays + 1)
        bays = first, min(first + random.randint(0, 4), block.bays + 1)
        rows = random.choice([None, (1, random.randint(1, block.rows))])
        area = {"name": name, "bays": bays, "rows": rows, "people": random.random() < 0.6}
        if simulation.command(CloseArea(**area)).accepted:
            yield a_while_s(random)
            while any(closure.name == name for closure in simulation.twin.ledger.record.closures):
                simulation.command(OpenArea(name=name))
                yield 5.0


def hold_cranes(simulation, random):
    while True:
        yield random.expovariate(1 / 1000)
        side = random.choice(list(Side))
        yield from insist(simulation, HoldCrane(crane=side))
        yield a_while_s(random) / 2
        while simulation.is_down or simulation.twin.ledger.cranes[side].held:
            simulation.command(ReleaseCrane(crane=side))
            yield 5.0


def amend_tasks(simulation, random):
    block = simulation.world.block
    while True:
        yield random.expovariate(1 / 250)
        task = random.choice([*simulation.twin.ledger.entries, "none"])
        bay, row, _ = random_stack(random, block)
        changes = [
            {"to_bay": bay, "to_row": row},
            {"to_bay": random.choice([0, block.bays + 1]), "to_row": row},
            {"to_area": random.choice(block.areas).name},
            {"due_s": random.uniform(0, 2000)},
        ]
        simulation.command(Amend(task=task, **random.choice(changes)))
        if random.random() < 0.2:
            leaves_s = random.uniform(0, 20_000)
            simulation.command(
                SetLeaves(container=None, group=random.choice(GROUPS), leaves_s=leaves_s)
            )


def give_up(simulation, random):
    """Some random tasks cannot be done. The operator learns of them only by their alarm."""
    while True:
        yield random.uniform(100, 300)
        twin = simulation.twin
        for id, wait in twin.replanner.waits.items():
            alarm = twin.alarms.raised.get(f"waiting/{wait.cause}")
            if alarm and simulation.now - alarm.since_s > GIVE_UP_S:
                simulation.command(Cancel(task=id))
                break
