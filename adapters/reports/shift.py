"""A shift's figures and its true time-bay chart, from the journal."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta, tzinfo
from pathlib import Path
from statistics import fmean, quantiles
from typing import Any

from adapters.files.export import write_csv
from adapters.journal.history import History
from adapters.mqtt.event_text import details
from adapters.mqtt.messages import EventMessage
from adapters.reports import charts, html
from scheduler.model.block import Block, Side, Slot
from scheduler.model.errors import InputError
from scheduler.model.plan import Action, Operation
from twin.books.events import EventType

SHIFT = timedelta(hours=8)
TASK_COLUMNS = ("task", "container", "outcome", "time", "turn_s", "late_s", "bay", "row", "tier")
LABELS = {
    "block": "Block",
    "from": "From",
    "to": "To",
    "duration_s": "Block time, s",
    "accepted": "Tasks accepted",
    "done": "Tasks done",
    "late": "Of those, late",
    "cancelled": "Tasks cancelled",
    "open": "Tasks open at the end",
    "moves_per_hour": "Moves an hour",
    "mean_turn_s": "Mean turn time, s",
    "p95_turn_s": "Turn time that 95 % kept, s",
    "rehandles": "Rehandles",
    "conflict_wait_s": "Conflict wait, s",
    "min_gap_m": "Least gap that the twin recorded, m",
    "alarms": "Alarms raised",
    **{f"{side}_handling_percent": f"The {side} crane picking or dropping, %" for side in Side},
    **{f"{side}_vehicle_wait_s": f"Mean wait of vehicles at the {side} end, s" for side in Side},
}


class Shift:
    """A period of the journal: by default, its last eight hours."""

    def __init__(self, history: History, zone: tzinfo, start: str | None, end: str | None) -> None:
        self.zone = zone
        first_s, last_s = history.span()
        self.to_s = min(history.find(end, zone), last_s) if end else last_s
        if start:
            self.from_s = max(history.find(start, zone), first_s)
        else:
            self.from_s = history.block_time(history.moment(self.to_s) - SHIFT)
        if (start or end) and self.from_s >= self.to_s:
            first, last = (self._local(history.moment(s)) for s in (first_s, last_s))
            raise InputError(
                f"nothing is on record in that period; the journal has {first} to {last}"
            )
        self.period = [self._local(history.moment(s)) for s in (self.from_s, self.to_s)]
        self.before, self.after = history.state_at(self.from_s), history.state_at(self.to_s)
        self.track = history.track(self.from_s, self.to_s)
        self.events: dict[str, list[Any]] = defaultdict(list)
        # Tasks given at start-up are accepted before the first state is recorded.
        for event in history.events(self.from_s if self.from_s > first_s else 0, self.to_s):
            self.events[event.type].append(event)

    def _local(self, moment: datetime) -> str:
        return moment.astimezone(self.zone).isoformat(" ", "seconds")

    def _of(self, *kinds: EventType) -> list[Any]:
        return sorted((e for kind in kinds for e in self.events[kind]), key=lambda e: e.number)

    def figures(self) -> dict[str, object]:
        done = self.events[EventType.TASK_DONE]
        turns_s, duration_s = [event.turn_s for event in done], self.to_s - self.from_s
        gaps = (point.land_bay - point.sea_bay for point in self.track)
        figures: dict[str, object] = {
            "block": self.after.block.name,
            "from": self.period[0],
            "to": self.period[1],
            "duration_s": duration_s,
            "accepted": len(self.events[EventType.TASK_ACCEPTED]),
            "done": len(done),
            "late": sum(event.late_s > 0 for event in done),
            "cancelled": len(self.events[EventType.TASK_CANCELLED]),
            "open": self.after.open_tasks,
            "moves_per_hour": len(done) * 3600 / max(duration_s, 1),
            "mean_turn_s": _mean(turns_s),
            "p95_turn_s": quantiles(turns_s, n=20, method="inclusive")[-1] if done[1:] else None,
            "rehandles": sum(event.rehandle for event in self.events[EventType.DROPPED]),
            "conflict_wait_s": self.after.figures.conflict_wait_s
            - self.before.figures.conflict_wait_s,
            "min_gap_m": min((gap * self.after.block.bay_m for gap in gaps), default=None),
            "alarms": len(self.events[EventType.ALARM_RAISED]),
        }
        operations, vehicles = self.operations(), self.events[EventType.VEHICLE_SERVED]
        for side in Side:
            busy_s = sum(o.end_s - o.start_s for o in operations if o.side is side)
            figures[f"{side}_handling_percent"] = 100 * busy_s / max(duration_s, 1)
        for side in Side:
            figures[f"{side}_vehicle_wait_s"] = _mean([e.wait_s for e in vehicles if e.end == side])
        return {name: round(v, 1) if isinstance(v, float) else v for name, v in figures.items()}

    def operations(self) -> list[Operation]:
        """The picks and drops, in seconds from the period's start."""
        return [
            Operation(
                Side(event.crane),
                event.task or "",
                Action.PICK if event.type == EventType.PICKED else Action.DROP,
                Slot(*event.slot),
                start_s=max(event.start_s - self.from_s, 0),
                end_s=event.time_s - self.from_s,
                rehandle=event.rehandle,
                length_ft=getattr(event, "length_ft", 20),
            )
            for event in self._of(EventType.PICKED, EventType.DROPPED)
        ]

    def tasks(self) -> list[Sequence[object]]:
        rows: list[Sequence[object]] = []
        for event in self._of(EventType.TASK_DONE, EventType.TASK_CANCELLED):
            done = event.type == EventType.TASK_DONE
            times = (round(event.turn_s, 1), round(event.late_s, 1)) if done else (None, None)
            slot = (event.slot if done else event.left_at) or (None, None, None)
            outcome = "done" if done else "cancelled", self._local(event.timestamp)
            rows.append((event.task, event.container, *outcome, *times, *slot))
        return rows

    def _log(self, *kinds: EventType) -> html.Html:
        events: list[EventMessage] = self._of(*kinds)
        rows = [
            (self._local(e.timestamp), e.type.replace("_", " "), details(e, self.after.block))
            for e in events
        ]
        return html.table(("time", "event", ""), rows) if rows else html.paragraph("None.")

    def _chart(self) -> html.Html:
        view = self.after.block
        block = Block(view.name, view.bays, view.rows, view.tiers, view.buffer)
        duration_s = self.to_s - self.from_s
        paths = {
            side: tuple((min(max(p.time_s - self.from_s, 0), duration_s), p[n]) for p in self.track)
            for n, side in enumerate(Side, 1)
        }
        chart = charts.svg(charts.time_bay(block, paths, self.operations()))
        return html.figure(chart, f"Where the cranes were, in block time from {self.period[0]}.")

    def write(self, out: Path) -> list[Path]:
        """The page, and beside it the figures, the tasks and the track as CSV."""
        page = out.with_suffix(".html")
        tables = [out.with_name(f"{out.stem}-{name}.csv") for name in ("figures", "tasks", "track")]
        if out.suffix.lower() == ".csv":
            tables[0] = out
        figures, tasks = self.figures(), self.tasks()
        parts = [
            html.table(
                ("Figure", ""), [(LABELS[n], v) for n, v in figures.items() if v is not None]
            ),
            html.heading("Bay against time"),
            self._chart(),
            html.heading("Alarms and restarts"),
            self._log(
                *(EventType.ALARM_RAISED, EventType.ALARM_CLEARED),
                *(EventType.TASK_HELD, EventType.TWIN_STARTED),
            ),
            html.heading("Operators' actions"),
            self._log(EventType.CONTROL),
            html.heading("Tasks"),
            html.table(TASK_COLUMNS, tasks),
        ]
        html.write_page(page, f"Shift report for block {figures['block']}", parts)
        write_csv(tables[0], list(figures), [figures.values()])
        write_csv(tables[1], TASK_COLUMNS, tasks)
        track = ([round(value, 3) for value in point] for point in self.track)
        write_csv(tables[2], ("time_s", "sea_bay", "land_bay"), track)
        return [page, *tables]


def _mean(values: Sequence[float]) -> float | None:
    return fmean(values) if values else None
