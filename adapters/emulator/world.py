"""Both cranes and the boxes, in block time and without any I/O."""

from adapters.emulator.ground import EmulatedYard, Shift
from adapters.emulator.plc import Plc
from scheduler.model.block import Block, Side, Slot
from scheduler.model.yard import Yard


class World:
    def __init__(
        self,
        block: Block,
        yard: Yard | None = None,
        watchdog_s: float = 2.0,
        seq_max: int = 2**31 - 1,
        heartbeat_max: int = 2**31 - 1,
        log_limit: int | None = None,
    ) -> None:
        self.block = block
        self._ground = EmulatedYard(block, yard, log_limit)
        self.plcs = {
            side: Plc(side, block, self._ground, watchdog_s, seq_max, heartbeat_max)
            for side in Side
        }
        self._sea, self._land = self.plcs[Side.SEA], self.plcs[Side.LAND]
        self.time_s = 0.0
        self.min_gap_m = self._land.gantry.rest_m - self._sea.gantry.rest_m
        """The least distance between the cranes at any instant; below 0 if they passed."""
        self.log = self._ground.log
        """The latest `log_limit` picks and drops, whether they succeeded or failed."""
        self.watchers = self._ground.watchers
        """Each is told of every pick and drop."""
        self.shifts = self._ground.shifts
        self.first_boxes = tuple(yard or ())
        self.has_inventory = yard is not None and yard.complete

    @property
    def moves(self) -> int:
        return self._ground.moves

    def boxes(self) -> dict[str, tuple[Slot, int]]:
        """The slot and length of each box known to stand in a stack."""
        return dict(self._ground.boxes)

    def forget_boxes(self) -> None:
        """For when an unseen crane moves boxes too: every pick and drop succeeds from now on."""
        self._ground.forget()

    def shift_box(self, name: str, slot: Slot | None) -> None:
        """People move a standing box without a crane, or take it away."""
        self._ground.shift(Shift(self.time_s, name, slot))

    def advance(self, seconds: float) -> None:
        """Whatever happens within the step happens at its own time."""
        sea, land = self._sea, self._land
        end_s = self.time_s + seconds
        while self.time_s < end_s:
            now, until_s = self.time_s, min(end_s, sea.due_s, land.due_s)
            if now < sea.gantry.rest_s or now < land.gantry.rest_s:
                until_s = min(
                    until_s, sea.gantry.next_change_s(now), land.gantry.next_change_s(now)
                )
                self._watch_gap(until_s - now)
            self.time_s = sea.time_s = land.time_s = until_s
            if sea.due_s <= until_s:
                sea.step()
            if land.due_s <= until_s:
                land.step()
        sea.beat()
        land.beat()

    def quiet_s(self) -> float:
        """How long until a status changes, but for heartbeat, trolley and hoist; maybe for ever."""
        sea, land, now = self._sea, self._land, self.time_s
        if now < sea.gantry.rest_s or now < land.gantry.rest_s:
            return 0.0
        return min(sea.due_s, land.due_s) - now

    def _watch_gap(self, seconds: float) -> None:
        """While neither acceleration changes, the gap is a parabola."""
        sea_m, sea_mps, sea_mps2 = self._sea.gantry.at(self.time_s)
        land_m, land_mps, land_mps2 = self._land.gantry.at(self.time_s)
        mps, mps2 = land_mps - sea_mps, land_mps2 - sea_mps2
        if mps < 0 < mps2:
            seconds = min(seconds, -mps / mps2)
        gap_m = land_m - sea_m + (mps + mps2 * seconds / 2) * seconds
        if gap_m < self.min_gap_m:
            self.min_gap_m = gap_m
