"""The picks and drops that the emulator recorded, each with the task that the twin gave it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from adapters.emulator.ground import Entry
from scheduler.model.block import Side, Slot
from scheduler.model.plan import Action, Operation
from twin.books.events import Event, EventType
from twin.contract import Result, Verb

VERBS = {EventType.PICKED: Verb.PICK, EventType.DROPPED: Verb.DROP}
CLOCKS_APART_S = 5.0
"""In a live run, the twin's clock may be this far behind the emulator's."""

Report = dict[str, Any]
"""The body of a `picked` or `dropped` event."""


def operations_made(
    log: Iterable[Entry], events: Iterable[Event], start_s: float = 0.0
) -> list[Operation]:
    """Those that succeeded, in start order, with times that count from `start_s`."""
    made = [entry for entry in log if entry.result is Result.OK]
    reports = _reports(made, events)
    _share_within_legs(made, reports)
    operations = (_operation(entry, reports.get(entry, {}), start_s) for entry in made)
    return sorted(operations, key=lambda operation: operation.start_s)


def _reports(made: Sequence[Entry], events: Iterable[Event]) -> dict[Entry, Report]:
    """An event tells of the latest operation like it."""
    alike: dict[tuple[Side, Verb, Slot], list[Entry]] = defaultdict(list)
    for entry in made:
        alike[entry.side, entry.verb, entry.slot].append(entry)
    reports = {}
    for type, time_s, body in events:
        if type in VERBS:
            entries = alike[body["crane"], VERBS[type], Slot(*body["slot"])]
            earlier = [entry for entry in entries if entry.time_s <= time_s + CLOCKS_APART_S]
            if earlier:
                reports[earlier[-1]] = body
                del entries[: len(earlier)]
    return reports


def _share_within_legs(made: Sequence[Entry], reports: dict[Entry, Report]) -> None:
    """An operation that the operator settled has no event. The other half of its leg has."""
    for side in Side:
        own = [entry for entry in made if entry.side is side]
        for pick, drop in zip(own[::2], own[1::2], strict=False):
            report = reports.get(pick) or reports.get(drop)
            if report:
                reports.setdefault(pick, report)
                reports.setdefault(drop, report)


def _operation(entry: Entry, report: Report, start_s: float) -> Operation:
    end_s = entry.time_s - start_s
    return Operation(
        entry.side,
        report.get("task", ""),
        Action.PICK if entry.verb is Verb.PICK else Action.DROP,
        entry.slot,
        start_s=end_s - entry.handling_s,
        end_s=end_s,
        container=None if entry.box.startswith("#") else entry.box,
        length_ft=report.get("length_ft", 20),
        rehandle=report.get("rehandle", False),
        housekeeping=report.get("housekeeping", False),
    )
