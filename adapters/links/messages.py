"""The two messages of a crane behind an MQTT gateway, in the contract's names, units and codes."""

from typing import Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from adapters.mqtt.faults import CraneFault
from adapters.mqtt.messages import Sent, topic
from scheduler.model.block import Side

EMULATOR_NAMESPACE = "urn:armg-twin:emulator:faults"
"""Only the emulator's OPC UA server has it. A node for each crane there takes a `FaultOrder`."""


def status_topic(block: str, side: Side) -> str:
    return topic(block, f"cranes/{side}/status")


def command_topic(block: str, side: Side) -> str:
    return topic(block, f"cranes/{side}/command")


def fault_topic(block: str, side: Side) -> str:
    return topic(block, f"cranes/{side}/inject")


class FaultOrder(BaseModel):
    """Only the emulator takes this. Without `for_s`, the fault lasts its usual time."""

    fault: CraneFault
    for_s: float | None = Field(None, ge=0, allow_inf_nan=False)


class CraneStatus(BaseModel):
    """One read of the PLC, from the gateway: at least five a second, and never retained."""

    model_config = ConfigDict(ser_json_inf_nan="strings")

    heartbeat: int
    gantry_m: float
    gantry_mps: float
    trolley_m: float
    target_m: float
    loaded: bool
    mode: int = Field(description="offline 0, auto 1, manual 2, maintenance 3, remote 4")
    phase: int = Field(description="idle 0, travelling 1, picking 2, dropping 3")
    fault: int
    ack_seq: int
    done_seq: int
    result: int = Field(description="ok 0, refused 1, cannot_lift 2, cannot_set_down 3, stopped 4")
    hoist_m: float | None = None
    cmd_seq: int | None = Field(None, description="What the PLC holds, taken or not")
    cmd_heartbeat: int | None = Field(None, description="What the PLC holds")
    emulated: bool | None = Field(None, description="Only the emulator sends this")


class CraneCommand(Sent):
    """A command, from the twin; or, without `cmd_seq`, its heartbeat alone. Never retained."""

    model_config = ConfigDict(allow_inf_nan=False)

    heartbeat: int = Field(description="The last `heartbeat` that the twin has seen")
    cmd_heartbeat: int
    cmd_seq: int | None = Field(None, ge=1)
    cmd_action: int | None = Field(None, description="stop 0, move 1, pick 2, drop 3")
    cmd_gantry_m: float | None = None
    cmd_trolley_m: float | None = None
    cmd_tier: int | None = None
    cmd_container: str | None = None
    cmd_length_ft: int | None = None
    cmd_on_vehicle: int | None = Field(
        None, description="centre 0, fore 1, aft 2. Only at a site with lanes"
    )

    @model_validator(mode="after")
    def _whole(self) -> Self:
        target = (self.cmd_gantry_m, self.cmd_trolley_m, self.cmd_tier)
        if self.cmd_seq and (self.cmd_action is None or (self.cmd_action and None in target)):
            raise ValueError("a command needs cmd_action and, but for a stop, its target")
        return self
