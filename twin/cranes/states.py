"""The states that the twin keeps for one crane, and every way from one to another.

A crane is in one `Stage` and one `Sight` at a time. Only `after` changes them, by the table
below. docs/safety.md draws the table, and a test keeps the two alike.
"""

from enum import StrEnum, auto
from typing import Any, TypeVar


class Stage(StrEnum):
    """How far the twin has come with its commands."""

    OFFLINE = auto()
    """There is no session."""
    CUT = auto()
    """A session has broken, and one of its writes may still land."""
    DRAIN_STOP_DUE = auto()
    """A new session is open while that write may still land. A stop must go out."""
    DRAINING = auto()
    """That stop has gone out. The late write could undo it, so it proves nothing."""
    STOP_DUE = auto()
    """A stop must go out."""
    STOP_SENT = auto()
    """The link has the stop."""
    STOPPING = auto()
    """The stop is written, so the watchdog may be fed again."""
    DONE = auto()
    """The PLC has finished the last command."""
    SENT = auto()
    """A move, pick or drop has gone out, and the PLC has yet to take it."""
    TAKEN = auto()
    """The PLC is carrying it out."""


class Sight(StrEnum):
    """Whether the twin sees the crane, and has missed nothing."""

    SILENT = auto()
    """No fresh status comes."""
    REGAINED = auto()
    """Its status is fresh again. Anything may have been done to it meanwhile."""
    WATCHED = auto()
    """The twin can account for all that it has done."""


class News(StrEnum):
    """What can happen to a crane."""

    OPENED = auto()
    LOST = auto()
    DRAINED = auto()
    """No write from a broken session can land any more."""
    DOUBT = auto()
    """Any reason to stop: an operator's wish, silence, a fault, an `ack_seq` that nobody sent."""
    SEND = auto()
    WRITTEN = auto()
    STANDS = auto()
    """The PLC has finished the stop, and the crane is idle and at rest."""
    ACKNOWLEDGED = auto()
    FINISHED = auto()

    FRESH = auto()
    SILENCE = auto()
    ACCOUNTED_FOR = auto()
    """It is in step and untouched, or an operator has said what it carries."""


IN_STEP = frozenset({Stage.DONE, Stage.SENT, Stage.TAKEN})
"""The crane has stood after a stop, and its PLC has since taken only the twin's commands."""
ARMED = IN_STEP | {Stage.STOPPING}
"""The watchdog may be fed."""
DRAINED = ARMED | {Stage.STOP_DUE, Stage.STOP_SENT}
ADRIFT = frozenset({Stage.DRAIN_STOP_DUE, Stage.DRAINING})
CONNECTED = DRAINED | ADRIFT
LIVE = frozenset({Sight.REGAINED, Sight.WATCHED})

# fmt: off
TRANSITIONS = (
    # From any of these          on this news        to this state
    ({Stage.OFFLINE},            News.OPENED,        Stage.STOP_DUE),
    ({Stage.STOP_DUE},           News.SEND,          Stage.STOP_SENT),
    ({Stage.STOP_SENT},          News.WRITTEN,       Stage.STOPPING),
    ({Stage.STOPPING},           News.STANDS,        Stage.DONE),
    ({Stage.DONE, Stage.TAKEN},  News.SEND,          Stage.SENT),
    ({Stage.SENT},               News.ACKNOWLEDGED,  Stage.TAKEN),
    ({Stage.TAKEN},              News.FINISHED,      Stage.DONE),
    (DRAINED,                    News.DOUBT,         Stage.STOP_DUE),
    (CONNECTED,                  News.LOST,          Stage.CUT),
    ({Stage.CUT},                News.DRAINED,       Stage.OFFLINE),
    ({Stage.CUT},                News.OPENED,        Stage.DRAIN_STOP_DUE),
    ({Stage.DRAIN_STOP_DUE},     News.SEND,          Stage.DRAINING),
    ({Stage.DRAINING},           News.DOUBT,         Stage.DRAIN_STOP_DUE),
    (ADRIFT,                     News.DRAINED,       Stage.STOP_DUE),

    ({Sight.SILENT},             News.FRESH,         Sight.REGAINED),
    ({Sight.REGAINED},           News.ACCOUNTED_FOR, Sight.WATCHED),
    (LIVE,                       News.SILENCE,       Sight.SILENT),
)
# fmt: on

NEXT: dict[tuple[StrEnum, News], Any] = {
    (state, news): following for states, news, following in TRANSITIONS for state in states
}

State = TypeVar("State", Stage, Sight)


def after(state: State, news: News) -> State:
    """News for which the table has no row changes nothing."""
    following: State = NEXT.get((state, news), state)
    return following
