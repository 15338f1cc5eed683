"""One box, picked and put back; and the commands that a PLC must refuse."""

from dataclasses import replace

from adapters.conformance.crane import Crane, Order
from adapters.conformance.measuring import Recordings
from adapters.conformance.permit import Axis
from adapters.conformance.rules import Breach, Interruption, Rule
from adapters.conformance.trials import moves
from scheduler.model.block import Block, Slot
from twin.contract import Command, CraneMode, Phase, Result, Verb

NEED_A_BOX = (
    Rule.PICK_AND_DROP,
    Rule.PICK_OUTLASTS_WATCHDOG,
    Rule.DROP_OUTLASTS_STOP,
    Rule.REFUSE_PICK_WITH_BOX,
)
NEED_A_BENCH = (*NEED_A_BOX[1:], Rule.REFUSE_DROP_WITHOUT_BOX, Rule.REFUSE_OFF_RAIL)
"""A PLC that breaks one of these would do harm with a machine behind it."""


async def pick_and_put_back(crane: Crane, box: Slot, recordings: Recordings) -> None:
    permit = crane.permit
    pick = _command(permit.block, Verb.PICK, box, permit.box_ft)
    is_lifted = await _pick(crane, pick, recordings)
    if not is_lifted:
        reason = f"The pick ended as cannot_lift. Is a {permit.box_ft} ft box on top at {box}?"
        for rule in NEED_A_BOX:
            if permit.bench or rule not in NEED_A_BENCH:
                crane.verdicts.untried(rule, reason)
        if permit.block.is_remote(box):
            crane.verdicts.untried(Rule.REMOTE_LANDING, reason)
        return
    if permit.bench:
        await _expect_refusal(crane, Rule.REFUSE_PICK_WITH_BOX, pick)
    await _drop(crane, replace(pick, verb=Verb.DROP), recordings)
    crane.verdicts.passed(Rule.PICK_AND_DROP, f"It picked the box at {box}, and put it back.")
    if _was_remote(crane, crane.orders[0]):
        seen = "It went on in remote mode, and was back in auto when it reported."
        crane.verdicts.passed(Rule.REMOTE_LANDING, seen)
    elif permit.block.is_remote(box):
        reason = "mode never read remote. A PLC without remote landing needs no more."
        crane.verdicts.untried(Rule.REMOTE_LANDING, reason)


def _was_remote(crane: Crane, order: Order) -> bool:
    """At any time since this command."""
    return any(status.mode is CraneMode.REMOTE for _, status in crane.trace(order))


def _require_landing(crane: Crane, order: Order) -> None:
    """A pick or drop that has left the twistlocks as they were must not be due to remote mode."""
    is_undone = crane.status.loaded == order.start.status.loaded
    if is_undone and crane.status.result is Result.STOPPED and _was_remote(crane, order):
        verb = order.command.verb.name.lower()
        raise Breach(Rule.REMOTE_LANDING, f"The {verb} ended as stopped once mode read remote.")


async def _pick(crane: Crane, command: Command, recordings: Recordings) -> bool:
    """On a bench, `cmd_heartbeat` freezes as soon as the pick has begun."""
    watch, rule = crane.watch, Rule.PICK_AND_DROP
    order = crane.send(command)
    await crane.read_until(lambda: crane.status.phase is Phase.PICKING)
    is_starved = crane.permit.bench and not order.is_finished
    if is_starved:
        watch.starve()
    result = await crane.finish()
    _require_landing(crane, order)
    frozen_s = crane.before.time_s - watch.fed_s
    if is_starved:
        watch.feed()
        await crane.stand(crane.permit.settings.watchdog_s / 2)
        if result is Result.STOPPED:
            rule = Rule.PICK_OUTLASTS_WATCHDOG

    if result is Result.CANNOT_LIFT and not crane.status.loaded:
        return False
    moves.require_arrival(crane, order, rule)
    if not crane.status.loaded:
        raise Breach(rule, "The pick ended as ok, but loaded stayed false.")
    _time(crane, order, Phase.PICKING, recordings)
    if is_starved and frozen_s > (recordings.watchdog_s or 0):
        seen = f"It finished the pick {frozen_s:.1f} s after cmd_heartbeat froze."
        crane.verdicts.passed(Rule.PICK_OUTLASTS_WATCHDOG, seen)
    elif crane.permit.bench:
        reason = "The pick was over before the watchdog could expire. Give a lower --speed."
        crane.verdicts.untried(Rule.PICK_OUTLASTS_WATCHDOG, reason)
    return True


