"""The two guards. `Lookout` watches the surroundings, and `Leash` the crane under test."""

import asyncio

from adapters.conformance.permit import Axis, Permit
from adapters.conformance.rules import Breach, Interruption, Rule
from adapters.conformance.watch import Watch, now_s
from adapters.text.phrases import bays
from scheduler.model.block import Side, Span
from twin.contract import Command, CraneMode, Phase, Status, Verb
from twin.cranes.position_check import STILL_MPS
from twin.safety import grown, limit_m

LOOK_S = 0.05
"""The longest time between two looks around."""
SURVEY_S = 1.0
"""Long enough to see another program count `cmd_heartbeat` several times."""
HANDLING = (Phase.PICKING, Phase.DROPPING)
RIVAL = "a twin, or another program, is commanding the cranes; stop it first"


class Lookout:
    """Raises `Interruption` when the test must not begin, or must not go on."""

    def __init__(self, permit: Permit, own: Watch, other: Watch, ended: asyncio.Event) -> None:
        self._permit, self._own, self._other, self._ended = permit, own, other, ended

    async def survey(self, seconds: float = SURVEY_S) -> Status:
        """Watch for this long before anything is written. Returns the crane's status."""
        while not (self._own.is_settled and self._other.is_settled):
            self._check_user()
            await asyncio.sleep(LOOK_S)
        end_s = now_s() + max(seconds, SURVEY_S)
        while now_s() < end_s:
            self._check_user()
            self._check_sight()
            self._check_rivals()
            await asyncio.sleep(LOOK_S)
        self.check()
        self._check_start()
        return self._own.samples[-1].status

    def check(self) -> None:
        self._check_user()
        self._check_sight()
        self._check_rivals()
        self._check_mode()
        if self._other.is_fresh:
            self._check_other_crane()

    def _check_user(self) -> None:
        if self._ended.is_set():
            raise Interruption("it was told to end, by Ctrl-C or a signal")

    def _check_sight(self) -> None:
        side, own, other = self._permit.side, self._own, self._other
        if own.failure or not own.is_fresh:
            raise Interruption(_unseen(side, own))
        if not (other.is_fresh or self._permit.bench):  # A bench may have only one PLC.
            raise Interruption(_unseen(side.other, other))
        if own.longest_pause_s > self._permit.settings.watchdog_s:
            raise Interruption(
                f"cmd_heartbeat could not be written for {own.longest_pause_s:.1f} s; "
                "this machine or the network is too slow"
            )

    def _check_rivals(self) -> None:
        if self._own.has_rival or self._other.has_rival or _was_commanded(self._other):
            raise Interruption(RIVAL)

    def _check_mode(self) -> None:
        side, status = self._permit.side, self._own.samples[-1].status
        if status.fault:
            raise Interruption(f"the {side} crane reports fault {status.fault}; clear it")
        may_land = self._own.written_seq is not None and self._permit.allows_remote(status)
        if status.mode is not CraneMode.AUTO and not (status.mode is CraneMode.REMOTE and may_land):
            mode = status.mode.name.lower()
            raise Interruption(f"the {side} crane's mode is {mode}; switch it to auto")

    def _check_other_crane(self) -> None:
        """Its position, its target and its braking point must all be clear of our ground."""
        block, side = self._permit.block, self._permit.side.other
        status = self._other.samples[-1].status
        ground = self._permit.ground_m(self._own.samples[0].status.gantry_m)
        nearest_m = limit_m(side, ground, block.safety_m)
        braked_m = status.gantry_m + block.motion.gantry.braking_m(status.gantry_mps)
        is_at_work = status.phase is not Phase.IDLE or status.ack_seq != status.done_seq
        for place_m in (status.gantry_m, braked_m, status.target_m if is_at_work else braked_m):
            if (place_m - nearest_m) * side.inward > block.tolerance_m:
                verb = "is at" if place_m == status.gantry_m else "heads for"
                ground_bays = bays(Span(ground.low / block.bay_m, ground.high / block.bay_m))
                raise Interruption(
                    f"the {side} crane {verb} bay {place_m / block.bay_m:.1f}, which is not the "
                    f"safety distance clear of bays {ground_bays}; move it to its own side of bay "
                    f"{nearest_m / block.bay_m:.1f}, or choose another --span"
                )
        if status.mode is CraneMode.AUTO and abs(status.gantry_mps) > STILL_MPS:
            raise Interruption(
                f"the {side} crane moves in auto, and should stand; find what commands it, and "
                "check that the two cranes' tags are not swapped"
            )

    def _check_start(self) -> None:
        side = self._permit.side
        first, last = self._own.samples[0].status, self._own.samples[-1].status
        if _was_commanded(self._own):
            raise Interruption(RIVAL)
        drift_m = max(abs(axis.position_m(last) - axis.position_m(first)) for axis in Axis)
        is_moving = drift_m > self._permit.slack_m or abs(last.gantry_mps) > STILL_MPS
        if is_moving or last.phase in HANDLING:
            raise Interruption(f"the {side} crane is at work; wait until it stands idle")
        if last.loaded:
            raise Interruption(f"the {side} crane carries a box; set it down first")


def _unseen(side: Side, watch: Watch) -> str:
    cause = watch.failure or "its heartbeat stands still, or a position is not a number"
    return f"the {side} crane cannot be seen: {cause}. `armg probe` tells more"


def _was_commanded(watch: Watch) -> bool:
    if not watch.samples:
        return False
    first, last = watch.samples[0].status, watch.samples[-1].status
    return (first.cmd_seq, first.ack_seq) != (last.cmd_seq, last.ack_seq)


class Leash:
    """Where the commands in force let the crane be. Raises `Breach` at one step beyond."""

    def __init__(self, permit: Permit, status: Status) -> None:
        self._permit = permit
        self.hold(status, Rule.NEVER_RESUME)

    def hold(self, status: Status, rule: Rule) -> None:
        """The crane must stay as it is. If it does not, it breaks this rule."""
        self._spans = {axis: grown(None, axis.position_m(status)) for axis in Axis}
        self._loaded = status.loaded
        self._may_handle = False
        self._rule = rule

    def allow(self, command: Command, rule: Rule = Rule.MOVE) -> None:
        targets_m = {Axis.GANTRY: command.gantry_m, Axis.TROLLEY: command.trolley_m}
        self._spans = {axis: grown(self._spans[axis], targets_m[axis]) for axis in Axis}
        self._may_handle = command.verb in (Verb.PICK, Verb.DROP)
        self._rule = rule

    def check(self, status: Status) -> None:
        for axis, span in self._spans.items():
            position_m = axis.position_m(status)
            if not span.holds(position_m, self._permit.slack_m):
                limit = f"{span.clip(position_m):.2f} m"
                if span.high - span.low > self._permit.slack_m:
                    seen = f"The {axis} went to {position_m:.2f} m, beyond {limit}."
                else:
                    seen = f"The {axis} left {limit}, where it had to stand."
                raise Breach(self._rule, seen)
        heads_out = not self._spans[Axis.GANTRY].holds(status.target_m, self._permit.block.bay_m)
        if heads_out and abs(status.gantry_mps) > STILL_MPS:
            seen = f"The gantry moved with target_m at {status.target_m:.2f} m"
            rule = Rule.TARGET_M if self._rule is Rule.MOVE else self._rule
            raise Breach(rule, f"{seen}, where no command allowed it to go.")
        if not self._may_handle and (status.phase in HANDLING or status.loaded != self._loaded):
            raise Breach(self._rule, "It began to pick or drop, which no command allowed.")
