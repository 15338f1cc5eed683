"""A study's results as rows, run by run and as means over the seeds."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import TypeVar

from adapters.files.export import write_csv
from armg.study.design import Run
from armg.study.layouts import Sweep
from armg.study.results import Measures, Result
from scheduler.model.block import Block, Mode
from scheduler.model.tasks import Objective
from scheduler.solve import Solver

Key = TypeVar("Key", bound=Hashable)

_SETTING = (
    *("experiment", "tasks", "mode", "solver"),
    *("buffer_first", "buffer_last", "hybrid_sea_last", "hybrid_land_first"),
)
_MEANS = ("makespan_s", "mean_turn_s", "conflict_wait_s", "run_s", "relays", "rehandles", "late")


@dataclass(frozen=True)
class Row:
    """A run that gave a plan."""

    sweep: Sweep | None
    block: Block
    tasks: int
    mode: Mode
    solver: Solver
    seed: int
    score_s: float
    """The makespan of a batch, or else the mean turn time."""
    measures: Measures


def rows_of(done: Iterable[tuple[Run, Result]]) -> Iterator[Row]:
    for run, result in done:
        situation, measures = run.situation, result.measures
        if measures is None:
            continue
        is_batch = situation.objective is Objective.MAKESPAN
        yield Row(
            sweep=run.sweep,
            block=situation.block,
            tasks=len(situation.tasks),
            mode=situation.mode,
            solver=run.method.solver,
            seed=run.method.seed,
            score_s=measures.makespan_s if is_batch else measures.mean_turn_s,
            measures=measures,
        )


def grouped(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    groups: dict[Key, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def by_mode(rows: Iterable[Row]) -> dict[Mode, list[Row]]:
    groups = grouped(rows, lambda row: row.mode)
    return {mode: groups[mode] for mode in Mode if mode in groups}


def by_solver(rows: Iterable[Row]) -> dict[Solver, list[Row]]:
    return grouped(rows, lambda row: row.solver)


def by_sweep(rows: Iterable[Row]) -> dict[Sweep, list[Row]]:
    """Without the rows that belong to no sweep."""
    groups = grouped(rows, lambda row: row.sweep)
    return {sweep: swept for sweep, swept in groups.items() if sweep}


def mean(rows: Iterable[Row], measure: str) -> float:
    return fmean(getattr(row.measures, measure) for row in rows)


def mean_score_s(rows: Iterable[Row]) -> float:
    return fmean(row.score_s for row in rows)


def count_proven(rows: Iterable[Row]) -> int:
    return sum(row.measures.gap == 0 for row in rows)


def write_runs(path: Path, done: Iterable[tuple[Run, Result]]) -> None:
    names = list(Measures.model_fields)
    lines = []
    for run, result in done:
        situation, solver = run.situation, run.method.solver
        setting = _setting(run.sweep, situation.block, len(situation.tasks), situation.mode, solver)
        values = [_rounded(getattr(result.measures, name, None)) for name in names]
        lines.append([*setting, run.method.seed, *values, result.note])
    write_csv(path, [*_SETTING, "seed", *names, "note"], lines)


def write_summary(path: Path, rows: Sequence[Row]) -> None:
    lines = []
    groups = grouped(rows, lambda r: _setting(r.sweep, r.block, r.tasks, r.mode, r.solver))
    for setting, group in groups.items():
        makespans_s = [row.measures.makespan_s for row in group]
        values = [*(mean(group, name) for name in _MEANS), min(makespans_s), max(makespans_s)]
        lines.append([*setting, len(group), count_proven(group), *map(_rounded, values)])
    extremes = ("least_makespan_s", "most_makespan_s")
    write_csv(path, [*_SETTING, "plans", "optimal", *_MEANS, *extremes], lines)


def _setting(
    sweep: Sweep | None, block: Block, tasks: int, mode: Mode, solver: Solver
) -> tuple[object, ...]:
    return sweep or "comparison", tasks, mode, solver, *block.buffer, *block.hybrid_reach


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 6)
