"""The messages under `armg/v1/<block>/`, but for tasks and the crane link, which have their own."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Annotated, Literal, Self

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, TypeAdapter, model_validator

from adapters.files.facts import MAX_SECONDS, FactsRecord, seconds_from
from adapters.files.plans import PlanFile
from adapters.mqtt.faults import CraneFault
from scheduler.model.block import Mode, Side, Slot, Span
from scheduler.model.facts import NO_FACTS
from twin.operating.controls import Control, Request
from twin.view import BayView, Forecast, State

ROOT = "armg/v1"

YARD = "yard/"
"""How the topic of each bay begins."""

Name = Annotated[str, Field(min_length=1, max_length=200)]

NEEDS: dict[Request, tuple[str, ...]] = {
    Request.SET_MODE: ("mode",),
    Request.CANCEL: ("task",),
    Request.RETRY: ("task",),
    Request.SET_PRIORITY: ("task", "priority"),
    Request.SET_READY: ("task",),
    Request.OUT_OF_SERVICE: ("crane",),
    Request.IN_SERVICE: ("crane",),
    Request.SETTLE: ("crane",),
    Request.ACKNOWLEDGE: ("alarm",),
    Request.SET_BOX: ("container", "bay", "row", "tier"),
    Request.REMOVE_BOX: ("container",),
    Request.INJECT: ("crane", "fault"),
    Request.CLOSE_AREA: ("name", "bays"),
    Request.OPEN_AREA: ("name",),
    Request.AMEND: ("task",),
    Request.HOLD_CRANE: ("crane",),
    Request.RELEASE_CRANE: ("crane",),
}
NEEDS_ONE_OF: dict[Request, list[tuple[str, ...]]] = {
    Request.SET_READY: [("ready_s", "ready")],
    Request.AMEND: [("to_bay", "to_row", "to_tier", "to_area", "due_s", "due")],
    Request.SET_LEAVES: [("container", "group"), ("leaves_s", "leaves")],
}
Seconds = Annotated[float, Field(ge=-MAX_SECONDS, le=MAX_SECONDS)]


def topic(block: str, name: str) -> str:
    return f"{ROOT}/{block}/{name}"


class ControlMessage(FactsRecord):
    """A request to the twin. A repeat of an `id` gets the first answer again."""

    model_config = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True)

    id: Name
    action: Request
    by: Name = Field("unknown", description="Who asks; it goes into the journal")
    expires: AwareDatetime | None = Field(None, description="It is refused after this time")
    mode: Mode | None = None
    task: Name | None = None
    priority: float | None = Field(None, gt=0, le=1e6)
    ready_s: Seconds | None = Field(None, description="Seconds from now")
    ready: AwareDatetime | None = None
    crane: Side | None = None
    span: tuple[float, float] | None = Field(
        None, description="The bays that a crane out of service stays in; its reservation if absent"
    )
    alarm: str | None = Field(None, max_length=300)
    container: Name | None = None
    bay: int | None = None
    row: int | None = None
    tier: int | None = None
    length_ft: Literal[20, 40] | None = Field(None, description="Absent: it stays as it is known")
    fault: CraneFault | None = Field(None, description="For `inject`, on an emulated crane")
    for_s: float | None = Field(None, ge=0, le=1e8, description="How long the fault lasts")
    name: Name | None = Field(None, description="Of the area to close or to open")
    bays: tuple[int, int] | None = Field(None, description="The first and the last to close")
    rows: tuple[int, int] | None = Field(None, description="Absent: every row")
    people: bool | None = Field(None, description="Keep the cranes away from these bays too")
    to_bay: int | None = None
    to_row: int | None = None
    to_tier: int | None = None
    to_area: Name | None = None
    due_s: Seconds | None = Field(None, description="Seconds from now")
    due: AwareDatetime | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        missing = [name for name in NEEDS.get(self.action, ()) if getattr(self, name) is None]
        for names in NEEDS_ONE_OF.get(self.action, ()):
            if all(getattr(self, name) is None for name in names):
                missing.append(" or ".join(names))
        if missing:
            raise ValueError(f"{self.action} needs {', '.join(missing)}")
        if len({self.bay is None, self.row is None, self.tier is None}) > 1:
            raise ValueError("a slot needs bay, row and tier")
        if self.due and self.due_s is not None:
            raise ValueError("give either due or due_s, not both")
        if self.action is Request.SET_LEAVES and self.container and self.group:
            raise ValueError("give either container or group, not both")
        return self

    def control(self, now: datetime) -> Control:
        """Dates become seconds from `now`."""
        facts = self.facts(now)
        fields = self.model_dump(include=set(Control.__dataclass_fields__) - {"group", "leaves_s"})
        fields["length_ft"] = self.length_ft or facts.length_ft
        fields["ready_s"] = seconds_from(now, self.ready, self.ready_s)
        fields["due_s"] = seconds_from(now, self.due, self.due_s)
        for name in ("bays", "rows"):
            fields[name] = fields[name] and tuple(sorted(fields[name]))
        if self.span:
            fields["span"] = Span(*sorted(self.span))
        if self.bay is not None:
            fields["slot"] = Slot(self.bay, self.row or 0, self.tier or 0)
        if self.action is Request.SET_LEAVES:
            fields |= {"group": self.group, "leaves_s": facts.leaves_s}
        elif facts != NO_FACTS:
            fields["facts"] = facts
        return Control(**fields)


class Sent(BaseModel):
    """What the twin sends carries the time of sending, or of the event."""

    timestamp: AwareDatetime = Field(default_factory=lambda: datetime.now(UTC))


class Reply(Sent):
    """The answer to one task or control, sent once it is stored."""

    kind: Literal["task", "control"]
    id: str | None
    accepted: bool
    reason: str | None = None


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
