"""What is wrong with the block as a whole, and what the operator should do about it."""

from collections.abc import Iterator, Mapping

from twin.alarm_kinds import AlarmKind, Cause
from twin.books.ledger import Ledger
from twin.view import Priority

HIGH, MEDIUM, _ = Priority


def of_closing(area: str, reason: str) -> Cause:
    action = "Keep people out. Let the crane leave, or take it out of service (o)."
    return Cause(AlarmKind.AREA.id(area), MEDIUM, f"The area {area} is not clear: {reason}", action)


def of_journal(failure: str) -> Cause:
    action = "Free some disk space. Work goes on by itself once it can be stored."
    return Cause(AlarmKind.JOURNAL.id(), HIGH, f"The journal cannot be written: {failure}", action)


def of_planner(failure: str) -> Cause:
    action = (
        "The cranes go on with the last plan. If this lasts, read the log and restart the twin."
    )
    return Cause(AlarmKind.PLANNER.id(), MEDIUM, f"No new plans: {failure}", action)


def in_the_books(ledger: Ledger) -> Iterator[Cause]:
    if doubts := ledger.record.doubts:
        action = "Check the tasks, boxes, holds and closed areas against the yard, then resume (r)."
        yield Cause(AlarmKind.BOOKS.id(), HIGH, ". ".join(doubts), action)
    for entry in ledger.unusual():
        if entry.held and not entry.cancelled:
            id = entry.task.id
            action = "Have it looked at, then retry (t) or cancel (c) the task."
            yield Cause(AlarmKind.TASK.id(id), MEDIUM, f"Task {id} is held: {entry.held}", action)
    for box in ledger.record.missing:
        first = ledger.first_entry(box.name)
        if not (first and first.held):
            text = f"{box.name} is no longer on its crane, and nobody has said where it is"
            action = "Find it, then correct the box (i): give its slot, or strike it off."
            yield Cause(AlarmKind.MISSING.id(box.name), MEDIUM, text, action)
    for stack in ledger.record.closed:
        text = "The stack at bay {}, row {} would not take a box".format(*stack)
        action = "Have it looked at. Acknowledge (k) to use it again."
        yield Cause(AlarmKind.STACK.id(*stack), MEDIUM, text, action)


def of_namesakes(doubles: Mapping[str, list[str]]) -> Iterator[Cause]:
    for name, spellings in doubles.items():
        text = f"One container is on record more than once, as {' and '.join(spellings)}"
        action = "See which is real. Strike the other off, or cancel its task, by its own spelling."
        yield Cause(AlarmKind.NAMESAKES.id(name), MEDIUM, text, action)
