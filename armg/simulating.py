"""The live twin in virtual time."""

from collections.abc import Callable, Sequence

from adapters.reports.summary import Summary
from adapters.site.settings import Site
from armg.arguments import FileName
from armg.bench import arguments
from armg.bench.bench import Bench
from scheduler.model.block import Mode
from scheduler.model.tasks import Task
from scheduler.model.yard import Yard


def simulate(
    tasks: Sequence[Task] | FileName,
    site: Site | FileName | None = None,
    *,
    mode: Mode | str | None = None,
    yard: Yard | FileName | None = None,
    solver: str = "ga",
    seed: int = 0,
    faults: bool = False,
    progress: Callable[[int], None] | None = None,
) -> Summary:
    """Run the twin against emulated cranes. The same arguments give the same result.

    A task is unknown to the twin until its `known_s`, or else its release. `faults` injects faults
    drawn from the seed. `progress` is told how many tasks are closed. The result's `problems` name
    each task that could not be done, and all that the emulator's record holds against the twin.
    """
    progress = arguments.function("progress", progress)
    bench = Bench(tasks, site, mode=mode, yard=yard, solver=solver, seed=seed, faults=faults)
    return bench.rig.run(progress)
