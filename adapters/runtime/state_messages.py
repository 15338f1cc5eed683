"""The twin's state and plan as messages, for the broker and for the journal's history."""

import time
from collections.abc import Iterator
from datetime import UTC, datetime

from adapters.files.plans import PlanFile
from adapters.mqtt.messages import BAY, STATE, YARD, BayMessage, PlanMessage, StateMessage
from adapters.runtime.loop import Runtime
from twin.view import BayView


def state_message(runtime: Runtime) -> bytes:
    is_demo = runtime.twin.accepts_faults
    state = StateMessage(**vars(runtime.state()), timestamp=datetime.now(UTC), demo=is_demo)
    return STATE.dump_json(state)


def plan_message(runtime: Runtime) -> bytes | None:
    gauges = runtime.twin.gauges
    if gauges.plan is None:
        return None
    fields = dict(PlanFile.of(gauges.plan))
    message = PlanMessage(**fields, time_s=runtime.now(), forecasts=gauges.forecasts)
    return message.model_dump_json(exclude_none=True).encode()


class BayNews:
    """The bays that have changed since one reader last asked."""

    def __init__(self, runtime: Runtime, again_s: float) -> None:
        """Every `again_s` wall seconds it gives all of them, in case the reader has lost one."""
        self._runtime, self._again_s = runtime, again_s
        self._told: dict[int, int] = {}
        self._all_told_at = time.monotonic()

    def messages(self) -> Iterator[tuple[str, bytes]]:
        """Each with its topic. They go with the last `state_message`."""
        if time.monotonic() - self._all_told_at > self._again_s:
            self.forget()
        changed = [b for b in self._runtime.views.bays if self._told.get(b.bay) != b.checksum]
        self._told |= {bay.bay: bay.checksum for bay in changed}
        return ((f"{YARD}{bay.bay}", _bay_message(bay)) for bay in changed)

    def forget(self) -> None:
        self._told, self._all_told_at = {}, time.monotonic()


def _bay_message(bay: BayView) -> bytes:
    message = BayMessage(**vars(bay), timestamp=datetime.now(UTC))
    return BAY.dump_json(message, exclude_none=True)


def gist(runtime: Runtime) -> object:
    """It changes whenever the state does, but for the cranes' movement and the passing of time."""
    return runtime.twin.run, runtime.twin.gauges.gist
