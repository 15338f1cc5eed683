"""The function block that `armg init --program` writes."""

import re
import tomllib

import pytest

import armg
from adapters.conformance.rules import Outcome, Rule
from adapters.site.tags import Tags
from adapters.site.templates import Plc, site_template
from adapters.site.templates.program import READ_FIRST, program_template
from tests.adapters.conformance.bench import LANE, REMOTE, CraneBench, rules
from tests.armg.inline import HEADER, write
from tests.structured_text.crane import PROGRAM, RELEASED, programmed
from tests.structured_text.interpreter import FunctionBlock
from twin.contract import CraneMode, Phase, Result, Verb


def test_it_passes_every_rule_of_conform():
    findings = CraneBench(PROGRAM, REMOTE).examine((0, 8), box=LANE, bench=True)
    assert rules(findings, Outcome.PASSED) == set(Rule)


def test_the_released_program_passes_conform_where_its_crane_has_no_remote_landing():
    findings = CraneBench(RELEASED, REMOTE).examine((0, 8), box=LANE, bench=True)
    assert findings.is_sound and rules(findings, Outcome.UNTRIED) == {Rule.REMOTE_LANDING}


@pytest.mark.slow
@pytest.mark.parametrize("source", [PROGRAM, RELEASED], ids=["ours", "released"])
def test_the_twin_does_a_task_list_with_it_in_both_cranes(tmp_path, source):
    block = "[block]\nbays = 12\n[motion]\nhandling_s = 4\ngantry_mps2 = 1.5"
    site = armg.load_site(write(tmp_path / "site.toml", block))
    rows = ["A,0,2,1,11,3,1", "B,13,1,1,2,4,1", "C,5,5,1,0,1,1", "D,8,5,1,13,2,1"]
    tasks = armg.load_tasks(write(tmp_path / "tasks.csv", HEADER, *rows), site)
    with programmed(source):
        summary = armg.simulate(tasks, site, mode="relay", solver="fifo")
    assert (summary.done, summary.problems) == (4, ())
    assert summary.min_gap_m >= site.block.safety_m


@pytest.mark.parametrize(
    ("source", "offset_m", "places"),
    [(PROGRAM, 3.1, ("T,fore", "T,aft")), (RELEASED, 0, ("T,centre", "U,centre"))],
    ids=["ours", "released"],
)
def test_the_twin_serves_trucks_with_it_at_a_remote_end(tmp_path, source, offset_m, places):
    block = "[block]\nbays = 12\n[motion]\nhandling_s = 4\ngantry_mps2 = 1.5"
    lanes = f"[lanes.sea]\nrows = [2]\nremote = true\nlanding_s = 2\noffset_m = {offset_m}"
    site = armg.load_site(write(tmp_path / "site.toml", block, lanes))
    rows = [f"A,0,2,1,2,3,1,{places[0]}", f"B,0,2,1,2,4,1,{places[1]}"]
    path = write(tmp_path / "tasks.csv", f"{HEADER},vehicle,on_vehicle", *rows)
    with programmed(source):
        summary = armg.simulate(armg.load_tasks(path, site), site, solver="fifo")
    assert (summary.done, summary.problems) == (2, ())


class Cycle:
    """The block alone, for what conform cannot bring about."""

    def __init__(self):
        self.block, self._scans = FunctionBlock(PROGRAM), 0
        self(mode=CraneMode.AUTO, standing=True)

    def __call__(self, **inputs):
        self._scans += 1
        self.block.scan(self._scans / 100, cmd_heartbeat=self._scans, **inputs)
        return self.block

    def order(self, verb, **inputs):
        return self(cmd_action=int(verb), cmd_tier=1, cmd_seq=self._scans, **inputs)


@pytest.mark.parametrize("verb", [Verb.MOVE, Verb.PICK])
@pytest.mark.parametrize("trouble", [{"fault": 7}, {"mode": CraneMode.MANUAL}])
def test_a_fault_or_manual_mode_ends_a_command_for_good(verb, trouble):
    cycle = Cycle()
    block = cycle.order(verb, cmd_gantry_m=20.0 if verb is Verb.MOVE else 0.0)
    assert block.drive or block.pick
    cycle(**trouble)
    cycle(fault=0, mode=CraneMode.AUTO)
    assert (block.drive, block.pick, block.phase) == (False, False, Phase.IDLE)
    assert (block.done_seq, block.result) == (block.cmd_seq, Result.STOPPED)


@pytest.mark.parametrize(
    ("verb", "locked", "result"),
    [(Verb.PICK, False, Result.CANNOT_LIFT), (Verb.DROP, True, Result.CANNOT_SET_DOWN)],
)
def test_handling_that_leaves_the_twistlocks_as_they_were_has_failed(verb, locked, result):
    cycle = Cycle()
    cycle.order(verb, locked=locked)
    block = cycle(handled=True)
    assert (block.done_seq, block.result, block.loaded) == (block.cmd_seq, result, locked)


def test_remote_mode_ends_a_travel_but_not_a_pick_which_is_reported_in_auto():
    cycle = Cycle()
    cycle.order(Verb.MOVE, cmd_gantry_m=20.0)
    assert cycle(mode=CraneMode.REMOTE).result == Result.STOPPED
    cycle.order(Verb.PICK, cmd_gantry_m=0.0, mode=CraneMode.AUTO)
    block = cycle(mode=CraneMode.REMOTE, handled=True, locked=True)
    assert block.phase == Phase.PICKING and block.done_seq != block.cmd_seq
    cycle(mode=CraneMode.AUTO)
    assert (block.done_seq, block.result, block.loaded) == (block.cmd_seq, Result.OK, True)


def test_a_command_that_is_found_in_the_tags_at_start_up_moves_nothing():
    block = FunctionBlock(PROGRAM)
    retained = {"cmd_action": 1, "cmd_gantry_m": 50.0, "cmd_seq": 9, "cmd_heartbeat": 77}
    block.scan(0.0, mode=1, standing=True, **retained)
    assert (block.drive, block.done_seq, block.result) == (False, 9, Result.STOPPED)


@pytest.mark.parametrize("vendor", [Plc.SIEMENS, Plc.BECKHOFF, Plc.CODESYS])
def test_its_call_joins_each_of_the_vendor_s_tags_to_the_variable_of_that_name(vendor):
    block, _, call = program_template(vendor).partition("END_FUNCTION_BLOCK")
    assert PROGRAM.startswith(block)
    tags = Tags.model_validate(tomllib.loads(site_template(vendor))["cranes"]["sea"]["tags"])
    variables = vars(FunctionBlock(PROGRAM))
    for name, tag in tags.used().items():
        variable = re.escape(tag.node.removeprefix("|var|CranePLC.Application."))
        assert re.search(rf"{variable} : \w+;", call)
        if name in variables:
            taker = READ_FIRST.get(name, name)
            assert re.search(rf" {taker} := .*{variable}|{variable} := .*Twin\.{name}\b", call)
    assert tags.used().keys() - variables.keys() == {"gantry_mps"}
