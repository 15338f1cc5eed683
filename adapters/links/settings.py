"""The `[cranes.sea]` and `[cranes.land]` tables of a site file."""

from pydantic import BaseModel, ConfigDict

from scheduler.block import Side

DEFAULT_LINKS = {Side.SEA: "opc.tcp://127.0.0.1:4840", Side.LAND: "opc.tcp://127.0.0.1:4841"}


class CraneSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    link: str
    poll_s: float = 0.1
    stale_s: float = 1.5
    watchdog_s: float = 2.0
