"""What the tables of a site file have in common."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictInt


def _two_numbers(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("give the first and the last as a list, as in [7, 14]")
    return value


Measure = Annotated[float, Field(strict=True, ge=0.001, le=10_000)]
Count = Annotated[StrictInt, Field(ge=1)]
Range = Annotated[tuple[StrictInt, StrictInt], BeforeValidator(_two_numbers)]
"""A first and a last bay or row."""


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
