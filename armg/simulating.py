"""The live twin in virtual time."""

from collections.abc import Callable, Sequence

from adapters.reports.summary import Summary
from adapters.simulation.arrivals import Arrivals
from adapters.simulation.faults import inject_faults
from adapters.simulation.loop import Simulation
from adapters.site.settings import Site
from adapters.site.setup import setup_of
from armg.planning import Method, named, situation_of
from scheduler.model.block import Mode
from scheduler.model.tasks import Task
from scheduler.model.yard import Yard
from scheduler.solve import Solver


def simulate(
    tasks: Sequence[Task],
    site: Site | None = None,
    *,
    mode: Mode | str | None = None,
    yard: Yard | None = None,
    solver: str = "ga",
    seed: int = 0,
    faults: bool = False,
    progress: Callable[[int], None] | None = None,
) -> Summary:
    """Run the twin against emulated cranes. The same arguments give the same result.

    A task is unknown to the twin until its release. `faults` injects faults drawn from the seed.
    `progress` is told how many tasks are closed. The result's `problems` name each task that
    could not be done, and anything that the emulator's record holds against the twin.
    """
    return simulation_of(tasks, site, mode, yard, solver, seed, faults).run(progress)


def simulation_of(
    tasks: Sequence[Task],
    site: Site | None,
    mode: Mode | str | None,
    yard: Yard | None,
    solver: str,
    seed: int,
    faults: bool,
) -> Simulation:
    method = Method(named(Solver, solver, "solver"), seed=seed)
    start = situation_of(tasks, site, mode, yard)
    setup = setup_of(site or Site(), start.mode)
    simulation = Simulation(setup, start.yard, Arrivals(start.tasks), method.solver, seed)
    if faults:
        inject_faults(simulation, seed)
    return simulation
