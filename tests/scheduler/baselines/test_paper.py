"""The paper's genetic algorithm and the ant colony."""

import csv
from itertools import permutations

import numpy as np
import pytest

from scheduler.baselines.legs import Workspace
from scheduler.baselines.paper_ga import decode, evaluate, pmx
from scheduler.model.block import Side
from scheduler.model.plan import Action
from scheduler.model.problem import Budget
from scheduler.search.tables import make_tables
from scheduler.solve import solve
from scheduler.validator import faults
from tests.scheduler.baselines.lists import awkward, benchmark
from tests.support import DATA

both = pytest.mark.parametrize("solver", ["paper-ga", "aco"])


def genes(digits):
    return np.array([int(digit) for digit in digits], np.int32)


def crossed(parent, donor, first, last):
    child = genes(parent)
    pmx(child, genes(donor), first, last, np.zeros(len(child) + 1, np.int32))
    return "".join(map(str, child))


@pytest.mark.parametrize(
    ("legs", "part", "expected"),
    [
        ("1 3 5 7 8-2 9-1 10", "7236514", "10 3 5 9-1 8-2 1 7"),
        ("2 4 6 8-1 9-2", "24315", "4 8-1 6 2 9-2"),
    ],
)
def test_decodes_the_papers_example(legs, part, expected):
    names, order = legs.split(), np.zeros(len(part), np.int32)
    decode(genes(part), np.arange(len(names), dtype=np.int32), order)
    assert [names[leg] for leg in order] == expected.split()


@pytest.mark.parametrize(
    ("mother", "father", "cut", "children"),
    [
        ("7236514", "5274163", (4, 6), ("7234165", "4276513")),
        ("24315", "15243", (2, 4), ("35241", "54312")),
    ],
)
def test_crosses_the_papers_example(mother, father, cut, children):
    assert (crossed(mother, father, *cut), crossed(father, mother, *cut)) == children


def test_a_child_is_a_permutation_with_the_donors_middle():
    for donor in map("".join, permutations("12345")):
        child = crossed("31524", donor, 2, 4)
        assert sorted(child) == list("12345")
        assert child[1:4] == donor[1:4]


@pytest.mark.slow
def test_repair_gives_every_chromosome_a_plan_and_leaves_a_sound_one_alone():
    random = np.random.default_rng(0)
    space = Workspace.set_up(make_tables(benchmark("even-020", "relay")), random)
    sea, land = space.genome.count
    for _ in range(100):
        parts = [*random.permutation(sea) + 1, 0, *random.permutation(land) + 1]
        chromosome = np.array(parts, np.int32)
        cost = evaluate(space, chromosome)
        repaired = chromosome.tolist()
        assert sorted(repaired[:sea]) == list(range(1, sea + 1))
        assert evaluate(space, chromosome) == cost < np.inf
        assert chromosome.tolist() == repaired


@pytest.mark.slow
@both
def test_relays_go_through_random_buffer_stacks(solver):
    plan = solve(benchmark("even-100", "relay"), solver, Budget(evaluations=60))
    drops = {o.slot[:2] for o in plan.of(Side.SEA) if o.action is Action.DROP}
    used = {(bay, row) for bay, row in drops if 24 <= bay <= 27}
    assert {bay for bay, _ in used} == {24, 25, 26, 27}
    assert len(used) >= 12


@pytest.mark.slow
@both
def test_comes_as_close_as_an_independent_version_of_the_papers_algorithm(solver):
    with (DATA / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if "020" in row["file"] and row["paper_ga_s"]]
    ratios = []
    for row in rows:
        problem = benchmark(row["file"].removesuffix(".csv"), row["mode"])
        plan = solve(problem, solver, Budget())
        assert faults(problem.situation, plan) == []
        ratios.append(plan.makespan_s / float(row["paper_ga_s"]))
    assert len(ratios) == 6
    assert np.mean(ratios) < 1.01


@pytest.mark.slow
@both
def test_any_block_and_yard_give_a_valid_plan(solver):
    for seed in range(60):
        problem = awkward(seed, count=8)
        plan = solve(problem, solver, Budget(evaluations=200, seed=seed))
        assert faults(problem.situation, plan) == [], seed


@both
def test_a_seed_repeats_and_another_differs(solver):
    problem = benchmark("even-020", "hybrid")
    plans = [solve(problem, solver, Budget(evaluations=2000, seed=seed)) for seed in (1, 1, 2)]
    assert plans[0] == plans[1] != plans[2]


@both
def test_stops_when_asked_with_the_best_plan_that_it_reported(solver):
    costs = []

    def progress(cost):
        costs.append(cost)
        return len(costs) < 3

    plan = solve(benchmark("even-050", "relay"), solver, Budget(progress=progress))
    assert len(costs) == 3
    assert costs == sorted(costs, reverse=True)
    assert plan.makespan_s == costs[-1]
