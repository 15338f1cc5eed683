"""The `[lanes.sea]` and `[lanes.land]` tables of a site file."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field, StrictInt, field_validator

from adapters.site.layout import AnyCase
from adapters.site.section import Section
from scheduler.model.block import Block, Side
from scheduler.model.lanes import LaneKind, Lanes

Duration = Annotated[float, Field(strict=True, ge=0, le=3600)]


class LaneSettings(Section):
    rows: tuple[StrictInt, ...]
    kind: Annotated[LaneKind, AnyCase] = Lanes.kind
    enter_s: Duration = Lanes.enter_s
    leave_s: Duration = Lanes.leave_s
    landing_s: Duration = Lanes.landing_s
    remote: bool = Lanes.remote
    offset_m: float = Field(Lanes.offset_m, strict=True, ge=0)

    @field_validator("rows", mode="before")
    @classmethod
    def _a_list(cls, rows: object) -> object:
        if not (isinstance(rows, list | tuple) and rows):
            raise ValueError("list the row of each lane, as in [2, 4, 6]")
        return rows

    @field_validator("rows")
    @classmethod
    def _each_once(cls, rows: tuple[int, ...]) -> tuple[int, ...]:
        if len(set(rows)) < len(rows):
            raise ValueError(f"{max(rows, key=rows.count)} is listed twice")
        return tuple(sorted(rows))

    def to_lanes(self) -> Lanes:
        return Lanes(**self.model_dump())


def lane_problems(block: Block) -> Iterator[str]:
    """What keeps the lanes from fitting the block."""
    for end in Side:
        if not (lanes := block.lanes(end)):
            continue
        for row in lanes.rows:
            if not 1 <= row <= block.rows:
                yield f"lanes.{end}.rows: {row} is outside this block (1-{block.rows})"
        if lanes.offset_m > block.bay_m / 2:
            yield (
                f"lanes.{end}.offset_m: keep it within half of bay_m ({block.bay_m / 2:g}), "
                "or the spreader would come down on the stacks"
            )
