"""A box's facts, as an inventory, a task or a control gives them."""

from datetime import datetime
from typing import Annotated, Any, Self

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, PlainSerializer, model_validator

from adapters.text.values import MAX_TEXT
from scheduler.model.block import Side
from scheduler.model.facts import NO_FACTS, Facts
from twin.controls.fields import MAX_SECONDS

Text = Annotated[str, Field(min_length=1, max_length=MAX_TEXT)]
Imdg = Annotated[str, PlainSerializer(lambda imdg: imdg or "no")]
"""It is never sent blank, which in a task would read as a fact that is not given."""


class FactsRecord(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    reefer: bool | None = Field(None, description="Whether the box needs power")
    imdg: Imdg | None = Field(None, description="The class of its dangerous goods; `no` for none")
    kinds: tuple[str, ...] | None = Field(None, description="Further kinds, in the site's words")
    size_type: str | None = Field(None, description="An ISO 6346 code, such as 42G1")
    leaves_by: Side | None = None
    leaves_s: float | None = Field(
        None, ge=-MAX_SECONDS, le=MAX_SECONDS, description="An estimate of when the box leaves"
    )
    leaves: AwareDatetime | None = None
    group: Text | None = Field(None, description="Boxes of one group leave together")

    @model_validator(mode="after")
    def _one_estimate(self) -> Self:
        if self.leaves and self.leaves_s is not None:
            raise ValueError("give either leaves or leaves_s, not both")
        return self

    def facts(self, start: datetime) -> Facts:
        """A date becomes seconds from `start`."""
        given: dict[str, Any] = {name: getattr(self, name) for name in Facts.__dataclass_fields__}
        given["leaves_s"] = seconds_from(start, self.leaves, self.leaves_s)
        facts = Facts(**given)
        return NO_FACTS if facts == NO_FACTS else facts


FACTS = tuple(FactsRecord.model_fields)


def seconds_from(start: datetime, date: datetime | None, seconds: float | None) -> float | None:
    """A time that may be given either way."""
    return (date - start).total_seconds() if date else seconds


def dates_in(message: BaseModel) -> dict[str, float]:
    """Each date that a task or a control gives, in POSIX seconds, by the field that it fills."""
    given = {name: getattr(message, name, None) for name in ("release", "due", "ready", "leaves")}
    given["release"] = given["release"] or getattr(message, "known", None)
    return {f"{name}_s": at.timestamp() for name, at in given.items() if at}
