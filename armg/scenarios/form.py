"""What a scenario file may hold."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from armg.bench.arguments import LONGEST_S
from scheduler.model.block import Mode

FORMAT = 1

Seconds = Annotated[float, Field(ge=0, le=LONGEST_S)]
Table = dict[str, Any]


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    def _require_one_of(self, *names: str) -> None:
        if len(self.model_fields_set.intersection(names)) != 1:
            raise ValueError(f"give exactly one of {', '.join(names)}")

    def _allow_only_with(self, leaders: tuple[str, ...], *names: str) -> None:
        given = [name for name in names if name in self.model_fields_set]
        if given and self.model_fields_set.isdisjoint(leaders):
            raise ValueError(f"{given[0]}: this goes only with {' or '.join(leaders)}")


class ScenarioStep(Part):
    """One thing to do, at a time or after an event."""

    at_s: Seconds | None = None
    when: Table | None = None
    after_s: Seconds = 0.0
    inject: str | None = None
    crane: str | None = None
    for_s: Seconds | None = None
    task: Table | None = None
    control: Table | None = None
    refused: bool = False

    @model_validator(mode="after")
    def _whole(self) -> Self:
        self._require_one_of("at_s", "when")
        self._require_one_of("inject", "task", "control")
        self._allow_only_with(("when",), "after_s")
        self._allow_only_with(("inject",), "crane", "for_s")
        self._allow_only_with(("task", "control"), "refused")
        return self


class Expectation(Part):
    """Of an event, a figure or a container."""

    event: Table | None = None
    from_s: Seconds = 0.0
    by_s: Seconds | None = None
    never: bool = False
    figure: str | None = None
    at_least: float | None = None
    at_most: float | None = None
    container: str | None = None
    at: Annotated[list[int], Field(min_length=3, max_length=3)] | None = None

    @model_validator(mode="after")
    def _whole(self) -> Self:
        self._require_one_of("event", "figure", "container")
        self._allow_only_with(("event",), "from_s", "by_s", "never")
        self._allow_only_with(("figure",), "at_least", "at_most")
        self._allow_only_with(("container",), "at")
        if self.figure is not None and self.at_least is None and self.at_most is None:
            raise ValueError("figure: give at_least or at_most with it")
        if self.container is not None and self.at is None:
            raise ValueError("container: give its slot too, as in at = [12, 3, 1]")
        if self.by_s is not None and self.by_s < self.from_s:
            raise ValueError("by_s: this is before from_s, so no event could count")
        return self


class ScenarioFile(Part):
    format: Literal[1] = 1
    site: str | None = None
    tasks: str | None = None
    yard: str | None = None
    mode: Annotated[Mode, Field(strict=False)] | None = None
    seed: int = Field(0, ge=0, lt=2**31)
    until_s: Seconds | None = None
    operator: bool = False
    faults: bool = False
    step: list[ScenarioStep] = []
    expect: list[Expectation] = []
