"""The default solver: a genetic algorithm in which a local search improves each child.

The first children get little of that search, so a good plan is there at once. Each generation
gets more, up to what the size of the problem can use.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

import numpy as np

from scheduler.model.problem import Budget, Problem, Step
from scheduler.model.tasks import Objective
from scheduler.search.anneal import Climb, anneal
from scheduler.search.breeding import Individual, Population, cross
from scheduler.search.founders import LEADS, founders
from scheduler.search.refine import is_small, refine
from scheduler.search.tables import make_tables, second_cost
from scheduler.search.timing import to_steps
from scheduler.search.watch import EVALUATION, Watch

SLICE = 200_000
"""The effort between two looks at the clock: some milliseconds."""
BIRTH = 8000
"""The effort of breeding a child, apart from its local search."""
FIRST_EFFORT, GROWTH, MOST_EFFORT = 300, 4, 100
"""A child's effort: the first for each move, the factor from one generation to the next, and the
most, which grows with the moves to the power of 2.5."""
PATIENCE = 5
"""The search ends after this many children without a gain, times the square of the moves."""
HOT_S, COLD_S, SPREAD = 5.0, 0.15, 3.5
"""The loss that annealing readily takes at its start and at its end. Once children get their
full effort, some start hotter, by up to the square of the spread."""
HOT_EFFORT = 30_000
"""With less effort than this for each move, annealing starts cooler."""
TURN_HEAT = 50
"""How much hotter it is for turn times, where a lost second delays every later task."""
LEAD_MUTATION = 0.2
FATHER = 0.3
"""While the effort still grows, one child in each generation has the best plan for its mother,
and at most this share from its father."""


def ga(problem: Problem, budget: Budget, bound: Callable[[], float | None]) -> list[Step]:
    """`bound` gives a cost that ends the search, or None. The first plans do not wait for it."""
    if is_small(problem):
        return refine(problem, budget)
    return to_steps(_Search(problem, budget).run(bound).steps)


class _Search:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.budget, self.watch = budget, Watch(budget)
        self.random = np.random.default_rng(budget.seed)
        self.tables = make_tables(problem)
        turn_time = problem.situation.objective is Objective.TURN_TIME
        self.second = second_cost(problem) * (TURN_HEAT if turn_time else 1)
        self.climbs = [Climb.blank(self.tables) for _ in range(budget.threads)]
        line = self.climbs[0].line
        genomes = founders(problem, self.tables, line)
        self.population = Population([Individual.of(self.tables, g.copy(), line) for g in genomes])
        self.spent = 0.0
        self.rate = np.inf
        """The effort that a thread spent in a second, in the latest generation."""
        self.stopped = False
        self.enough = -np.inf
        """A cost that no plan can beat by more than rounding."""

    def run(self, bound: Callable[[], float | None]) -> Individual:
        moves = len(self.tables.moves)
        most, effort = max(BIRTH, MOST_EFFORT * moves**2.5), float(FIRST_EFFORT * moves)
        generation = fruitless = 0
        with ThreadPoolExecutor(len(self.climbs)) as pool:
            while fruitless < PATIENCE * moves**2:
                self._report()
                if self.stopped:
                    break
                if generation == 2:
                    self.enough = (bound() or -np.inf) + 2e-3
                before = self.population.members[0].cost
                if before <= self.enough:
                    break
                young, left = effort < most, self._effort_left()
                effort = min(effort, most)
                # What would be left is worth more to these children than to the next ones.
                self._generation(pool, left if left < 2.5 * effort else effort, young)
                gained = young or self.population.members[0].cost < before - 1e-6
                fruitless = 0 if gained else fruitless + len(self.climbs)
                generation, effort = generation + 1, effort * GROWTH
        return self.population.members[0]

    def _effort_left(self) -> float:
        """For each thread: by the evaluations, or by the time at the latest generation's rate."""
        by_count = (self.watch.most_effort - self.spent) / len(self.climbs)
        by_time = max(self.watch.left_s, 1e-3) * self.rate
        return min(by_count, by_time)

    def _report(self, cost: float = np.inf) -> None:
        """Tell the caller the best cost, and stop if the budget is spent or the caller says so."""
        cost = min(cost, self.population.members[0].cost)
        if not self.watch.goes_on(cost, int(self.spent / EVALUATION)):
            self.stopped = True

    def _generation(self, pool: ThreadPoolExecutor, effort: float, young: bool) -> None:
        """One child for each thread. This thread takes the first, and reports progress."""
        start_s = self.watch.left_s
        for index, climb in enumerate(self.climbs):
            self._conceive(climb, young and index == 0)
        heats = HOT_S * self.random.uniform(1, 1 if young else SPREAD, len(self.climbs)) ** 2
        jobs = [partial(self._raise, c, effort, h) for c, h in zip(self.climbs, heats, strict=True)]
        others = [pool.submit(job) for job in jobs[1:]]
        try:
            children = [jobs[0]()]
            while wait(others, timeout=0.1).not_done:
                self._report()
            children += [other.result() for other in others]
        except BaseException:
            self.stopped = True
            raise
        for climb, child in zip(self.climbs, children, strict=True):
            self.population.admit(child)
            self.spent += BIRTH + climb.state["effort"][0]
        if start_s < np.inf:
            self.rate = self.climbs[0].state["effort"][0] / max(start_s - self.watch.left_s, 1e-6)

    def _conceive(self, climb: Climb, elite: bool) -> None:
        """Load a child into a thread's climb. A cross that deadlocks gives way to its mother."""
        mother, father = (self.population.parent(self.random) for _ in range(2))
        share = self.random.random()
        if elite:
            mother, share = self.population.members[0], 1 - share * FATHER
        child = cross(mother, father, share)
        if not elite and self.random.random() < LEAD_MUTATION:
            child.lead[:] = self.random.choice(LEADS)
        for genome in (child, mother.genome):
            if climb.load(self.tables, genome, int(self.random.integers(2**63))):
                return

    def _raise(self, climb: Climb, effort: float, hot_s: float) -> Individual:
        """Anneal a child, cooling by the effort spent or the time gone, whichever is further."""
        state, start_s, done = climb.state[0], self.watch.left_s, 0.0
        cold = COLD_S * self.second
        hot = max(cold, hot_s * self.second * min(1, effort / len(self.tables.moves) / HOT_EFFORT))
        while done < 1 and not self.stopped:
            share = min(1, done + min(SLICE / effort, 0.25))
            heats = (hot * (cold / hot) ** part for part in (done, share))
            anneal(self.tables, climb, state["effort"] + (share - done) * effort, *heats)
            done = max(share, 1 - self.watch.left_s / start_s if 0 < start_s < np.inf else 0)
            if climb is self.climbs[0]:
                self._report(min(c.state["best"][0] for c in self.climbs))
            if state["best"] <= self.enough:
                # Stopping the other threads would make a counted search depend on timing.
                self.stopped |= self.budget.evaluations is None
                break
        return Individual.of(self.tables, climb.best.copy(), climb.line)
