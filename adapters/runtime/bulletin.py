"""The twin's state and plan as messages, for the broker and for the journal's history."""

from datetime import UTC, datetime

from adapters.files.plans import PlanFile
from adapters.mqtt.messages import STATE, PlanMessage, StateMessage
from adapters.runtime.loop import Runtime


def state_message(runtime: Runtime) -> bytes:
    is_demo = runtime.twin.operator.inject is not None
    state = StateMessage(**vars(runtime.state()), timestamp=datetime.now(UTC), demo=is_demo)
    return STATE.dump_json(state)


def plan_message(runtime: Runtime) -> bytes | None:
    replanner = runtime.twin.replanner
    if replanner.latest.plan is None:
        return None
    fields = dict(PlanFile.of(replanner.latest.plan))
    message = PlanMessage(**fields, time_s=runtime.now(), forecasts=replanner.forecasts)
    return message.model_dump_json(exclude_none=True).encode()


def gist(runtime: Runtime) -> object:
    """It changes whenever the state does, but for the cranes' movement and the passing of time."""
    twin = runtime.twin
    phases = [(c.live, c.mirror.status and c.mirror.status.phase) for c in twin.cranes.values()]
    return twin.ledger.version, twin.run, twin.replanner.answers, phases
