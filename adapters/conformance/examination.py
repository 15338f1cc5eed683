"""The whole test: look around, run the trials in their order, and brake."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from datetime import UTC, datetime

from adapters.conformance.crane import Crane, TestLink
from adapters.conformance.guards import Lookout
from adapters.conformance.halting import halt
from adapters.conformance.measuring import Measures, Recordings, measure
from adapters.conformance.permit import Axis, Permit
from adapters.conformance.rules import Breach, Interruption, Outcome, Rule, Verdict
from adapters.conformance.trials import handling, moves, stopping, travel, watchdog, wrapping
from adapters.conformance.watch import Watch
from adapters.system.waiting import cancel
from scheduler.model.block import Block, Side
from scheduler.model.errors import JobError
from twin.contract import Link

Say = Callable[[str], None]


@dataclass(frozen=True)
class Hookup:
    """The links to the crane under test and to the other one, which is only watched."""

    permit: Permit
    own: TestLink
    other: Link
    other_stale_s: float
    ended: asyncio.Event
    """Set to end the test early."""


@dataclass(frozen=True)
class Findings:
    permit: Permit
    began: datetime
    verdicts: list[Verdict]
    measures: Measures
    interruption: str | None
    """Why the test ended early, if no rule is to blame."""
    warnings: list[str]
    """About the state in which the crane was left."""

    def count(self, outcome: Outcome) -> int:
        return sum(verdict.outcome is outcome for verdict in self.verdicts)

    @property
    def is_sound(self) -> bool:
        return not (self.count(Outcome.FAILED) or self.interruption or self.warnings)


async def survey(hookup: Hookup) -> float:
    """Only look. Returns where the gantry stands, or raises JobError if no test may begin."""
    async with _watching(hookup) as (_, lookout):
        return (await lookout.survey()).gantry_m


async def examine(hookup: Hookup, agreed_m: float, say: Say) -> Findings:
    """`agreed_m` is where the gantry stood when the user agreed to the test."""
    permit, began = hookup.permit, datetime.now(UTC)
    recordings, interruption = Recordings(), None
    async with _watching(hookup) as (watch, lookout):
        start = await lookout.survey()
        if abs(start.gantry_m - agreed_m) > permit.slack_m:
            raise Interruption(f"the {permit.side} crane has moved meanwhile; start again")
        crane = Crane(permit, hookup.own, watch, lookout)
        try:
            await _run_trials(crane, recordings, say)
        except Breach as breach:
            crane.verdicts.failed(breach.rule, breach.seen)
        except Interruption as cause:
            interruption = str(cause)
        finally:
            warnings = await halt(crane, say)
    verdicts, measures = crane.verdicts.all(_binding(permit.block)), measure(permit, recordings)
    return Findings(permit, began, verdicts, measures, interruption, warnings)


def _binding(block: Block) -> list[Rule]:
    """The rules that a PLC must keep at this site."""
    is_remote = any(block.is_remote(block.lane_slot(end, 1)) for end in Side)
    return [rule for rule in Rule if is_remote or rule is not Rule.REMOTE_LANDING]


@asynccontextmanager
async def _watching(hookup: Hookup) -> AsyncIterator[tuple[Watch, Lookout]]:
    own, other = Watch(hookup.permit.settings.stale_s), Watch(hookup.other_stale_s)
    links = [asyncio.create_task(hookup.own.run(own)), asyncio.create_task(hookup.other.run(other))]
    for link, watch in zip(links, (own, other), strict=True):
        link.add_done_callback(watch.link_ended)
    try:
        yield own, Lookout(hookup.permit, own, other, hookup.ended)
    except Interruption as cause:
        raise JobError(f"Nothing was sent, because {cause}.") from None
    finally:
        await cancel(links)


async def _run_trials(crane: Crane, recordings: Recordings, say: Say) -> None:
    permit = crane.permit
    _note_what_is_left_out(crane)
    say("Trying the stop and the watchdog, on short moves.")
    await _prove_the_brakes(crane, recordings)

    say("Driving across the span and the rows.")
    await travel.cross_the_span(crane, recordings)
    if permit.block.rows > 1:
        await _prove_the_trolley_s_brakes(crane)
        await travel.cross_the_rows(crane, recordings)
    await travel.replace_moves(crane, recordings)
    _pass_what_always_held(crane)

    say("Taking the numbers round their wrap.")
    await wrapping.wrap_both(crane)
    if permit.box:
        say("Picking the box, and putting it back.")
        await handling.pick_and_put_back(crane, permit.box, recordings)
    if permit.bench:
        say("Sending commands that must be refused.")
        await handling.refuse_drop_without_box(crane)
        await handling.refuse_off_rail(crane)


def _note_what_is_left_out(crane: Crane) -> None:
    permit = crane.permit
    for rule in Rule:
        needs = []
        if rule in handling.NEED_A_BOX and not permit.box:
            needs.append("--box")
        if rule is Rule.REMOTE_LANDING and not permit.block.is_remote(permit.box):
            needs.append("--box in a lane of an end with remote = true")
        if rule in handling.NEED_A_BENCH and not permit.bench:
            needs.append("--bench, because a breach could do harm")
        if needs:
            crane.verdicts.untried(rule, f"It needs {' and '.join(needs)}.")


async def _prove_the_brakes(crane: Crane, recordings: Recordings) -> None:
    """Nothing else is tried until both ways to brake the crane have been seen to work."""
    await stopping.greet(crane)
    if wrapping.is_near(crane):
        await wrapping.wrap_cmd_seq(crane)

    start_s = await stopping.stop_a_short_move(crane, Axis.GANTRY)
    if start_s is None:
        raise _unproven(crane, Rule.STOP)
    crane.verdicts.passed(Rule.STOP, "A stop brought the gantry to rest short of its target.")

    true_s = await watchdog.expire_during_a_move(crane, start_s)
    if true_s is None:
        raise _unproven(crane, Rule.WATCHDOG)
    recordings.watchdog_s = true_s
    seen = f"It braked {true_s:.1f} s after cmd_heartbeat froze, and ended the move as stopped."
    crane.verdicts.passed(Rule.WATCHDOG, seen)
    await watchdog.command_after_expiry(crane, start_s)


async def _prove_the_trolley_s_brakes(crane: Crane) -> None:
    start_s = await stopping.stop_a_short_move(crane, Axis.TROLLEY)
    if start_s is not None:
        seen = "Stops brought the gantry and the trolley to rest short of their targets."
        crane.verdicts.passed(Rule.STOP, seen)


def _unproven(crane: Crane, rule: Rule) -> Interruption:
    crane.verdicts.untried(rule, moves.TOO_QUICK)
    return Interruption(f"the {rule.label} could not be proven")


def _pass_what_always_held(crane: Crane) -> None:
    """These rules are checked at every read, and can still fail later."""
    delays_s = [order.taken.time_s - order.sent_s for order in crane.orders if order.taken]
    tolerance_m = crane.permit.block.tolerance_m
    held = {
        Rule.ACKNOWLEDGE: f"It took each command, the slowest after {max(delays_s):.2f} s.",
        Rule.FINISH: "It reported each command that was not replaced, and only at rest.",
        Rule.MOVE: f"Each move ended as ok within {tolerance_m:g} m, without an overshoot.",
        Rule.TARGET_M: "It was right on the way and at rest.",
        Rule.PHASE: "It was right on the way, while braking and at rest.",
    }
    for rule, seen in held.items():
        crane.verdicts.passed(rule, seen)
