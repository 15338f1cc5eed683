"""What the terminal asks for."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum

from scheduler.model.block import Slot


@dataclass(frozen=True)
class Task:
    """Take one box to `destination`. Without an `origin`, the container's name finds it."""

    id: str
    origin: Slot | None
    destination: Slot
    container: str | None = None
    release_s: float | None = None
    due_s: float | None = None
    ready_s: float | None = None
    priority: float = 1.0
    length_ft: int = 20
    source: str = field(default="", compare=False)
    """Where it was read, for error messages: `tasks.csv, line 7`."""

    @property
    def box(self) -> str:
        """The name of its box in the yard: the container's, or else one made from the id."""
        return self.container or f"#{self.id}"

    @property
    def place(self) -> str:
        """How an error message refers to it."""
        return self.source or f"task {self.id}"


class Objective(StrEnum):
    MAKESPAN = "makespan"
    TURN_TIME = "turn_time"


def is_batch(tasks: Iterable[Task]) -> bool:
    """Whether the tasks are all there at the start, with no due times."""
    return not any(task.release_s or task.due_s is not None for task in tasks)
