"""What a crane does, or else what is really awaited, and until when."""

from typing import NamedTuple

from scheduler.model.block import Side
from scheduler.model.plan import Action, Operation
from twin.books import lifecycle
from twin.contract import Phase, Verb
from twin.core import Twin
from twin.dispatch.waiting import Wait
from twin.showing.eta import delay_s
from twin.view import Run

STANDSTILLS = {
    Run.STARTING: "waits until both cranes have answered",
    Run.PAUSED: "paused",
    Run.STOPPED: "stopped by an operator",
    Run.HALTED: "halted: see the alarm",
}


class Activity(NamedTuple):
    text: str
    until_s: float | None = None
    """When a wait should end, if that is known."""


def activity(twin: Twin, side: Side, now: float) -> Activity:
    crane, record = twin.cranes[side], twin.ledger.cranes[side]
    if record.out_of_service and record.operation and crane.is_finishing and crane.is_handling:
        return Activity(f"out of service, but still {_doing(twin, record.operation)}")
    if trouble := _trouble(twin, side):
        return Activity(trouble)
    status = crane.mirror.status
    assert status
    if twin.run is Run.SHADOW:
        return Activity(status.phase.name.lower())
    if record.doubt:
        return Activity(record.doubt)
    if record.intent:
        return Activity(_doing(twin, record.intent.operation))
    if record.held:
        return Activity("held by an operator")
    if standstill := _standstill(twin, side):
        return Activity(standstill)
    wait = _root_of(twin.dispatchers[side].wait, twin, side, now)
    sent = crane.handshake.sent
    if sent.verb is Verb.MOVE and status.phase is Phase.TRAVELLING:
        bay = sent.gantry_m / twin.setup.block.bay_m
        return Activity(f"goes to bay {bay:.0f}; {wait.text}", wait.until_s)
    return wait


def _trouble(twin: Twin, side: Side) -> str | None:
    """What keeps this one crane from any work."""
    crane = twin.cranes[side]
    status = crane.mirror.status
    if twin.ledger.cranes[side].out_of_service:
        return "out of service"
    if status is None:
        return "not heard yet"
    if not crane.live:
        return "no fresh data"
    if status.fault:
        return f"fault {status.fault}"
    if not crane.is_in_auto:
        return f"in {status.mode.name.lower()} mode"
    return None


def _standstill(twin: Twin, side: Side) -> str | None:
    """Why the twin gives a sound crane no work."""
    if twin.run is Run.STOPPED and twin.ledger.record.run is not Run.STOPPED:
        return "stopped, as the twin shuts down"
    if twin.run in STANDSTILLS:
        return STANDSTILLS[twin.run]
    if not twin.cranes[side].handshake.in_step:
        return "stops, to get in step with the twin"
    if twin.ledger.failure:
        return "waits until the journal can be written"
    if twin.replanner.latest.plan is None:
        return "waits for the planner (its first start compiles for a minute)"
    return None


def _doing(twin: Twin, operation: Operation) -> str:
    is_there = twin.cranes[operation.side].is_handling
    if operation.action is Action.PICK:
        verb = "picks" if is_there else "goes to pick"
    else:
        verb = "drops" if is_there else "goes to drop"
    text = f"{verb} {_subject(operation)} at {operation.slot._replace(tier=0)}"
    if twin.cranes[operation.side].is_landing:
        return f"{text}; waits for the remote operator"
    if operation.housekeeping:
        return f"{text} (housekeeping)"
    return f"{text} (rehandle)" if operation.rehandle else text


def _subject(operation: Operation) -> str:
    if operation.rehandle:
        return lifecycle.named(operation.box) or "a box"
    return operation.task


def _root_of(wait: Wait, twin: Twin, side: Side, now: float) -> Activity:
    """A crane that waits for the other one really waits for whatever keeps that one."""
    if not wait.for_other:
        return Activity(wait.text, wait.until_s)
    other = side.other
    record = twin.ledger.cranes[other]
    trouble = _trouble(twin, other)
    if trouble or record.doubt:
        return Activity(f"waits for the {other} crane: {trouble or 'its load is in doubt'}")
    if record.held:
        return Activity(f"waits until an operator releases the {other} crane")
    theirs = twin.dispatchers[other].wait
    if wait.behind and not record.intent and theirs.until_s is not None:
        return Activity(f"{theirs.text}, behind the {other} crane", theirs.until_s)
    first = wait.behind or record.operation
    if first is None:
        return Activity(f"has right of way; the {other} crane makes room")
    text = f"lets the {other} crane {first.action} {_subject(first)} first"
    under_way = record.operation
    if under_way and (under_way.box, under_way.action) == (first.box, first.action):
        return Activity(text, max(under_way.end_s, now))
    return Activity(text, max(first.end_s + delay_s(twin, other, now), now))
