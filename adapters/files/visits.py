"""What a task says of its vehicle. It binds only at an end that has lanes."""

from typing import Annotated, Final, Literal

from pydantic import AwareDatetime, BaseModel, Field

from adapters.files.facts import Text
from adapters.text.problems import quoted
from adapters.text.values import plain
from scheduler.model.lanes import OnVehicle
from twin.controls.fields import MAX_SECONDS

Seconds = Annotated[float, Field(ge=0, le=MAX_SECONDS)]
NEVER: Final = "never"
MAX_SEQUENCE = 1_000_000_000


class VisitRecord(BaseModel):
    vehicle: Text | None = Field(None, description="Its vehicle's visit; by default, the task's id")
    to_vehicle: Text | None = Field(None, description="From lane to lane, the visit that takes it")
    on_vehicle: OnVehicle = Field(OnVehicle.CENTRE, description="`aft` is nearer the stacks")
    queue: Text | None = Field(None, description="Its tasks are served in ascending `sequence`")
    sequence: int | None = Field(None, ge=0, le=MAX_SEQUENCE)
    arrives_s: Seconds | Literal["never"] | None = Field(
        None, description="For the emulator only: when the vehicle really reaches the block"
    )
    arrives: AwareDatetime | Literal["never"] | None = None
    announced_s: Seconds | None = Field(
        None, description="For the emulator only: when its terminal corrects `ready`"
    )


VISIT = tuple(VisitRecord.model_fields)
EMULATED = ("arrives_s", "arrives", "announced_s")
"""No twin is told of these."""


def on_vehicle(cell: object) -> OnVehicle:
    try:
        return OnVehicle(plain(cell).casefold().replace("center", "centre"))
    except ValueError:
        raise ValueError(f"{quoted(cell)} should be centre, fore or aft") from None


def sequence(number: float) -> int:
    if not (number.is_integer() and 0 <= number <= MAX_SEQUENCE):
        raise ValueError(f"{number:.15g} should be a whole number from 0 to {MAX_SEQUENCE:,}")
    return int(number)
