import subprocess
import sys
from dataclasses import replace
from itertools import count

import pytest

from scheduler.model.block import Side
from scheduler.model.problem import Budget
from scheduler.model.situation import CraneStart
from scheduler.search.breeding import Individual, Population, cross
from scheduler.search.rules import by_rule
from scheduler.search.tables import make_tables
from scheduler.search.timing import Timeline
from scheduler.solve import solve
from scheduler.stacking.moves import make_problem
from scheduler.validator import faults
from tests.scheduler.search.lists import REFERENCE, finishing_order, listed, situation, task
from tests.support import ROOT

QUICK = Budget(evaluations=20_000)


def plan_for(start, budget=QUICK):
    plan = solve(make_problem(start), "ga", budget)
    assert faults(start, plan) == []
    return plan


@pytest.mark.slow
def test_a_short_search_is_valid_and_beats_the_papers_on_every_reference_list():
    for row in REFERENCE:
        problem = listed(row["file"], row["mode"])
        plan = solve(problem, "ga", Budget(evaluations=150_000))
        assert faults(problem.situation, plan) == [], row
        to_beat_s = float(row["paper_ga_s"] or 0) or 1.05 * float(row["best_known_s"])
        assert plan.lower_bound_s <= plan.makespan_s <= to_beat_s, row


@pytest.mark.parametrize("threads", [1, 2])
def test_a_budget_of_evaluations_repeats_for_a_seed(threads):
    problem = listed("even-050.csv", "free")
    budgets = [replace(QUICK, seed=seed, threads=threads) for seed in (1, 1, 2)]
    first, again, other = (solve(problem, "ga", budget) for budget in budgets)
    assert first == again != other


def test_the_search_ends_when_it_meets_the_bound():
    reports = []
    budget = Budget(evaluations=10**9, progress=lambda cost: reports.append(cost) or True)
    plan = solve(listed("import-050.csv", "hybrid"), "ga", budget)
    assert plan.makespan_s == plan.lower_bound_s == 7354
    assert sum(cost < 7354.001 for cost in reports) <= 3


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("calls", [1, 12])
def test_progress_ends_the_search_with_the_best_plan_so_far(calls, threads):
    problem, reports = listed("even-200.csv", "free"), []

    def progress(cost):
        reports.append(cost)
        return len(reports) < calls

    plan = solve(problem, "ga", Budget(threads=threads, progress=progress))
    assert faults(problem.situation, plan) == []
    assert len(reports) <= calls + 2
    assert plan.makespan_s <= min(reports) + 1e-3


def test_an_interrupt_ends_every_thread():
    calls = count()

    def progress(cost):
        if next(calls) == 20:
            raise KeyboardInterrupt
        return True

    with pytest.raises(KeyboardInterrupt):
        solve(listed("even-200.csv", "free"), "ga", Budget(threads=2, progress=progress))


def test_the_search_keeps_to_the_callers_clock():
    ticks = count()
    solve(listed("even-200.csv", "free"), "ga", Budget(seconds=40, clock=lambda: next(ticks)))
    assert 40 <= next(ticks) <= 50


def test_free_mode_relays_to_relieve_the_busier_crane_and_only_then():
    alone = plan_for(situation([task("A", 0, 45)], "free"))
    assert {operation.side for operation in alone.operations} == {Side.SEA}
    many = plan_for(situation([task(f"T{row}", 0, 45, row) for row in range(1, 7)], "free"))
    assert len(many.of(Side.LAND)) >= 8


def test_higher_priority_and_an_early_due_time_go_first():
    tasks = [task("A", 0, 5, release_s=1), task("B", 0, 9), task("C", 0, 12)]
    assert finishing_order(plan_for(situation(tasks))) == ["A", "B", "C"]
    for urgent in (replace(tasks[2], priority=3), replace(tasks[2], due_s=170)):
        assert finishing_order(plan_for(situation([*tasks[:2], urgent])))[0] == "C"


def test_a_crane_does_other_work_while_a_vehicle_is_late():
    plan = plan_for(situation([task("late", 3, 0, ready_s=900), task("other", 0, 20, row=1)]))
    assert finishing_order(plan) == ["other", "late"]
    assert plan.makespan_s == 970


def test_a_replan_with_no_time_keeps_the_plan_in_force_and_adds_the_new_task():
    start = replace(listed("even-020.csv", "relay").situation, horizon=40)
    old = plan_for(start, Budget(evaluations=200_000))
    tasks = [*start.tasks, task("new", 51, 50)]
    new = plan_for(replace(start, tasks=tasks, previous=old.operations), Budget(evaluations=0))
    for side in Side:
        kept = [(o.task, o.slot) for o in new.of(side) if o.task != "new"]
        assert kept == [(o.task, o.slot) for o in old.of(side)]
    assert "new" in finishing_order(new)


@pytest.mark.parametrize(("bay", "first"), [(9, "old"), (1, "new")])
def test_a_crane_on_its_way_turns_back_only_for_a_clear_gain(bay, first):
    cranes = {Side.SEA: CraneStart(8, 5), Side.LAND: CraneStart(51, 5)}
    start = situation([task("old", 10, 0, due_s=9000)])
    start = replace(start, cranes=cranes, horizon=40)
    both = replace(start, tasks=[*start.tasks, task("new", bay, 0, priority=1 + (bay == 1))])
    assert finishing_order(plan_for(both))[0] == "new"
    assert finishing_order(plan_for(replace(both, previous=plan_for(start).operations)))[0] == first


@pytest.mark.system
def test_a_running_twin_gets_no_bound_and_does_not_load_its_solvers():
    code = "import sys, scheduler.solve as s; assert 'numba' not in sys.modules; s.warm_up(); "
    code += "assert 'scipy.optimize' not in sys.modules and 'ortools' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)
    assert plan_for(replace(situation([task("A", 0, 5)]), horizon=40)).lower_bound_s is None


@pytest.fixture
def parents():
    tables = make_tables(listed("even-020.csv", "relay"))
    line = Timeline.blank(tables)
    return [Individual.of(tables, by_rule(tables, line, rule), line) for rule in (True, False)]


def test_a_child_begins_like_its_mother_and_ends_like_its_father(parents):
    def orders(genome):
        return [genome.legs[side, : genome.count[side]].tolist() for side in range(2)]

    mother, father = parents
    child = cross(mother, father, 0.5)
    begun = {leg // 4 for legs in orders(mother.genome) for leg in legs[:12]}
    for own, hers, his in zip(*map(orders, (child, mother.genome, father.genome)), strict=True):
        assert sorted(own) == sorted(hers) and hers != own != his
        assert own[:5] == hers[:5]
        late = [leg for leg in own if leg // 4 not in begun]
        assert late and late == [leg for leg in his if leg in late]


def test_a_twin_replaces_its_like_and_no_other(parents):
    better, worse = parents
    population = Population(parents)
    population.admit(better._replace(cost=better.cost + 1))
    population.admit(better._replace(cost=better.cost - 1))
    assert [member.cost for member in population.members] == [better.cost - 1, worse.cost]
