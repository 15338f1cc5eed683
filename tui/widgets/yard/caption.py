"""The words under the yard: what is at the cursor, and what the marks mean."""

from textwrap import wrap

from adapters.clients.finding import facts_text
from adapters.text.conditions import closure_text
from adapters.text.phrases import place, printable
from scheduler.model.block import Slot
from tui.drawing import Line, fit, length
from tui.widgets.yard.ground import YardScene

LEGEND = {
    "3": "height",
    "=": "40 ft",
    "!": "dig soon",
    ":": "area",
    "x": "closed",
    "/": "closing",
    "S L": "cranes",
    "▲": "to pick",
    "▼": "to drop",
    "■": "20 ft",
    "R": "reefer",
    "D": "dangerous",
}
HEIGHT = 2


def legend(width: int) -> list[Line]:
    lines: list[Line] = [[]]
    for mark, meaning in LEGEND.items():
        entry = [(f" {mark}", "strong"), (f" {meaning} ", "dim")]
        if lines[-1] and length(lines[-1] + entry) > width:
            lines.append([])
        lines[-1] += entry
    return lines


def caption(ground: YardScene, cursor: Slot, problem: str | None, width: int) -> list[Line]:
    if problem:
        parts = wrap(f"Heights only: {problem}.", max(width - 2, 10), max_lines=HEIGHT)
        return [*([(f" {part}", "warn")] for part in parts), []][:HEIGHT]
    head = f" {place(cursor, ground.state.block)}  "
    return [
        [(head, "strong"), (fit(_slot_text(ground, cursor), width - len(head)), "")],
        [(fit(f" {'; '.join(_stack_notes(ground, cursor))}", width), "")],
    ]


def _slot_text(ground: YardScene, cursor: Slot) -> str:
    if box := ground.box(cursor):
        return f"{printable(box.container)}, {facts_text(box, ground.state.time_s)}"
    if not ground.state.inventory:
        return "no box known: without an inventory, only the buffer is counted"
    return "a box" if cursor.tier <= ground.height(cursor.bay, cursor.row) else "empty"


def _stack_notes(ground: YardScene, cursor: Slot) -> list[str]:
    bay, row, _ = cursor
    notes = [closure_text(closure) for closure in ground.closures(bay, row)]
    if (bay, row) in ground.state.unused_stacks:
        notes.append("not used until its alarm is acknowledged")
    box = ground.box(cursor)
    if box:
        notes += [f"task {task.id}" for task in box.tasks]
    first, last = ground.bays_of(bay, row)
    if first < last:
        notes.append(f"bays {first} and {last}")
    if ground.needs_digging(bay, row):
        notes.append("needs digging soon")
    notes += [f"area {area.name}" for area in ground.areas(bay, row)]
    if box:
        above = [other.container for other in ground.yard.above(box)]
        notes.append(f"{len(above)} on top: {', '.join(above)}" if above else "nothing on top")
    return notes
