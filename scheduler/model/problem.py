"""What a solver is given, and what it gives back.

Modes, inventory and digging are settled by then. What is left to choose is each move's route,
its buffer stack, each crane's order and the right of way.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from scheduler.model.block import Side, Slot, Stack
from scheduler.model.plan import Action
from scheduler.model.situation import Situation
from scheduler.model.transfers import Transfer


@dataclass(frozen=True)
class Move:
    """One box from one slot to another, in one leg or, through the buffer, in two."""

    task: str
    container: str | None
    length_ft: int
    origin: Slot
    """For a box that is already aboard, where it came from."""
    destination: Slot
    direct: tuple[Side, ...]
    """The cranes that may do it in one leg."""
    relay: Side | None = None
    """If it may be relayed, the crane that takes the first leg. The other takes the second."""
    aboard: Side | None = None
    """The crane that carries the box already: no first pick, and it is that crane's first leg."""
    rehandle: bool = False
    final: bool = True
    """Its last drop completes the task."""
    pick_from_s: float = 0.0
    """The earliest start of its first pick: the release, or the vehicle's arrival."""
    drop_from_s: float = 0.0
    """The earliest start of its last drop: the vehicle's arrival."""
    weight: float = 0.0
    """The cost of each second until its last drop ends, under the turn time objective."""
    due_s: float | None = None
    """Each second past this costs `weight` times the situation's `lateness_weight` more."""
    housekeeping: bool = False
    """No task asked for it. Its weight is tiny, so it goes wherever it delays no other move."""
    why: str = ""
    """In a line, why the planner chose this box or its slot."""
    may_be_covered: bool = True
    """Whether another box may stand on it in the buffer."""
    longest_stay_s: float = math.inf
    """How long a relay may leave it in the buffer."""
    transfers: tuple[Transfer, ...] = ()
    """Its first pick and its last drop, as far as they are at an end with lanes."""

    def slot_of(self, action: Action) -> Slot:
        """That of its first pick, or of its last drop."""
        return self.origin if action is Action.PICK else self.destination


class Hindrance(StrEnum):
    """What keeps a task out of a plan."""

    HELD = "held"
    ORDER = "order"
    """Another task must come first."""
    CRANE = "crane"
    AREA = "area"
    """An area is closed."""
    STACK = "stack"
    """The stack that the task names cannot take its box."""
    ROOM = "room"
    """No stack can take its box, or a box that covers it."""
    BUFFER = "buffer"
    LANE = "lane"
    """Other vehicles have the lanes."""


class Wait(NamedTuple):
    cause: Hindrance
    reason: str


class Precedence(NamedTuple):
    """One move's first pick or last drop ends before a later move's starts."""

    before: int
    before_action: Action
    after: int
    after_action: Action
    gap_s: float = 0.0
    """The least time between the two, in which one vehicle leaves a lane and the next enters."""


@dataclass(frozen=True)
class Problem:
    situation: Situation
    moves: tuple[Move, ...]
    """In an order that works when each move is done whole, one after the other."""
    order: tuple[Precedence, ...]
    """Always from an earlier move to a later one."""
    buffer: Mapping[int, tuple[Stack, ...]]
    """For 20 and for 40 ft, the stacks that a relay may use. A 40 ft box also covers the next bay.

    They are empty, but for boxes that some of the moves take away.
    """
    waits: Mapping[str, Wait]
    """Tasks that cannot be done as things stand."""
    review_s: float = math.inf
    """When the mere passing of time could give another problem, so a twin should plan again."""
    has_more: bool = False
    """Once these moves are made, a new plan could hold tasks that this one does not."""

    @property
    def waiting(self) -> dict[str, str]:
        """The reason of each task that waits."""
        return {id: wait.reason for id, wait in self.waits.items()}


class Step(NamedTuple):
    """One timed operation of a move. A solver's answer is a list of these."""

    move: int
    side: Side
    action: Action
    slot: Slot
    start_s: float
    end_s: float


@dataclass(frozen=True)
class Budget:
    """How long a search may run. Counted in evaluations alone, it repeats exactly for a seed."""

    evaluations: int | None = None
    seconds: float | None = None
    clock: Callable[[], float] | None = None
    """The caller's clock, needed with `seconds`."""
    seed: int = 0
    threads: int = 1
    progress: Callable[[float], bool] | None = None
    """Told the best cost so far, now and then. It returns False to end the search."""
