"""A study from start to finish: do the runs that are left, then write what they found."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from armg.planning import cores
from armg.progress import compile_solvers, say, status
from armg.study import workers
from armg.study.design import Design, Run
from armg.study.findings import findings
from armg.study.page import Page
from armg.study.results import RunLog
from armg.study.tables import rows_of, write_runs, write_summary
from scheduler.model.errors import JobError
from scheduler.model.tasks import Objective

LOG, RUNS, SUMMARY, REPORT = FILES = ("runs.jsonl", "runs.csv", "summary.csv", "report.html")


class Conclusion(NamedTuple):
    runs: int
    without_plan: int
    findings: list[str]


def conduct(
    design: Design, source: str, folder: Path, jobs: int | None, cluster: str | None
) -> Conclusion:
    runs, log = design.runs(), RunLog(folder / LOG)
    distinct = {run.key: run for run in runs}
    left = [run for key, run in distinct.items() if key not in log.results]
    earlier = len(distinct) - len(left)
    resumed = f" Kept from before: {earlier}." if earlier else ""
    say(f"Runs to do: {len(left)}.{resumed}")
    try:
        if left:
            _perform(left, log, jobs, cluster)
    except (KeyboardInterrupt, JobError) as error:
        kept = f"{len(distinct.keys() & log.results.keys())} of {len(distinct)} runs are kept"
        cause = str(error) or "Interrupted."
        raise JobError(f"{cause}\n{kept}; the same command goes on from there.") from None
    done = [(run, log.results[run.key]) for run in runs]
    write_runs(folder / RUNS, done)
    rows = list(rows_of(done))
    if not rows:
        raise JobError(f"no run gave a plan: {log.results[runs[0].key].note}")
    write_summary(folder / SUMMARY, rows)
    is_batch = runs[0].situation.objective is Objective.MAKESPAN
    measure = "makespan" if is_batch else "mean turn time"
    found = findings(rows, design.site.to_block(), measure)
    Page(design, source, measure, rows).write(folder / REPORT, found, done)
    failed = sum(log.results[key].measures is None for key in distinct)
    return Conclusion(len(distinct), failed, found)


def _perform(runs: Sequence[Run], log: RunLog, jobs: int | None, cluster: str | None) -> None:
    if cluster is None:
        compile_solvers({run.method.solver for run in runs})
        started = workers.local(runs, jobs or cores())
    else:
        started = workers.cluster(runs, cluster)
    left = len(runs)
    with started as crew, status() as show:
        for result in workers.results(crew):
            if result:
                log.add(result)
                left -= 1
            count = crew.count_workers()
            working = f"Workers: {count}." if count else "Waiting for workers."
            show(f"Runs left: {left}. {working}")
