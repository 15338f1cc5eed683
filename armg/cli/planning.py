"""Commands that plan without cranes: `plan` and `check`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from armg.cli.options import (
    JsonOption,
    ModeOption,
    SeedOption,
    SiteOption,
    TasksArgument,
    YardOption,
)
from armg.progress import compile_solvers, gentle_interrupt, say, status
from scheduler.model.block import Mode
from scheduler.model.errors import InputError
from scheduler.model.tasks import Objective
from scheduler.solve import Solver

if TYPE_CHECKING:
    from armg.planning import Method, Outcome
    from scheduler.model.plan import Plan
    from scheduler.model.problem import Problem

app = typer.Typer()


@app.command()
def plan(
    tasks: TasksArgument,
    solver: Annotated[Solver, typer.Option(case_sensitive=False, help="How to plan.")] = Solver.GA,
    seconds: Annotated[
        float | None,
        typer.Option(help="The search's time limit.", show_default="2; none for paper-ga and aco"),
    ] = None,
    seed: SeedOption = 0,
    out: Annotated[
        Path | None,
        typer.Option(help="Write the plan here: as JSON, or as CSV if the name ends so."),
    ] = None,
    chart: Annotated[
        Path | None, typer.Option(help="Draw bay against time here, as .png or .svg.")
    ] = None,
    ga_start: Annotated[bool, typer.Option(help="Start `exact` from a plan by `ga`.")] = True,
    site: SiteOption = None,
    mode: ModeOption = None,
    yard: YardOption = None,
    as_json: JsonOption = False,
) -> None:
    """Plan a task file. Ctrl-C ends the search and keeps the best plan so far."""
    from dataclasses import asdict

    from adapters.files.output import is_standard_output, require_writable
    from adapters.reports.timetable import summary, timetable
    from armg.arguments import read_inputs
    from armg.planning import Method, problem_of, situation_of
    from scheduler.figures import figures

    method = Method(solver, seconds, seed, ga_start)
    if as_json and is_standard_output(out):
        raise InputError("--out: - and --json would share standard output; leave one out")
    if out:
        require_writable(out, (tasks, site, yard))
    if chart:
        from adapters.reports import charts
        from adapters.reports.time_bay import time_bay

        charts.require_chart_path(chart, (tasks, site, yard, out))
    task_list, settings, inventory = read_inputs(tasks, site, yard, limit="plan_tasks")
    situation = situation_of(task_list, settings, mode, inventory)
    outcome = _search(problem_of(situation), method)
    made = outcome.plan
    achieved = figures(situation, made)
    if out:
        _write_plan_or_table(out, made)
    if chart:
        title = f"{tasks.name}: {made.mode} mode, {solver}, makespan {made.makespan_s:.0f} s"
        charts.save(time_bay(situation.block, made.paths, made.operations, title), chart)
    if as_json:
        about_the_search = {
            "objective": situation.objective,
            "lower_bound_s": made.lower_bound_s,
            "gap": outcome.gap,
            "mode": made.mode,
            "solver": solver,
            "seed": seed,
            "run_s": outcome.run_s,
        }
        print(json.dumps(asdict(achieved) | about_the_search))
    elif not is_standard_output(out):
        how = f"{solver} in {made.mode} mode, {outcome.run_s:.2f} s"
        print(*timetable(situation.block, made), "", sep="\n")
        print(*summary(situation, made, achieved, outcome.gap, how), sep="\n")


def _write_plan_or_table(out: Path, made: "Plan") -> None:
    from adapters.files.operations import write_operations
    from adapters.files.plans import write_plan

    ending = out.suffix.lower()
    if ending == ".csv":
        write_operations(out, made.operations)
        return
    write_plan(out, made)
    if ending not in ("", ".json"):
        say(f"{out}: written as JSON. For a table, end the name in .csv.")


def _search(problem: "Problem", method: "Method") -> "Outcome":
    from armg.planning import make_plan

    compile_solvers([method.solver])
    with gentle_interrupt() as interrupted, status() as show:
        name = "makespan" if problem.situation.objective is Objective.MAKESPAN else "turn cost"

        def progress(cost: float) -> bool:
            best = f"best {name} {cost:.0f} s" if cost < float("inf") else "no plan yet"
            show(f"Searching: {best}. Ctrl-C keeps the best plan.")
            return not interrupted.is_set()

        outcome = make_plan(problem, method, progress=progress)
    if interrupted.is_set():
        say("Interrupted: this is the best plan so far.")
    return outcome


@app.command()
def check(
    tasks: TasksArgument,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="Plan file.")],
    site: SiteOption = None,
    mode: Annotated[
        Mode | None, typer.Option(help="The mode that it must be for.", show_default="the plan's")
    ] = None,
    yard: YardOption = None,
    as_json: JsonOption = False,
) -> None:
    """Validate a plan and name each broken rule. The exit status is 1 if there is one."""
    from dataclasses import asdict

    from adapters.files.plans import read_plan
    from adapters.text.phrases import printable
    from armg.arguments import read_inputs
    from armg.planning import situation_to_check
    from scheduler.figures import figures
    from scheduler.validator import faults

    given, given_plan = read_inputs(tasks, site, yard), read_plan(plan)
    task_list, situation = given.tasks, situation_to_check(given, mode or given_plan.mode)
    broken = faults(situation, given_plan)
    if as_json:
        achieved = {"tasks": len(task_list)} if broken else asdict(figures(situation, given_plan))
        print(json.dumps({"valid": not broken, "faults": broken} | achieved))
    elif broken:
        print(*map(printable, broken), sep="\n")
        say(f"{plan}: not valid, with {len(broken)} {'fault' if len(broken) == 1 else 'faults'}.")
    else:
        makespan = f"makespan {round(given_plan.makespan_s, 1):.12g} s"
        print(f"{plan}: valid in {given_plan.mode} mode; {len(task_list)} tasks, {makespan}.")
    raise typer.Exit(1 if broken else 0)
