"""The open tasks: when each should be done, how late, and why it waits."""

from collections.abc import Sequence

from rich.cells import cell_len

from adapters.clients.feed import Feed
from adapters.text.phrases import clock, place
from tui.drawing import Line, ending, fit
from tui.widgets.parts.table import Table
from twin.view import NOT_CHOSEN, TaskStatus, TaskView

ROOM_FOR_VEHICLES, WIDE = 78, 96
CHOSEN = "*"
"""It follows a destination that the twin chooses."""


class Queue(Table[TaskView]):
    def __init__(self, feed: Feed, id: str) -> None:
        super().__init__(id)
        self.feed = feed
        self.search = ""

    def rows(self) -> Sequence[TaskView]:
        queue = self.feed.state.queue if self.feed.state else ()
        words = self.search.casefold().split()
        if not words:
            return queue
        return [task for task in queue if all(word in self._text(task) for word in words)]

    def _text(self, task: TaskView) -> str:
        texts = (task.id, task.container or "", task.status, task.reason, *self._ends(task))
        texts += (task.vehicle or "", _turn(task))
        return " ".join([*texts, "late" if task.late_s >= 1 else ""]).casefold()

    def _ends(self, task: TaskView) -> list[str]:
        assert self.feed.state
        origin, to = (place(s, self.feed.state.block) for s in (task.origin, task.destination))
        return [origin, to + CHOSEN if task.twin_chooses else to]

    def key(self, row: TaskView) -> str:
        return row.id

    def columns(self) -> dict[str, int]:
        queue = self.feed.state.queue if self.feed.state else ()
        name = min(max((cell_len(task.id) for task in queue), default=0), self.size.width // 5)
        route = {"task": max(name, 5), "from": 7, "to": 8}
        return {**route, **self._further_columns(), "ETA": 7, "late": 7, "status": 0}

    def _further_columns(self) -> dict[str, int]:
        """Those that there is room for. The line beneath has them all."""
        state, width, columns = self.feed.state, self.size.width, {}
        if state and state.block.has_lanes and width >= ROOM_FOR_VEHICLES:
            columns = {"vehicle": min(width // 10, 12), "seq": 4}
        if width - sum(columns.values()) >= WIDE:
            columns |= {"container": 11, "priority": 8}
        return columns

    def cells(self, row: TaskView) -> Line:
        assert self.feed.state
        held, columns = row.status is TaskStatus.HELD, self._further_columns()
        further = {
            "vehicle": ending(row.vehicle or "", columns.get("vehicle", 0)),
            "seq": str(row.sequence or 0) if row.queue else "",
            "container": row.container or "",
            "priority": f"{row.priority:g}",
        }
        return [
            (row.id, ""),
            *((end, "") for end in self._ends(row)),
            *((further[name], "") for name in columns),
            ("" if row.eta_s is None else clock(row.eta_s - self.feed.state.time_s), ""),
            (f"+{clock(row.late_s)}", "warn") if row.late_s >= 1 else ("", ""),
            (f"HELD: {row.reason}", "warn") if held else (row.reason or row.status, ""),
        ]

    def footnote(self, row: TaskView | None) -> list[Line]:
        state = self.feed.state
        if state is None:
            return []
        if self.search:
            found = f" {len(self.rows())} found for '{self.search}'"
            if state.open_tasks > len(state.queue):
                found += f" among the first {len(state.queue)}"
            return [[(f"{found}; Esc shows all", "strong")], *self._choice(row)]
        if row is None:
            return [[(" No open tasks.", "dim")]]
        text = f"{self._facts(row)}, {row.reason}"
        return [[(fit(f" {row.id}: {text}", self.size.width), "dim")], *self._choice(row)]

    def _choice(self, row: TaskView | None) -> list[Line]:
        if row is None or not row.twin_chooses:
            return []
        return [[(fit(f" {_why(row)}", self.size.width), "dim")]]

    def _facts(self, task: TaskView) -> str:
        assert self.feed.state
        vehicle = task.vehicle and f"vehicle {task.vehicle}"
        facts = [task.container, vehicle, _turn(task), f"priority {task.priority:g}"]
        if task.due_s is not None:
            left_s = task.due_s - self.feed.state.time_s
            facts.append(f"due in {clock(left_s)}" if left_s > 0 else f"due {clock(-left_s)} ago")
        return ", ".join(filter(None, facts))

    def in_full(self, row: TaskView) -> list[str]:
        origin, destination = self._ends(row)
        lines = [f"{row.id}, from {origin} to {destination}", self._facts(row), row.reason]
        return [*lines, _why(row)] if row.twin_chooses else lines


def _turn(task: TaskView) -> str:
    return f"no. {task.sequence or 0} in {task.queue}" if task.queue else ""


def _why(task: TaskView) -> str:
    """For a task whose stack the twin chooses."""
    if task.destination == NOT_CHOSEN:
        return f"{CHOSEN} the twin will choose a stack in {task.to_area or 'the block'}"
    return f"{CHOSEN} the twin's choice: {task.why or 'it may change until the drop'}"
