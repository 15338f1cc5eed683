"""An emulated crane whose handshake is the function block. Only the machine is the emulator's."""

from contextlib import contextmanager
from functools import partial
from pathlib import Path
from unittest.mock import patch

from adapters.emulator.jobs import COMMAND_TAGS, read_job
from adapters.emulator.plc import Plc
from adapters.site.templates import Plc as Vendor
from adapters.site.templates.program import program_template
from scheduler.model.block import Side
from tests.structured_text.interpreter import FunctionBlock
from twin.contract import CraneMode, Phase, Result, Status, Verb

PROGRAM = program_template(Vendor.EMULATOR)
RELEASED = Path(__file__).with_name("released.st").read_text()
"""The program of release 9c03718. Cranes still run it, though it reads `cmd_seq` late."""
SCAN_S = 0.05


@contextmanager
def programmed(source=PROGRAM, sides=Side):
    """Each `World` that is made meanwhile has this program in these cranes."""

    def plc(side, *arguments, **options):
        kind = partial(ProgrammedPlc, source) if side in sides else Plc
        return kind(side, *arguments, **options)

    with patch("adapters.emulator.world.Plc", plc):
        yield


class ProgrammedPlc(Plc):
    def __init__(self, source, *arguments, **options):
        self._source = source
        self.has_desk = "MODE_REMOTE" in source
        """Its machine switches to remote mode, where an end allows it."""
        super().__init__(*arguments, **options)

    def restart(self):
        block = self._block
        self.tags = dict(COMMAND_TAGS)
        self.program = FunctionBlock(self._source)
        self.program.rail_m = (block.bays + 1) * block.bay_m
        self.program.bridge_m = (block.rows + 1) * block.row_m
        self.program.tiers = block.tiers
        for end in Side:
            if lanes := block.lanes(end):
                setattr(self.program, f"{end}_offset_m", lanes.offset_m)
        self.due_s = self.time_s
        self._heading = self._handling = self._job = None
        self._is_handled = False
        self._brake()
        self.step()

    def write(self, **tags):
        self.tags.update(tags)

    def status(self):
        return self._published._replace(cmd_seq=self.tags["cmd_seq"])

    def next_change_s(self):
        return self.due_s

    def excuse(self, seconds):
        """A stall of the emulator's own is not the twin's silence."""
        self.program.silence(self.time_s, IN=False, PT=0)

    def step(self):
        """One scan: read the inputs, run the program, publish, and act on its outputs."""
        if self.time_s < self.due_s:
            return
        self.due_s = self.time_s + SCAN_S
        program = self.program
        gantry_m, gantry_mps, _ = self.gantry.at(self.time_s)
        trolley_m = self.trolley.at(self.time_s)[0]
        tags = {name: value for name, value in self.tags.items() if hasattr(program, name)}
        is_remote = self.has_desk and self._is_remote() and not self._is_handled
        mode = CraneMode.REMOTE if is_remote else self.mode
        program.scan(
            self.time_s,
            **{name: +value for name, value in tags.items()},  # Codes become plain numbers.
            gantry_m=gantry_m,
            trolley_m=trolley_m,
            mode=int(mode),
            fault=self.fault,
            standing=self.time_s >= self._rest_s(),
            locked=self.load is not None,
            handled=self._is_handled,
            watchdog=self.watchdog_s,
        )
        self._published = Status(
            program.heartbeat,
            gantry_m,
            gantry_mps,
            trolley_m,
            program.target_m,
            program.loaded,
            mode,
            Phase(program.phase),
            self.fault,
            program.ack_seq,
            program.done_seq,
            Result(program.result),
            hoist_m=(self._block.tiers + 1) * self._block.tier_m,
        )
        self._run_drives()
        self._run_spreader(gantry_m, trolley_m)

    def _run_drives(self):
        program = self.program
        heading = (program.go_gantry_m, program.go_trolley_m) if program.drive else None
        if heading != self._heading:
            self._heading = heading
            if heading:
                self._drive(*heading)
            else:
                self._brake()

    def _run_spreader(self, gantry_m, trolley_m):
        program, block = self.program, self._block
        if not (program.pick or program.drop):
            self._handling, self._is_handled = None, False
            return
        where = {
            "cmd_action": Verb.PICK if program.pick else Verb.DROP,
            "cmd_gantry_m": gantry_m,
            "cmd_trolley_m": trolley_m,
            "cmd_tier": program.tier,
            "cmd_length_ft": program.length_ft,
            "cmd_on_vehicle": getattr(program, "on_vehicle", 0),
        }
        job = self._job = read_job(block, self.tags | where, is_loaded=program.drop)
        self._handling = self._handling or self._begin_handling(job.slot)
        if self.time_s >= self._handling[1] and not self._is_handled:
            self._is_handled = True
            if program.pick == (self.load is None):
                self._handle(job)
