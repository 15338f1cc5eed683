import pytest

from scheduler.assemble import assemble
from scheduler.baselines.exact import MOST_MOVES, exact
from scheduler.baselines.retiming import cost
from scheduler.model.block import Block, Mode, Slot
from scheduler.model.errors import InputError, JobError
from scheduler.model.problem import Budget
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.search.rules import fifo
from scheduler.solve import solve
from scheduler.stacking.moves import make_problem
from scheduler.validator import faults
from tests.scheduler.baselines.lists import awkward, benchmark
from tests.scheduler.baselines.tiny import least_cost, tiny_situation

OPTIMA = {
    "even-008": (1268, 1147, 856),
    "import-008": (1368, 1220, 997),
    "vessel-008": (1243, 1155, 1101),
}


def broken(problem, proof):
    return faults(problem.situation, assemble(problem, proof.steps))


@pytest.mark.slow
@pytest.mark.parametrize("mode", Mode)
@pytest.mark.parametrize("timed", [False, True])
def test_agrees_with_brute_force(mode, timed):
    for seed in range(8):
        situation = tiny_situation(seed, mode, timed)
        problem = make_problem(situation)
        proof = exact(problem, Budget())
        assert broken(problem, proof) == []
        assert proof.cost == pytest.approx(least_cost(situation)), seed
        assert proof.bound == pytest.approx(proof.cost), seed


@pytest.mark.slow
@pytest.mark.parametrize("mode", Mode)
@pytest.mark.parametrize("name", OPTIMA)
def test_proves_the_optimum_of_eight_tasks(name, mode):
    problem = benchmark(name, mode)
    proof = exact(problem, Budget(threads=2), fifo(problem, Budget()))
    assert broken(problem, proof) == []
    assert proof.cost == proof.bound == OPTIMA[name][list(Mode).index(mode)]


@pytest.mark.parametrize("seed", range(12))
def test_real_drives_long_boxes_and_digging_give_valid_plans_and_a_close_bound(seed):
    problem = awkward(seed, count=3)
    proof = exact(problem, Budget())
    assert broken(problem, proof) == []
    assert proof.cost * 0.999 <= proof.bound <= proof.cost
    assert proof.bound <= cost(problem, fifo(problem, Budget())) + 1e-6


@pytest.mark.slow
def test_reports_its_bound_when_the_budget_ends():
    problem = benchmark("even-020", "relay")
    start = fifo(problem, Budget())
    proof = exact(problem, Budget(evaluations=200_000), start)
    assert broken(problem, proof) == []
    assert 0 < proof.bound < proof.cost <= cost(problem, start)


def test_stopped_at_once_it_keeps_its_start_and_the_known_bound():
    problem = benchmark("even-020", "relay")
    start = fifo(problem, Budget())
    proof = exact(problem, Budget(progress=lambda cost: False), start, known_bound=2000)
    assert (proof.steps, proof.bound) == (start, 2000)


def test_stopped_at_once_without_a_start_it_says_so():
    with pytest.raises(JobError, match="found no plan"):
        exact(benchmark("even-020", "relay"), Budget(progress=lambda cost: False))


def test_refuses_a_list_too_long_for_its_memory():
    tasks = [Task(str(n), Slot(0, 1, 1), Slot(51, 1, 1)) for n in range(MOST_MOVES + 1)]
    with pytest.raises(InputError, match="use ga"):
        solve(make_problem(Situation.fresh(Block(), Mode.RELAY, tasks)), "exact")