async def _drop(crane: Crane, command: Command, recordings: Recordings) -> None:
    """On a bench, a stop is sent as soon as the drop has begun."""
    order = crane.send(command)
    await crane.read_until(lambda: crane.status.phase is Phase.DROPPING)
    if crane.permit.bench and not order.is_finished:
        await _stop_during_the_drop(crane)
    else:
        if crane.permit.bench:
            reason = "The drop was over before a stop could be sent. Give a lower --speed."
            crane.verdicts.untried(Rule.DROP_OUTLASTS_STOP, reason)
        result = await crane.finish()
        _require_landing(crane, order)
        if result is Result.CANNOT_SET_DOWN and crane.status.loaded:
            raise Interruption("the crane cannot set the box down again")
        moves.require_arrival(crane, order, Rule.PICK_AND_DROP)
        if crane.status.loaded:
            raise Breach(Rule.PICK_AND_DROP, "The drop ended as ok, but loaded stayed true.")
    _time(crane, order, Phase.DROPPING, recordings)


async def _stop_during_the_drop(crane: Crane) -> None:
    rule = Rule.DROP_OUTLASTS_STOP
    await crane.stop(rule)
    if crane.status.loaded:
        raise Breach(rule, "After the stop, the box was still aboard.")
    statuses = [sample.status for sample in crane.trace(crane.order)]
    early_reads = sum(s.phase is Phase.DROPPING and s.ack_seq == crane.seq for s in statuses)
    if early_reads > 1:  # One may be torn.
        crane.verdicts.failed(rule, "ack_seq reported the stop while the crane was dropping.")
    crane.verdicts.passed(rule, "It set the box down, and then took the stop.")


def _time(crane: Crane, order: Order, phase: Phase, recordings: Recordings) -> None:
    trace = crane.trace(order)
    during = [index for index, sample in enumerate(trace[:-1]) if sample.status.phase is phase]
    if during:
        wall_s = trace[during[-1] + 1].time_s - trace[during[0]].time_s
        recordings.handling_s[order.command.verb] = wall_s * crane.permit.speed
        return
    reads_at_the_slot = sum(
        abs(status.gantry_m - order.command.gantry_m) <= crane.permit.slack_m
        and abs(status.trolley_m - order.command.trolley_m) <= crane.permit.slack_m
        and status.ack_seq == order.command.seq != status.done_seq
        for _, status in trace
    )
    if reads_at_the_slot >= moves.ENOUGH_READS:  # With fewer, it may just have been missed.
        verb = order.command.verb.name.lower()
        crane.verdicts.failed(Rule.PHASE, f"phase never read {phase.name.lower()} in the {verb}.")


async def refuse_drop_without_box(crane: Crane) -> None:
    """The slot is a sound one, so that the missing box is the only reason to refuse."""
    block, span = crane.permit.block, crane.permit.span
    bay = round((span.low + span.high) / 2)
    drop = _command(block, Verb.DROP, Slot(bay, block.home_row, 1), 20)
    await _expect_refusal(crane, Rule.REFUSE_DROP_WITHOUT_BOX, drop)


async def refuse_off_rail(crane: Crane) -> None:
    """One bay beyond each end, unless the tag's data type cannot even say that."""
    block = crane.permit.block
    targets_m = (block.rail_m.low - block.bay_m, block.rail_m.high + block.bay_m)
    commands = [crane.move_command(Axis.GANTRY, target_m) for target_m in targets_m]
    crane.verdicts.untried(Rule.REFUSE_OFF_RAIL, "No target off the rail could be sent.")
    await _expect_refusal(crane, Rule.REFUSE_OFF_RAIL, *filter(crane.link.can_carry, commands))


async def _expect_refusal(crane: Crane, rule: Rule, *commands: Command) -> None:
    if not crane.permit.bench:
        raise ValueError(f"{rule.label} may be tried only on a bench")
    refused = []
    for command in commands:
        result = await crane.send_in_vain(command, rule)
        what = f"a {command.verb.name.lower()} to {command.gantry_m:g} m"
        if result is not Result.REFUSED:
            crane.verdicts.failed(rule, f"It ended {what} as {result.name.lower()}.")
        refused.append(what)
    if refused:
        crane.verdicts.passed(rule, f"It refused {' and '.join(refused)}, and did not move.")


def _command(block: Block, verb: Verb, slot: Slot, length_ft: int) -> Command:
    gantry_m = block.gantry_bay(slot, length_ft) * block.bay_m
    return Command(0, verb, gantry_m, slot.row * block.row_m, slot.tier, "", length_ft)
