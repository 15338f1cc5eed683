"""What the user allows the test to do."""

from dataclasses import dataclass
from enum import StrEnum

from adapters.site.cranes import CraneSettings
from adapters.text.phrases import bays
from scheduler.model.block import Block, Side, Slot, Span
from scheduler.model.errors import InputError
from twin.contract import Status
from twin.safety import grown

LEAST_BAYS = 2
"""The shortest span in which a move can be stopped half way."""


class Axis(StrEnum):
    GANTRY = "gantry"
    TROLLEY = "trolley"

    def position_m(self, status: Status) -> float:
        return status.gantry_m if self is Axis.GANTRY else status.trolley_m


@dataclass(frozen=True)
class Permit:
    block: Block
    side: Side
    settings: CraneSettings
    span: Span
    """In bays."""
    box: Slot | None = None
    box_ft: int = 20
    bench: bool = False
    """No machine is behind the PLC."""
    speed: float = 1.0

    def __post_init__(self) -> None:
        last_bay = self.block.bays + 1
        if self.span.high - self.span.low < LEAST_BAYS:
            raise InputError(
                f"--span: give a first bay, and a last one at least {LEAST_BAYS} further on, "
                "as in 2-10"
            )
        if self.span.high > last_bay:
            raise InputError(f"--span: {self.span.high:g} is outside this block (0-{last_bay})")
        if self.box:
            self._check_box(self.box)

    def _check_box(self, box: Slot) -> None:
        block = self.block
        if self.box_ft not in (20, 40):
            raise InputError("--length-ft: give 20 or 40")
        if not 1 <= box.row <= block.rows:
            raise InputError(f"--box: row {box.row} is outside this block (1-{block.rows})")
        top_tier = 1 if block.is_lane(box) else block.tiers
        if not 1 <= box.tier <= top_tier:
            raise InputError(f"--box: there is no tier {box.tier} there; the highest is {top_tier}")
        if any(bay > block.bays for bay, _ in block.stacks(box, self.box_ft)):
            raise InputError(f"--box: a 40 ft box cannot stand in the last bay, {box.bay}")
        gantry_bay = block.gantry_bay(box, self.box_ft)
        if not self.span.holds(gantry_bay):
            raise InputError(
                f"--box: the gantry would stand at bay {gantry_bay:g}, outside --span "
                f"{bays(self.span)}; choose a box within the span"
            )

    def allows_remote(self, status: Status) -> bool:
        """Whether the crane stands at the box, in a lane where a remote operator may land."""
        if not (self.box and self.block.is_remote(self.box)):
            return False
        return abs(status.gantry_m - self.box.bay * self.block.bay_m) <= self.slack_m

    @property
    def slack_m(self) -> float:
        """A position that is further than this from where it should be is wrong."""
        return 2 * self.block.tolerance_m

    @property
    def span_m(self) -> Span:
        return Span(self.span.low * self.block.bay_m, self.span.high * self.block.bay_m)

    def range_m(self, axis: Axis) -> Span:
        """Where moves may end. The gantry keeps off the span's ends, in case it overshoots."""
        if axis is Axis.TROLLEY:
            return Span(self.block.row_m, self.block.rows * self.block.row_m)
        low_m, high_m = self.span_m
        margin_m = min(self.block.bay_m / 2, (high_m - low_m) / 16)
        return Span(low_m + margin_m, high_m - margin_m)

    def ground_m(self, start_m: float) -> Span:
        """All the rail that the crane may use: the span, and its way there."""
        return grown(self.span_m, start_m)

    def intentions(self, start_m: float) -> list[str]:
        """What the test will do, for the user to agree to."""
        start_bay = round(start_m / self.block.bay_m, 1)
        ground = bays(grown(self.span, start_bay))
        lines = [
            f"The {self.side} crane of block {self.block.name} WILL MOVE. The test will:",
            "  - stop short moves, first by command and then by the watchdog;",
            f"  - if both work, drive the gantry at full speed within bays {bays(self.span)},",
            "    brake it from that speed, and drive the trolley across all the rows;",
        ]
        if not self.span.holds(start_bay):
            lines.append(f"  - travel to the span from bay {start_bay:g}, where it stands now;")
        if self.box:
            lines.append(f"  - pick the {self.box_ft} ft box at {self.box}, and put it back;")
        lines.append("  - take the command numbers round their wrap.")
        if self.bench:
            lines += [
                "With --bench it also sends commands that would DO HARM if a real crane obeyed",
                "them, such as a target off the rail. No machine may be behind this PLC.",
            ]
        lines += [
            f"Clear bays {ground} of people and vehicles, raise the spreader, and keep a hand",
            "on the emergency stop. Ctrl-C brakes the crane.",
        ]
        return lines
