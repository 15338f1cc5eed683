"""The live twin in virtual time: turn times, faithfulness to its plan, and learning."""

import csv
import time
from statistics import fmean

import armg
from adapters.simulation.arrivals import Arrivals
from adapters.simulation.loop import Simulation
from armg.planning import situation_of
from scheduler.solve import warm_up
from tests.support import DATA, ROOT
from twin.setup import Setup
from twin.showing.eta import etas


def shifts():
    print("shift              mode    turn_s  reference  x real time")
    rows = []
    for row in csv.DictReader((DATA / "shifts.csv").read_text().splitlines()):
        began = time.perf_counter()
        summary = armg.simulate(armg.load_tasks(DATA / row["file"]), mode=row["mode"])
        assert not summary.problems
        speed = summary.makespan_s / (time.perf_counter() - began)
        rows.append((summary.mean_turn_s, float(row["rolling_turn_s"]), speed))
        print(
            f"{row['file']:18} {row['mode']:6} {rows[-1][0]:7.0f} {rows[-1][1]:10.0f} {speed:12.0f}"
        )
    ours, reference, speeds = zip(*rows, strict=True)
    ratio = fmean(a / b for a, b in zip(ours, reference, strict=True))
    print(f"mean {fmean(ours):.0f} s against {fmean(reference):.0f} s; mean ratio {ratio:.3f}")
    print(f"slowest: {min(speeds):.0f} times real time")


def batches():
    for name, path in (("reference", None), ("real drives", ROOT / "examples/real-drives.toml")):
        site, shares = armg.load_site(path), []
        for tasks in ("even-020", "import-050", "vessel-100"):
            for mode in armg.Mode:
                run = armg.simulate(armg.load_tasks(DATA / f"{tasks}.csv"), site, mode=mode)
                assert not run.problems
                shares.append(run.makespan_s / run.planned_makespan_s - 1)
        print(f"{name}: nine batches end {min(shares):+.2%} to {max(shares):+.2%} from their plans")


def eta_error_s(name, learn):
    """The mean error of every open task's ETA, sampled each minute."""
    start = situation_of(armg.load_tasks(DATA / f"{name}.csv"), None, None, None)
    simulation = Simulation(Setup(start.block, learn=learn), start.yard, Arrivals(start.tasks))
    for plc in simulation.world.plcs.values():
        plc.slowdown = 1.3
    promises = []

    def sample():
        while True:
            yield 60
            promises.extend(etas(simulation.twin, simulation.now).items())

    simulation.play(sample())
    assert not simulation.run().problems
    ends = {e.body["task"]: e.time_s for e in simulation.journal.events if e.type == "task_done"}
    return fmean(abs(eta_s - ends[task]) for task, eta_s in promises)


def learning():
    for name in ("even-020", "even-050", "import-100", "shift-even"):
        without, learned = eta_error_s(name, False), eta_error_s(name, True)
        print(f"{name}, cranes 30 % slow: ETA error {without:.0f} s, with learning {learned:.0f} s")


if __name__ == "__main__":
    warm_up()
    shifts()
    batches()
    learning()
