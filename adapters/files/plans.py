"""The plan file."""

import json
from functools import partial
from pathlib import Path
from typing import Literal

from pydantic import (
    BaseModel,
    ConfigDict,
    ValidationError,
    ValidatorFunctionWrapHandler,
    field_validator,
)

from adapters.files.output import write_file
from adapters.text.decoding import parse_text, read_bytes
from adapters.text.problems import cause
from scheduler.model.block import Mode, Side, Slot
from scheduler.model.errors import InputError
from scheduler.model.lanes import OnVehicle
from scheduler.model.plan import Action, Operation, Plan


class OperationRecord(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True)

    task: str
    action: Action
    bay: int
    row: int
    tier: int
    start_s: float
    end_s: float
    container: str | None = None
    rehandle: bool | None = None
    housekeeping: bool | None = None
    why: str | None = None
    on_vehicle: OnVehicle | None = None

    @field_validator("housekeeping", "why", "on_vehicle", mode="wrap")
    @classmethod
    def _ours_or_none(cls, value: object, read: ValidatorFunctionWrapHandler) -> object:
        """Other programs may have used these keys for something else."""
        try:
            return read(value)
        except ValidationError:
            return None

    @staticmethod
    def of(operation: Operation) -> "OperationRecord":
        """What is not set is left out."""
        return OperationRecord(
            task=operation.task,
            action=operation.action,
            **operation.slot._asdict(),
            start_s=operation.start_s,
            end_s=operation.end_s,
            container=operation.container,
            rehandle=operation.rehandle or None,
            housekeeping=operation.housekeeping or None,
            why=operation.why or None,
            on_vehicle=operation.on_vehicle if operation.on_vehicle.inward else None,
        )

    def operation(self, side: Side) -> Operation:
        return Operation(
            side,
            self.task,
            self.action,
            Slot(self.bay, self.row, self.tier),
            self.start_s,
            self.end_s,
            self.container,
            rehandle=bool(self.rehandle or self.housekeeping),
            housekeeping=bool(self.housekeeping),
            why=self.why or "",
            on_vehicle=self.on_vehicle or OnVehicle.CENTRE,
        )


class CraneRecord(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    conflict_wait_s: float = 0
    operations: list[OperationRecord]
    path: list[tuple[float, float]]


class PlanFile(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    format: Literal[1] = 1
    mode: Mode
    makespan_s: float
    lower_bound_s: float | None = None
    cranes: dict[Side, CraneRecord]

    @field_validator("cranes")
    @classmethod
    def _both_cranes(cls, cranes: dict[Side, CraneRecord]) -> dict[Side, CraneRecord]:
        if len(cranes) < len(Side):
            raise ValueError("give both sea and land, even a crane with no operations")
        return cranes

    @staticmethod
    def of(plan: Plan) -> "PlanFile":
        cranes = {
            side: CraneRecord(
                conflict_wait_s=plan.conflict_wait_s[side],
                operations=[OperationRecord.of(operation) for operation in plan.of(side)],
                path=list(plan.paths[side]),
            )
            for side in Side
        }
        return PlanFile(
            mode=plan.mode,
            makespan_s=plan.makespan_s,
            lower_bound_s=plan.lower_bound_s,
            cranes=cranes,
        )

    def plan(self) -> Plan:
        """A file holds no box lengths and no dependencies: the validator needs neither."""
        cranes = [(side, self.cranes[side]) for side in Side]
        operations = [o.operation(side) for side, crane in cranes for o in crane.operations]
        return Plan(
            self.mode,
            tuple(sorted(operations, key=lambda operation: operation.start_s)),
            {side: tuple(crane.path) for side, crane in cranes},
            {side: crane.conflict_wait_s for side, crane in cranes},
            self.makespan_s,
            self.lower_bound_s,
        )


def write_plan(path: Path, plan: Plan) -> None:
    write_file(path, PlanFile.of(plan).model_dump_json(exclude_none=True).encode() + b"\n")


def read_plan(path: Path) -> Plan:
    """Keys that the format does not have are ignored, so other programs may add their own."""
    data = parse_text(path, read_bytes(path), partial(_parse_json, path))
    if not isinstance(data, dict) or "cranes" not in data:
        raise InputError(f"{path}: is not a plan file; `armg plan --out` writes one")
    if data.get("format", 1) not in (1, "1"):
        raise InputError(f"{path}, format: this version of armg reads format 1 only")
    try:
        return PlanFile.model_validate(data).plan()
    except ValidationError as error:
        problems = [f"{path}, {_place(e['loc'])}: {cause(e)}" for e in error.errors()]
        raise InputError(*problems) from None


def _parse_json(path: Path, text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        cure = "`armg plan --out` writes a plan file"
        raise InputError(f"{path}: is not valid JSON: {error}; {cure}") from None


def _place(keys: tuple[int | str, ...]) -> str:
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys)[1:]
