"""The PLC contract in the twin's units, and the link that carries it."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, Protocol

from scheduler.model.lanes import OnVehicle


class CraneMode(IntEnum):
    OFFLINE = 0
    AUTO = 1
    MANUAL = 2
    MAINTENANCE = 3
    REMOTE = 4
    """An operator at a desk lands the spreader, within a pick or drop of the twin's."""


class Phase(IntEnum):
    IDLE = 0
    TRAVELLING = 1
    PICKING = 2
    DROPPING = 3


HANDLING = (Phase.PICKING, Phase.DROPPING)


class Result(IntEnum):
    OK = 0
    REFUSED = 1
    CANNOT_LIFT = 2
    CANNOT_SET_DOWN = 3
    STOPPED = 4


class Verb(IntEnum):
    """The values of `cmd_action`."""

    STOP = 0
    MOVE = 1
    PICK = 2
    DROP = 3


class PlaceCode(IntEnum):
    """The values of `cmd_on_vehicle`, by the names of `OnVehicle`."""

    CENTRE = 0
    FORE = 1
    AFT = 2


class Status(NamedTuple):
    """One read of a PLC. It may be torn, old or not a number: the twin judges that."""

    heartbeat: int
    gantry_m: float
    gantry_mps: float
    trolley_m: float
    target_m: float
    loaded: bool
    mode: CraneMode
    phase: Phase
    fault: int
    ack_seq: int
    done_seq: int
    result: Result
    hoist_m: float | None = None
    cmd_seq: int | None = None
    """What the PLC holds in `cmd_seq`, where the link can read it back."""
    rival: bool = False
    """Since the last read, someone else has written `cmd_heartbeat`."""
    pause_s: float = 0.0
    """The link is renewing its keys, so this many wall seconds without a read are no fault."""


@dataclass(frozen=True)
class Command:
    """Of a stop, only `verb` and `seq` are written."""

    seq: int
    verb: Verb
    gantry_m: float = 0.0
    trolley_m: float = 0.0
    tier: int = 0
    container: str = ""
    length_ft: int = 20
    on_vehicle: OnVehicle = OnVehicle.CENTRE


class Listener(Protocol):
    """What a link tells the twin about one crane."""

    def connected(self, seq_max: int) -> None:
        """A new session is open. `cmd_seq` wraps to 1 after `seq_max`."""

    def status(self, status: Status) -> None:
        """Every read, whether or not anything changed."""

    def written(self, seq: int) -> None:
        """The command has reached the PLC's tags, or the broker."""

    def lost(self, reason: str) -> None:
        """The session broke, or none could be opened. Commands not yet written are dropped."""

    def drained(self) -> None:
        """No write from before the last `lost` can land any more."""

    def beating(self) -> bool:
        """Whether `cmd_heartbeat` may count now. When it does not, the PLC's watchdog brakes."""


class Link(Protocol):
    async def run(self, listener: Listener) -> None:
        """Connect, read and write until cancelled, reconnecting after any failure."""

    def send(self, command: Command) -> None:
        """Write a command as soon as possible, after any sent before it."""
