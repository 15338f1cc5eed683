"""Picks and drops as CSV, whether they were planned or made."""

from collections.abc import Iterable
from pathlib import Path

from adapters.files.export import write_csv
from scheduler.model.plan import Operation

COLUMNS = ("crane", "action", "task", "container", "bay", "row", "tier", "start_s", "end_s")


def write_operations(path: Path, operations: Iterable[Operation]) -> None:
    write_csv(path, COLUMNS, map(_row, operations))


def _row(operation: Operation) -> list[object]:
    names = [operation.side, operation.action, operation.task, operation.container or ""]
    return [*names, *operation.slot, round(operation.start_s, 2), round(operation.end_s, 2)]
