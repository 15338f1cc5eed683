"""The plan file."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

from scheduler.block import Mode, Side
from scheduler.plan import Action, Plan


class OperationRecord(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    task: str
    action: Action
    bay: int
    row: int
    tier: int
    start_s: float
    end_s: float
    container: str | None = None
    rehandle: bool | None = None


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

    @staticmethod
    def of(plan: Plan) -> "PlanFile":
        cranes = {
            side: CraneRecord(
                conflict_wait_s=plan.conflict_wait_s[side],
                operations=[
                    OperationRecord(
                        task=o.task,
                        action=o.action,
                        **o.slot._asdict(),
                        start_s=o.start_s,
                        end_s=o.end_s,
                        container=o.container,
                        rehandle=o.rehandle or None,
                    )
                    for o in plan.of(side)
                ],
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
