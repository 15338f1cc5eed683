"""What a study's figures say, in sentences. Each compares plans for the same tasks and seed."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import fmean

from armg.study.layouts import Sweep
from armg.study.tables import Row, by_mode, grouped, mean, proven, score_s
from scheduler.model.block import Block, Mode
from scheduler.solve import Solver

WORTHWHILE = 0.01
"""A layout has to gain this share on the site's own. Less is within the noise of the search."""

_STRONGEST = (Solver.GA, Solver.EXACT, *Solver)


def findings(rows: Sequence[Row], block: Block, measure: str) -> list[str]:
    compared = [row for row in rows if row.sweep is None]
    judges = strongest(compared)
    papers = [row for row in compared if row.solver is Solver.PAPER_GA and row not in judges]
    found = [*_modes(judges, measure), *_modes(papers, measure), *_solvers(compared)]
    for sweep, swept in grouped(rows, lambda row: row.sweep).items():
        if sweep:
            found += _sweep(sweep, swept, block)
    return [_verdict(rows, block, measure), *found]


def strongest(rows: Sequence[Row]) -> list[Row]:
    """The rows of the one solver by which modes are judged."""
    solver = min((row.solver for row in rows), key=_STRONGEST.index, default=None)
    return [row for row in rows if row.solver is solver]


def excess(rows: Sequence[Row], rivals: Sequence[Row]) -> float:
    """The mean percentage above the best plan that any solver found for the same run."""
    same = grouped(rivals, lambda row: (row.tasks, row.mode, row.seed))
    bests = (min(r.score_s for r in same[row.tasks, row.mode, row.seed]) for row in rows)
    return fmean(100 * (row.score_s / best - 1) for row, best in zip(rows, bests, strict=True))


def _verdict(rows: Sequence[Row], block: Block, measure: str) -> str:
    swept = [row for row in rows if row.sweep]
    size = max(row.tasks for row in swept or rows)
    rivals = swept or strongest([row for row in rows if row.tasks == size])
    best = _best(rivals, block)
    mode, layout = best[0].mode, best[0].block
    settings = [f"{mode} mode", f"buffer = {list(layout.buffer)}"]
    settings += [f"hybrid_reach = {list(layout.hybrid_reach)}"] * (mode is Mode.HYBRID)
    result = f"{measure} {score_s(best):,.0f} s"
    return f"Best choice for {size} tasks: {', '.join(settings)}; {result}."


def _best(rows: Sequence[Row], block: Block) -> list[Row]:
    """The rows of the best mode and layout, among those that gave a plan for the most seeds."""

    def rank(group: list[Row]) -> tuple[int, float]:
        favour = 1 - WORTHWHILE * (group[0].block == block)
        return -len({row.seed for row in group}), score_s(group) * favour

    return min(grouped(rows, lambda row: (row.mode, row.block)).values(), key=rank)


def _modes(rows: Sequence[Row], measure: str) -> Iterator[str]:
    for (base, base_rows), (mode, mode_rows) in pairwise(by_mode(rows).items()):
        bases = {(row.tasks, row.seed): row for row in base_rows}
        ours = [row for row in mode_rows if (row.tasks, row.seed) in bases]
        theirs = [bases[row.tasks, row.seed] for row in ours]
        ratios = [a.score_s / b.score_s for a, b in zip(ours, theirs, strict=True)]
        if ratios:
            waits = [f"{mean(side, 'conflict_wait_s'):,.0f} s" for side in (ours, theirs)]
            yield (
                f"{mode.capitalize()} against {base} mode, by {ours[0].solver}: "
                f"{measure} {_change(fmean(ratios))} on average, and shorter in "
                f"{sum(ratio < 1 for ratio in ratios)} of {len(ratios)} pairs; "
                f"conflict wait {waits[0]} against {waits[1]}."
            )


def _solvers(rows: Sequence[Row]) -> Iterator[str]:
    by_solver = grouped(rows, lambda row: row.solver)
    for solver, own in by_solver.items() if len(by_solver) > 1 else ():
        yield (
            f"{solver}: {excess(own, rows):.2f} % above the best plan found, in "
            f"{mean(own, 'run_s'):.2f} s a run; {proven(own)} of {len(own)} plans proven optimal."
        )


def _sweep(sweep: Sweep, rows: Sequence[Row], block: Block) -> Iterator[str]:
    for mode, tried in by_mode(rows).items():
        best = _best(tried, block)
        layout, seeds = best[0].block, {row.seed for row in best}
        own = [row for row in tried if row.block == block]
        if layout == block:
            advice = f"keep {sweep.bays(layout)}; nothing tried gains {100 * WORTHWHILE:g} % on it"
        elif {row.seed for row in own} == seeds:
            advice = f"{sweep.bays(layout)} is best, {_change(score_s(best) / score_s(own))}"
        else:
            advice = f"{sweep.bays(layout)} is best; the site's own does not always give a plan"
        yield f"{sweep.heading} in {mode} mode: {advice}."


def _change(ratio: float) -> str:
    return f"{abs(100 * (ratio - 1)):.1f} % {'longer' if ratio > 1 else 'shorter'}"
