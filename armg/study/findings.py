"""What a study's figures say, in sentences. Each compares plans for the same tasks and seed."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import fmean

from armg.study.layouts import Sweep
from armg.study.tables import (
    Row,
    by_mode,
    by_solver,
    by_sweep,
    count_proven,
    grouped,
    mean,
    mean_score_s,
)
from scheduler.model.block import Block, Mode
from scheduler.solve import Solver

WORTHWHILE = 0.01
"""A layout has to gain this share on the site's own. Less is within the noise of the search."""

_STRONGEST_FIRST = (Solver.GA, Solver.EXACT, *Solver)


def findings(rows: Sequence[Row], block: Block, measure: str) -> list[str]:
    compared = [row for row in rows if row.sweep is None]
    by_strongest = strongest(compared)
    by_paper = [r for r in compared if r.solver is Solver.PAPER_GA and r not in by_strongest]
    found = [_best_choice(rows, block, measure)]
    found += _compare_modes(by_strongest, measure)
    found += _compare_modes(by_paper, measure)
    found += _compare_solvers(compared)
    for sweep, swept in by_sweep(rows).items():
        found += _advise_on_layout(sweep, swept, block)
    return found


def strongest(rows: Sequence[Row]) -> list[Row]:
    """The rows of the one solver by which modes are judged."""
    solver = min((row.solver for row in rows), key=_STRONGEST_FIRST.index, default=None)
    return [row for row in rows if row.solver is solver]


def percent_above_best(rows: Sequence[Row], rivals: Sequence[Row]) -> float:
    """On average, against the best of the rivals' plans for the same tasks, mode and seed."""
    alike = grouped(rivals, lambda row: (row.tasks, row.mode, row.seed))
    percents = []
    for row in rows:
        best_s = min(rival.score_s for rival in alike[row.tasks, row.mode, row.seed])
        percents.append(100 * (row.score_s / best_s - 1))
    return fmean(percents)


def _best_choice(rows: Sequence[Row], block: Block, measure: str) -> str:
    swept = [row for row in rows if row.sweep]
    size = max(row.tasks for row in swept or rows)
    rivals = swept or strongest([row for row in rows if row.tasks == size])
    best = _best_setting(rivals, block)
    mode, layout = best[0].mode, best[0].block
    settings = f"{mode} mode, buffer = {list(layout.buffer)}"
    if mode is Mode.HYBRID:
        settings += f", hybrid_reach = {list(layout.hybrid_reach)}"
    return f"Best choice for {size} tasks: {settings}; {measure} {mean_score_s(best):,.0f} s."


def _best_setting(rows: Sequence[Row], block: Block) -> list[Row]:
    """The rows of the best mode and layout, among those that gave a plan for the most seeds."""

    def rank(group: list[Row]) -> tuple[int, float]:
        seeds_with_a_plan = len({row.seed for row in group})
        head_start = WORTHWHILE if group[0].block == block else 0
        return -seeds_with_a_plan, mean_score_s(group) * (1 - head_start)

    return min(grouped(rows, lambda row: (row.mode, row.block)).values(), key=rank)


def _compare_modes(rows: Sequence[Row], measure: str) -> Iterator[str]:
    """Each mode against the one before it."""
    for (base, base_rows), (mode, mode_rows) in pairwise(by_mode(rows).items()):
        base_by_list = {(row.tasks, row.seed): row for row in base_rows}
        ours = [row for row in mode_rows if (row.tasks, row.seed) in base_by_list]
        theirs = [base_by_list[row.tasks, row.seed] for row in ours]
        if not ours:
            continue
        ratios = [our.score_s / their.score_s for our, their in zip(ours, theirs, strict=True)]
        our_wait_s, their_wait_s = mean(ours, "conflict_wait_s"), mean(theirs, "conflict_wait_s")
        yield (
            f"{mode.capitalize()} against {base} mode, by {ours[0].solver}: "
            f"{measure} {_change(fmean(ratios))} on average, and shorter in "
            f"{sum(ratio < 1 for ratio in ratios)} of {len(ratios)} pairs; "
            f"conflict wait {our_wait_s:,.0f} s against {their_wait_s:,.0f} s."
        )


def _compare_solvers(rows: Sequence[Row]) -> Iterator[str]:
    solvers = by_solver(rows)
    if len(solvers) < 2:
        return
    for solver, own in solvers.items():
        yield (
            f"{solver}: {percent_above_best(own, rows):.2f} % above the best plan found, in "
            f"{mean(own, 'run_s'):.2f} s a run; "
            f"{count_proven(own)} of {len(own)} plans proven optimal."
        )


def _advise_on_layout(sweep: Sweep, rows: Sequence[Row], block: Block) -> Iterator[str]:
    for mode, tried in by_mode(rows).items():
        best = _best_setting(tried, block)
        own = [row for row in tried if row.block == block]
        bays = sweep.bays(best[0].block)
        if best[0].block == block:
            advice = f"keep {bays}; nothing tried gains {100 * WORTHWHILE:g} % on it"
        elif {row.seed for row in own} == {row.seed for row in best}:
            advice = f"{bays} is best, {_change(mean_score_s(best) / mean_score_s(own))}"
        else:
            advice = f"{bays} is best; the site's own does not always give a plan"
        yield f"{sweep.heading} in {mode} mode: {advice}."


def _change(ratio: float) -> str:
    return f"{abs(100 * (ratio - 1)):.1f} % {'longer' if ratio > 1 else 'shorter'}"
