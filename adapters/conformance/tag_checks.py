"""The rules that every status must keep, whichever trial is under way."""

from collections.abc import Iterator

from adapters.conformance.permit import Axis, Permit
from adapters.conformance.rules import Rule
from twin.contract import HANDLING, Command, CraneMode, Phase, Status, Verb
from twin.cranes.position_check import STILL_MPS


def stands(permit: Permit, before: Status, status: Status) -> bool:
    moved_m = max(abs(axis.position_m(status) - axis.position_m(before)) for axis in Axis)
    return abs(status.gantry_mps) <= STILL_MPS and moved_m <= permit.block.tolerance_m / 2


def faults(
    permit: Permit, before: Status, status: Status, command: Command, is_fed: bool
) -> Iterator[tuple[Rule, str]]:
    """What is wrong with a status. A read may tear, so only two in a row count."""
    phase = status.phase.name.lower()
    is_done = status.done_seq == command.seq

    if status.mode is CraneMode.REMOTE and status.phase not in HANDLING:
        yield Rule.REMOTE_LANDING, f"mode read remote while phase read {phase}."

    moved_m = status.gantry_m - before.gantry_m
    # Between two slow reads, a gantry may turn round, or do a whole command.
    has_speed = moved_m * before.gantry_mps > 0 or moved_m * status.gantry_mps > 0
    is_same_command = before.ack_seq == status.ack_seq
    if abs(moved_m) > permit.block.tolerance_m and is_same_command and not has_speed:
        speed = f"gantry_mps read {status.gantry_mps:+.2f}"
        yield Rule.GANTRY_MPS, f"{speed} while gantry_m changed by {moved_m:+.2f} m."

    if stands(permit, before, status):
        if is_done and status.phase is not Phase.IDLE:
            yield Rule.PHASE, f"phase read {phase} with the command finished and the crane at rest."
        if is_done and abs(status.target_m - status.gantry_m) > permit.slack_m:
            target = f"target_m read {status.target_m:.2f} m"
            yield Rule.TARGET_M, f"{target} with the crane idle at {status.gantry_m:.2f} m."
        return

    if is_done:
        yield Rule.FINISH, "done_seq reported the command while the crane still moved."
    if status.phase is Phase.IDLE:
        yield Rule.PHASE, "phase read idle while the crane moved."
    is_in_force = status.ack_seq == command.seq and not is_done and is_fed
    has_target = is_in_force and command.verb is not Verb.STOP
    if has_target and abs(status.target_m - command.gantry_m) > permit.slack_m:
        target = f"target_m read {status.target_m:.2f} m"
        yield Rule.TARGET_M, f"{target} on the way to {command.gantry_m:.2f} m."
