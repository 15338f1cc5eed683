"""One scenario, from its start to its result."""

import time
from pathlib import Path

from adapters.files.operations import write_operations
from adapters.reports.junit import Case
from armg.bench.bench import Bench
from armg.scenarios.playing import Player
from armg.scenarios.reading import Scenario
from armg.scenarios.verdict import explain, judge
from scheduler.model.errors import JobError

OPERATIONS = "operations.csv"


def run_scenario(scenario: Scenario, out: Path | None, live: bool, speed: float) -> Case:
    """With `out`, its journal and its operations are kept in a folder of its name there."""
    began, file, inputs = time.monotonic(), scenario.file, scenario.inputs
    folder = out / scenario.name if out else None
    try:
        with Bench(
            inputs.tasks,
            inputs.site,
            mode=file.mode,
            yard=inputs.yard,
            seed=file.seed,
            operator=file.operator,
            faults=file.faults,
            live=live,
            speed=speed,
            data=folder,
        ) as bench:
            player = Player(scenario, bench)
            summary = player.play()
            failures = [*player.failures, *judge(scenario, bench, summary)]
            failure = explain(failures, bench.events())
            if folder:
                write_operations(folder / OPERATIONS, bench.operations())
    except JobError as error:
        return Case(scenario.name, time.monotonic() - began, error=f"it could not run: {error}")
    output = "\n".join(summary.lines())
    return Case(scenario.name, time.monotonic() - began, failure=failure, output=output)
