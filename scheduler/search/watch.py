"""Whether a search may go on."""

import math

from scheduler.model.problem import Budget

EVALUATION = 20
"""The effort that counts as one evaluation: about that of timing this many operations."""


class Watch:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.started = budget.clock() if budget.clock else 0.0

    @property
    def left_s(self) -> float:
        seconds, clock = self.budget.seconds, self.budget.clock
        return math.inf if seconds is None or clock is None else self.started + seconds - clock()

    @property
    def most_effort(self) -> float:
        evaluations = self.budget.evaluations
        return math.inf if evaluations is None else evaluations * EVALUATION

    def goes_on(self, cost: float, evaluations: int = 0) -> bool:
        """Report the best cost so far, and say whether anything is left of the budget."""
        most, progress = self.budget.evaluations, self.budget.progress
        wanted = progress is None or progress(float(cost))
        return wanted and self.left_s > 0 and (most is None or evaluations < most)
