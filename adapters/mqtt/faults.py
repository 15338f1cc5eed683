"""The faults that an emulated crane can be given, by the names that `inject` takes."""

from dataclasses import dataclass
from enum import StrEnum

from scheduler.model.block import Side


class CraneFault(StrEnum):
    LINK = "link"
    FAULT = "fault"
    MANUAL = "manual"
    CANNOT_LIFT = "cannot_lift"
    CANNOT_SET_DOWN = "cannot_set_down"
    REFUSES = "refuses"
    BREAKS_OFF = "breaks_off"
    OFFLINE = "offline"
    PLC_RESTART = "plc_restart"
    PLC_STOP = "plc_stop"
    SLOW_LINK = "slow_link"
    FROZEN_LINK = "frozen_link"
    LOST_COMMAND = "lost_command"
    TORN_READS = "torn_reads"
    OLD_MESSAGES = "old_messages"
    BAD_POSITION = "bad_position"
    NO_POSITION = "no_position"
    SLIP = "slip"
    IGNORES_STOP = "ignores_stop"
    VEHICLE_LEAVES = "vehicle_leaves"
    SLOW_LANDING = "slow_landing"


@dataclass(frozen=True)
class Injection:
    """A fault that was injected, in block time."""

    at_s: float
    fault: str
    crane: Side | None
    """None for a fault of the twin's own machine."""
    for_s: float

    def __str__(self) -> str:
        where = f" of the {self.crane} crane" if self.crane else ""
        length = f", for {self.for_s:g} s" if self.for_s else ""
        return f"at {self.at_s:.0f} s: {self.fault}{where}{length}"
