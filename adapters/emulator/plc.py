"""One crane's PLC program: the command handshake, the watchdog, and switches for its faults."""

import math
from typing import Any

from adapters.emulator.axis import Axis, stroke_s
from adapters.emulator.ground import EmulatedYard, Entry, Load
from adapters.emulator.jobs import COMMAND_TAGS, Job, read_job
from scheduler.model.block import Block, Side, Slot
from twin.contract import CraneMode, Phase, Result, Status, Verb

FAILURES = {Verb.PICK: Result.CANNOT_LIFT, Verb.DROP: Result.CANNOT_SET_DOWN}


class Plc:
    """The world moves `time_s` on, and calls `step` whenever it reaches `due_s`."""

    def __init__(
        self,
        side: Side,
        block: Block,
        ground: EmulatedYard,
        watchdog_s: float,
        seq_max: int,
        heartbeat_max: int,
    ) -> None:
        self.side, self._block, self._ground = side, block, ground
        self.watchdog_s, self.seq_max, self.heartbeat_max = watchdog_s, seq_max, heartbeat_max
        self.motion = block.motion
        self.slowdown = 1.0
        """Every time is this many times longer, from the next start from rest."""
        home_m = 0.0 if side is Side.SEA else (block.bays + 1) * block.bay_m
        self.gantry = Axis(home_m, track_limit=ground.log.maxlen)
        self.trolley = Axis((block.rows + 1) // 2 * block.row_m)
        self.load: Load | None = None
        self.mode = CraneMode.AUTO
        self.fault = 0
        self.time_s = 0.0
        self.heartbeat = 0
        self._job: Job | None = None
        self._handling: tuple[float, float] | None = None
        """When the pick or drop under way began, and when it ends."""
        self._delayed_s = 0.0
        """How much longer that takes than usual."""
        self._next_delay_s = 0.0
        """How much longer the next one in a lane will take."""
        self.failures: set[Result] = set()
        """Each ends the next command that can end so."""
        self.slip_m = 0.0
        """Its position and its target read this much nearer the land than they are."""
        self.stops_to_ignore = 0
        """So many stops that find it on its way are acknowledged, and it drives on."""
        self._frozen: Status | None = None
        self.restart()

    def write(self, **tags: Any) -> None:
        if not tags.keys() <= COMMAND_TAGS.keys() or tags.get("cmd_seq", 0) > self.seq_max:
            raise ValueError(f"the PLC cannot hold {tags}")
        if tags.get("cmd_heartbeat", self.tags["cmd_heartbeat"]) != self.tags["cmd_heartbeat"]:
            self._beat_s = self.time_s
        self.tags.update(tags)
        self.step()

    def status(self) -> Status:
        if self._frozen:
            return self._frozen._replace(cmd_seq=self.tags["cmd_seq"])
        now, job = self.time_s, self._job
        gantry_m, gantry_mps, _ = self.gantry.at(now)
        hoist_m = (self._block.tiers + 1) * self._block.tier_m
        if job and self._handling:
            phase = Phase.PICKING if job.verb is Verb.PICK else Phase.DROPPING
            start_s, end_s = min(now, self._handling[0] + self._delayed_s), self._handling[1]
            depth = 1 - abs(2 * (now - start_s) / (end_s - start_s) - 1)
            hoist_m -= depth * self._stroke_m(job.slot)
        else:
            phase = Phase.TRAVELLING if now < self._rest_s() else Phase.IDLE
        target_m = self.gantry.rest_m if job and job.verb is not Verb.STOP else gantry_m
        return Status(
            self.heartbeat,
            gantry_m + self.slip_m,
            gantry_mps,
            self.trolley.at(now)[0],
            target_m + self.slip_m,
            self.load is not None,
            CraneMode.REMOTE if self._is_remote() else self.mode,
            phase,
            self.fault,
            self._ack_seq,
            self._done_seq,
            self._result,
            hoist_m,
            self.tags["cmd_seq"],
        )

    @property
    def is_landing(self) -> bool:
        """It picks or drops in a lane."""
        return bool(self._handling and self._job and self._block.is_lane(self._job.slot))

    def _is_remote(self) -> bool:
        """Where an end allows it, a remote operator attends the whole pick or drop."""
        return bool(self._handling and self._job and self._block.is_remote(self._job.slot))

    def next_change_s(self) -> float:
        """When the phase changes or, in a move, a drive comes to rest, if the watchdog is fed."""
        if self._handling:
            return self._handling[1]
        rests_s = (self.gantry.rest_s, self.trolley.rest_s)
        if self._job and self._job.verb in FAILURES:
            return max(rests_s)
        return min((rest_s for rest_s in rests_s if rest_s > self.time_s), default=math.inf)

    def beat(self) -> None:
        if not self._frozen:
            self.heartbeat = self.heartbeat + 1 if self.heartbeat < self.heartbeat_max else 0

    def excuse(self, seconds: float) -> None:
        """Keep time in which the emulator itself could not listen off the watchdog."""
        if self._is_watched():
            self._beat_s += seconds
            self.step()

    def step(self) -> None:
        """Run the program at this instant."""
        if self._frozen:
            self.due_s = math.inf
            return
        self._work()
        if self.tags["cmd_seq"] != self._ack_seq and not self._handling:
            self._take()
            self._work()
        if self._handling:
            self.due_s = self._handling[1]
        elif self._job and self._job.verb is not Verb.STOP:
            self.due_s = min(self._rest_s(), self._beat_s + self.watchdog_s)
        else:
            self.due_s = self._rest_s() if self.time_s < self._rest_s() else math.inf

    def _work(self) -> None:
        if self._job and not self._handling and not self._is_watched():
            self._interrupt()
        job = self._job
        if job is None or self.time_s < self._rest_s():
            return
        if job.verb not in FAILURES:
            self._finish(job.result)
            return
        self._handling = self._handling or self._begin_handling(job.slot)
        if self.time_s >= self._handling[1]:
            if FAILURES[job.verb] in self.failures:
                self.failures.remove(FAILURES[job.verb])
                self._finish(self._record(job, self.load, FAILURES[job.verb], is_fault=True))
            else:
                self._finish(self._handle(job))

    def _begin_handling(self, slot: Slot) -> tuple[float, float]:
        self._delayed_s = self._next_delay_s if self._block.is_lane(slot) else 0.0
        self._next_delay_s -= self._delayed_s
        return self.time_s, self.time_s + self._handling_s(slot) + self._delayed_s

    def _take(self) -> None:
        self._ack_seq = self.tags["cmd_seq"]
        if self.mode is not CraneMode.AUTO:
            self._finish(Result.STOPPED)
            return
        is_on_its_way = self._job is not None and self._job.verb is not Verb.STOP
        if self.stops_to_ignore and is_on_its_way and self.tags["cmd_action"] == Verb.STOP:
            self.stops_to_ignore -= 1
            return
        if self.fault or not self._is_watched():
            job = Job(Verb.STOP, result=Result.STOPPED)
        else:
            asked = read_job(self._block, self.tags, self.load is not None)
            job = asked or Job(Verb.STOP, result=Result.REFUSED)
        for result in (Result.REFUSED, Result.STOPPED):
            if job.verb is not Verb.STOP and result in self.failures:
                self.failures.remove(result)
                job = Job(Verb.STOP, result=result)
        self._job = job
        if job.verb is Verb.STOP:
            self._brake()
        else:
            self._drive(self.tags["cmd_gantry_m"], self.tags["cmd_trolley_m"])

    def _handle(self, job: Job, by_hand: bool = False) -> Result:
        """Lock a box to the spreader, or let it go."""
        load = self.load
        if load is None:
            load = self.load = self._ground.lift(job.slot, job.length_ft, job.container)
            return self._record(job, load, Result.OK if load else Result.CANNOT_LIFT, by_hand)
        if load.answers_to(job.container):
            load = load._replace(name=job.container or load.name)
            if self._ground.set_down(job.slot, job.length_ft, load):
                self.load = None
        return self._record(job, load, Result.CANNOT_SET_DOWN if self.load else Result.OK, by_hand)

    def _record(
        self,
        job: Job,
        load: Load | None,
        result: Result,
        by_hand: bool = False,
        is_fault: bool = False,
    ) -> Result:
        box = load.name if load else job.container
        handling_s = self.time_s - self._handling[0] if self._handling else 0.0
        entry = Entry(self.time_s, self.side, job.verb, job.slot, box, result, by_hand, handling_s)
        is_impossible = result is not Result.OK and not is_fault
        entry = entry._replace(length_ft=job.length_ft, on_vehicle=job.on_vehicle)
        self._ground.record(entry._replace(is_impossible=is_impossible))
        return result

    def _finish(self, result: Result) -> None:
        self._result, self._done_seq = result, self._ack_seq
        self._job = self._handling = None

    def _interrupt(self) -> None:
        """End the command as stopped, once at rest. A pick or drop under way does not happen."""
        if self._job is None or self._job.verb is not Verb.STOP:
            self._brake()
            self._job = self._job and Job(Verb.STOP, result=Result.STOPPED)
            self._handling = None

    def _drive(self, gantry_m: float, trolley_m: float) -> None:
        for axis, drive, target_m in (
            (self.gantry, self.motion.gantry, gantry_m),
            (self.trolley, self.motion.trolley, trolley_m),
        ):
            mps2 = drive.mps2 and drive.mps2 / self.slowdown**2
            by_hand = self.mode is CraneMode.MANUAL
            axis.go(self.time_s, target_m, drive.mps / self.slowdown, mps2, by_hand)

    def _brake(self) -> None:
        self.gantry.brake(self.time_s)
        self.trolley.brake(self.time_s)

    def _is_watched(self) -> bool:
        return self.time_s < self._beat_s + self.watchdog_s

    def _rest_s(self) -> float:
        return max(self.gantry.rest_s, self.trolley.rest_s)

    def _stroke_m(self, slot: Slot) -> float:
        return (self._block.tiers + 1 - slot.tier) * self._block.tier_m

    def _handling_s(self, slot: Slot) -> float:
        hoists = filter(None, (self.motion.hoist_empty, self.motion.hoist_loaded))
        hoist_s = sum(stroke_s(self._stroke_m(slot), hoist.mps, hoist.mps2) for hoist in hoists)
        lanes = self._block.lanes_at(slot)
        landing_s = lanes.landing_s if lanes else 0.0
        return (self.motion.handling_s + hoist_s + landing_s) * self.slowdown

    # What a test, or the demo, can do to the crane.

    def set_fault(self, code: int) -> None:
        self.fault = code
        if code:
            self._interrupt()
        self.step()

    def set_mode(self, mode: CraneMode) -> None:
        if mode is not self.mode:
            self.mode = mode
            self._interrupt()
            self.step()

    def fail_next(self, result: Result) -> None:
        """End the next command that can end so with this result."""
        self.failures.add(result)

    def delay_landing(self, seconds: float) -> None:
        if self._handling and self.is_landing:
            self._handling = self._handling[0], self._handling[1] + seconds
            self._delayed_s += seconds
            self.step()
        else:
            self._next_delay_s += seconds

    def drive_by_hand(self, gantry_m: float) -> None:
        self.set_mode(CraneMode.MANUAL)
        if self._job:
            self._finish(self._job.result)
        self._drive(gantry_m, self.trolley.at(self.time_s)[0])
        self.step()

    def load_by_hand(self, slot: Slot, length_ft: int = 20, container: str = "") -> bool:
        """Lift a box at once, wherever the crane stands. It stays in manual mode."""
        self.set_mode(CraneMode.MANUAL)
        job = Job(Verb.PICK, slot, length_ft, container)
        return self.load is None and self._handle(job, by_hand=True) is Result.OK

    def unload_by_hand(self, slot: Slot) -> bool:
        self.set_mode(CraneMode.MANUAL)
        if self.load is None:
            return False
        job = Job(Verb.DROP, slot, self.load.length_ft or 20)
        return self._handle(job, by_hand=True) is Result.OK

    def restart(self) -> None:
        """Lose everything but position, load, mode and fault."""
        self._brake()
        self.tags = dict(COMMAND_TAGS)
        self.heartbeat = self._ack_seq = self._done_seq = 0
        self._result = Result.OK
        self._job = self._handling = None
        self._beat_s = -math.inf
        self._frozen = None
        self.step()

    @property
    def running(self) -> bool:
        """A PLC in STOP brakes, serves its old values and still accepts writes."""
        return self._frozen is None

    @running.setter
    def running(self, running: bool) -> None:
        if running != self.running:
            self._frozen = None if running else self.status()
            self._interrupt()
            self._beat_s = -math.inf  # so a command written meanwhile ends as stopped
            self.step()
