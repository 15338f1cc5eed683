"""What one run finds, and the file from which an interrupted study goes on."""

from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel, ValidationError

from armg.planning import make_plan, problem_of
from armg.study.design import VERSION, Run
from scheduler.figures import figures
from scheduler.model.errors import InputError, JobError
from scheduler.solve import warm_up


class Measures(BaseModel):
    makespan_s: float
    mean_turn_s: float
    conflict_wait_s: float
    """Of both cranes together."""
    run_s: float
    lower_bound_s: float | None
    gap: float | None
    relays: int
    rehandles: int
    late: int


class Result(BaseModel):
    key: str
    measures: Measures | None = None
    note: str = ""
    """Why there is no plan."""


def perform(run: Run, version: str) -> Result:
    """Make and validate one plan on one thread. This is all that a worker does."""
    if version != VERSION:
        raise JobError(f"it has armg-twin {VERSION}, and this study needs {version}")
    warm_up(run.method.solver, bound=True)
    try:
        outcome = make_plan(problem_of(run.situation), run.method, threads=1)
    except InputError as error:
        return Result(key=run.key, note=error.problems[0])
    except JobError as error:
        return Result(key=run.key, note=str(error))
    found = figures(run.situation, outcome.plan)
    measures = Measures(
        makespan_s=found.makespan_s,
        mean_turn_s=found.mean_turn_s,
        conflict_wait_s=sum(found.conflict_wait_s.values()),
        run_s=outcome.run_s,
        lower_bound_s=outcome.plan.lower_bound_s,
        gap=outcome.gap,
        relays=found.relays,
        rehandles=found.rehandles,
        late=found.late,
    )
    return Result(key=run.key, measures=measures)


class RunLog:
    """Finished runs, one on a line. A line that cannot be read is simply run again."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.results: dict[str, Result] = {}
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("a+b") as file:
                file.seek(0)
                lines = file.read().split(b"\n")
                if lines[-1]:  # A crash cut the last line short.
                    file.write(b"\n")
        except OSError as error:
            cause = "is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"{path.parent}: cannot hold the study: {cause}") from None
        for line in lines:
            with suppress(ValidationError):
                result = Result.model_validate_json(line)
                self.results[result.key] = result

    def add(self, result: Result) -> None:
        try:
            with self.path.open("ab") as file:
                file.write(result.model_dump_json().encode() + b"\n")
        except OSError as error:
            raise JobError(f"{self.path}: cannot be written: {error.strerror}") from None
        self.results[result.key] = result
