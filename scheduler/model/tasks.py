"""What the terminal asks for."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum

from scheduler.model.block import Block, Slot
from scheduler.model.facts import NO_FACTS, Facts, Profile
from scheduler.model.lanes import OnVehicle
from scheduler.model.yard import Box


@dataclass(frozen=True)
class Task:
    """Take one box to `destination`.

    Without an `origin`, the container's name finds it. Without a `destination`, the twin chooses
    a stack, within `to_area` if that is given.
    """

    id: str
    origin: Slot | None
    destination: Slot | None = None
    container: str | None = None
    release_s: float | None = None
    due_s: float | None = None
    ready_s: float | None = None
    priority: float = 1.0
    length_ft: int = 20
    source: str = field(default="", compare=False)
    """Where it was read, for error messages: `tasks.csv, line 7`."""
    to_area: str | None = None
    facts: Facts = NO_FACTS
    known_s: float | None = None
    """When a simulated twin is told of it. By default, that is its release."""
    spelling: str = field(default="", compare=False)
    """The container as the sender wrote it, such as `ZZTU 100001-0` for `ZZTU1000010`."""
    vehicle: str | None = None
    """The visit that brings or takes its box. `scheduler.model.transfers` has the defaults."""
    to_vehicle: str | None = None
    on_vehicle: OnVehicle = OnVehicle.CENTRE
    queue: str | None = None
    sequence: int | None = None
    arrives_s: float | None = None
    """When an emulated vehicle really comes; infinite for never. No twin is told."""
    announced_s: float | None = None
    """When an emulated terminal corrects `ready_s` to that. No twin is told."""

    @property
    def box(self) -> str:
        """The name of its box in the yard: the container's, or else one made from the id."""
        return self.container or f"#{self.id}"

    @property
    def available_s(self) -> float:
        """When it is released and its vehicle is there."""
        release_s, ready_s = self.release_s or 0.0, self.ready_s or 0.0
        return release_s if release_s > ready_s else ready_s

    @property
    def profile(self) -> Profile:
        """Its box's, as far as the task itself tells."""
        return self.facts.profiles[self.length_ft]

    def origin_if_at(self, block: Block, place: Slot | None) -> Slot | None:
        """Where it finds a box that will be at `place` by then. None if no stack can be named."""
        if block.is_lane(self.origin):
            return self.origin  # A vehicle brings it.
        return None if block.is_lane(place) else place

    def uses_lane(self, block: Block) -> bool:
        return block.is_lane(self.origin) or block.is_lane(self.destination)

    def as_spelt(self, text: str) -> str:
        """A name or a reason, with this task's container as its sender wrote it."""
        return text.replace(self.box, self.spelling) if self.spelling else text

    def applied_to(self, box: Box) -> Box:
        """A box's record, with the facts that this task states of it."""
        facts = box.facts.updated(self.facts)
        return box if facts is box.facts else box._replace(facts=facts)

    @property
    def place(self) -> str:
        """How an error message refers to it."""
        return self.source or f"task {self.id}"


class Objective(StrEnum):
    MAKESPAN = "makespan"
    TURN_TIME = "turn_time"


def is_batch(tasks: Iterable[Task]) -> bool:
    """Whether the tasks are all there at the start, with no due times."""
    return not any(
        task.release_s or task.due_s is not None or task.known_s is not None for task in tasks
    )
