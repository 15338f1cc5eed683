"""What must hold in every story, by name."""

from tests.stateful.promises.halts import HaltsHold
from tests.stateful.promises.later import LaterWorkDelaysNothing
from tests.stateful.promises.memory import RefusalsChangeNothing, RestartsChangeNothing
from tests.stateful.promises.work import (
    CranesComeToRest,
    RecordIsClean,
    StacksAreSound,
    WaitsHaveTrueCauses,
)

PROMISES = {
    "audit": RecordIsClean,
    "halts": HaltsHold,
    "restarts": RestartsChangeNothing,
    "refusals": RefusalsChangeNothing,
    "stacks": StacksAreSound,
    "rest": CranesComeToRest,
    "waits": WaitsHaveTrueCauses,
    "later": LaterWorkDelaysNothing,
}
