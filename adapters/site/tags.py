"""The `[cranes.<side>.tags]` table: where a PLC keeps each tag, in what units and codes."""

import re
from enum import IntEnum
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator

from twin.contract import CraneMode, Phase, PlaceCode, Result, Verb

CODES: dict[str, type[IntEnum]] = {
    "mode": CraneMode,
    "phase": Phase,
    "result": Result,
    "cmd_action": Verb,
    "cmd_on_vehicle": PlaceCode,
}
NEEDED_CODES = {
    "mode": ("auto",),
    "phase": ("idle", "travelling", "picking", "dropping"),
    "result": ("ok",),
    "cmd_action": ("stop", "move", "pick", "drop"),
    "cmd_on_vehicle": ("centre", "fore", "aft"),
}
COUNTERS = ("heartbeat", "ack_seq", "done_seq", "cmd_seq", "cmd_heartbeat")
UNSCALED = (*COUNTERS, *CODES, "loaded", "fault", "cmd_container")


class Tag(BaseModel):
    """Twin value = raw value x `scale` + `offset`. A bare id stands for `{ node = id }`."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    node: str | int = Field(description="A string id or an integer id in the crane's namespace")
    scale: float = 1.0
    offset: float = 0.0
    values: dict[str, int | str] | None = Field(None, description="The PLC's code for each name")

    @model_validator(mode="before")
    @classmethod
    def _bare_id(cls, data: Any) -> Any:
        return data if isinstance(data, dict | Tag) else {"node": data}

    @field_validator("node", mode="before")
    @classmethod
    def _id(cls, node: Any) -> Any:
        if type(node) is str and re.match(r"nsu?=.+?;[sigb]=", node):
            raise ValueError("give only what follows s= or i=, and the URI as namespace")
        if (type(node) is str and node) or (type(node) is int and 0 <= node < 2**32):
            return node
        raise ValueError("a node is a string id in quotes, or an integer id from 0 to 4294967295")

    @field_validator("scale")
    @classmethod
    def _not_zero(cls, scale: float) -> float:
        if scale == 0:
            raise ValueError("a scale of 0 loses the value; use 0.001 for millimetres, say")
        return scale


OptionalTag = Annotated[Tag | None, Field(description="Optional")]


class Tags(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    heartbeat: Tag
    gantry_m: Tag
    gantry_mps: Tag
    trolley_m: Tag
    target_m: Tag
    loaded: Tag
    mode: Tag
    phase: Tag
    fault: Tag
    ack_seq: Tag
    done_seq: Tag
    result: Tag
    hoist_m: OptionalTag = None
    cmd_action: Tag
    cmd_gantry_m: Tag
    cmd_trolley_m: Tag
    cmd_tier: Tag
    cmd_container: OptionalTag = None
    cmd_length_ft: OptionalTag = None
    cmd_on_vehicle: OptionalTag = None
    cmd_seq: Tag
    cmd_heartbeat: Tag

    @field_validator("*")
    @classmethod
    def _suits_its_tag(cls, tag: Tag | None, info: ValidationInfo) -> Tag | None:
        name = info.field_name or ""
        if tag and name in UNSCALED and (tag.scale, tag.offset) != (1, 0):
            raise ValueError("this tag is no measurement; leave out scale and offset")
        if tag and tag.values is not None:
            _check_codes(name, tag.values)
        return tag

    @model_validator(mode="after")
    def _one_node_each(self) -> Self:
        names: dict[str | int, str] = {}
        for name, tag in self.used().items():
            if tag.node in names:
                first = names[tag.node]
                raise ValueError(f"{first} and {name} are the same node; give each its own")
            names[tag.node] = name
        return self

    @property
    def is_default(self) -> bool:
        """It says no more than no table does. One from before `cmd_on_vehicle` counts."""
        newest = self.cmd_on_vehicle or EMULATOR_TAGS.cmd_on_vehicle
        return self.model_copy(update={"cmd_on_vehicle": newest}) == EMULATOR_TAGS

    def used(self) -> dict[str, Tag]:
        return {name: tag for name, tag in self if tag is not None}


def _check_codes(name: str, values: dict[str, int | str]) -> None:
    if name not in CODES:
        raise ValueError(f"only {', '.join(CODES)} have codes; leave out values")
    known = [member.name.lower() for member in CODES[name]]
    unknown = [word for word in values if word not in known]
    if unknown:
        raise ValueError(f"values has no {unknown[0]!r}; choose from {', '.join(known)}")
    missing = [word for word in NEEDED_CODES[name] if word not in values]
    if missing:
        raise ValueError(f"values replaces all the default codes; add {', '.join(missing)}")
    if len(set(values.values())) < len(values):
        raise ValueError("values gives one code to two names; give each its own")


EMULATOR_TAGS = Tags.model_validate({name: name for name in Tags.model_fields})
