"""A shift's page, and the CSV files beside it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

from adapters.clients.event_text import details
from adapters.files.export import write_csv
from adapters.reports import charts, html
from adapters.reports.shift import drawing
from adapters.reports.shift.clock_axis import time_format
from adapters.reports.shift.figures import SECTIONS, Figures
from adapters.reports.shift.period import Event, Shift
from adapters.reports.shift.retrievals import Retrieval, retrievals
from adapters.text.phrases import clock, place
from scheduler.model.block import Slot
from twin.books.events import EventType

TASK_COLUMNS = ("task", "container", "outcome", "time", "turn_s", "late_s", "bay", "row", "tier")
RETRIEVAL_COLUMNS = ("task", "container", "time", "end", "wait_s", "rehandles", "housekeeping")
_CLOSINGS = (EventType.TASK_DONE, EventType.TASK_CANCELLED)
_TROUBLES = (
    *(EventType.ALARM_RAISED, EventType.ALARM_CLEARED),
    *(EventType.TASK_HELD, EventType.TWIN_STARTED),
)
_ACTIONS = (EventType.CONTROL, EventType.AREA_CLOSED, EventType.AREA_OPENED)
_ORDERS = (
    *(EventType.LANE_ASSIGNED, EventType.CONFIRM_LANE),
    *(EventType.VEHICLE_RELEASED, EventType.VEHICLE_SENT_BACK),
)
_LOG_HEADER = ("time", "event", "details")
_LONGEST_OPEN_TABLE = 20


def write_report(shift: Shift, figures: Figures, out: Path) -> list[Path]:
    """Return the files written. If `out` names a CSV file, the figures go there."""
    retrieved = retrievals(shift)
    page = out.with_suffix(".html")
    parts = _Page(shift).parts(figures, retrieved)
    html.write_page(page, f"Shift report for block {shift.block.name}", parts)

    names = ("figures", "tasks", "track", "retrievals")
    files = {name: out.with_name(f"{out.stem}-{name}.csv") for name in names}
    if out.suffix.lower() == ".csv":
        files["figures"] = out
    tasks = (_task_cells(shift, event) for event in shift.of_type(*_CLOSINGS))
    retrieval_rows = (_retrieval_cells(shift, retrieval) for retrieval in retrieved)
    track = ([round(value, 3) for value in point] for point in shift.track)
    write_csv(files["figures"], list(figures), [figures.values()])
    write_csv(files["tasks"], TASK_COLUMNS, tasks)
    write_csv(files["track"], ("time_s", "sea_bay", "land_bay"), track)
    write_csv(files["retrievals"], RETRIEVAL_COLUMNS, retrieval_rows)
    return [page, *files.values()]


def _task_cells(shift: Shift, event: Event) -> Sequence[object]:
    time = shift.dated(event.timestamp)
    if event.type == EventType.TASK_CANCELLED:
        slot = event.left_at or (None, None, None)
        return event.task, event.container, "cancelled", time, None, None, *slot
    turn_s, late_s = round(event.turn_s, 1), round(event.late_s, 1)
    return event.task, event.container, "done", time, turn_s, late_s, *event.slot


def _retrieval_cells(shift: Shift, retrieval: Retrieval) -> Sequence[object]:
    task, container, done, end, wait_s, rehandles, housekeeping = retrieval
    rounded_s = None if wait_s is None else round(wait_s, 1)
    return task, container, shift.dated(done), end, rounded_s, rehandles, housekeeping


class _Page:
    def __init__(self, shift: Shift) -> None:
        self._shift = shift
        self._time_format = time_format(shift)

    def parts(self, figures: Figures, retrieved: Sequence[Retrieval]) -> Iterator[html.Html]:
        yield html.paragraph(self._introduction())
        yield html.side_by_side(_figure_tables(figures))
        yield from self._charts()
        yield html.heading("Alarms and restarts")
        troubles = self._log(self._shift.of_type(*_TROUBLES))
        yield _list(_LOG_HEADER, [*self._standing_alarms(), *troubles])
        yield from self._actions()
        yield html.heading("Retrievals")
        yield from self._retrievals(retrieved)
        yield html.heading("Tasks")
        header = ("task", "container", "time", "outcome", "at", "turn time", "late by")
        yield _list(header, [self._task_row(event) for event in self._shift.of_type(*_CLOSINGS)])

    def _introduction(self) -> str:
        shift = self._shift
        start, end = shift.moment(shift.from_s), shift.moment(shift.to_s)
        text = f"From {start:%Y-%m-%d %H:%M:%S} to {end:%Y-%m-%d %H:%M:%S}, in {shift.zone}."
        if shift.after.speed != 1:
            text += (
                f" Durations are in block time, which ran {shift.after.speed:g} times as fast as "
                f"the clock: the period lasted {clock(shift.duration_s)}."
            )
        return text

    def _charts(self) -> Iterator[html.Html]:
        shift = self._shift
        if drawing.has_overview(shift):
            yield html.heading("Overview")
            caption = "The whole period."
            if shift.of_type(EventType.VEHICLE_SERVED):
                caption += " A vehicle's wait is shown at the time when it was served."
            yield charts.on_page(partial(drawing.overview, shift), caption)
        yield html.heading("Bay against time")
        if shift.track:
            caption = "Where the cranes were, as their PLCs reported it, below any alarms."
            yield charts.on_page(partial(drawing.movements, shift), caption)
        else:
            yield html.paragraph("The journal has no position of the cranes in this period.")

    def _standing_alarms(self) -> list[Sequence[str]]:
        """Those that were raised before the period, and so have no event in it."""
        shift = self._shift
        start = self._time(shift.moment(shift.from_s))
        raised = shift.of_type(EventType.ALARM_RAISED)
        raised_at_start = {event.alarm for event in raised if event.time_s <= shift.from_s}
        return [
            (start, "alarm standing", f"{alarm.id}, priority {alarm.priority}, {alarm.text}")
            for alarm in shift.before.alarms
            if alarm.id not in raised_at_start
        ]

    def _actions(self) -> Iterator[html.Html]:
        """Each vehicle has several reports, among which the other actions would be lost."""
        events = self._shift.of_type(*_ACTIONS, *_ORDERS)
        yield html.heading("Operators' actions")
        yield _list(_LOG_HEADER, self._log(e for e in events if not hasattr(e, "vehicle")))
        if of_vehicles := self._log(e for e in events if hasattr(e, "vehicle")):
            yield html.heading("Vehicles")
            yield _list(_LOG_HEADER, of_vehicles)

    def _log(self, events: Iterable[Event]) -> list[Sequence[str]]:
        block = self._shift.after.block
        return [
            (self._time(event.timestamp), event.type.replace("_", " "), details(event, block))
            for event in events
        ]

    def _retrievals(self, retrieved: Sequence[Retrieval]) -> Iterator[html.Html]:
        if retrieved:
            yield html.paragraph(
                "Each box that left the stacks for a lane. Its housekeeping is the moves that "
                "lifted it or a box on top of it, since a day before this period."
            )
        rows = []
        for task, container, done, end, wait_s, rehandles, housekeeping in retrieved:
            wait = None if wait_s is None else clock(wait_s)
            rows.append((task, container, self._time(done), end, wait, rehandles, housekeeping))
        header = ("task", "container", "time", "end", "vehicle wait", "rehandles", "housekeeping")
        yield _list(header, rows)

    def _task_row(self, event: Event) -> Sequence[object]:
        block, time = self._shift.after.block, self._time(event.timestamp)
        if event.type == EventType.TASK_CANCELLED:
            left_at = place(Slot(*event.left_at), block) if event.left_at else None
            return event.task, event.container, time, "cancelled", left_at, None, None
        slot = place(Slot(*event.slot), block)
        late = clock(event.late_s) if event.late_s > 0 else None
        return event.task, event.container, time, "done", slot, clock(event.turn_s), late

    def _time(self, moment: datetime) -> str:
        return moment.astimezone(self._shift.zone).strftime(self._time_format)


def _figure_tables(figures: Figures) -> Iterator[html.Html]:
    for title, labels in SECTIONS.items():
        rows = [(label, figures[key]) for key, label in labels.items() if figures[key] is not None]
        if rows:
            yield html.table((title, ""), rows)


def _list(header: Sequence[str], rows: Sequence[Sequence[object]]) -> html.Html:
    if not rows:
        return html.paragraph("None.")
    table = html.table(header, rows)
    if len(rows) <= _LONGEST_OPEN_TABLE:
        return table
    return html.folded(f"Show all {len(rows):,}", table)
