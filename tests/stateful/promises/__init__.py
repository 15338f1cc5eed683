"""What must hold in every story, by name."""

from tests.stateful.promises.halts import HaltsHold
from tests.stateful.promises.later import LaterWorkDelaysNothing
from tests.stateful.promises.memory import RefusalsChangeNothing, RestartsChangeNothing
from tests.stateful.promises.vehicles import VehiclesAreServed, VisitsAreKept
from tests.stateful.promises.waits import WaitsHaveTrueCauses
from tests.stateful.promises.work import (
    CranesComeToRest,
    PlansAreValid,
    RecordIsClean,
    RemediesWork,
    StacksAreSound,
)

PROMISES = {
    "vehicles": VehiclesAreServed,
    "visits": VisitsAreKept,
    "audit": RecordIsClean,
    "stacks": StacksAreSound,
    "plans": PlansAreValid,
    "halts": HaltsHold,
    "remedies": RemediesWork,
    "restarts": RestartsChangeNothing,
    "refusals": RefusalsChangeNothing,
    "rest": CranesComeToRest,
    "waits": WaitsHaveTrueCauses,
    "later": LaterWorkDelaysNothing,
}
