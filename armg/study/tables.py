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
        if found := result.measures:
            s, method = run.situation, run.method
            score_s = found.makespan_s if s.objective is Objective.MAKESPAN else found.mean_turn_s
            setting = (run.sweep, s.block, len(s.tasks), s.mode, method.solver, method.seed)
            yield Row(*setting, score_s, found)


def grouped(rows: Iterable[Row], key: Callable[[Row], Key]) -> dict[Key, list[Row]]:
    groups: dict[Key, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def by_mode(rows: Iterable[Row]) -> dict[Mode, list[Row]]:
    groups = grouped(rows, lambda row: row.mode)
    return {mode: groups[mode] for mode in Mode if mode in groups}


def mean(rows: Iterable[Row], measure: str) -> float:
    return fmean(getattr(row.measures, measure) for row in rows)


def score_s(rows: Iterable[Row]) -> float:
    return fmean(row.score_s for row in rows)


def proven(rows: Iterable[Row]) -> int:
    return sum(row.measures.gap == 0 for row in rows)


def write_runs(path: Path, done: Iterable[tuple[Run, Result]]) -> None:
    names, lines = list(Measures.model_fields), []
    for run, result in done:
        s, found = run.situation, result.measures
        setting = _setting(run.sweep, s.block, len(s.tasks), s.mode, run.method.solver)
        values = [_rounded(getattr(found, name, None)) for name in names]
        lines.append([*setting, run.method.seed, *values, result.note])
    write_csv(path, [*_SETTING, "seed", *names, "note"], lines)


def write_summary(path: Path, rows: Sequence[Row]) -> None:
    lines = []
    groups = grouped(rows, lambda r: _setting(r.sweep, r.block, r.tasks, r.mode, r.solver))
    for setting, group in groups.items():
        spans = [row.measures.makespan_s for row in group]
        values = [*(mean(group, name) for name in _MEANS), min(spans), max(spans)]
        lines.append([*setting, len(group), proven(group), *map(_rounded, values)])
    extremes = ("least_makespan_s", "most_makespan_s")
    write_csv(path, [*_SETTING, "plans", "optimal", *_MEANS, *extremes], lines)


def _setting(
    sweep: Sweep | None, block: Block, tasks: int, mode: Mode, solver: Solver
) -> tuple[object, ...]:
    return sweep or "comparison", tasks, mode, solver, *block.buffer, *block.hybrid_reach


def _rounded(value: float | None) -> float | None:
    return value and round(value, 6)
