"""What is wrong with a crane, and what the operator should do about it."""

from scheduler.model.block import Side
from twin.alarm_kinds import AlarmKind, Cause
from twin.books.ledger import Ledger
from twin.books.records import Halt, HaltCause
from twin.contract import CraneMode
from twin.cranes.command_judge import REFUSALS, CommandJudge
from twin.cranes.crane import Crane
from twin.setup import Setup
from twin.view import Priority

HIGH, MEDIUM, LOW = Priority

OR_OUT = "or take the crane out of service (o)."
LINGER_S = 10.0
"""In wall seconds, how long the alarm for a passing incident stays."""


def of_halt(halt: Halt, crane: Crane) -> Cause:
    side, status = halt.side, crane.mirror.status
    id = AlarmKind.POSITION.id(side)
    match halt.cause:
        case HaltCause.POSITION:
            text = f"The {side} crane {halt.astray and halt.astray.why}"
            action = "Both cranes are halted. Check where it really is, then resume (r)."
        case HaltCause.SPAN:
            text = f"The {side} crane is outside the span confirmed for it"
            action = "Confirm its new span (o). The other crane is halted until then."
        case HaltCause.BY_HAND:
            id, text = AlarmKind.MANUAL.id(side), f"The {side} crane was driven by hand"
            if status and crane.by_hand:
                text = f"The {side} crane is in {status.mode.name.lower()} mode"
            action = f"The other crane is halted. Switch this one back to auto, {OR_OUT}"
        case HaltCause.PEOPLE:
            id = AlarmKind.AREA.id(halt.area)
            text = f"The {side} crane is too near the people in {halt.area}"
            action = "Both cranes are halted. Get the people out, then open the area."
        case HaltCause.RIVAL:
            id = AlarmKind.RIVAL.id()
            text = "Another twin is commanding the cranes, so this one does not"
            action = "Shut one of the two down."
    return Cause(id, HIGH, text, action)


def no_brake(crane: Crane, setup: Setup, now: float) -> Cause | None:
    if not crane.braking.is_overdue and now - crane.braking.overdue_s > LINGER_S * setup.speed:
        return None
    return Cause(
        AlarmKind.BRAKE.id(crane.side),
        HIGH,
        f"The {crane.side} crane did not brake in time after a stop, so its watchdog went unfed",
        "If it still moves, use its emergency stop. Have its PLC program and brakes looked at.",
    )


def no_room(side: Side, box: str) -> Cause:
    text = f"The {side} crane has nowhere to set down {box}"
    return Cause(
        AlarmKind.ROOM.id(side),
        MEDIUM,
        text,
        "Free a buffer stack, or set the box down by hand and settle (b) it.",
    )


def drift(crane: Crane) -> Cause | None:
    for name, ratio in (("handling", crane.learner.handling), ("travel", crane.learner.travel)):
        if ratio.drifts:
            text = f"The {crane.side} crane's {name} takes {ratio.value:.0%} of its set time"
            return Cause(
                AlarmKind.DRIFT.id(crane.side),
                LOW,
                text,
                "Have the crane looked at, or correct [motion] in the site file.",
            )
    return None


def trouble(
    crane: Crane, judge: CommandJudge, setup: Setup, ledger: Ledger, now: float
) -> Cause | None:
    """The first thing wrong with a crane: what follows from it needs no alarm of its own."""
    if not (found := _diagnose(crane, judge, setup, ledger, now)):
        return None
    kind, priority, text, action = found
    return Cause(kind.id(crane.side), priority, f"The {crane.side} crane {text}", action)


def _diagnose(
    crane: Crane, judge: CommandJudge, setup: Setup, ledger: Ledger, now: float
) -> tuple[AlarmKind, Priority, str, str] | None:
    record, status, handshake = ledger.cranes[crane.side], crane.mirror.status, crane.handshake
    settle = "Look at the spreader, then settle (b) what it carries."
    if record.out_of_service:
        doubt = record.doubt or "is out of service, and what became of its box cannot be seen"
        return (AlarmKind.LOAD, MEDIUM, doubt, settle) if crane.is_unsettled else None
    if not (crane.live and status):
        return AlarmKind.LINK, HIGH, _silence(crane), f"Check its PLC and the network, {OR_OUT}"
    if crane.by_hand or crane.astray:
        return None  # The halt has its alarm.
    if record.doubt and crane.is_unsettled:
        return AlarmKind.LOAD, HIGH, record.doubt, settle
    if status.fault:
        return (
            AlarmKind.FAULT,
            HIGH,
            f"reports fault {status.fault}",
            f"Have the fault reset, {OR_OUT}",
        )
    if status.mode is CraneMode.OFFLINE:
        return AlarmKind.OFFLINE, MEDIUM, "is offline", f"Switch it to auto, {OR_OUT}"
    if handshake.unanswered or judge.failures > REFUSALS:
        text = "takes no commands" if handshake.unanswered else "carries out no commands"
        return (
            AlarmKind.COMMANDS,
            HIGH,
            text,
            f"Run `armg probe` and check its interlocks, {OR_OUT}",
        )
    if now > crane.overdue_from_s and crane.is_landing:
        text = "has waited long for its remote operator"
        return AlarmKind.OVERDUE, MEDIUM, text, f"Call the remote desk, {OR_OUT}"
    if now > crane.overdue_from_s:
        text = f"has not finished its {handshake.sent.verb.name.lower()}"
        return AlarmKind.OVERDUE, MEDIUM, text, f"Have it looked at, {OR_OUT}"
    if now - crane.surprised_s < LINGER_S * setup.speed:
        text = "lost count of its commands, and was stopped to start afresh"
        return AlarmKind.RESTART, LOW, text, "Its PLC may have restarted. Work goes on by itself."
    return None


def _silence(crane: Crane) -> str:
    if crane.link_failure:
        return f"cannot be reached: {crane.link_failure}"
    if not crane.handshake.connected:
        return "has not answered yet"
    if crane.mirror.garbled:
        return "reports a position that is not a number"
    if crane.mirror.changed_s > crane.mirror.fresh_s:
        return "sends no fresh data: its heartbeat does not count upwards; `armg probe` says more"
    return "sends no fresh data: its heartbeat stands still"
