"""The rules of the handshake that a PLC is judged by, and the verdict on each."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, StrEnum


class Rule(Enum):
    """Each is a pair: what the PLC must do, and how to mend one that does not."""

    STOP = (
        "A stop brakes the gantry and the trolley",
        "Take cmd_action = stop in every cycle, also while travelling, and brake both drives at "
        "once. End it as ok or as stopped. Read cmd_seq once in a cycle, before cmd_action.",
    )
    WATCHDOG = (
        "The crane brakes, and starts nothing, when cmd_heartbeat stands still",
        "In every cycle, brake if cmd_heartbeat has not changed for watchdog_s, and end the "
        "command as stopped. Nothing else may restart that timer. If the PLC's time is longer on "
        "purpose, give it as watchdog_s in the site file.",
    )
    STOP_WITH_WATCHDOG_EXPIRED = (
        "A stop is taken and finished while the watchdog is expired",
        "Let the watchdog forbid motion only. Compare cmd_seq with ack_seq, and set ack_seq and "
        "done_seq, whatever the watchdog says.",
    )
    NEVER_RESUME = (
        "The crane moves only on a command, and never resumes one that has ended",
        "Clear the drives' targets when a command ends. Only a new cmd_seq may set them again.",
    )
    ACKNOWLEDGE = (
        "Each command is acknowledged in ack_seq",
        "Copy cmd_seq to ack_seq in the cycle that takes the command, and check the mapping of "
        "both tags.",
    )
    FINISH = (
        "Each command is finished in done_seq, once the crane stands",
        "When the job is over and both drives stand, set result, loaded and phase, and then copy "
        "ack_seq to done_seq.",
    )
    MOVE = (
        "A move ends at its target, and goes no further",
        "Position within tolerance_m and without overshoot, and end as ok. Check the scale and "
        "offset of cmd_gantry_m and cmd_trolley_m, and that the program sees cmd_heartbeat.",
    )
    TARGET_M = (
        "target_m is the target in force, or the position when there is none",
        "Set target_m before ack_seq, let it follow gantry_m when there is no target, and give "
        "both the same scale and offset.",
    )
    PHASE = (
        "phase says what the crane is doing",
        "Report travelling while a drive moves, braking included; picking or dropping while "
        "the spreader works; and idle once the command is finished. Check its values.",
    )
    GANTRY_MPS = (
        "gantry_mps is the gantry's speed, with its sign",
        "Give it a scale that makes metres a second, positive towards the land. For an emulated "
        "crane, give conform the emulator's --speed.",
    )
    REPLACE = (
        "A new command replaces the travel under way, without a halt",
        "Take a command while travelling too, and hand its target to the moving drives. Do not "
        "brake first, and do not report the command that it replaces.",
    )
    WRAP = (
        "cmd_seq and cmd_heartbeat may wrap",
        "Compare both with <>, never with > or +1, and keep them in variables as wide as the "
        "tags. For a gateway, give their limit as seq_max in the site file.",
    )
    PICK_AND_DROP = (
        "A pick takes the box, and a drop puts it back",
        "Travel to the slot, run the hoist and the twistlocks, and set loaded and result before "
        "done_seq.",
    )
    PICK_OUTLASTS_WATCHDOG = (
        "A pick that has begun is finished when the watchdog expires",
        "Let the watchdog end travel only, and not a pick or a drop.",
    )
    DROP_OUTLASTS_STOP = (
        "A drop that has begun is finished before a stop is taken",
        "While picking or dropping, leave a new cmd_seq unacknowledged, and take it afterwards.",
    )
    REMOTE_LANDING = (
        "A pick or drop goes on in remote mode, and that mode ends before it does",
        "Let remote mode forbid travel, but not end a pick or a drop. Enter it only once phase is "
        "picking or dropping, and keep that phase until mode is auto again.",
    )
    REFUSE_PICK_WITH_BOX = (
        "A pick with a box aboard is refused",
        "Check the twistlocks when taking a pick. If locked, brake and end it as refused.",
    )
    REFUSE_DROP_WITHOUT_BOX = (
        "A drop without a box is refused",
        "Check the twistlocks when taking a drop. If open, brake and end it as refused.",
    )
    REFUSE_OFF_RAIL = (
        "A target off the rail is refused",
        "Check cmd_gantry_m against both ends of the rail when taking a command. If it is "
        "outside, brake and end the command as refused; do not clip it.",
    )

    def __init__(self, demand: str, cure: str) -> None:
        self.demand, self.cure = demand, cure

    @property
    def label(self) -> str:
        return self.name.lower()


BY_HAND = (
    "Switch to manual during a move, and raise a fault during another. Each must brake the "
    "crane and end as stopped, and nothing may move when it is back in auto.",
    "Pick from an empty slot, and have a drop meet an obstacle, by a forced signal if need be. "
    "They must end as cannot_lift and cannot_set_down, with the spreader up.",
    "Compare gantry_m, trolley_m and the tiers with the ground.",
    "Read the program: it must copy cmd_seq once in a cycle, before the other cmd_ tags.",
    "Behind a gateway: it must drop a command that is retained, late or out of order.",
)
"""What no command can bring about or show, so that a person must try it."""


class Outcome(StrEnum):
    PASSED = "passed"
    FAILED = "FAILED"
    UNTRIED = "untried"


@dataclass(frozen=True)
class Verdict:
    rule: Rule
    outcome: Outcome
    seen: str
    """For a rule that is untried, the reason."""


class Verdicts:
    """A rule's first failure stands, whatever is seen later."""

    def __init__(self) -> None:
        self._given: dict[Rule, Verdict] = {}

    def passed(self, rule: Rule, seen: str) -> None:
        self._give(Verdict(rule, Outcome.PASSED, seen))

    def failed(self, rule: Rule, seen: str) -> None:
        self._give(Verdict(rule, Outcome.FAILED, seen))

    def untried(self, rule: Rule, reason: str) -> None:
        self._give(Verdict(rule, Outcome.UNTRIED, reason))

    def all(self, rules: Iterable[Rule]) -> list[Verdict]:
        unreached = "The test ended before this."
        return [self._given.get(rule, Verdict(rule, Outcome.UNTRIED, unreached)) for rule in rules]

    def _give(self, verdict: Verdict) -> None:
        earlier = self._given.get(verdict.rule)
        if earlier is None or earlier.outcome is not Outcome.FAILED:
            self._given[verdict.rule] = verdict


class Breach(Exception):
    """The PLC broke a rule in such a way that it is not safe to go on."""

    def __init__(self, rule: Rule, seen: str) -> None:
        super().__init__(seen)
        self.rule, self.seen = rule, seen


class Overdue(Breach):
    """A command was not taken, or not finished, in time."""


class Interruption(Exception):
    """The test cannot begin or go on, and the PLC's program is not to blame."""
