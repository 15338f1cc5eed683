"""Random blocks, yards and tasks, each from a seed, for the property tests and the benchmarks."""

from dataclasses import replace
from random import Random

from adapters.simulation.arrivals import Arrivals
from adapters.simulation.faults.drawing import inject_faults
from adapters.simulation.loop import Simulation
from adapters.simulation.traffic.random_tasks import random_tasks
from adapters.simulation.traffic.stream import Traffic, stocked
from scheduler.admission.gate import admit
from scheduler.model.block import Block, Mode
from scheduler.model.lanes import LaneKind, Lanes
from scheduler.model.motion import Drive, Motion
from scheduler.model.yard import Yard
from twin.controls.catalogue import Cancel, SetMode, SetPriority, SetReady
from twin.controls.requests import Request
from twin.setup import Setup


def random_block(random):
    bays = random.randint(14, 50)
    first = bays // 2 + random.randint(-2, 0)
    last = first + random.randint(2, 3)
    hoists = [Drive(0.6), Drive(1.0)] if random.random() < 0.3 else []
    gantry = Drive(random.uniform(2, 5), random.choice([None, 0.3, 1.0]))
    trolley = Drive(random.uniform(0.8, 3), random.choice([None, 0.5]))
    return Block(
        bays=bays,
        rows=random.randint(3, 8),
        tiers=random.randint(3, 6),
        buffer=(first, last),
        hybrid_reach=(random.randint(last, bays), random.randint(1, first)),
        safety_m=random.choice([6.5, 13.0, 15.0, 19.5]),
        motion=Motion(gantry, trolley, random.uniform(8, 60), *hoists),
    )


def with_lanes(block, random):
    """One to three at each end, and a third of the ends are grounded."""

    def draw():
        rows = tuple(sorted(random.sample(range(1, block.rows + 1), random.randint(1, 3))))
        kind = random.choice([LaneKind.VEHICLE, *LaneKind])
        times_s = (random.choice([0, 10, longest_s]) for longest_s in (40, 30, 15))
        return Lanes(rows, kind, *times_s, random.random() < 0.3, random.choice([0, 0, 3.0]))

    return replace(block, sea_lanes=draw(), land_lanes=draw())


def meddle(simulation, random, cancels=False):
    """A terminal that changes its mind: modes, priorities and vehicles, and perhaps whole tasks."""
    for number in range(10**9):
        yield random.expovariate(1 / 200)
        task = random.choice([*simulation.twin.ledger.entries, "none"])
        controls = [
            Request("", SetMode(mode=random.choice(list(Mode)))),
            Request("", SetPriority(task=task, priority=random.uniform(0.5, 5))),
            Request("", SetReady(task=task, ready_s=random.uniform(-100, 900))),
            *[Request("", Cancel(task=task))] * cancels,
        ]
        if not simulation.is_down:
            control = replace(random.choice(controls), id=f"meddle-{number}")
            simulation.twin.control(control, simulation.now)


def scenario(seed, tasks=12, inventory=False, faults=False, effort=0.02, lanes=False):
    """Only a run with an inventory can have `lanes`."""
    random = Random(seed)
    block = random_block(random)
    if inventory:
        block = with_lanes(block, random) if lanes else block
        yard, source = stocked(block, random.uniform(0.2, 0.7), seed), Traffic(block, seed, tasks)
    else:
        spread_s = random.choice([0, 60 * tasks])
        yard = Yard(block)
        wanted = random_tasks(block, tasks, seed, every_kind=True, spread_s=spread_s)
        source = Arrivals(admit(yard, wanted)[0])
    setup = Setup(block, random.choice(list(Mode)))
    return roughened(
        Simulation(setup, yard, source, seed=seed, effort=effort), random, seed, faults
    )


def roughened(simulation, random, seed, faults):
    """Its cranes brake worse, and work slower or faster, than the twin's settings say."""
    block, inventory = simulation.world.block, simulation.twin.ledger.yard.complete
    simulation.boxes_return = not inventory  # Traffic gives each arrival a new name.
    for wire in simulation.wires.values():
        wire.delay_s = random.choice([0, 0, 0.1, 0.5])
        wire.plc.slowdown = random.choice([1, 1, 0.9, 1.3])
        if random.random() < 0.3:
            gantry = replace(block.motion.gantry, mps2=random.uniform(0.2, 0.5))
            wire.plc.motion = replace(block.motion, gantry=gantry)
    simulation.play(meddle(simulation, random, cancels=inventory))
    if faults:
        inject_faults(simulation, seed)
    return simulation
