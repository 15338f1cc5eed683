"""The messages under `armg/v1/<block>/`, but for tasks and the crane link, which have their own."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Annotated, Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, TypeAdapter

from adapters.files.plans import PlanFile
from scheduler.model.block import Mode
from twin.view import BayView, Forecast, State

ROOT = "armg/v1"

YARD = "yard/"
"""How the topic of each bay begins."""

Name = Annotated[str, Field(min_length=1, max_length=200)]


def topic(block: str, name: str) -> str:
    return f"{ROOT}/{block}/{name}"


class Sent(BaseModel):
    """What the twin sends carries the time of sending, or of the event."""

    timestamp: AwareDatetime = Field(default_factory=lambda: datetime.now(UTC))


class Reply(Sent):
    """The answer to one task or control, sent once it is stored."""

    kind: Literal["task", "control"]
    id: str | None
    accepted: bool
    reason: str | None = None
    warnings: list[str] = Field([], description="Fields that were ignored, and facts in doubt")


class EventMessage(Sent):
    """Something that happened. Each `type` has further fields of its own."""

    model_config = ConfigDict(extra="allow")

    number: int
    type: str
    time_s: float
    series: str | None = Field(None, description="It changes when the numbering begins anew")


class Connection(Sent):
    status: Literal["online", "offline", "broken"]
    series: str | None = Field(None, description="That of the events to come")
    shadow: bool = Field(False, description="The twin only watches")
    will: bool = Field(
        False, description="The broker sent it for the twin; `timestamp` is when the twin connected"
    )


class PlanMessage(Sent, PlanFile):
    """The plan in force, in block time, and a forecast for each mode."""

    time_s: float
    forecasts: dict[Mode, Forecast]


@dataclass(frozen=True, kw_only=True)
class StateMessage(State):
    """The twin's state, sent when it changes and at least once a second."""

    timestamp: AwareDatetime
    demo: bool = False
    """Whether the twin accepts `inject`."""


@dataclass(frozen=True)
class BayMessage(BayView):
    """The boxes of one bay, sent when they change."""

    timestamp: AwareDatetime


STATE = TypeAdapter(StateMessage)
BAY = TypeAdapter(BayMessage)
